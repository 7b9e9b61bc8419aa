predicate fzn_among(var int: times, array[int] of var int: x, set of int: values);

predicate fzn_among_reif(
  var int: times,
  array[int] of var int: x,
  set of int: values,
  var bool: holds
);

predicate arcwise_subcircuit(array[int] of var int: x, int: origin);

predicate fzn_subcircuit(array[int] of var int: x) =
  arcwise_subcircuit(x, arcwise_origin(index_set(x)));

predicate arcwise_subcircuit_reif(array[int] of var int: x, int: origin, var bool: holds);

predicate fzn_subcircuit_reif(array[int] of var int: x, var bool: holds) =
  arcwise_subcircuit_reif(x, arcwise_origin(index_set(x)), holds);

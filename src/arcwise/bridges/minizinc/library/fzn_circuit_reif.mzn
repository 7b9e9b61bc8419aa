predicate arcwise_circuit_reif(array[int] of var int: x, int: origin, var bool: holds);

predicate fzn_circuit_reif(array[int] of var int: x, var bool: holds) =
  arcwise_circuit_reif(x, arcwise_origin(index_set(x)), holds);

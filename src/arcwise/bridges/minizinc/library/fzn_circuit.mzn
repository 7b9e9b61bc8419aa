predicate arcwise_circuit(array[int] of var int: x, int: origin);

predicate fzn_circuit(array[int] of var int: x) =
  arcwise_circuit(x, arcwise_origin(index_set(x)));

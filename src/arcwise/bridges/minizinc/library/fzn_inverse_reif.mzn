predicate arcwise_inverse_reif(
  array[int] of var int: f,
  int: f_origin,
  array[int] of var int: g,
  int: g_origin,
  var bool: holds
);

predicate fzn_inverse_reif(array[int] of var int: f, array[int] of var int: g, var bool: holds) =
  arcwise_inverse_reif(f, arcwise_origin(index_set(f)), g, arcwise_origin(index_set(g)), holds);

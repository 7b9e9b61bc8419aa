predicate arcwise_inverse(
  array[int] of var int: f,
  int: f_origin,
  array[int] of var int: g,
  int: g_origin
);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
  arcwise_inverse(f, arcwise_origin(index_set(f)), g, arcwise_origin(index_set(g)));

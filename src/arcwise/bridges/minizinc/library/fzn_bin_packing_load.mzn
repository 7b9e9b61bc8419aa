predicate arcwise_bin_packing_load(
  array[int] of var int: loads,
  int: origin,
  array[int] of var int: bins,
  array[int] of int: sizes
);

predicate fzn_bin_packing_load(
  array[int] of var int: loads,
  array[int] of var int: bins,
  array[int] of int: sizes
) =
  arcwise_bin_packing_load(loads, arcwise_origin(index_set(loads)), bins, sizes);

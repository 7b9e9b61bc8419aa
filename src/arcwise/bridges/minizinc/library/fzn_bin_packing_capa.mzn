predicate arcwise_bin_packing_capa(
  array[int] of int: capacities,
  int: origin,
  array[int] of var int: bins,
  array[int] of int: sizes
);

predicate fzn_bin_packing_capa(
  array[int] of int: capacities,
  array[int] of var int: bins,
  array[int] of int: sizes
) =
  arcwise_bin_packing_capa(capacities, arcwise_origin(index_set(capacities)), bins, sizes);

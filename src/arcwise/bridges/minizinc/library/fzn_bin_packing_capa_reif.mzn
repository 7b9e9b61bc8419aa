predicate arcwise_bin_packing_capa_reif(
  array[int] of int: capacities,
  int: origin,
  array[int] of var int: bins,
  array[int] of int: sizes,
  var bool: holds
);

predicate fzn_bin_packing_capa_reif(
  array[int] of int: capacities,
  array[int] of var int: bins,
  array[int] of int: sizes,
  var bool: holds
) =
  arcwise_bin_packing_capa_reif(capacities, arcwise_origin(index_set(capacities)), bins, sizes, holds);

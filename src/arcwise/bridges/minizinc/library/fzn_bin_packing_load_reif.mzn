predicate arcwise_bin_packing_load_reif(
  array[int] of var int: loads,
  int: origin,
  array[int] of var int: bins,
  array[int] of int: sizes,
  var bool: holds
);

predicate fzn_bin_packing_load_reif(
  array[int] of var int: loads,
  array[int] of var int: bins,
  array[int] of int: sizes,
  var bool: holds
) =
  arcwise_bin_packing_load_reif(loads, arcwise_origin(index_set(loads)), bins, sizes, holds);

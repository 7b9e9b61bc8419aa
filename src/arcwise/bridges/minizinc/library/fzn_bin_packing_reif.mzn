predicate fzn_bin_packing_reif(
  int: capacity,
  array[int] of var int: bins,
  array[int] of int: sizes,
  var bool: holds
);

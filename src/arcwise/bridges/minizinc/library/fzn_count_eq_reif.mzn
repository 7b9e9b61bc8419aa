predicate fzn_count_eq_reif(
  array[int] of var int: x,
  var int: value,
  var int: times,
  var bool: holds
);

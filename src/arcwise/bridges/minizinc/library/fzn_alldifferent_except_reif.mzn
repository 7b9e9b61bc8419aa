predicate fzn_alldifferent_except_reif(
  array[int] of var int: x,
  set of int: exceptions,
  var bool: holds
);

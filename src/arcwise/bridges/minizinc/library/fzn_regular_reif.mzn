predicate fzn_regular_reif(
  array[int] of var int: x,
  int: states,
  int: symbols,
  array[int, int] of int: targets,
  int: start,
  set of int: finals,
  var bool: holds
);

predicate fzn_regular_nfa(
  array[int] of var int: x,
  int: states,
  int: symbols,
  array[int, int] of set of int: targets,
  int: start,
  set of int: finals
);

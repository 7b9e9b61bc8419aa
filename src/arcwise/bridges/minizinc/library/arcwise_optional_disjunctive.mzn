predicate arcwise_optional_disjunctive(
  array[int] of var int: starts,
  array[int] of var int: durations,
  int: strict,
  array[int] of var bool: present
);

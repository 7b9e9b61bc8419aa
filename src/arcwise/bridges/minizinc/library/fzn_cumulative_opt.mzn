predicate arcwise_optional_cumulative(
  array[int] of var int: starts,
  array[int] of var int: durations,
  array[int] of var int: demands,
  var int: capacity,
  array[int] of var bool: present
);

predicate fzn_cumulative_opt(
  array[int] of var opt int: starts,
  array[int] of var int: durations,
  array[int] of var int: demands,
  var int: capacity
) =
  arcwise_optional_cumulative(
    [deopt(s) | s in starts], durations, demands, capacity, [occurs(s) | s in starts]
  );

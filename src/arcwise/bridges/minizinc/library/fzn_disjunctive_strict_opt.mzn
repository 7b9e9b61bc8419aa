include "arcwise_optional_disjunctive.mzn";

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: starts, array[int] of var int: durations) =
  forall(d in durations)(d >= 0) /\
  arcwise_optional_disjunctive(
    [deopt(s) | s in starts], durations, 1, [occurs(s) | s in starts]
  );

% Set variables become Booleans.
include "nosets.mzn";

% FlatZinc loses index sets, so constraints that depend on one are also given its first index.
function int: arcwise_origin(set of int: indexes) =
  if card(indexes) = 0 then 1 else min(indexes) endif;

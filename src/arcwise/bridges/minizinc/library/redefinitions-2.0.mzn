% This replaces the standard file whole.
predicate bool_clause_reif(array[int] of var bool: yes, array[int] of var bool: no, var bool: holds);
predicate array_int_maximum(var int: m, array[int] of var int: x);
predicate array_int_minimum(var int: m, array[int] of var int: x);
predicate array_float_maximum(var float: m, array[int] of var float: x);
predicate array_float_minimum(var float: m, array[int] of var float: x);

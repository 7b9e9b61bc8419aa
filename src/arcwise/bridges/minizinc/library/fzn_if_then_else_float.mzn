% An element defines the result, which the standard implications would leave a free float.
predicate fzn_if_then_else_float(array[int] of var bool: c, array[int] of float: x, var float: y) =
  let { int: last = max(index_set(c)) } in
  y = x[min(i in index_set(c))(last - (last - i) * bool2int(c[i]))];

"""FlatZinc, the language that MiniZinc compiles to, for integers, Booleans and derived floats."""

"""FlatZinc, the language that MiniZinc compiles to, for integers and Booleans."""

"""A MiniZinc solver: the executable, its configuration, and the library in `library/`."""

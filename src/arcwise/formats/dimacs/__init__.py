"""DIMACS files: CNF formulas, read and written, and graphs to colour, read only."""

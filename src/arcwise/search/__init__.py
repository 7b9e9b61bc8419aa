"""Backtracking search over the engine."""

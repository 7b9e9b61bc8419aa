"""The models of DIMACS files that are solved, or answered, in a way of their own."""

from __future__ import annotations

from arcwise.model.model import Model


class Formula(Model):
    """A CNF formula, whose variables stand in the order of their numbers."""


class FewestColours(Model):
    """A graph with as many colours as vertices, to be coloured with as few as possible."""

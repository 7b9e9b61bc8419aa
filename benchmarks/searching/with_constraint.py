"""The tuning spaces in python-constraint2."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from constraint import Problem


def tuning(space: dict[str, Any]) -> Iterator[list[int]]:
    problem = Problem()
    for name, values in space["parameters"].items():
        problem.addVariable(name, values)
    problem.addConstraint(space["restrictions"])
    points = problem.getSolutions()
    return ([point[name] for name in space["parameters"]] for point in points)

"""The formulas in python-sat's MiniSat."""

from __future__ import annotations

from pathlib import Path

from pysat.solvers import Minisat22

from searching.data import read_clauses


def dimacs(path: Path) -> list[int] | None:
    with Minisat22(bootstrap_with=read_clauses(path)) as solver:
        return solver.get_model() if solver.solve() else None

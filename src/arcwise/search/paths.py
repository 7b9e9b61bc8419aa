"""Guiding paths (Zhang, Bonacina and Hsiang 1996): parts of a search tree that can be handed on."""

from __future__ import annotations

from typing import Any, final

from librt.vecs import append, vec
from mypy_extensions import i64

from arcwise.engine.facts import Facts, opposite_value
from arcwise.engine.variable import Var
from arcwise.search.enumeration import leave_solution
from arcwise.search.search import EXHAUSTED, NEVER, SOLUTION, Search


@final
class GuidingPath:
    """The facts that lead to a node, and so a part of the search tree.

    The part is all below that node, and the opposite branch of each step that is open. By default
    no step is.
    """

    def __init__(self, steps: Facts | None = None, is_open: list[bool] | None = None) -> None:
        self.steps = Facts() if steps is None else steps
        self.is_open = [False] * self.steps.count if is_open is None else is_open

    def add(self, facts: Facts, i: i64, is_open: bool) -> None:
        self.steps.add(facts.vars[i], facts.kinds[i], facts.values[i])
        self.is_open.append(is_open)

    def closed_steps(self) -> Facts:
        """The facts that hold throughout the part."""
        closed = GuidingPath()
        for i in range(self.steps.count):
            if not self.is_open[i]:
                closed.add(self.steps, i, False)
        return closed.steps

    def halves(self) -> tuple[GuidingPath, GuidingPath] | None:
        """The two sides of the first open step: the rest of the path, and the opposite branch."""
        if True not in self.is_open:
            return None
        steps, rest, opposite = self.steps, GuidingPath(), Facts()
        at: i64 = self.is_open.index(True)
        for i in range(steps.count):
            rest.add(steps, i, self.is_open[i] and i != at)
            if i < at:
                opposite.add(steps.vars[i], steps.kinds[i], steps.values[i])
        kind = steps.kinds[at]
        opposite.add(steps.vars[at], kind ^ 1, opposite_value(kind, steps.values[at]))
        return rest, GuidingPath(opposite)

    def after_its_node(self) -> GuidingPath | None:
        """What is left once all below its node is done: the last open step's opposite, and on."""
        if True not in self.is_open:
            return None
        steps, rest, opposite = self.steps, GuidingPath(), Facts()
        at: i64 = len(self.is_open) - 1 - self.is_open[::-1].index(True)
        for i in range(at):
            rest.add(steps, i, self.is_open[i])
        kind = steps.kinds[at]
        opposite.add(steps.vars[at], kind ^ 1, opposite_value(kind, steps.values[at]))
        rest.add(opposite, 0, False)
        return rest

    def __reduce__(self) -> tuple[Any, ...]:
        return GuidingPath, (self.steps, self.is_open)


def resume(search: Search, path: GuidingPath) -> bool:
    """Go to the first unexplored node of a path, if it has one. The root stays as it is."""
    store, steps = search.store, path.steps
    search.backtrack(0)
    search.begin_dive(1, True)
    if not store.propagate():
        return False
    store.push()
    for i in range(steps.count):
        if path.is_open[i]:
            since = store.trail.length
            alive = search.branch.decide(steps, i)
            if alive and store.trail.length == since:  # here its opposite is known to fail
                search.backtrack(store.level - 1)
        else:
            search.branch.note_refutation(steps.vars[i], steps.kinds[i], steps.values[i])
            x = store.variables[steps.vars[i]]
            alive = store.assert_fact(x, steps.kinds[i], steps.values[i])
        if not (alive and store.propagate()):
            return search.refute_decisions()
    return True


def remainder(search: Search) -> GuidingPath:
    """At an unexplored node that `resume` has led to: all that remains to be explored."""
    store, branch, path = search.store, search.branch, GuidingPath()
    refutations = branch.refutations
    at: i64 = 0
    for level in range(1, store.level + 1):
        while at < refutations.count and branch.refutation_levels[at] == level:
            if not store.variables[refutations.vars[at]].is_helper:
                path.add(refutations, at, False)
            at += 1
        if level < store.level and not branch.decided(level).is_helper:
            path.add(branch.decisions, level, True)
    return path


def fork(search: Search) -> GuidingPath:
    """The remainder with one more open step, unless only helpers are left to decide."""
    search.decide()
    return remainder(search)


def rows_until_paused(search: Search, variables: list[Var], most: i64) -> tuple[vec[i64], bool]:
    """From an unexplored node: the values in up to `most` solutions, and whether that was all."""
    cells, columns = vec[i64](), vec[Var](variables)
    for _row in range(most):
        outcome = search.run(NEVER)
        if outcome != SOLUTION:
            return cells, outcome == EXHAUSTED
        for x in columns:
            cells = append(cells, x.lo)
        if not leave_solution(search):
            return cells, True
        if search.paused:
            break
    return cells, False

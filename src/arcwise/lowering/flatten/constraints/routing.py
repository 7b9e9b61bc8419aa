"""Flattening circuit and cycle."""

from __future__ import annotations

from collections.abc import Sequence

from arcwise.base.intervals import union
from arcwise.engine.facts import NOT_EQUAL
from arcwise.flat import globals as records
from arcwise.flat.terms import ids
from arcwise.lowering.flatten.constraints.operands import separate_vars
from arcwise.lowering.flatten.flattener import Flattener
from arcwise.model.all_different import all_different
from arcwise.model.expression import Constant, Expression, operation
from arcwise.model.routing import Circuit, Cycle


def flatten_circuit(term: Circuit, flat: Flattener) -> bool:
    if term.nodes < 2:
        flat.fail()
        return True
    _require_permutation(term.successors, flat)
    successors = separate_vars(term.successors, flat)
    flat.clause([(x, NOT_EQUAL, node) for node, x in enumerate(successors)])
    flat.add(records.Circuit(ids(successors)))
    if term.size is not None:
        visited = operation("add", *(x != node for node, x in enumerate(term.successors)))
        flat.require(visited == term.size, term.size >= 2)
    return False


def flatten_cycle(term: Cycle, flat: Flattener) -> bool:
    if isinstance(term.count, Constant) and term.count.value == 1 and len(term.successors) > 1:
        flat.require(*(x != node for node, x in enumerate(term.successors)))
        return flatten_circuit(Circuit(term.successors, None), flat)
    _require_permutation(term.successors, flat)
    count, *successors = separate_vars(term.args, flat)
    flat.add(records.Cycles(ids(successors), count.index))
    return False


def _require_permutation(successors: Sequence[Expression], flat: Flattener) -> None:
    for x in successors:
        flat.member(flat.var(x), union([(0, len(successors) - 1)]))
    flat.require(all_different(successors))

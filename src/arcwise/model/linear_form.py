"""Recognising sums."""

from __future__ import annotations

from typing import Final, final

from arcwise.model.domain import OTHER
from arcwise.model.expression import (
    COMPARISONS,
    Constant,
    Expression,
    Function,
    Operation,
    Variable,
)

NEGATED: Final = {"eq": "ne", "ne": "eq", "lt": "ge", "le": "gt", "gt": "le", "ge": "lt"}
#: No limit can interrupt the writing of a decomposition, and a propagator beats a larger one.
_MOST_SPELLED_OUT = 100_000


def spelled(term: Function) -> Expression | None:
    """A function's decomposition, if that is small enough to post."""
    return term.decomposition() if term.expansion() <= _MOST_SPELLED_OUT else None


@final
class LinearForm:
    """`constant` plus the weighted `terms`: variables, and any parts that are not linear."""

    def __init__(self, term: Expression | None = None) -> None:
        self.constant = 0
        self.terms: dict[int, tuple[int, Expression]] = {}
        if term is not None:
            self.add(term, 1)

    def add(self, term: Expression, weight: int) -> None:
        """Add a multiple of an integer expression."""
        if isinstance(term, Constant):
            self.constant += weight * int(term.value)
            return
        if isinstance(term, Operation):
            if term.op in ("add", "neg"):
                for arg in term.args:
                    self.add(arg, weight if term.op == "add" else -weight)
                return
            if term.op == "mul":
                factor, unknown = weight, 0
                rest: Expression | None = None
                for arg in term.args:
                    if isinstance(arg, Constant):
                        factor *= int(arg.value)
                    else:
                        rest, unknown = arg, unknown + 1
                if unknown <= 1:
                    self.add(Constant(1) if rest is None else rest, factor)
                    return
        if isinstance(term, Function) and term.is_sum and (total := spelled(term)) is not None:
            self.add(total, weight)
            return
        known = self.terms.get(id(term))
        self.terms[id(term)] = (weight + known[0] if known else weight), term

    def weighted(self) -> list[tuple[int, Expression]]:
        return [pair for pair in self.terms.values() if pair[0]]

    def parts(self) -> list[Expression]:
        """The terms, those whose weights cancel included."""
        return [pair[1] for pair in self.terms.values()]

    def is_over_variables(self) -> bool:
        for _, term in self.terms.values():
            if not isinstance(term, Variable):
                return False
        return True


def linear_comparison(term: Expression) -> tuple[LinearForm, str] | None:
    """An integer comparison as `form <= 0`, `form == 0` or `form != 0`: "le", "eq" or "ne"."""
    negated = False
    while isinstance(term, Operation) and term.op == "not":
        term, negated = term.args[0], not negated
    if not isinstance(term, Operation) or term.op not in COMPARISONS:
        return None
    left, right = term.args
    if left.kind == OTHER or right.kind == OTHER:
        return None
    op = NEGATED[term.op] if negated else term.op
    sign = -1 if op in ("gt", "ge") else 1
    form = LinearForm()
    form.add(left, sign)
    form.add(right, -sign)
    form.constant += 1 if op in ("lt", "gt") else 0
    return form, op if op in ("eq", "ne") else "le"

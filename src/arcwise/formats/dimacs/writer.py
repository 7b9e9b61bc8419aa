"""Writing a network of Booleans as a CNF formula with the same variables and solutions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import filterfalse, product

from arcwise.base.budget import Budget
from arcwise.base.errors import UnsupportedError
from arcwise.formats.tabulating import tabulate
from arcwise.model.clause import clause_literals
from arcwise.model.constraint import Constraint
from arcwise.model.domain import OTHER
from arcwise.model.expression import Operation, Variable
from arcwise.model.model import Model
from arcwise.model.table import Table


def write(model: Model, budget: Budget) -> str:
    if model.objective is not None or model.wishes:
        raise UnsupportedError("DIMACS has no objective and no wishes; write .xml or .toml instead")
    numbers = {name: number for number, name in enumerate(model.variables, 1)}
    clauses: list[list[int]] = []
    for x in budget.polling(model.variables.values()):
        _require_expressible(x)
        number = numbers[x.name]
        clauses += [[-number if value else number] for value in (0, 1) if value not in x.domain]
    for rule in model.constraints:
        budget.check()
        clauses.extend(budget.polling(_clauses(model, rule, numbers, budget)))
    named = any(name != f"x{number}" for name, number in numbers.items())
    lines = [f"c {number} {name}" for name, number in numbers.items()] if named else []
    lines.append(f"p cnf {len(numbers)} {len(clauses)}")
    if model.projection is not None:
        lines.append(
            " ".join(["c p show", *(str(numbers[name]) for name in model.projection), "0"])
        )
    lines.extend(" ".join(map(str, [*literals, 0])) for literals in budget.polling(clauses))
    return "\n".join(lines) + "\n"


def _require_expressible(x: Variable) -> None:
    if x.domain and (x.domain.kind == OTHER or x.domain.lo < 0 or x.domain.hi > 1):
        raise UnsupportedError(
            f"DIMACS has only Booleans, and {x.name!r} takes {x.domain.text(5)}; "
            "write .xml or .toml instead"
        )
    if x.name != x.name.strip() or re.search("[\r\n\ud800-\udfff]", x.name):
        raise UnsupportedError(f"a DIMACS comment cannot hold the name {x.name!r}")


def _clauses(
    model: Model, rule: Constraint, numbers: Mapping[str, int], budget: Budget
) -> Iterator[list[int]]:
    term = rule.expression
    if (literals := clause_literals(term)) is not None:
        yield [numbers[x.name] if sign else -numbers[x.name] for x, sign in literals]
    elif isinstance(term, Operation) and term.op == "and":
        for part in term.args:
            yield from _clauses(
                model, model.constraint(part, rule.label, rule.origin), numbers, budget
            )
    else:
        scope = [numbers[x.name] for x in rule.scope]
        for row in _conflicts(rule, budget):
            yield [-number if value else number for number, value in zip(scope, row, strict=True)]


def _conflicts(rule: Constraint, budget: Budget) -> Iterator[tuple[object, ...]]:
    """The assignments of its scope that break the rule."""
    table = tabulate(rule, budget)
    assignments = product(*(x.domain for x in rule.scope))
    if not isinstance(table, Table):
        return filterfalse(rule.judge(), assignments)
    rows = table.rows
    return filterfalse(set(rows).__contains__, assignments) if table.allowed else iter(rows)

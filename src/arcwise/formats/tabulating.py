"""Turning a rule that a format cannot spell into a table."""

from __future__ import annotations

from itertools import compress, product
from math import prod

from arcwise.base.budget import Budget
from arcwise.base.limits import exceeded, limits
from arcwise.base.packed_table import PackedTable
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Constant, Expression
from arcwise.model.table import Table


def tabulate(rule: Constraint, budget: Budget) -> Expression:
    """A table of the rule's supports or conflicts, whichever are fewer; or else a constant."""
    if not rule.scope:
        return Constant(rule.judge()(()))
    domains = [x.domain for x in rule.scope]
    size = prod(map(len, domains))
    if size > limits.tabulated:
        raise exceeded(
            "tabulated",
            f"{rule.describe()} can only be written as a table, and its variables have "
            "too many combinations of values",
        )
    if not size:
        return Constant(False)
    holds = bytes(map(rule.judge(), budget.polling(product(*domains))))
    supports = holds.count(True)
    allowed = supports <= size // 2
    rows = compress(budget.polling(product(*domains)), (each == allowed for each in holds))
    return Table(rule.scope, PackedTable.from_rows(len(domains), rows), allowed)

"""Optional tasks. To a propagator, a task may be absent while its length or demand may be 0."""

from __future__ import annotations

from mypy_extensions import i64

from arcwise.engine.propagator import DOMAIN, LOWER, Propagator
from arcwise.engine.store import Store
from arcwise.engine.variable import Var


def if_present(amount: Var) -> i64:
    """Its least value above 0, or 0 if it has none."""
    if amount.lo > 0 or amount.size == 1:
        return amount.lo
    return amount.hi if amount.size == 2 else amount.value_at(amount.next_index(amount.first + 1))


def watch_amount(store: Store, amount: Var, propagator: Propagator) -> None:
    """Ask for the events that can raise `if_present`."""
    store.watch(
        amount, i64(DOMAIN) if amount.lo == 0 and amount.size > 2 else i64(LOWER), propagator
    )

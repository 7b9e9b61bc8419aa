"""The levels that only remove values."""

from __future__ import annotations

from typing import Final

from arcwise.base.errors import LimitError
from arcwise.levels.run import Run
from arcwise.model.rules import NON_BINARY

#: The share of the pairs of variables that must be constrained for a dense matrix to pay.
_DENSE: Final = 0.2
#: The values for which a matrix is always worth its 8 MiB, and past which it never is.
_FEW_VALUES: Final = 1 << 13
_MOST_MATRIX_VALUES: Final = 1 << 15
#: Unless it is to be exact, `singleton` only shaves a variable with more values.
_MOST_CHECKED_QUICKLY: Final = 1 << 8


def node(run: Run) -> None:
    run.filter(run.rules(0, 1))


def bounds(run: Run) -> None:
    """Bounds consistency."""
    run.lowered.post_for_bounds(run.model.constraints)
    run.store.propagate()


def arc(run: Run) -> None:
    """Generalised arc consistency (GAC), also known as domain consistency."""
    run.filter(run.model.constraints)


def singleton(run: Run) -> None:
    """Singleton arc consistency (SAC)."""
    from arcwise.consistency.singleton import MOST_CHECKED, is_only_shaved
    from arcwise.levels.checks import SingletonChecks

    if run.observer is None and _suits_matrix(run):
        from arcwise.levels.pair_levels import filter_on_matrix

        filter_on_matrix(run, "singleton")
    elif run.filter(run.model.constraints):
        tried = None if run.observer is None else run.observer.tried
        widest = MOST_CHECKED if run.settings.exact else _MOST_CHECKED_QUICKLY
        checks = SingletonChecks(run.store, run.lowered.linked_vars(), widest, tried)
        if not run.closer(checks)():
            run.store.refuted = True
        shaved = {x for x in checks.variables if is_only_shaved(x, widest)}
        rules = run.rules(2, NON_BINARY) if shaved else ()
        of_scope = run.lowered.encoding.of_scope
        run.note_weaker_checks(r for r in rules if not shaved.isdisjoint(of_scope(r.scope)))


def _suits_matrix(run: Run) -> bool:
    """Whether it is a small or dense binary network with one rule a scope.

    The matrix would intersect two rules on one scope, which is stronger than the level.
    """
    from arcwise.consistency.bit_matrix import estimate_bytes

    if run.rules(NON_BINARY, NON_BINARY):
        return False
    rules = run.rules(2, 2)
    scopes = {frozenset(x.name for x in scope) for scope in run.budget.polling(rules.scopes())}
    sizes = [x.domain.size for x in run.model.variables.values()]
    if not run.settings.exact and max(sizes, default=0) > _MOST_CHECKED_QUICKLY:
        return False
    dense = len(scopes) >= _DENSE * len(sizes) * (len(sizes) - 1) / 2
    if len(scopes) < len(rules) or sum(sizes) > (_MOST_MATRIX_VALUES if dense else _FEW_VALUES):
        return False
    if run.filtered_by_user():
        return False
    try:
        run.budget.reserve(estimate_bytes(sizes, run.threads), "the bit matrix")
    except LimitError:
        return False
    return True

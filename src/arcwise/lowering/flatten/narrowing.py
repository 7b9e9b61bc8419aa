"""The flat form of a predicate that has the user's own filter."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from arcwise.base.errors import ModelError, OutOfTimeError
from arcwise.engine.variable import Var
from arcwise.flat.tables import Narrowed
from arcwise.flat.terms import ids
from arcwise.lowering.encoding import Encoding
from arcwise.model.bounds import possible_values
from arcwise.model.constraint import Constraint
from arcwise.model.domain import BOOLEAN, BOOLEANS, INTEGER, make_domain
from arcwise.model.expression import Expression, Variable
from arcwise.model.predicate import Predicate
from arcwise.propagators.checks import Callback, Check


def narrowed(
    term: Predicate,
    sign: bool,
    rule: Constraint,
    scope: list[Var],
    encoding: Encoding,
    is_shielded: bool,
) -> Narrowed:
    """The record for such a predicate, or its negation. `scope` has a variable for each operand.

    Where logic may never reach the judge, its exceptions are left to a check of the whole rule.
    """
    judge, decoders = term.computation(), [_decoder(arg, encoding) for arg in term.args]

    def blame(error: Exception, what: str = "in its propagate function") -> Exception:
        return ModelError(f"{rule.describe()} failed {what}: {type(error).__name__}: {error}")

    def holds(codes: list[int]) -> bool:
        values = [c if of is None else of[c] for of, c in zip(decoders, codes, strict=True)]
        try:
            return bool(judge(values)) == sign
        except MemoryError:
            raise
        except Exception as error:
            if is_shielded and not isinstance(error, OutOfTimeError):
                return True
            raise blame(error, f"on {', '.join(map(repr, values))}") from error

    if sign and term.filter is not None:
        term.filter.warn_of_changes()
    narrow = term.filter.function if sign and term.filter is not None else None
    return Narrowed(ids(scope), Callback(holds, encoding.store.budget), narrow, decoders, blame)


def _decoder(operand: Expression, encoding: Encoding) -> Mapping[int, Any] | None:
    if isinstance(operand, Variable):
        return encoding.decoder(operand)
    if operand.kind == INTEGER:
        return None
    values = BOOLEANS if operand.kind == BOOLEAN else make_domain(possible_values(operand))
    return encoding.decoder(Variable("operand", values))


def final_check(rule: Constraint, check: Check, encoding: Encoding) -> Narrowed:
    """A record that judges a rule once all its variables are fixed, and filters nothing."""
    return Narrowed(ids(encoding.of_scope(rule.scope)), check, None, [], lambda error: error)

"""Passing on to the search what the user and the objective say about where to look."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from arcwise.base.errors import ModelError
from arcwise.engine.variable import Var
from arcwise.engine.view import View
from arcwise.lowering.lowered import Lowered
from arcwise.model.expression import Variable, as_operands
from arcwise.model.linear_form import LinearForm
from arcwise.model.objective import Objective
from arcwise.model.structure import breaks_symmetry
from arcwise.relaxation.pacing import PacedRelaxation
from arcwise.search.annotation import IN_ORDER, USUAL, SearchAnnotation
from arcwise.search.branching import Branching
from arcwise.search.relaxation import Relaxation
from arcwise.search.restarts import restart_policy
from arcwise.search.runs import (
    HINT_REPAIR,
    VSIDS_LEARNING,
    WDEG_BACKTRACKING,
    WDEG_LEARNING,
    RunKind,
)
from arcwise.search.schedule import Schedule
from arcwise.search.search import Search
from arcwise.search.values import ValueOrder
from arcwise.solving.options import Options, Phase
from arcwise.solving.session import Session


def named_in_order(session: Session, options: Options) -> list[str]:
    terms = as_operands(options.order or ())
    return [session.model.variable(session.model.resolve(term)[0]).name for term in terms]


def annotation_of(session: Session, phases: Iterable[Phase], is_binding: bool) -> SearchAnnotation:
    annotation, engine_vars = SearchAnnotation(is_binding), session.lowered.encoding.vars
    for names, variable_rule, value_rule in phases:
        annotation.add_phase([engine_vars[name] for name in names], variable_rule, value_rule)
    return annotation


def guided_search(
    session: Session, options: Options, goal: Objective | None, cost: View | None = None
) -> Search:
    """A search of the session's engine that follows the options and the objective."""
    engine_vars = session.lowered.encoding.vars
    first = [engine_vars[name] for name in named_in_order(session, options)]
    values = _value_order(session, options, goal)
    hinted = _aim_at_hint(session, options, values)
    branching = Branching(
        session.store,
        session.vars,
        options.seed,
        values=values,
        first=first,
        # With an order, another variable could rule a hint out before its turn.
        hinted=None if options.order else hinted,
        annotation=_annotation(session, options),
        varies_values=goal is None and not (options.order or options.value_order),
    )
    restarts = None if options.restarts is None else restart_policy(*options.restarts)
    suggests = not (options.order or options.value_order)
    relaxation = None if options.learning is False else relaxed(session.lowered, cost, suggests)
    kinds = _kinds_of_run(session, options, goal)
    return Search(branching, Schedule(kinds, restarts, relaxation))


def relaxed(lowered: Lowered, cost: View | None = None, suggests: bool = True) -> Relaxation | None:
    """The linear relaxation of what is posted, if it can have a use."""
    if lowered.flats is None or (cost is None and lowered.is_formula()):
        return None
    return PacedRelaxation(lowered.store, lowered.flats, cost, suggests)


def _kinds_of_run(session: Session, options: Options, goal: Objective | None) -> list[RunKind]:
    """Those that the options or the model call for. With none, the schedule judges for itself."""
    if options.assume or options.learning:  # a core needs reasons
        return [WDEG_LEARNING if options.value_order else VSIDS_LEARNING, HINT_REPAIR]
    if options.learning is False:
        return [WDEG_BACKTRACKING]
    if options.value_order:
        return [WDEG_LEARNING, WDEG_BACKTRACKING, HINT_REPAIR]
    if goal is None and session.lowered.is_formula():
        return [VSIDS_LEARNING, HINT_REPAIR] if options.hint else [VSIDS_LEARNING]
    return []


def _annotation(session: Session, options: Options) -> SearchAnnotation:
    if options.phases:
        return annotation_of(session, options.phases, options.phases_bind)
    annotation = SearchAnnotation()
    if breaks_symmetry(session.model.constraints):
        annotation.add_phase(session.vars, IN_ORDER, USUAL)
    return annotation


def _value_order(session: Session, options: Options, goal: Objective | None) -> ValueOrder:
    model, encoding, values = session.model, session.lowered.encoding, ValueOrder(session.store)
    if goal is not None and options.value_order is None:
        for weight, term in LinearForm(goal.term).weighted():
            if isinstance(term, Variable):
                number = encoding.vars[term.name].index
                values.greedy[number], values.descending[number] = 1, (weight > 0) == goal.maximize
    wanted: dict[Any, Any] = {}
    if isinstance(options.value_order, Mapping):
        wanted = dict(options.value_order)
    elif options.value_order == "max":
        for var in session.vars:
            values.descending[var.index] = 1
    for key, listed in wanted.items():
        x = model.variable(key)
        if isinstance(listed, str) or not isinstance(listed, Iterable):
            raise ModelError(f"the value_order of {x.name!r} is a list of values, not {listed!r}")
        codes = [encoding.coder.encode(value) for value in listed if value in x.domain]
        values.preferences[encoding.vars[x.name].index] = codes
    return values


def _aim_at_hint(session: Session, options: Options, values: ValueOrder) -> list[Var]:
    """Make the hint's values the targets, and return their variables."""
    model, encoding, hinted = session.model, session.lowered.encoding, []
    for key, value in (options.hint or {}).items():
        x = model.variable(key)
        if value in x.domain:
            var = encoding.vars[x.name]
            values.targets[var.index] = values.best[var.index] = encoding.coder.encode(value)
            hinted.append(var)
    return hinted

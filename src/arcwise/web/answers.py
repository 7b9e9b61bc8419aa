"""What the web API answers. Each question brings all its choices, and any thread may ask."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from decimal import Decimal
from queue import Empty, LifoQueue
from time import monotonic
from typing import Any, Final

from arcwise.api.refusal import Refusal, first_refusal
from arcwise.base.budget import Budget
from arcwise.base.errors import LimitError, ModelError, OutOfTimeError
from arcwise.configuring.choice import Choice, Choices, Requirement, requirements
from arcwise.configuring.counting import Circuits
from arcwise.configuring.state import ConfiguratorState
from arcwise.explain.steps import Reasoning
from arcwise.formats.choices import choices_of, saved_choice
from arcwise.model.model import Model
from arcwise.report.configuration import (
    is_consistent,
    offer_data,
    refusal_data,
    result_data,
    why_data,
)
from arcwise.report.phrases import as_switches
from arcwise.web.description import switches

Data = dict[str, Any]

#: The budget of the request which this thread is answering.
BUDGET: Final = ContextVar[Budget]("budget")
#: Threads share one core, so a short wait for a warm engine beats building another.
_SECONDS_TO_WAIT: Final = 0.2
#: Any further engine serves one request, so that a busy spell leaves no memory behind.
_MOST_KEPT: Final = 3
#: Of the time limit. One wide range must not keep the user from all the other options.
_SHARE_FOR_RANGES: Final = 0.2
#: Parsing is not interrupted, so it has to be short.
_MOST_RULE_TEXT: Final = 50_000
#: A count under requirements is compiled for one client, and nothing depends on it.
_SECONDS_FOR_OWN_COUNT: Final = 2.0
#: After a count that ran out of time, none is tried for this many times as long.
_PAUSE_FACTOR: Final = 30


class ClashError(Exception):
    """The choices do not fit together."""

    def __init__(self, answer: Data) -> None:
        super().__init__(answer["refused"])
        self.answer = answer


class Answers:
    """Answers from a pool of configurator states, which grows only while all are busy."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._switches = switches(model)
        self._idle: LifoQueue[ConfiguratorState | None] = LifoQueue()
        self._idle.put(None)
        self._built = itertools.count()
        self._circuits = Circuits(model, BUDGET.get)
        self._count_again_at = 0.0

    def options(self, body: Any) -> Data:
        choices = self._choices(body)
        with self._borrowed() as state:
            offer = state.offer(choices, patience=BUDGET.get().seconds_left * _SHARE_FOR_RANGES)
            if not is_consistent(offer):
                _require_fit(state, choices)
            totals = {name: state.bounds(choices, x) for name, x in self._model.totals.items()}
        return offer_data(choices, offer, totals)

    def why(self, body: Any) -> Data:
        choices = self._choices(body)
        wanted = self._wanted(body)
        with self._borrowed() as state, as_switches(self._switches):
            if wanted is None:
                refusal = _clash(state, choices)
                if refusal is None:
                    obstacles = state.obstacles((), ())
                    reasoning = state.why_not((), ()) if obstacles is None else Reasoning()
                    return why_data(reasoning, obstacles)
                choices, wanted = refusal.earlier, refusal.refused
            else:
                _require_fit(state, choices)
            return why_data(state.why_not(choices, (wanted,)), state.obstacles(choices, (wanted,)))

    def complete(self, body: Any) -> Data:
        choices = self._choices(body)
        with self._borrowed() as state:
            _require_fit(state, choices)
        return result_data(state.complete(choices, ()))

    def count(self, body: Any) -> Data:
        """The count is text, since few readers of JSON keep all the digits of a number."""
        choices = self._choices(body)
        with self._borrowed() as state:
            _require_fit(state, choices)
        with suppress(LimitError):
            return {"count": str(Decimal(self._count(choices)))}
        return {"count": None}

    def _count(self, choices: Choices) -> int:
        if requirements(choices):
            seconds = min(_SECONDS_FOR_OWN_COUNT, BUDGET.get().seconds_left)
            return Circuits(self._model, lambda: Budget(seconds)).count(choices)
        started = monotonic()
        if started < self._count_again_at:
            raise OutOfTimeError("the last count ran out of time")
        try:
            return self._circuits.count(choices)
        except OutOfTimeError:
            self._count_again_at = monotonic() + _PAUSE_FACTOR * (monotonic() - started)
            raise

    def _choices(self, body: Any) -> Choices:
        if sum(map(len, _rule_texts(body))) > _MOST_RULE_TEXT:
            raise ModelError(f"the rules are longer than {_MOST_RULE_TEXT:,} characters in all")
        return choices_of(self._model, body)

    def _wanted(self, body: Data) -> Choice | Requirement | None:
        is_about_value = bool(body.keys() & {"variable", "value", "exclude"})
        if "rule" in body:
            if not isinstance(body["rule"], str) or is_about_value:
                raise ModelError('ask about a "rule", as text, or about a "variable" and "value"')
            return Requirement(self._model, body["rule"])
        if not is_about_value:
            return None
        if not isinstance(is_excluded := body.get("exclude", False), bool):
            raise ModelError('"exclude" has to be true or false')
        return saved_choice(self._model, body, chosen=not is_excluded)

    @contextmanager
    def _borrowed(self) -> Iterator[ConfiguratorState]:
        state = None
        with suppress(Empty):
            state = self._idle.get(timeout=_SECONDS_TO_WAIT)
        is_kept = state is not None or next(self._built) < _MOST_KEPT
        state = state or ConfiguratorState(self._model, "minimal-domains", None, BUDGET.get)
        try:
            yield state
        finally:
            if is_kept:
                self._idle.put(state)


def _rule_texts(body: Any) -> list[str]:
    entries = body.get("requirements") if isinstance(body, dict) else None
    entries = [body, *(entries if isinstance(entries, list) else ())]
    rules = [entry.get("rule") for entry in entries if isinstance(entry, dict)]
    return [rule for rule in rules if isinstance(rule, str)]


def _clash(state: ConfiguratorState, choices: Choices) -> Refusal | None:
    """The refusal of the first choice that does not fit, unless the rules alone are to blame."""
    refusal = first_refusal(state, choices)
    return None if refusal is None or state.obstacles((), ()) is None else refusal


def _require_fit(state: ConfiguratorState, choices: Choices) -> None:
    """Raise `ClashError` unless they fit. What it says to give up ends every clash at once."""
    if refusal := _clash(state, choices):
        refused = refusal.refused
        others = tuple(choice for choice in choices if choice != refused)
        obstacles = state.obstacles(others, (refused,))
        if obstacles is None:
            obstacles = state.obstacles(choices, ())
        raise ClashError(refusal_data(refusal.message, obstacles or ()))

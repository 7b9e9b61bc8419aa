"""Counting the solutions that a configurator's choices leave."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfRoomError
from arcwise.base.limits import limits
from arcwise.configuring.choice import Choices, picks, requirements
from arcwise.model.expression import Variable
from arcwise.model.model import Model
from arcwise.parallel.locks import ProcessLock
from arcwise.solving.compiling import CompiledModel, Setting

_SECONDS_BETWEEN_CHECKS: Final = 0.05


class Circuits:
    """The compiled circuits that a configurator counts on.

    There is one for the whole model, and one under the choices where that will not do: it may not
    fit, lacks their requirements, and may leave out totals and what is projected away. It has a
    lock of its own, so that no other question waits for a compilation.
    """

    def __init__(self, model: Model, new_budget: Callable[[], Budget]) -> None:
        self._model, self._new_budget = model, new_budget
        self._lock = ProcessLock()
        self._whole: CompiledModel | None = None
        #: With the choices that are its rules, and the variable that it was made to tell about.
        self._narrow: tuple[Choices, list[str], CompiledModel] | None = None
        #: The limit under which the whole did not fit, and the message.
        self._refusal: tuple[int, str] | None = None

    def count(self, choices: Choices) -> int:
        with self._turn() as budget:
            compiled, settings = self._compiled(choices, [], budget)
            return compiled.count(settings, budget)

    def counts(self, choices: Choices, x: Variable) -> Counter[Any]:
        with self._turn() as budget:
            compiled, settings = self._compiled(choices, [x.name], budget)
            return compiled.counts(x, settings, budget)

    @contextmanager
    def _turn(self) -> Iterator[Budget]:
        budget, lock = self._new_budget(), self._lock()
        while not lock.acquire(timeout=_SECONDS_BETWEEN_CHECKS):
            budget.check()
        try:
            yield budget
        finally:
            lock.release()

    def _compiled(
        self, choices: Choices, asked: list[str], budget: Budget
    ) -> tuple[CompiledModel, list[Setting]]:
        """A circuit that can answer, and the choices that are not compiled into it."""
        is_refused = self._refusal is not None and self._refusal[0] == limits.counting_bytes
        if self._whole is None and not is_refused and not requirements(choices):
            try:
                self._whole = CompiledModel(self._model, budget, self._model.counted())
            except OutOfRoomError as error:
                self._refusal = limits.counting_bytes, str(error)
        for given, kept, compiled in ((), [], self._whole), self._narrow or ((), [], None):
            later = tuple(choice for choice in choices if choice not in given)
            rest: list[Setting] = [*picks(later)]
            if compiled is None or not set(given) <= set(choices) or kept not in ([], asked):
                continue
            if len(rest) == len(later) and compiled.names >= {*asked, *(each[0] for each in rest)}:
                return compiled, rest
        if self._whole is None and self._refusal and not choices:
            raise OutOfRoomError(self._refusal[1])
        model, self._narrow = self._model.copy(), None
        for choice in choices:
            model.post(choice.rule(model))
        compiled = CompiledModel(model, budget, dict.fromkeys([*model.counted(), *asked]), asked)
        self._narrow = choices, asked, compiled
        return compiled, []

"""Counting the solutions that a configurator's choices leave."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.base.errors import OutOfRoomError
from arcwise.base.limits import limits
from arcwise.configuring.choice import Choices
from arcwise.model.expression import Variable
from arcwise.model.model import Model
from arcwise.parallel.locks import ProcessLock
from arcwise.solving.compiling import CompiledModel, Setting

_SECONDS_BETWEEN_CHECKS: Final = 0.05


class Circuits:
    """One circuit for the whole model, and one for the latest question that is beyond that one.

    It has a lock of its own, so that no other question waits for a compilation.
    """

    def __init__(self, model: Model, new_budget: Callable[[], Budget]) -> None:
        self._model, self._new_budget = model, new_budget
        self._lock = ProcessLock()
        self._whole: CompiledModel | None = None
        self._special: tuple[tuple[Choices, list[str]], CompiledModel] | None = None
        #: The limit under which the whole did not fit, and the message.
        self._refusal: tuple[int, str] | None = None

    def count(self, choices: Choices) -> int:
        with self._turn() as budget:
            compiled, settings = self._compiled(choices, None, budget)
            return compiled.count(settings, budget)

    def counts(self, choices: Choices, x: Variable) -> Counter[Any]:
        with self._turn() as budget:
            compiled, settings = self._compiled(choices, x.name, budget)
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
        self, choices: Choices, asked: str | None, budget: Budget
    ) -> tuple[CompiledModel, list[Setting]]:
        """A choice for a variable that the whole circuit leaves out becomes a rule."""
        whole = self._whole or self._compile_whole(budget)
        settings: list[Setting] = [choice for choice in choices if choice.name in whole.names]
        rules = tuple(choice for choice in choices if choice.name not in whole.names)
        kept = [] if asked is None or asked in whole.names else [asked]
        if not rules and not kept:
            return whole, settings
        if self._special is None or self._special[0] != (rules, kept):
            model, self._special = self._model.copy(), None
            for choice in rules:
                model.post(choice.rule(model))
            shown = dict.fromkeys([*model.counted(), *kept])
            self._special = (
                (rules, kept),
                CompiledModel(model, budget, shown, [*whole.names, *kept]),
            )
        return self._special[1], settings

    def _compile_whole(self, budget: Budget) -> CompiledModel:
        if self._refusal is None or self._refusal[0] != limits.counting_bytes:
            try:
                self._whole = CompiledModel(self._model, budget, self._model.counted())
                return self._whole
            except OutOfRoomError as error:
                self._refusal = limits.counting_bytes, str(error)
        raise OutOfRoomError(self._refusal[1])

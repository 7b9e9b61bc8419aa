"""Choices as facts that an engine can assume."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from arcwise.configuring.choice import Choice, Choices, Requirement
from arcwise.engine.facts import EQUAL, NOT_EQUAL, Facts
from arcwise.engine.variable import Var
from arcwise.lowering.lowered import Lowered
from arcwise.model.constraint import Constraint


class Selectors:
    """A selector Boolean for each requirement, which guards its rule. To choose it, assume that."""

    def __init__(
        self,
        lowered: Lowered,
        known: Iterable[Requirement],
        post: Callable[[list[Constraint], Var], object],
    ) -> None:
        self._encoding = lowered.encoding
        self.by_requirement: dict[Requirement, Var] = {}
        for requirement in known:
            selector = self.by_requirement[requirement] = lowered.store.new_range(0, 1)
            post([requirement.constraint], selector)

    def facts(self, choices: Choices) -> Facts:
        facts, encoding = Facts(), self._encoding
        for choice in choices:
            if isinstance(choice, Choice):
                kind = EQUAL if choice.chosen else NOT_EQUAL
                facts.add(
                    encoding.vars[choice.name].index, kind, encoding.coder.encode(choice.value)
                )
            else:
                facts.add(self.by_requirement[choice].index, EQUAL, 1)
        return facts

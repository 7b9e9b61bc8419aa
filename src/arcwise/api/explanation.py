"""The answer to "why?"."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from arcwise.api.boundary import guard_methods
from arcwise.model.constraint import Constraint

if TYPE_CHECKING:
    from arcwise.explain.steps import Reasoning, Step


@guard_methods
class Explanation:
    """Steps from the user's own rules to a conclusion. It is false if it has nothing to say."""

    def __init__(self, reasoning: Reasoning) -> None:
        self._reasoning = reasoning

    @property
    def steps(self) -> Sequence[Step]:
        """Each has `constraint`, `given` and `concluded`; a supposition `supposed` and `steps`."""
        return list(self._reasoning.steps)

    @property
    def constraints(self) -> list[Constraint]:
        """The rules that it rests on. For a conflict, those that are up for blame."""
        return list(self._reasoning.constraints)

    @property
    def minimal(self) -> bool | None:
        """For a conflict: False if the time limit came before every rule was proved needed."""
        return self._reasoning.minimal

    @property
    def choices(self) -> list[tuple[str, Any]]:
        """For a configurator, the choices that it rests on."""
        return list(self._reasoning.choices)

    @property
    def exclusions(self) -> list[tuple[str, Any]]:
        """For a configurator, the exclusions that it rests on."""
        return list(self._reasoning.exclusions)

    def to_json(self) -> dict[str, Any]:
        """The same as plain data, ready for `json.dumps`."""
        from arcwise.report.reasoning_data import reasoning_data

        return reasoning_data(self._reasoning)

    def __bool__(self) -> bool:
        return self._reasoning.concluded is not None

    def __str__(self) -> str:
        from arcwise.report.reasoning import reasoning_lines
        from arcwise.report.wording import printable

        return "\n".join(map(printable, reasoning_lines(self._reasoning)))

    def __repr__(self) -> str:
        from arcwise.report.wording import counted

        steps, rules = len(self._reasoning.steps), len(self._reasoning.constraints)
        return f"<Explanation: {counted(steps, 'step')}, {counted(rules, 'constraint')}>"

    def _repr_html_(self) -> str:
        from arcwise.report.notebook import explanation_html

        return explanation_html(self._reasoning)

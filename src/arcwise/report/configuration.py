"""A configurator's state as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from arcwise.configuring.choice import Choices, requirements, settings
from arcwise.explain.steps import Reasoning
from arcwise.model.domain import Domain
from arcwise.report.json_data import domain_data, settings_data, solution_data
from arcwise.report.wording import printable
from arcwise.solving.result import Result

#: The options by name. None stands for those of a range that are too many to prove.
Offer = Mapping[str, Domain | None]
#: The range of each term, by its text; None where it has no value.
Totals = Mapping[str, tuple[Any, Any] | None]


def is_consistent(offer: Offer) -> bool:
    return all(left is None or left.size for left in offer.values())


def offer_data(choices: Choices, offer: Offer, totals: Totals) -> dict[str, Any]:
    return {
        "consistent": is_consistent(offer),
        **_choices_data(choices),
        "options": {
            name: None if left is None else domain_data(left) for name, left in offer.items()
        },
        "totals": {name: ends and list(map(number_data, ends)) for name, ends in totals.items()},
    }


def result_data(result: Result) -> dict[str, Any]:
    solution = None if result.solution is None else solution_data(result.solution)
    objective = number_data(result.objective)
    return {"status": result.status.name, "objective": objective, "solution": solution}


def refusal_data(message: str, obstacles: Choices) -> dict[str, Any]:
    return {"refused": message, "give_up": _choices_data(obstacles)}


def why_data(reasoning: Reasoning, obstacles: Choices | None) -> dict[str, Any]:
    """An explanation in words for a customer, who has no use for files and lines."""
    from arcwise.report.reasoning import headline, sentences

    told = sentences(reasoning, with_place=False)
    return {
        "possible": reasoning.concluded is None,
        "headline": printable(headline(reasoning)),
        "sentences": [{"depth": depth, "text": printable(text)} for depth, text in told],
        "give_up": None if obstacles is None else _choices_data(obstacles),
    }


def number_data(number: Any) -> Any:
    if isinstance(number, tuple):
        return list(map(number_data, number))
    return number if number is None or isinstance(number, int) else float(number)


def _choices_data(choices: Choices) -> dict[str, Any]:
    return {
        "choices": settings_data(settings(choices, chosen=True)),
        "exclusions": settings_data(settings(choices, chosen=False)),
        "requirements": [each.text or str(each) for each in requirements(choices)],
    }

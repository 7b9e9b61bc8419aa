"""A configurator as the command shows it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any

from arcwise.api.configurator import Configurator
from arcwise.cli.job import Job
from arcwise.configuring.choice import Choice, Requirement
from arcwise.model.domain import Domain
from arcwise.model.model import Model
from arcwise.report.configuration import Offer, Totals, is_consistent
from arcwise.report.variables import domain_lines, solution_lines
from arcwise.report.wording import aligned, counted, cut
from arcwise.solving.result import Result, Status


class ConfiguratorView:
    """A configurator with the text that the command prints, on the current `job`'s budget."""

    def __init__(
        self, model: Model, level: str, k: int | None, job: Job, most_lines: int | None
    ) -> None:
        self.model = model
        self.job = job
        self.configurator = Configurator(model, level, k, lambda: self.job.budget)
        self._most_lines = most_lines
        #: The terms whose ranges it shows, and what it completes with.
        self.terms = list(model.totals)
        self.defaults: dict[Any, Any] = {}

    def require(self, text: str) -> None:
        self.configurator._require(Requirement(self.model, text))

    def complete(self) -> Result:
        return self.configurator.complete(self.defaults)

    def totals(self) -> Totals:
        return {term: self.configurator.bounds(term) for term in self.terms}

    def offer(self, names: Collection[str] | None = None) -> Offer:
        return self.configurator._state.offer(self.configurator._choices, names)

    def offer_lines(self, offer: Offer, totals: Totals) -> Iterator[str]:
        if not is_consistent(offer):
            yield "The rules have no solution; `arcwise explain` says why."
            return
        yield from self.choice_lines()
        yield "Options:"
        yield from self.option_lines(offer)
        yield from self.total_lines(totals)

    @staticmethod
    def total_lines(totals: Totals) -> Iterator[str]:
        if totals:
            yield "Totals:"
            yield from aligned([(term, _range_text(ends)) for term, ends in totals.items()])

    def choice_lines(self) -> Iterator[str]:
        configurator = self.configurator
        choices = [Choice(*each, True) for each in configurator.choices]
        choices += [Choice(*each, False) for each in configurator.exclusions]
        if choices:
            yield f"Chosen: {', '.join(map(str, choices))}"
        for rule in configurator.requirements:
            yield f"Required: {rule.name}"

    def option_lines(self, offer: Offer) -> Iterator[str]:
        known = {name: left for name, left in offer.items() if left is not None}
        yield from domain_lines(known, self._most_lines)
        wide = [f"  {name}  (too many to prove one by one)" for name in offer if name not in known]
        yield from cut(wide, len(wide), self._most_lines, "line")

    def change_lines(self, before: Offer, after: Offer) -> Iterator[str]:
        changed = {name: left for name, left in after.items() if not _same(left, before[name])}
        yield f"{counted(len(changed), 'variable')} changed{':' if changed else '.'}"
        yield from self.option_lines(changed)

    def result_lines(self, result: Result) -> Iterator[str]:
        if result.solution is None:
            proved = result.status is Status.UNSAT
            yield "No solution keeps these choices." if proved else "The time limit came first."
            return
        if result.objective is None:
            yield "Solution:"
        else:
            title = "Best solution" if result.status is Status.OPTIMUM else "Best so far"
            yield f"{title}, with objective {result.objective}:"
        yield from solution_lines(result.solution, self._most_lines)


def _range_text(ends: tuple[Any, Any] | None) -> str:
    if ends is None:
        return "(no value)"
    return str(ends[0]) if ends[0] == ends[1] else f"{ends[0]} to {ends[1]}"


def _same(one: Domain | None, other: Domain | None) -> bool:
    """Unlike `==`, it never walks through a range."""
    return one is other or (one is not None and other is not None and one.key == other.key)

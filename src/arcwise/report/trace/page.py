"""A recording as one HTML file: the part of the network that fits, and every step as data."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from itertools import chain, islice
from typing import Any, Final

from arcwise.base.budget import Budget
from arcwise.explain.hall import HallFinder
from arcwise.explain.trace.log import Combination, Kind, Move, Queue, domains_before
from arcwise.explain.trace.record import Recording
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, ListedDomain
from arcwise.report.pages import asset, render, short
from arcwise.report.trace import narration
from arcwise.report.trace.board import board_of
from arcwise.report.trace.diagrams import Diagrams
from arcwise.report.wording import counted

_MOST_VARIABLES: Final = 150
_MOST_RULES: Final = 1200
#: A larger domain is shown as text.
_MOST_VALUES: Final = 64
_SCRIPTS: Final = (
    "dom labels state layout graph diagram domains queue why search address player".split()
)


class TracePage:
    """The page of a recording, with the verdict and the notices that the command prints too."""

    def __init__(
        self, recording: Recording, title: str, source: str, budget: Budget | None = None
    ) -> None:
        """Once the budget is spent, the remaining steps get no new diagrams."""
        self._recording = recording
        self._title, self._source = title, short(source)
        self._variables = [recording.model.variables[name] for name in _shown_names(recording)]
        self._numbers = {x.name: number for number, x in enumerate(self._variables)}
        self._places = {
            x.name: {value: place for place, value in enumerate(x.domain)}
            for x in self._variables
            if x.domain.size <= _MOST_VALUES
        }
        listed = {name: self._numbers[name] for name in self._places}
        self._diagrams = Diagrams(recording, listed, budget or Budget())
        self._rules, self._undrawn = self._drawn_rules()
        #: Texts recur from step to step, so each is stored once and given by its number.
        self._texts: dict[str, int] = {"": 0}
        self._rule_in_full = cache(narration.rule_in_full)
        self._values_gone = self._pairs_gone = 0
        self._finder = HallFinder()
        #: What showed that there is no solution.
        self._cause = ""
        before = domains_before(recording.model, recording.moves)
        self._steps = list(map(self._step, recording.moves, before))
        self._between = self._pair_relations()
        self.verdict = narration.verdict(recording, self._values_gone, self._pairs_gone)
        self.notices = self._notices()

    def html(self) -> str:
        model = self._recording.model
        data = {
            "variables": [self._variable(x.name, x.domain) for x in self._variables],
            "board": board_of(list(self._numbers), model.constraints),
            "rules": [
                {"name": narration.rule_name(rule), "scope": self._shown(_names(rule))}
                for rule in self._rules
            ],
            "relations": self._diagrams.relations,
            "between": self._between,
            "steps": self._steps,
            "texts": list(self._texts),
            "verdict": self.verdict,
            "finished": self._recording.finished,
            "cause": self._cause,
        }
        return render(
            "trace/page.html",
            title=self._title,
            method=self._method(),
            source=self._source,
            size=f"{counted(len(model.variables), 'variable')}, "
            + counted(len(model.constraints), "constraint"),
            notices=self.notices,
            data=data,
            style=asset("trace/page.css"),
            script=asset(*(f"trace/{name}.js" for name in _SCRIPTS)),
        )

    def _method(self) -> str:
        name = self._recording.algorithm
        return "" if name == "auto" else f"by {name}"

    def _notices(self) -> list[str]:
        recording, notices = self._recording, []
        if not recording.finished:
            notices.append(
                f"The run is cut after {counted(len(self._steps), 'step')}: {self._cut()}."
            )
        if (total := len(recording.model.variables)) > len(self._variables):
            notices.append(f"Only {len(self._variables)} of the {total:,} variables are shown.")
        if self._undrawn:
            notices.append(f"The graph leaves out {counted(self._undrawn, 'constraint')}.")
        if self._diagrams.is_cut:
            notices.append("Some of the later steps have no matching diagram.")
        if recording.weaker:
            notices.append(
                f"Too large to filter in full: {counted(len(recording.weaker), 'rule')}."
            )
        return notices

    def _cut(self) -> str:
        recording = self._recording
        if not recording.is_full:
            return "the time limit was reached"
        if len(recording.moves) < recording.most_moves:
            return "its steps are too large to record more, whatever --steps allows"
        return "raise --steps to see more"

    def _pair_relations(self) -> dict[str, int]:
        """For every two variables that lose a pair, the relation in which to show it."""
        ends = {(min(x, y), max(x, y)) for step in self._steps for x, _, y, _ in step["pairs"]}
        names = list(self._numbers)
        found = {f"{x} {y}": self._diagrams.between(names[x], names[y]) for x, y in sorted(ends)}
        return {key: relation for key, relation in found.items() if relation >= 0}

    def _drawn_rules(self) -> tuple[dict[Constraint, int], int]:
        """The rules of the graph by number, and how many more belong there."""
        used = (rule for move in self._recording.moves for rule in move.rules)
        rules = dict.fromkeys(chain(used, self._recording.model.constraints))
        linking = [rule for rule in rules if len(self._shown(_names(rule))) > 1]
        drawn = {rule: number for number, rule in enumerate(linking[:_MOST_RULES])}
        return drawn, len(linking) - len(drawn)

    def _variable(self, name: str, domain: Domain) -> dict[str, Any]:
        values = list(map(narration.value_text, domain)) if name in self._places else None
        return {
            "name": narration.name_text(name),
            "values": values,
            "text": narration.values_text(domain),
        }

    def _step(self, move: Move, before: Mapping[str, Domain]) -> dict[str, Any]:
        halls = narration.hall_sets(move, before, self._finder)
        if move.is_dead_end and not move.is_tentative:
            self._cause = f"{narration.dead_end(move, halls)}."
        if not move.is_tentative:
            self._values_gone += sum(values.size for values in move.removed.values())
        self._pairs_gone += len(move.pairs)
        pairs = (self._pair(pair) for pair, _ in move.pairs)
        return {
            "title": self._text(narration.title(move)),
            "outcome": self._text(narration.outcome(move, self._recording, halls)),
            "supposed": self._text(narration.supposition(move) if move.is_tentative else ""),
            "retracts": move.kind is Kind.RETRACT,
            "removes": move.kind is not Kind.SUPPOSE
            and bool(move.removed or move.pairs or move.tuple_count or move.failed),
            "names": self._shown(move.names),
            "against": self._shown(move.against),
            "rules": [self._rules[rule] for rule in move.rules if rule in self._rules],
            "ruleTexts": [self._text(self._rule_in_full(rule)) for rule in move.rules[:3]],
            "removed": [
                self._removal(move, name, halls) for name in move.removed if name in self._numbers
            ],
            "pairs": [pair for pair in pairs if pair],
            "diagrams": self._diagrams.of(move),
            "queues": [self._queue(queue) for queue in move.queues],
            "counts": [self._values_gone, self._pairs_gone, move.checks],
        }

    def _removal(self, move: Move, name: str, halls: narration.HallSets) -> dict[str, Any]:
        def reason(values: Domain) -> int:
            return self._text(narration.value_reason(move, halls, {name: values}))

        gone, left, number = move.removed[name], move.left[name], self._numbers[name]
        if name in self._places:
            return {
                "x": number,
                "reason": reason(gone),
                "values": [self._places[name][value] for value in gone],
                # Only Hall sets differ from value to value.
                "reasons": [
                    reason(ListedDomain([a])) for a in islice(gone, None if halls.behind else 1)
                ],
            }
        return {
            "x": number,
            "reason": reason(gone),
            "gone": self._text(narration.values_text(gone)),
            "left": self._text(narration.values_text(left)),
        }

    def _pair(self, pair: Combination) -> list[int] | None:
        if not all(name in self._places for name, _ in pair):
            return None
        return [each for name, a in pair for each in (self._numbers[name], self._places[name][a])]

    def _queue(self, queue: Queue) -> dict[str, Any]:
        return {
            "holds": queue.holds,
            "taken": self._text("" if queue.taken is None else narration.item_text(queue.taken)),
            "front": [self._text(narration.item_text(item)) for item in queue.front],
            "skipped": queue.skipped,
            "back": [self._text(narration.item_text(item)) for item in queue.back],
            "joined": queue.joined,
        }

    def _shown(self, names: tuple[str, ...]) -> list[int]:
        return [self._numbers[name] for name in names if name in self._numbers]

    def _text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))


def _names(rule: Constraint) -> tuple[str, ...]:
    return tuple(x.name for x in rule.scope)


def _shown_names(recording: Recording) -> list[str]:
    """In the declared order. Of too many, those that the run comes to first."""
    declared = recording.model.variables
    touched = chain.from_iterable(
        (*move.removed, *move.names[:3], *move.against[:3]) for move in recording.moves
    )
    shown = set(islice(dict.fromkeys(chain(touched, declared)), _MOST_VARIABLES))
    return [name for name in declared if name in shown]

"""Finding rules that contradict each other when they are added up: a Farkas certificate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import gcd, isfinite
from typing import Final

from arcwise.base.intervals import FAR, Intervals, complement, of_values
from arcwise.engine.facts import AT_LEAST, holds_for
from arcwise.engine.variable import Var
from arcwise.explain.removals import Removals
from arcwise.explain.steps import Addend
from arcwise.explain.why.linking import Link
from arcwise.explain.why.rule_stores import RuleStores, lowered_over, rule_out
from arcwise.lowering.aims import QUICK
from arcwise.model.constraint import Constraint
from arcwise.model.domain import OTHER, Domain
from arcwise.model.expression import Variable
from arcwise.model.rules import Rules
from arcwise.propagators.surrogate import VALUE
from arcwise.relaxation.columns import EXTRA, Columns, Linear
from arcwise.relaxation.linearise import linearise
from arcwise.relaxation.program import Program
from arcwise.relaxation.rows import EQUATION

#: The simplex may do this much work for one explanation.
_MOST_WORK: Final = 100_000_000
#: The least multiplier is taken to be each of these in turn, until the rounded sum is a proof.
_SCALES: Final = (1, 2, 3, 4, 5, 6, 10, 12, 60, 360, 2520, 10**6, 10**9)
_MOST_TRIED: Final = 4096

#: What one variable adds to a sum: by the kind and value of a column, its weight.
_Part = dict[tuple[int, int], int]


class FarkasFinder:
    """Reads Farkas sums off the LP relaxation of some rules, in which each row has one rule.

    Nothing is posted, and rules share no helpers. So the rows of one rule add up to an inequality
    that follows from it alone, and still does with each helper at its most favourable value.
    """

    def __init__(
        self, variables: Sequence[Variable], rules: Sequence[Constraint], rule_stores: RuleStores
    ) -> None:
        lowered = lowered_over(variables, rule_stores.codes, rule_stores.budget, QUICK)
        lowered.expect_few_runs()
        self._store, self._codes = lowered.store, rule_stores.codes
        self._vars = {x.name: lowered.encoding.vars[x.name] for x in variables}
        self._variables = {self._vars[x.name].index: x for x in variables}
        flat = lowered.flatten(Rules(rules))
        self._rules, self._columns = lowered.rules, Columns(self._store)
        self._rows = linearise(self._columns, [flat], by_rule=True).rows
        self._program = Program(self._rows, -1, 1)
        self._work_limit = self._store.work + _MOST_WORK

    def refute(self, gone: Removals) -> Link | None:
        """The link from some of these removals to failure, if adding up rules makes one."""
        store, program = self._store, self._program
        store.push()
        for name, intervals in gone.items():
            rule_out(store, self._vars[name], intervals)
        program.read_bounds()
        while store.work < self._work_limit:
            program.solve(float("inf"), self._work_limit)
            if not (program.is_optimal and program.add_violated()):
                break
        left = {var.index: tuple(var.runs()) for var in self._vars.values()}
        store.backtrack(0)
        if program.is_optimal or program.is_paused:
            return None
        links = (self._link(times, left) for times in self._whole_multipliers())
        return next((link for link in links if link is not None), None)

    def _whole_multipliers(self) -> Iterator[dict[int, int]]:
        rows, program = self._rows, self._program
        pairs = zip(program.active, program.multipliers, strict=False)
        ray = {row: each for row, each in pairs if isfinite(each) and rows.rules[row] >= 0}
        ray = {row: each for row, each in ray.items() if each > 0 or rows.sorts[row] == EQUATION}
        noise = 1e-9 * max(map(abs, ray.values()), default=0.0)
        ray = {row: each for row, each in ray.items() if abs(each) > noise}
        for scale in _SCALES if ray else ():
            unit = min(map(abs, ray.values())) / scale
            yield {row: round(each / unit) for row, each in ray.items()}

    def _link(self, times: dict[int, int], left: Mapping[int, Intervals]) -> Link | None:
        by_rule: dict[int, Linear] = {}
        for row, weight in times.items():
            linear = by_rule.setdefault(self._rows.rules[row], Linear(self._columns))
            linear.plus(self._rows.linear(row), weight)
        added: list[Addend] = []
        total: dict[int, _Part] = {}
        for number in sorted(by_rule):
            parts, most = self._without_helpers(by_rule[number])
            divisor = gcd(*(weight for part in parts.values() for weight in part.values()))
            if not divisor and most >= 0:
                continue
            divisor = divisor or 1
            terms = [term for x in parts for term in self._terms(x, parts[x], divisor)]
            added.append(Addend(self._rules[number], tuple(terms), most // divisor, divisor))
            for x, part in parts.items():
                whole = total.setdefault(x, {})
                whole.update((key, whole.get(key, 0) + weight) for key, weight in part.items())
        return self._with_needs(added, total, left)

    def _without_helpers(self, linear: Linear) -> tuple[dict[int, _Part], int]:
        """The parts of the user's variables, by their numbers, and the most that they can be."""
        meanings, most, parts = self._columns.meanings, -linear.constant, dict[int, _Part]()
        for column, weight in linear.weights.items():
            kind, value = meanings.kinds[column], meanings.values[column]
            if kind == EXTRA:
                most -= min(weight, 0)
            elif weight:
                parts.setdefault(meanings.vars[column], {})[kind, value] = weight
        for number in [number for number in parts if number not in self._variables]:
            helper = self._store.variables[number]
            most -= _least(parts.pop(number), helper, tuple(helper.runs()))
        return parts, most

    def _terms(
        self, number: int, part: _Part, divisor: int
    ) -> Iterator[tuple[int, str, Domain | None]]:
        x, var = self._variables[number], self._store.variables[number]
        for (kind, value), weight in part.items():
            if kind == VALUE and x.kind == OTHER:  # its codes are no numbers of the user's
                weights = {code: weight * code for code in var.values() if code}
                spans = {((code, code),): each for code, each in weights.items()}
                yield from (
                    (w // divisor, x.name, self._codes.values(x, s)) for s, w in spans.items()
                )
            elif kind == VALUE or (x.kind != OTHER and (var.lo, var.hi) == (0, 1)):
                yield weight // divisor, x.name, None
            else:
                span = value, FAR if kind == AT_LEAST else value
                yield weight // divisor, x.name, self._codes.values(x, (span,))

    def _with_needs(
        self, added: list[Addend], total: dict[int, _Part], left: Mapping[int, Intervals]
    ) -> Link | None:
        """None if the sum is no contradiction. It does without the removals that it can spare."""
        variables = self._store.variables
        least = {x: _least(part, variables[x], left[x]) for x, part in total.items()}
        spare = sum(least.values()) - sum(each.times * each.most for each in added) - 1
        if spare < 0 or not added:
            return None
        needs: Removals = {}
        declared = {x: _least(total[x], variables[x], tuple(variables[x].runs())) for x in total}
        for x in sorted(total, key=lambda x: least[x] - declared[x]):
            if least[x] - declared[x] <= spare:
                spare, least[x] = spare - least[x] + declared[x], declared[x]
            else:
                below = _below(total[x], variables[x], least[x], left[x])
                needs[self._variables[x].name] = self._codes.trimmed(self._variables[x], below)
        common = gcd(*(each.times for each in added))
        added = [each._replace(times=each.times // common) for each in added]
        rules = tuple(each.constraint for each in added)
        return Link(rules, needs, {}, added=tuple(added), least=sum(least.values()) // common)


def _at(part: _Part, code: int) -> int:
    return sum(
        weight * (code if kind == VALUE else holds_for(kind, value, code))
        for (kind, value), weight in part.items()
    )


def _least(part: _Part, x: Var, runs: Intervals) -> int:
    """It is linear between the values that its columns name, so only those need trying."""
    places = {end for run in runs for end in run}
    for kind, value in part:
        if kind != VALUE:
            index = x.index_from(value)
            near = (x.value_at(at) for at in (index - 1, index, index + 1) if 0 <= at < x.capacity)
            places.update(code for code in near if any(lo <= code <= hi for lo, hi in runs))
    return min(_at(part, code) for code in places)


def _below(part: _Part, x: Var, least: int, left: Intervals) -> Intervals:
    """Values that have to be gone for a part to be at least so much."""
    if x.size <= _MOST_TRIED:
        return of_values(code for code in x.values() if _at(part, code) < least)
    if list(part) != [(VALUE, 0)]:
        return complement(left)
    return ((-FAR, left[0][0] - 1),) if part[VALUE, 0] > 0 else ((left[-1][1] + 1, FAR),)

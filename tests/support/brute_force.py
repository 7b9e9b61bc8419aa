"""What trying every assignment says about a small network."""

from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import product
from types import SimpleNamespace

import arcwise as aw
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import UndefinedError
from tests.support import definitions
from tests.support.random_models import remembering


def agree(what, found, expected):
    if found != expected:
        raise AssertionError(f"{what}: found {found}, expected {expected}")


def exact(number):
    """A float stands for its short decimal."""
    return Fraction(str(round(number, 9))) if isinstance(number, float) else Fraction(number)


class BruteForce:
    """A row has a value for each variable, in their order."""

    def __init__(self, net):
        self.net, self._judges = net, {}
        self.slots = {x.name: i for i, x in enumerate(net.variables)}

    def judged(self, rule):
        if rule not in self._judges:
            self._judges[rule] = remembering(rule)
        return self._judges[rule]

    @cached_property
    def rules(self):
        return list(map(self.judged, self.net.constraints))

    @cached_property
    def everything(self):
        return list(product(*(x.domain for x in self.net.variables)))

    @cached_property
    def rows(self):
        """The solutions."""
        return self.keeping(self.net.constraints, self.everything)

    def keeping(self, rules, rows):
        for rule in rules:
            rule = self.judged(self.net._model.constraint(rule))
            holds, places = rule.judge(), [self.slots[x.name] for x in rule.scope]
            rows = [row for row in rows if holds([row[i] for i in places])]
        return rows

    def row(self, solution):
        return tuple(solution[name] for name in self.slots)

    def domains(self, rows):
        return {name: {row[i] for row in rows} for name, i in self.slots.items()}

    def closure(self, level):
        """The domains, or they and the pairs. None if the level refutes the network."""
        if level.startswith("minimal"):
            found = definitions.minimal(
                SimpleNamespace(variables=self.net.variables, constraints=self.rules)
            )
            return found and (found[0] if level == "minimal-domains" else found)
        return getattr(definitions, level)(self.rules, definitions.declared(self.net))

    def values(self, term, rows):
        """The value in each row where the term is defined."""
        value_of, found = evaluator(term, self.slots), {}
        for row in rows:
            with suppress(UndefinedError):
                found[row] = exact(value_of(row))
        return found

    def broken(self, row):
        return [wish for wish in self.net.wishes if not self.keeping([wish], [row])]

    def scores(self, rows):
        """The objectives of each row where all are defined, the first with the broken wishes."""
        goals = self.net._model.objectives
        columns = [self.values(goal.term, rows) for goal in goals] or [dict.fromkeys(rows, 0)]
        sign, found = -1 if goals and goals[0].maximize else 1, {}
        for row in rows:
            if all(row in column for column in columns):
                first, *rest = (column[row] for column in columns)
                lost = sum(exact(wish.weight) for wish in self.broken(row))
                found[row] = first + sign * lost, *rest
        return found

    def best(self, rows):
        """Those of the rows that `solve` may answer with, and their objectives."""
        goal, scores = self.net._model.objective, self.scores(rows)
        best = (max if goal and goal.maximize else min)(scores.values(), default=None)
        return [row for row in scores if scores[row] == best], best

    def check_result(self, result, rows):
        """It is one of the best of these rows, and says so."""
        allowed, best = self.best(rows)
        has_goal = bool(self.net.wishes or self.net._model.objective)
        success = aw.Status.OPTIMUM if has_goal else aw.Status.SAT
        agree("status", result.status, success if allowed else aw.Status.UNSAT)
        if not allowed:
            return
        if has_goal:
            for what, found in ("optimum", result.objective), ("bound", result.bound):
                several = found if isinstance(found, tuple) else (found,)
                agree(what, tuple(map(exact, several)), best)
        row = self.row(result.solution)
        assert row in allowed, f"found {row}, expected one of {allowed}"
        agree("broken wishes", list(result.broken), self.broken(row))

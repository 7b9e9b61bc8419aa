"""Seeded models too large for brute force, each written for arcwise and for CP-SAT.

CP-SAT gets its own form of the wide constraints, and any other rule as a table of its rows.
"""

from itertools import combinations, pairwise

from ortools.sat.python import cp_model

import arcwise as aw
from arcwise.model.constraint import constraint_of
from tests.support import definitions
from tests.support.random_models import mostly_true
from tests.support.random_networks import random_domain


class Twins:
    """The constraints are drawn to hold, or nearly, at one hidden `point`."""

    def __init__(self, rng):
        self.rng, self.net, self.peer = rng, aw.Network(), cp_model.CpModel()
        self.twin, self.point = {}, {}
        domains = [[False, True], range(6), range(8)]
        self.xs = [
            self.var(rng.choice([*domains, random_domain(rng)])) for _ in range(rng.randint(10, 20))
        ]
        self.small = list(self.xs)
        wide = self.total, self.different, self.tasks, self.optional_tasks, self.tour, self.function
        #: Whether it has a part that takes search, and too many solutions to compare.
        self.is_hard = rng.random() < 0.8
        for _ in range(rng.randint(2, 5) if self.is_hard else rng.randint(4, 10)):
            rng.choice(wide)()
        for _ in range(rng.randint(3, 8) if self.is_hard else rng.randint(6, 20)):
            self.tabulated()
        if self.is_hard:
            self.objective(*rng.choice([self.job_shop, self.knapsacks, self.assignment])())
        elif rng.random() < 0.6:
            self.objective()

    def var(self, values, hidden=None):
        name, values = f"x{len(self.twin)}", list(values)
        self.point[name] = self.rng.choice(values) if hidden is None else hidden
        domain = cp_model.Domain.from_values(list(map(int, values)))
        self.twin[name] = self.peer.new_int_var_from_domain(domain, name)
        return self.net.var(name, values)

    def some(self, least, most):
        """Some variables, their twins and their hidden values."""
        xs = self.rng.sample(self.xs, self.rng.randint(least, most))
        return xs, [self.twin[x.name] for x in xs], [int(self.point[x.name]) for x in xs]

    def add(self, term, peers, may_fail=0.25):
        """Post a constraint, or now and then only its disjunction with `x == value`."""
        if self.rng.random() < may_fail:
            x, needed = self.rng.choice(self.small), self.peer.new_bool_var("")
            value = self.rng.choice([self.point[x.name], *x.domain])
            self.peer.add(self.twin[x.name] == value).only_enforce_if(~needed)
            self.peer.add(self.twin[x.name] != value).only_enforce_if(needed)
            peers.only_enforce_if(needed)
            term = term | (x == value)
        self.net.add(term)

    def total(self):
        sides = self.some(4, 9)
        weights = [self.rng.choice([-5, -2, -1, 1, 1, 2, 3]) for _ in sides[0]]
        ours, theirs, value = (weighted(weights, side) for side in sides)
        value += self.rng.choice([0, 0, 0, -1])
        if self.rng.random() < 0.6:
            self.add(ours == value, self.peer.add(theirs == value))
        else:
            self.add(ours <= value, self.peer.add(theirs <= value))

    def different(self):
        xs, _, values = self.some(5, 10)
        xs = list(dict(zip(values, xs, strict=True)).values())
        self.add(aw.all_different(xs), self.peer.add_all_different(self.twin[x.name] for x in xs))

    def tasks(self):
        xs, twins, values = self.some(4, 8)
        lengths, needs = ([self.rng.randint(1, 3) for _ in xs] for _ in range(2))
        tasks = list(zip(values, lengths, needs, strict=True))
        peak = max(sum(r for s, d, r in tasks if s <= time < s + d) for time in values)
        peak -= self.rng.random() < 0.3
        interval = self.peer.new_fixed_size_interval_var
        spans = [interval(x, length, "") for x, length in zip(twins, lengths, strict=True)]
        if self.rng.random() < 0.7:
            theirs = self.peer.add_cumulative(spans, needs, peak)
            self.add(aw.cumulative(xs, lengths, needs, peak), theirs)
        else:
            self.add(aw.no_overlap(xs[:3], lengths[:3]), self.peer.add_no_overlap(spans[:3]), 0.8)

    def optional_tasks(self):
        rng, peer, (xs, twins, values) = self.rng, self.peer, self.some(3, 6)
        lengths, needs = ([rng.randint(1, 3) for _ in xs] for _ in range(2))
        clashes = [any(abs(v - w) < 4 for w in values[:i]) for i, v in enumerate(values)]
        chosen = [self.var([False, True], not clash) for clash in clashes]
        present = [peer.new_bool_var("") for _ in xs]
        for x, twin in zip(chosen, present, strict=True):
            peer.add(self.twin[x.name] == twin)
        self.xs += chosen
        self.small += chosen
        least = rng.randint(1, 2)
        self.add(sum(chosen) >= least, peer.add(sum(present) >= least))
        interval = peer.new_optional_fixed_size_interval_var
        spans = [interval(*task, "") for task in zip(twins, lengths, present, strict=True)]
        if rng.random() < 0.5:
            self.net.add(aw.cumulative(xs, lengths, needs, 3, present=chosen))
            peer.add_cumulative(spans, needs, 3)
            return
        setups = [[rng.choice([0, 0, 1, 2]) for _ in xs] for _ in xs]
        self.net.add(aw.no_overlap(xs, lengths, present=chosen, setups=setups))
        peer.add_no_overlap(spans)
        for i, j in combinations(range(len(xs)), 2):
            in_order = peer.new_bool_var("")
            for a, b, holds in (i, j, in_order), (j, i, ~in_order):
                follows = peer.add(twins[a] + lengths[a] + setups[a][b] <= twins[b])
                follows.only_enforce_if(holds, present[i], present[j])
            peer.add_bool_or(present[i], ~in_order)  # so that solutions are not listed twice
            peer.add_bool_or(present[j], ~in_order)

    def tour(self):
        nodes = range(self.rng.randint(4, 6))
        order = self.rng.sample(nodes, self.rng.randint(3, len(nodes)))
        following = dict(pairwise([*order, order[0]]))
        xs = [self.var(nodes, following.get(i, i)) for i in nodes]
        arcs = [(i, j, self.peer.new_bool_var("")) for i in nodes for j in nodes]
        for i, j, taken in arcs:
            self.peer.add(self.twin[xs[i].name] == j).only_enforce_if(taken)
        self.peer.add_circuit(arcs)
        self.peer.add_bool_or(taken for i, j, taken in arcs if i != j)
        self.net.add(aw.circuit(xs))
        self.xs += xs
        self.small += xs

    def function(self):
        xs, twins, values = self.some(3, 6)
        peer, index = self.peer, self.rng.choice(self.small)
        ours, hidden, post = self.rng.choice(
            [
                (aw.maximum(xs), max(values), lambda z: peer.add_max_equality(z, twins)),
                (aw.minimum(xs), min(values), lambda z: peer.add_min_equality(z, twins)),
                (
                    abs(xs[0] - xs[1]),
                    abs(values[0] - values[1]),
                    lambda z: peer.add_abs_equality(z, twins[0] - twins[1]),
                ),
                (
                    xs[0] * xs[1],
                    values[0] * values[1],
                    lambda z: peer.add_multiplication_equality(z, twins[:2]),
                ),
                (
                    aw.element(xs, index),
                    values[self.point[index.name] % len(xs)],
                    lambda z: peer.add_element(self.twin[index.name], twins, z),
                ),
            ]
        )
        z = self.var(range(hidden - 6, hidden + 7), hidden)
        post(self.twin[z.name])
        self.net.add(z == ours)
        self.xs.append(z)

    def tabulated(self):
        rule = constraint_of(mostly_true(self.rng, self.rng.sample(self.small, 3), self.point, 9))
        if rule.scope:
            rows = definitions.allowed(rule, definitions.declared(self.net))
            twins = [self.twin[x.name] for x in rule.scope]
            self.peer.add_allowed_assignments(twins, [list(map(int, row)) for row in rows])
            self.net.add(rule.expression)

    def both(self, rule, *xs):
        """Post what a function makes of some variables, and of their twins."""
        self.net.add(rule(*xs))
        self.peer.add(rule(*(self.twin[x.name] for x in xs)))

    def job_shop(self):
        """Like the other hard parts, it gives a cost and that cost's twin."""
        rng, machines = self.rng, [[] for _ in range(5)]
        end = self.var(range(200))
        for _ in range(rng.randint(7, 9)):
            starts = [self.var(range(200)) for _ in machines]
            for machine, (x, y) in zip(
                rng.sample(machines, 5), pairwise([*starts, end]), strict=True
            ):
                machine.append((x, length := rng.randint(2, 15)))
                self.both(lambda x, y, length=length: x + length <= y, x, y)
        interval = self.peer.new_fixed_size_interval_var
        for tasks in machines:
            self.net.add(aw.no_overlap(*zip(*tasks, strict=True)))
            self.peer.add_no_overlap(interval(self.twin[x.name], d, "") for x, d in tasks)
        return 5 * end, 5 * self.twin[end.name]

    def knapsacks(self):
        rng = self.rng
        xs = [self.var([0, 1]) for _ in range(rng.randint(14, 17))]
        sizes = [[rng.randint(1, 30) for _ in xs] for _ in range(4)]
        for row in sizes:
            self.both(
                lambda x, *xs, row=row: x + weighted(row, xs) <= sum(row) // 2,
                rng.choice(self.small),
                *xs,
            )
        costs = [-sum(column) // 4 - rng.randint(0, 9) for column in zip(*sizes, strict=True)]
        return weighted(costs, xs), weighted(costs, [self.twin[x.name] for x in xs])

    def assignment(self):
        """Each job goes to one agent, whose time is limited."""
        rng, agents, jobs = self.rng, range(3), range(self.rng.randint(8, 10))
        takes = [[self.var([0, 1]) for _ in jobs] for _ in agents]
        times = [[rng.randint(5, 25) for _ in jobs] for _ in agents]
        for column in zip(*takes, strict=True):
            self.both(lambda *xs: sum(xs) == 1, *column)
        for xs, row in zip(takes, times, strict=True):
            self.both(
                lambda x, *xs, row=row: x + weighted(row, xs) <= sum(row) // 3,
                rng.choice(self.small),
                *xs,
            )
        xs = [x for row in takes for x in row]
        costs = [30 - time + rng.randint(0, 9) for row in times for time in row]
        return weighted(costs, xs), weighted(costs, [self.twin[x.name] for x in xs])

    def objective(self, cost=0, twin_cost=0):
        xs, twins, _ = self.some(4, 10)
        weights = [self.rng.randint(-9, 9) for _ in xs]
        sense, sign = self.rng.choice([("minimize", 1), ("maximize", -1)])
        getattr(self.net, sense)(weighted(weights, xs) + sign * cost)
        getattr(self.peer, sense)(weighted(weights, twins) + sign * twin_cost)

    def optimum(self):
        """Whether CP-SAT finds a solution, and its objective if there is one."""
        solver = _solver()
        solvable = _is_solvable(solver, self.peer)
        return solvable, round(solver.objective_value) if solvable and self.has_objective else None

    @property
    def has_objective(self):
        return self.net._model.objective is not None

    def rows(self, most):
        """CP-SAT's solutions, or just over `most` of them."""
        found, twins = set(), list(self.twin.values())

        class Collector(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self):
                found.add(tuple(map(self.value, twins)))
                if len(found) > most:
                    self.stop_search()

        solver, model = _solver(), self._without_objective()
        solver.parameters.enumerate_all_solutions = True
        solver.solve(model, Collector())
        return found

    def supported(self, rows):
        """The values that are in some solution. Each search asks for one that no row has yet."""
        seen = {name: {row[i] for row in rows} for i, name in enumerate(self.twin)}
        model = self._without_objective()
        while True:
            solver, news = _solver(), []
            for name, x in self.twin.items():
                news.append(model.new_bool_var(""))
                unseen = cp_model.Domain.from_values(list(seen[name])).complement()
                model.add_linear_expression_in_domain(x, unseen).only_enforce_if(news[-1])
            model.add_bool_or(news)
            if not _is_solvable(solver, model):
                return seen
            for name, x in self.twin.items():
                seen[name].add(solver.value(x))

    def _without_objective(self):
        model = self.peer.clone()
        model.clear_objective()
        return model


def weighted(weights, terms):
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))


def _solver():
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = False  # it takes longer than these searches
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    return solver


def _is_solvable(solver, model):
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), solver.solution_info()
    return status == cp_model.OPTIMAL

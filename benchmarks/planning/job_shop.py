"""A flexible job shop with set-up times between families of jobs."""

from __future__ import annotations

from itertools import combinations, product
from random import Random
from typing import Any

JOBS, STEPS, MACHINES, FAMILIES, HORIZON = 15, 5, 8, 4, 1000


class Shop:
    def __init__(self, seed: int) -> None:
        rng = Random(seed)
        #: For each job and step, the minutes that it takes on each machine that can do it.
        self.minutes = {
            task: {m: rng.randint(5, 30) for m in rng.sample(range(MACHINES), rng.choice([2, 3]))}
            for task in product(range(JOBS), range(STEPS))
        }
        self._family = [rng.randrange(FAMILIES) for _ in range(JOBS)]
        pairs = product(range(FAMILIES), repeat=2)
        change = self._change = {(a, b): rng.randint(2, 8) if a != b else 0 for a, b in pairs}
        for via, a, b in product(range(FAMILIES), repeat=3):
            change[a, b] = min(change[a, b], change[a, via] + change[via, b])
        self.due = [rng.randint(80, 170) for _ in range(JOBS)]
        self.weights = [rng.randint(1, 3) for _ in range(JOBS)]

    def setup(self, first: tuple[int, int], then: tuple[int, int]) -> int:
        return self._change[self._family[first[0]], self._family[then[0]]]

    def tasks_of(self, machine: int) -> list[tuple[int, int]]:
        return [task for task, choices in self.minutes.items() if machine in choices]


def for_arcwise(goal: str, seed: int, style: str = "present") -> Any:
    """The style is "present", "pairs", or "both": pairs, and a `no_overlap` that adds nothing."""
    import arcwise as aw

    shop, net = Shop(seed), aw.Network()
    start = {task: net.var(f"start{task}", range(HORIZON)) for task in shop.minutes}
    on = {task: net.var(f"machine{task}", sorted(each)) for task, each in shop.minutes.items()}
    end = {}
    for (job, step), choices in shop.minutes.items():
        length = net.var(f"length{job, step}", sorted(set(choices.values())))
        net.add(aw.table([on[job, step], length], choices.items()))
        end[job, step] = start[job, step] + length
        if step:
            net.add(end[job, step - 1] <= start[job, step])
    for m in range(MACHINES):
        tasks = shop.tasks_of(m)
        starts, here = [start[t] for t in tasks], [on[t] == m for t in tasks]
        lengths = [shop.minutes[t][m] for t in tasks]
        setups = [[shop.setup(a, b) for b in tasks] for a in tasks]
        if style == "present":
            net.add(aw.no_overlap(starts, lengths, present=here, setups=setups))
            continue
        if style == "both":
            net.add(aw.no_overlap(starts, [n * x for n, x in zip(lengths, here, strict=True)]))
        for pair in combinations(range(len(tasks)), 2):
            one, other = (
                starts[i] + lengths[i] + setups[i][j] <= starts[j] for i, j in (pair, pair[::-1])
            )
            net.add((here[pair[0]] & here[pair[1]]).implies(one | other))
    ends = [end[job, STEPS - 1] for job in range(JOBS)]
    late = (
        w * aw.maximum([0, x - due]) for w, x, due in zip(shop.weights, ends, shop.due, strict=True)
    )
    net.minimize(aw.maximum(ends) if goal == "makespan" else sum(late))
    return net


def for_cp_sat(goal: str, seed: int) -> Any:
    from ortools.sat.python import cp_model

    shop, model = Shop(seed), cp_model.CpModel()
    start = {task: model.new_int_var(0, HORIZON - 1, "") for task in shop.minutes}
    here = {(t, m): model.new_bool_var("") for t, each in shop.minutes.items() for m in each}
    end = {}
    for task, choices in shop.minutes.items():
        lengths = cp_model.Domain.from_values(sorted(choices.values()))
        length = model.new_int_var_from_domain(lengths, "")
        model.add_exactly_one(here[task, m] for m in choices)
        model.add(length == sum(n * here[task, m] for m, n in choices.items()))
        end[task] = start[task] + length
        if task[1]:
            model.add(end[task[0], task[1] - 1] <= start[task])
    for m in range(MACHINES):
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(start[t], shop.minutes[t][m], here[t, m], "")
            for t in shop.tasks_of(m)
        )
        for a, b in combinations(shop.tasks_of(m), 2):
            in_order = model.new_bool_var("")
            for first, then, holds in (a, b, in_order), (b, a, ~in_order):
                clear = start[first] + shop.minutes[first][m] + shop.setup(first, then)
                model.add(clear <= start[then]).only_enforce_if(holds, here[a, m], here[b, m])
    ends = [end[job, STEPS - 1] for job in range(JOBS)]

    def greatest(terms: list[Any]) -> Any:
        result = model.new_int_var(0, 2 * HORIZON, "")
        model.add_max_equality(result, terms)
        return result

    late = (
        w * greatest([0, x - due]) for w, x, due in zip(shop.weights, ends, shop.due, strict=True)
    )
    model.minimize(greatest(ends) if goal == "makespan" else sum(late))
    return model

"""Decimals beside whole cents, and a shop's clicks beside two solves made by hand.

    python benchmarks/business.py

Times are CPU milliseconds on one core.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from random import Random
from statistics import median
from time import process_time
from typing import Any

from measure import Ratio, describe_machine, print_table

import arcwise as aw

SHOP = Path(__file__).parents[1] / "examples" / "pc_shop" / "shop.toml"
MONEY: dict[str, Callable[[int], Any]] = {
    "cents": int,
    "float": lambda cents: cents / 100,
    "Decimal": lambda cents: Decimal(cents) / 100,
    "Fraction": lambda cents: Fraction(cents, 100),
}


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    started = process_time()
    answer = work(*arguments)
    return answer, 1000 * (process_time() - started)


def knapsack(money: Callable[[int], Any], seed: int, in_objective: bool) -> aw.Result:
    """Some choices cost exactly the budget, so with floats Python has ties to judge."""
    random, net = Random(seed), aw.Network()
    prices = [random.randint(100, 5000) for _ in range(20)]
    worth = [random.randint(1, 30) for _ in range(20)]
    buy = net.vars("buy", 20, range(4))
    cost = sum(money(price) * n for price, n in zip(prices, buy, strict=True))
    value = sum(each * n for each, n in zip(worth, buy, strict=True))
    net.add(value >= 220 if in_objective else cost <= money(15_000))
    net.maximize(-cost if in_objective else value)
    result = net.solve()
    assert result.status is aw.Status.OPTIMUM
    return result


def decimals() -> Iterator[list[object]]:
    for title, in_objective in ("a budget", False), ("the objective", True):
        times = dict.fromkeys(MONEY, 0.0)
        for seed in range(11):
            for name, money in MONEY.items():
                spent = timed(knapsack, money, seed, in_objective)[1]
                times[name] += spent / 10 if seed else 0.0  # the first pays for the imports
        cents = times.pop("cents")
        yield [title, cents, *(str(Ratio(each / cents)) for each in times.values())]


def clicks() -> Iterator[list[object]]:
    net, random = aw.read(SHOP), Random(1)
    cheapest, dearest = copy.copy(net), copy.copy(net)
    cheapest.minimize("price")
    dearest.maximize("price")
    shop, ours, theirs = net.configurator(), [], []

    def click(x: aw.Variable, value: Any) -> Any:
        shop.choose(x, value)
        shop.options()
        return shop.bounds("price")

    def by_hand() -> Any:
        return tuple(n.solve(assume=dict(shop.choices)).objective for n in (cheapest, dearest))

    for _ in range(20):
        for x in random.sample(net.variables, 6):
            ends, spent = timed(click, x, random.choice(list(shop.options(x))))
            expected, their_time = timed(by_hand)
            assert ends == expected
            ours.append(spent)
            theirs.append(their_time)
        for name, _ in shop.choices:
            shop.retract(name)
    for title, times in ("a click, all options and the range", ours), ("two solves", theirs):
        yield [title, median(times), max(times[1:])]


def main() -> None:
    print(describe_machine())
    print_table("Knapsacks of 20 goods", ["prices in", *MONEY], decimals())
    print_table("The PC shop", ["the range of the price", "median", "worst"], clicks())


if __name__ == "__main__":
    main()

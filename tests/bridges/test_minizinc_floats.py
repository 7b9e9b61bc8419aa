"""Models with float weights under the real `minizinc`, against brute force."""

from fractions import Fraction as F
from itertools import product

import pytest

from tests.support.minizinc_driver import Driver, needs_minizinc, parts

pytestmark = needs_minizinc


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    return Driver(tmp_path_factory.mktemp("home")).register()


def test_an_objective_with_prices_and_conditions(driver):
    text = """var 0..3: x; var 0..3: y; var 1..3: k; array[1..3] of float: p = [0.1, 0.2, 12.34];
        var float: cost = 0.7 * 0.1 * x + p[k] * y;
        constraint cost <= 12.55;
        solve maximize cost + x / 4 - abs(y - 1.5) + (if k > 2 then 0.25 else 0.5 endif)
            + if x > 2 then 0.1 * y elseif y > 1 then 0.3 else cost / 100 endif;"""
    values = [
        cost + F(x, 4) - abs(y - F(3, 2)) + F(1, 4 if price > 1 else 2)
        + (F(y, 10) if x > 2 else F(3, 10) if y > 1 else cost / 100)
        for x, y, price in product(range(4), range(4), map(F, ["0.1", "0.2", "12.34"]))
        if (cost := F(7, 100) * x + price * y) <= F("12.55")
    ]  # fmt: skip
    best = float(max(values))
    output = driver.solve(text, "-i", "-s", "--output-mode", "dzn", "--output-objective")
    assert f"_objective = {best};\n----------\n==========" in output
    assert f"objective={best}\n" in output and f"objectiveBound={best}\n" in output


def test_each_float_output_is_listed_once(driver):
    text = """var 0..3: x; var 0..3: y; array[1..2] of var float: t :: add_to_output;
        constraint t[1] = 0.1 * x + 0.2 * y /\\ t[1] <= 0.3 /\\ t[2] = 2.0;"""
    solutions, verdict = parts(driver.solve(text, "-a"))
    assert sorted(solutions) == [f"t = [0.{n}, 2.0];\n" for n in range(4)]
    assert verdict == "=========="

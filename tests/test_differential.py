"""Short runs of `differential.py`, and proof that it notices wrong answers."""

import inspect

import pytest

import arcwise as aw
from arcwise.lowering.flatten.registry import FLATTENING
from tests.support import differential, verbs

#: The public functions that are not constraints, or whose constraint is a `table`.
READERS_AND_CHECKS = {"read", "read_table", "check_propagator"}
OPTIONS = """allowed= capacity= closed= covered= exceptions= lengths= loads= present= propagate=
    setups= size= zero_ignored= Decimal Fraction float catalogue""".split()


def agreeing(seeds, large=False):
    if large:
        pytest.importorskip("ortools", reason="CP-SAT is in ortools, which is not installed")
    seen, failures = differential.run(seeds, large)
    assert not failures, "\n".join(failures)
    return seen


def test_small_models_agree_with_brute_force():
    seen = agreeing(range(300))
    wanted = ["SAT", "UNSAT", "OPTIMUM", "reached: a second worker"]
    wanted += [f"verb: {verb.__name__}" for verb in verbs.VERBS]
    assert [each for each in wanted if not seen[each]] == []


@pytest.mark.long
def test_small_models_meet_every_constraint_and_level():
    seen = agreeing(range(300, 2300))
    functions = {name for name in aw.__all__ if inspect.isroutine(getattr(aw, name))}
    constraints = [*functions - READERS_AND_CHECKS, *OPTIONS, "element by mapping"]
    wanted = [f"constraint: {name}" for name in constraints]
    wanted += [f"level: {level}" for level in verbs.LEVELS]
    assert [each for each in wanted if not seen[each]] == []


def test_no_step_on_a_few_linear_models_is_unsound():
    seen, failures = differential.run(range(400, 440), linear=True)
    assert not failures, failures[0]
    assert seen["rows"]


@pytest.mark.parametrize("models", [3, pytest.param(60, marks=pytest.mark.long)])
def test_large_models_agree_with_cp_sat_and_reach_every_method(models):
    seen = agreeing(range(100, 100 + models), large=True)
    methods = "forgetting", "the relaxation", "LNS", "a second worker"
    assert [each for each in methods if seen[f"reached: {each}"] < models / 5] == []


def first_report():
    return next((report for seed in range(700) for report in differential.run([seed])[1]), "")


def test_a_wrong_propagator_is_reported_with_its_seed_and_model(monkeypatch):
    monkeypatch.setitem(FLATTENING._loaded, "max", FLATTENING["min"])
    report = first_report()
    assert report.startswith("seed ")
    assert "x0 in [" in report
    assert "Error" in report


@pytest.mark.parametrize(
    ("verb", "owner", "method", "spoil"),
    [
        (verbs.solutions, aw.Network, "solutions", lambda found: list(found)[1:]),
        (verbs.repair, aw.Network, "repair", lambda rules: rules[1:]),
        (verbs.bounds, aw.Configurator, "bounds", lambda ends: ends and ends[::-1]),
    ],
    ids=["solutions", "repair", "bounds"],
)
def test_a_wrong_answer_is_reported(verb, owner, method, spoil, monkeypatch):
    right = getattr(owner, method)
    monkeypatch.setattr(owner, method, lambda *args, **options: spoil(right(*args, **options)))
    monkeypatch.setattr(differential, "VERBS", {verb: 1})
    assert "AssertionError" in first_report()

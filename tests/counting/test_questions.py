"""Samples, coverings, a configurator's counts and the audit, in the library and the command."""

import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

import arcwise as aw
from arcwise.solving.confirming import SWITCH
from tests.support import differential
from tests.support.corpus import CORPUS, needs_corpus
from tests.support.counting import formula
from tests.support.paths import ROOT

LAPTOP = ROOT / "examples" / "laptop.uvl"


def test_counts_coverings_and_audits_agree_with_brute_force():
    statuses, failures = differential.run(range(100), counting=True)
    assert not failures and statuses["SAT"] == 100, "\n".join(failures)


def chi_square(drawn, expected):
    """As standard deviations from its mean, by the Wilson-Hilferty approximation."""
    scale, freedom = drawn.total() / expected.total(), len(expected) - 1
    statistic = sum((drawn[key] - n * scale) ** 2 / (n * scale) for key, n in expected.items())
    return ((statistic / freedom) ** (1 / 3) - 1 + 2 / (9 * freedom)) / (2 / (9 * freedom)) ** 0.5


def test_samples_are_uniform_where_sample_is_not():
    net = aw.read(LAPTOP)
    expected = Counter(tuple(each.values()) for each in net.solutions())
    drawn = Counter(tuple(each.values()) for each in net.samples(5000, seed=1))
    assert drawn.keys() == expected.keys() and abs(chi_square(drawn, expected)) < 3
    biased = Counter(tuple(net.sample(seed).solution.values()) for seed in range(300))
    assert chi_square(biased, expected) > 5


@needs_corpus
def test_samples_of_a_car_follow_the_exact_counts(monkeypatch):
    monkeypatch.delenv(SWITCH)
    net = aw.read(CORPUS / "jobs/renault_medium.xml")
    shop, drawn = net.configurator(), net.samples(3000, seed=2)
    for x in net.variables:
        expected = +shop.counts(x)
        if len(expected) > 1 and min(expected.values()) * 3000 > 10 * expected.total():
            assert chi_square(Counter(each[x] for each in drawn), expected) < 4, x


def test_samples_repeat_and_take_their_arguments():
    net = aw.Network()
    x, y = net.var("x", range(0, 10**15, 7)), net.var("y", ["a", 0.5, None])
    net.add((x < 70) | (y == "a"))
    assert net.samples(4, seed=3) == net.samples(4, seed=3) != net.samples(4, seed=-3)
    assert len(net.samples(1, seed=10**5000)) == 1
    assert all(each[x] % 7 == 0 and each[y] == "a" for each in net.samples(20))
    assert {each[y] for each in net.samples(60, over=[y])} == {"a", 0.5, None}
    assert list(net.samples(1, over=[y])[0]) == ["y"] and net.samples(0) == []
    with pytest.raises(aw.ModelError, match="number of samples"):
        net.samples(-1)
    with pytest.raises(aw.LimitError, match="too many values"):
        net.samples(10**12)
    with pytest.raises(aw.LimitError, match=r"'x' has .* too many to cover"):
        net.covering()
    assert len(net.covering(over=[y])) == 3
    net.add([y != "a", x > 100])
    assert net.samples(3) == [] == net.covering(over=[y]) and net.configurator().count() == 0


def test_a_covering_is_small():
    net = aw.Network()
    net.vars("x", 13, range(3))
    assert len(net.covering()) <= 22  # the least is 15
    with pytest.raises(aw.LimitError, match="combinations of 9 values"):
        net.covering(9, memory_limit=10**8)
    net.vars("y", 40, [0, 1])
    with pytest.raises(aw.LimitError, match="combinations of 30 values"):
        net.covering(30)


@needs_corpus
@pytest.mark.long
def test_the_covering_of_a_pc_shop_lacks_no_pair(monkeypatch):
    monkeypatch.delenv(SWITCH)
    net = aw.read(CORPUS / "dimacs/fm-pc-richmond.cnf")
    found, shop = net.covering(), net.configurator()
    assert not any(map(net.violations, found[::100]))
    rows = {(x.name, v): 0 for x in net.variables for v in x.domain}
    for number, solution in enumerate(found):
        for setting in solution.items():
            rows[setting] |= 1 << number
    for (name, value), mine in rows.items():
        if mine:
            shop.choose(name, value)
            possible = {(y, v) for y, values in shop.options().items() for v in values}
            assert possible == {other for other, theirs in rows.items() if mine & theirs}
            shop.retract(name)
        else:
            assert value not in shop.options(name)


def test_other_calls_do_not_wait_for_a_count():
    shop = formula(150, 300).configurator(time_limit=0.7)
    with ThreadPoolExecutor(1) as thread:
        counting = thread.submit(shop.count)
        while not counting.running():
            pass
        shop.choose("x[0]", True)
        assert shop.options("x[0]") == {True} and not counting.done()
        assert isinstance(counting.exception(), aw.LimitError)


def test_a_configurator_that_has_counted_can_be_pickled():
    shop = aw.read(LAPTOP).configurator()
    shop.choose("GPU", True)
    assert shop.count() == pickle.loads(pickle.dumps(shop)).count() < 125


@pytest.mark.parametrize(
    "lines", ["c ind 1 0", "c p show 1 0", "c ind 1 0\r\nc ind 1", "C IND 1 0"]
)
def test_a_projection_in_dimacs(tmp_path, cli, lines):
    (tmp_path / "a.cnf").write_text(f"p cnf 3 1\n{lines}\n1 2 3 0\n")
    net = aw.read("a.cnf")
    assert (
        net.count() == net.configurator().count() == cli("solve a.cnf --count --json")["count"] == 2
    )
    assert net.count(over=net.variables) == len(list(net.solutions())) == 7
    drawn = net.samples(400)
    assert 160 < sum(each["x1"] for each in drawn) < 240 and not any(map(net.violations, drawn))
    net.write("b.cnf")
    assert aw.read("b.cnf").count() == 2


def test_odd_projections(tmp_path):
    def count(line):
        (tmp_path / "a.cnf").write_text(f"{line}\np cnf 3 1\n1 2 3 0\n")
        return aw.read(tmp_path / "a.cnf").count()

    assert count("c p show 0") == 1 and count("c ind 1 variable is special") == 7
    with pytest.raises(aw.FormatError, match="projection names variable 4"):
        count("c ind 4 0")


def test_an_audit_and_its_reasons():
    net = aw.Network()
    x, y, z = net.var("x", range(4)), net.var("y", range(4)), net.var("z", range(4))
    net.add([x < y, y < z])
    implied = net.add(x < z, name="first before last")
    net.add(y != 2, name="no twos")
    audit = net.audit()
    assert audit.dead == {"x": {1, 2, 3}, "y": {0, 2, 3}, "z": {0, 1}} and audit.dead[z] == {0, 1}
    assert audit.fixed == {"x": 0, "y": 1} and audit.redundant == [implied]
    assert str(audit.why(z, 1)).startswith("z cannot be 1")
    assert "no twos" in {rule.name for rule in audit.why(y).constraints}
    assert str(audit.why(implied)).startswith('"first before last"')
    assert implied not in audit.why(implied).constraints
    for question in (z, 3), (z,), (net.constraints[0],):
        with pytest.raises(aw.ModelError, match="not"):
            audit.why(*question)


def test_an_audit_of_no_solution_keeps_a_minimal_conflict():
    net = aw.Network()
    x = net.var("x", range(3))
    rules = net.add([x > 0, x != 1, x < 1])
    audit = net.audit()
    assert audit.dead == {"x": {0, 1, 2}} and not audit.fixed and audit.redundant == [rules[1]]


def test_a_rule_that_shields_a_predicate_is_not_redundant():
    net = aw.Network()
    x, y = net.var("x", range(4)), net.var("y", range(4))
    rules = net.add([y != 0, aw.predicate(lambda a, b: a / b < 1, [x, y]), x < 3])
    assert net.audit().redundant == [rules[2]]


def test_dead_values_of_a_wide_range():
    net = aw.Network()
    x, y = net.var("x", range(10**9)), net.var("y", range(10**9))
    net.add([x + 5 <= y, y < 10**6])
    audit = net.audit()
    assert len(audit.dead[y]) == 10**9 - 10**6 + 5 and 4 in audit.dead[y] and not audit.unsettled


def test_the_audit_command(cli):
    found = cli(f"audit {LAPTOP} --json --why")
    assert found["dead"]["DVD drive"] == [True] and found["false_optional"] == ["Graphics"]
    assert [rule["name"] for rule in found["redundant"]] == ["GPU => Cooling"]
    assert [each["name"] for each in found["why"]["dead"]] == ["DVD drive"]
    assert "DVD drive cannot be" in cli(f"audit {LAPTOP} --why")
    assert cli(f"audit {LAPTOP} --no-rules --json")["redundant"] is None


def test_the_sample_command(cli):
    net = aw.read(LAPTOP)
    assert cli(f"sample {LAPTOP} -n 5 --seed 4 --json")["solutions"] == net.samples(5, seed=4)
    assert cli(f"sample {LAPTOP} --covering 2 --json")["solutions"] == net.covering(2)
    assert "1 solution, drawn uniformly" in cli(f"sample {LAPTOP} --over GPU")
    assert "not both" in cli(f"sample {LAPTOP} -n 2 --covering 2", 2)
    pairs = {p for each in net.covering() for p in combinations(each.items(), 2)}
    assert pairs == {p for each in net.solutions() for p in combinations(each.items(), 2)}


def test_a_count_of_thousands_of_digits_prints_whole(tmp_path, cli, capsys):
    from decimal import Decimal

    from arcwise.cli.main import run

    (tmp_path / "a.cnf").write_text("p cnf 20000 1\n1 2 0\n")
    digits = str(Decimal(3 << 19998))
    assert digits in cli("solve a.cnf --count").replace(",", "")
    assert run(["solve", "a.cnf", "--count", "--json"]) == 0
    assert f'"count": {digits},' in capsys.readouterr().out

"""Several objectives, against brute force."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings

import arcwise as aw
from tests.support.command import run
from tests.support.random_networks import rngs


def shop():
    net = aw.Network()
    x, y, z = net.vars("x", 3, range(5))
    net.add([x + y >= 4, z != y, z <= x + 1])
    return net, x, y, z


@settings(max_examples=60)
@given(rngs)
def test_the_optimum_is_the_least_tuple(rng):
    net = aw.Network()
    xs = net.vars("x", 4, range(-1, 3))
    net.add([aw.all_different(xs[:3]), sum(xs) >= rng.randint(0, 6)])
    terms = [sum(rng.randint(-1, 1) * x for x in xs) for _ in range(rng.randint(2, 3))]
    if is_partial := rng.random() < 0.3:
        terms[-1] = xs[0] // xs[3]
    sign, penalty = rng.choice([1, -1]), rng.choice([0, 2])
    (net.minimize if sign > 0 else net.maximize)(*terms)
    if penalty:
        net.prefer(xs[1] == 0, penalty)

    def costs(solution):
        found = aw.Result()
        found.solution = solution
        first, *rest = (sign * value for value in found.value(terms))
        return first + penalty * (solution[xs[1]] != 0), *rest

    every = [costs(each) for each in net.solutions() if each[xs[3]] or not is_partial]
    seen = []
    options = rng.choice([{}, {}, {"inference": "arc"}, {"preprocess": "arc"}, {"order": xs}])
    result = net.solve(on_solution=seen.append, **options)
    if not every:
        assert (result.status, result.objective, result.bound) == (aw.Status.UNSAT, None, None)
        return
    best = tuple(sign * each for each in min(every))
    assert (result.status, result.objective, result.bound) == (aw.Status.OPTIMUM, best, best)
    assert costs(result.solution) == min(every)
    trail = [costs(each.solution) for each in seen]
    assert trail == sorted(set(trail), reverse=True)
    for each in seen:
        assert tuple(sign * value for value in each.objective) == costs(each.solution)
        assert tuple(sign * value for value in each.bound) <= min(every)


def test_with_an_executor_and_with_assumptions():
    net, x, y, z = shop()
    net.minimize(x + y, -z, y)
    with ThreadPoolExecutor(2) as pool:
        assert net.solve(executor=pool).objective == (4, -4, 0)
    assert net.solve(assume=[x <= 1], workers=2).objective == (4, -2, 3)
    assert net.solve(assume={x: 0, y: 0}).core == {x: 0, y: 0}


def test_stop_ends_all_turns_and_claims_no_optimum():
    net, x, y, z = shop()
    net.minimize(x + y, -z)

    def stop(_):
        raise aw.Stop

    result = net.solve(on_solution=stop)
    assert result.status is aw.Status.SAT
    assert result.bound <= (4, -4) < result.objective == result.value((x + y, -z))


def test_the_log_shows_tuples(capsys):
    net, x, y, z = shop()
    net.minimize(x + y, -z)
    net.solve(log=True)
    assert capsys.readouterr().out.endswith("objective (4, -4), bound (4, -4), gap 0.00%\n")


def test_one_objective_replaces_several_and_a_bad_one_replaces_nothing():
    net, x, y, z = shop()
    net.minimize(x, y)
    with pytest.raises(aw.ModelError):
        net.minimize(z, x / y)
    assert net.solve().objective == net.enforce().network.solve().objective == (0, 4)
    net.maximize(z)
    assert net.solve().objective == 4


@pytest.mark.parametrize("suffix", [".toml", ".xml"])
def test_files_and_commands(suffix, tmp_path):
    net, x, y, z = shop()
    net.maximize(-x - y, z)
    path = tmp_path / f"shop{suffix}"
    net.write(path)
    answer = run("solve", path, "--json")[1]
    assert json.loads(answer)["objective"] == json.loads(answer)["bound"] == [-4, 4]
    (tmp_path / "answer.json").write_text(answer)
    checked = run("check", path, tmp_path / "answer.json", "--json")[1]
    assert json.loads(checked)["objective"] == [-4, 4]
    assert "o -4 4\n" in run("solve", path, "--competition")[1]
    assert ", then maximize x[2]" in run("info", path)[1]


def test_each_objective_of_xcsp3_has_its_own_sense(tmp_path):
    text = """<instance format="XCSP3" type="COP">
      <variables><array id="x" size="[2]"> 0..3 </array></variables>
      <constraints><intension> le(x[1],add(x[0],2)) </intension></constraints>
      <objectives combination="lexico"><minimize> x[0] </minimize><maximize> x[1] </maximize>
      </objectives></instance>"""
    (tmp_path / "two.xml").write_text(text)
    net = aw.read(tmp_path / "two.xml")
    assert net.solve().objective == (0, 2)
    net.write(tmp_path / "two.toml")
    assert aw.read(tmp_path / "two.toml").solve().objective == (0, -2)
    (tmp_path / "two.xml").write_text(text.replace("lexico", "pareto"))
    with pytest.raises(aw.UnsupportedError, match="lexico"):
        aw.read(tmp_path / "two.xml")

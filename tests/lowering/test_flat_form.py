"""Flattening and posting are separate steps, and a rule's flat form depends on the rule alone."""

import pytest

import arcwise as aw
import arcwise.model.parsing  # noqa: F401, RUF100 (it imports every kind of constraint)
from arcwise.base.budget import Budget
from arcwise.flat import globals as global_records
from arcwise.flat import tables
from arcwise.flat.printing import flat_text
from arcwise.lowering.aims import EXACT, SEARCH
from arcwise.lowering.flatten.registry import BOUNDING, FLATTENING, GENERIC, flattening_of
from arcwise.lowering.lowered import Lowered
from arcwise.lowering.post.poster import POSTING
from arcwise.model.expression import Function
from arcwise.model.integral import Judged
from arcwise.model.operands import OverRows
from arcwise.model.scheduling import Tasks


def flattened(net, exact=False):
    lowered = Lowered(net._model, Budget(), EXACT if exact else SEARCH)
    return lowered, lowered.flatten(net._model.constraints)


def booleans(build):
    net = aw.Network()
    net.add(build(*(net.bool_var(f"x{i}") for i in (1, 2, 3))))
    return net


def test_a_clause_is_the_same_whoever_built_it(tmp_path):
    (tmp_path / "f.cnf").write_text("p cnf 3 2\n-1 2 3 0\n1 -3 0\n")
    for net in [
        aw.read(tmp_path / "f.cnf"),
        booleans(lambda p, q, r: [aw.clause([~p, q, r]), aw.clause([p, ~r])]),
        booleans(lambda p, q, r: [p.implies(q | r), ~(~p & r)]),
        booleans(lambda p, q, r: ["not x1 or x2 or x3", "x1 or not x3"]),
    ]:
        lowered, flat = flattened(net)
        assert (
            flat_text(flat) == "rule 0: v0 == 0 or v1 == 1 or v2 == 1\nrule 1: v0 == 1 or v2 == 0"
        )
        lowered.post_flat(flat)
        assert lowered.is_formula()


def test_flattening_posts_nothing_and_every_entry_knows_its_rule():
    net = aw.Network()
    x = net.vars("x", 4, range(1000))
    rules = net.add(
        [2 * x[0] + 4 * x[1] <= 7, aw.all_different(x), (x[2] * x[3] == 6) | (x[0] > 5)]
    )
    lowered, flat = flattened(net)
    assert not len(lowered.store.propagators)
    assert not lowered.store.trail.length
    lines = flat_text(flat).splitlines()
    assert lines[0] == "rule 0: +1 v0 +2 v1 <= 3"
    assert lines[1].startswith("rule 1: AllDifferent(items=[(0, 1, 0), (1, 1, 0)")
    assert lines[2:] == [
        "rule 2: Arithmetic(op='mul', left=(2, 1, 0), right=(3, 1, 0), result=(4, 1, 0))",
        "rule 2: v4 == 6 or v0 >= 6",
    ]
    lowered.post_flat(flat)
    assert lowered.store.propagate()
    assert not lowered.is_formula()
    assert {lowered.rules[each.rule] for each in lowered.store.propagators if each.scope} == {
        *rules
    }


def test_a_matrix_stays_right_when_domains_shrink_before_it_is_posted():
    net = aw.Network()
    p, (x, y) = net.bool_var("p"), net.vars("x", 2, range(6))
    net.add([p, ~p | (y <= 1), ~p | (y >= 1), x != y])
    assert net.count() == 5


def descendants(cls):
    return {each for child in cls.__subclasses__() for each in {child} | descendants(child)}


def test_every_function_and_record_is_registered():
    assert issubclass(Judged, Function)  # its module is loaded only once a rule has decimals
    modelled = (cls for cls in descendants(Function) if cls.__module__.startswith("arcwise.model"))
    functions = {cls.__name__ for cls in modelled if cls not in (OverRows, Tasks)}
    functions = {name for name in functions if not name.startswith("_")}
    assert functions == {name for name in {*FLATTENING, *GENERIC} if name[0].isupper()}
    records = {
        name
        for module in (tables, global_records)
        for name, cls in vars(module).items()
        if getattr(cls, "__module__", None) == module.__name__
    }
    assert records - {"RuleAlone"} == set(POSTING)
    for registry in FLATTENING, BOUNDING, POSTING:
        assert all(map(callable, registry.values()))


def test_an_unregistered_term_is_an_error():
    with pytest.raises(KeyError, match="Variable"):
        flattening_of(aw.Network().bool_var("p"))

"""The global constraints that the library in `bridges/minizinc` claims, as terms.

FlatZinc has no index sets, so where they matter the library passes the first index as `origin`.
It passes a matrix row after row, to a name that starts with `arcwise_`, since MiniZinc 2.8 and
later refuse a matrix in a predicate with no body. The `fzn_` names of those are for older files.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import combinations, pairwise, product
from typing import Any

from arcwise.base.errors import ModelError
from arcwise.formats.flatzinc.builtins import FALSE, Terms, zero_based
from arcwise.formats.flatzinc.signatures import VOCABULARY, same_length
from arcwise.model.all_different import all_different
from arcwise.model.automata import regular
from arcwise.model.bounds import bounds
from arcwise.model.comparing import all_equal, channel, lex, precedence
from arcwise.model.counting import count, global_cardinality, n_values
from arcwise.model.domain import Domain
from arcwise.model.expression import Constant, Expression, operation
from arcwise.model.packing import bin_packing
from arcwise.model.routing import circuit, cycle
from arcwise.model.scheduling import cumulative, no_overlap
from arcwise.model.table import table

add, define = VOCABULARY.add, VOCABULARY.define


def _from_zero(items: Terms, origin: int) -> Terms:
    return [zero_based(item, origin) for item in items]


def _all(conditions: Iterable[Expression]) -> Expression:
    return operation("and", *conditions)


def _has_negative(*arrays: Terms) -> bool:
    return any(isinstance(item, Constant) and item.value < 0 for each in arrays for item in each)


def _rows(cells: Sequence[Any], width: int) -> list[Sequence[Any]]:
    if width < 1 or len(cells) % width:
        raise ModelError(f"{len(cells):,} cells do not make rows of {width:,}")
    return [cells[start : start + width] for start in range(0, len(cells), width)]


@define("arcwise_table_int fzn_table_int", "IN")
def _table(items: Terms, cells: list[int]) -> Expression:
    return table(items, _rows(cells, len(items)))


@define("arcwise_table_bool fzn_table_bool", "BB")
def _boolean_table(items: Terms, cells: Terms) -> Expression:
    values = [cell.value for cell in cells if isinstance(cell, Constant)]
    if len(values) < len(cells):
        raise ModelError("the cells of a table have to be constants")
    return _table(items, values)


def _lex(strict: bool, low: Terms, high: Terms) -> Expression:
    """Of two rows that agree as far as both go, the shorter comes first."""
    common = min(len(low), len(high))
    may_tie = len(low) < len(high) or (len(low) == len(high) and not strict)
    return lex([low[:common], high[:common]], "<=" if may_tie else "<")


def _cardinality(closed: bool, items: Terms, cover: list[int], counts: list[Any]) -> Expression:
    same_length(values=cover, counts=counts)
    wanted = dict(zip(cover, counts, strict=True))
    repeats = (
        count(items, value).isin(times) if isinstance(times, range) else times == wanted[value]
        for value, times in zip(cover, counts, strict=True)
        if times is not wanted[value]
    )
    return _all([global_cardinality(items, wanted, closed), *repeats])


def _cardinality_between(
    closed: bool, items: Terms, cover: list[int], least: list[int], most: list[int]
) -> Expression:
    same_length(minima=least, maxima=most)
    spans = [range(max(lo, 0), min(hi, len(items)) + 1) for lo, hi in zip(least, most, strict=True)]
    return _cardinality(closed, items, cover, spans)


@define("fzn_value_precede_chain_int", "NI")
def _precedence(values: list[int], items: Terms) -> Expression:
    if len(set(values)) == len(values):
        return precedence(items, values)
    pairs = pairwise(values)
    return _all(count(items, a) == 0 if a == b else precedence(items, [a, b]) for a, b in pairs)


@define("arcwise_inverse", "InIn")
def _inverse(first: Terms, first_origin: int, second: Terms, second_origin: int) -> Expression:
    if len(first) != len(second) or not first:
        return Constant(len(first) == len(second))
    return channel(_from_zero(first, second_origin), _from_zero(second, first_origin))


@define("arcwise_circuit", "In")
def _circuit(successors: Terms, origin: int) -> Expression:
    if len(successors) < 2:
        return Constant(not successors)
    return cycle(1, _from_zero(successors, origin))


@define("arcwise_subcircuit", "In")
def _subcircuit(successors: Terms, origin: int) -> Expression:
    """Unlike our `circuit`, it may leave every node out."""
    tour, nodes = circuit(_from_zero(successors, origin)), list(enumerate(successors, origin))
    if any(not bounds(x)[0] <= node <= bounds(x)[1] for node, x in nodes):
        return tour
    return _all(x == node for node, x in nodes) | tour


@define("fzn_cumulative", "IIIi")
def _cumulative(starts: Terms, durations: Terms, demands: Terms, most: Expression) -> Expression:
    if _has_negative(durations, demands):
        return FALSE
    return cumulative(starts, durations, demands, most) if starts else Constant(True)


def _disjunctive(zero_ignored: bool, starts: Terms, durations: Terms) -> Expression:
    return FALSE if _has_negative(durations) else no_overlap(starts, durations, zero_ignored)


@define("arcwise_optional_cumulative", "IIIiB")
def _optional_cumulative(
    starts: Terms, durations: Terms, demands: Terms, most: Expression, present: Terms
) -> Expression:
    return cumulative(starts, durations, demands, most, present=present)


@define("arcwise_optional_disjunctive", "IInB")
def _optional_disjunctive(
    starts: Terms, durations: Terms, strict: int, present: Terms
) -> Expression:
    return no_overlap(starts, durations, not strict, present=present)


def _diffn(zero_ignored: bool, xs: Terms, ys: Terms, widths: Terms, heights: Terms) -> Expression:
    same_length(xs=xs, ys=ys, widths=widths, heights=heights)
    corners, sides = list(zip(xs, ys, strict=True)), list(zip(widths, heights, strict=True))
    if all(bounds(side)[0] >= 0 for side in widths + heights):
        return no_overlap(corners, sides, zero_ignored)
    # Unlike `no_overlap`, it allows a negative side.
    rules = []
    for one, other in combinations(zip(corners, sides, strict=True), 2):
        ways = [side == 0 for side in (*one[1], *other[1]) if zero_ignored]
        for s, a, t, b in zip(*one, *other, strict=True):
            ways += [s + a <= t, t + b <= s]
        rules.append(operation("or", *ways))
    return _all(rules)


@define("fzn_bin_packing", "nIN")
def _bin_packing(capacity: int, bins: Terms, sizes: list[int]) -> Expression:
    return bin_packing(bins, sizes, capacity=capacity)


@define("arcwise_bin_packing_capa", "NnIN")
def _bin_capacities(most: list[int], origin: int, bins: Terms, sizes: list[int]) -> Expression:
    return bin_packing(_from_zero(bins, origin), sizes, capacity=most)


@define("arcwise_bin_packing_load", "InIN")
def _bin_loads(loads: Terms, origin: int, bins: Terms, sizes: list[int]) -> Expression:
    return bin_packing(_from_zero(bins, origin), sizes, loads)


@define("arcwise_regular fzn_regular", "InnNns")
def _regular(
    items: Terms, states: int, symbols: int, targets: list[int], start: int, finals: Domain
) -> Expression:
    return _automaton(items, states, symbols, [[each] for each in targets], start, finals)


@define("arcwise_regular_nfa fzn_regular_nfa", "InnSns")
def _automaton(
    items: Terms, states: int, symbols: int, targets: list[Any], start: int, finals: Domain
) -> Expression:
    """The state 0 means failure, so nothing leads to it."""
    if min(states, symbols) < 1 or len(targets) != states * symbols:
        raise ModelError(f"{len(targets):,} transitions are not {states:,} by {symbols:,}")
    real = range(1, states + 1)
    steps = zip(product(real, range(1, symbols + 1)), targets, strict=True)
    transitions = [
        (*step, state)
        for step, reached in steps
        for state in (reached if len(reached) <= states else real)
        if state in real and state in reached
    ]
    return regular(items, transitions, start, [state for state in real if state in finals])


add("fzn_all_different_int", "I", all_different)
add("fzn_alldifferent_except", "Is", all_different)
add("fzn_value_precede_int", "nnI", lambda s, t, items: _precedence([s, t], items))
add("fzn_all_equal_int", "I", all_equal)
add("fzn_count_eq", "Iii", count, result=-1)
add("fzn_among", "iIs", count, result=0)
add("fzn_nvalue", "iI", n_values, result=0)
for _kind, _signature in ("int", "II"), ("bool", "BB"):
    add(f"fzn_lex_less_{_kind}", _signature, partial(_lex, True))
    add(f"fzn_lex_lesseq_{_kind}", _signature, partial(_lex, False))
for _ending, _closed in ("", False), ("_closed", True):
    add(f"fzn_global_cardinality{_ending}", "INI", partial(_cardinality, _closed))
    add(f"fzn_global_cardinality_low_up{_ending}", "INNN", partial(_cardinality_between, _closed))
add("fzn_disjunctive", "II", partial(_disjunctive, True))
add("fzn_disjunctive_strict", "II", partial(_disjunctive, False))
add("fzn_diffn", "IIII", partial(_diffn, False))
add("fzn_diffn_nonstrict", "IIII", partial(_diffn, True))

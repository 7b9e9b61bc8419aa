"""CPMpy's operators and globals in arcwise's terms, by the names that CPMpy gives them.

Each builder takes the translated arguments, in CPMpy's order.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Final

import arcwise as aw
from arcwise.model.expression import Constant, operation

Terms = Sequence[aw.Expression]
Builder = Callable[..., aw.Expression]


def every(conditions: Terms) -> aw.Expression:
    return operation("and", *conditions)


def _weighted_sum(weights: Terms, items: Terms) -> aw.Expression:
    return operation("add", *(weight * x for weight, x in zip(weights, items, strict=True)))


def _values(constants: Any) -> list[int]:
    return [each.value for each in constants]


def _short_table(items: Terms, rows: Sequence[Sequence[Any]]) -> aw.Expression:
    return aw.table(items, [[aw.ANY if cell == "*" else cell for cell in row] for row in rows])


def _cardinality(items: Terms, values: Terms, counts: Terms, closed: bool) -> aw.Expression:
    pairs = list(zip(_values(values), counts, strict=True))
    wanted = dict(pairs)
    repeats = [count == wanted[value] for value, count in pairs if count is not wanted[value]]
    return every([aw.global_cardinality(items, wanted, closed), *repeats])


def _precedence(items: Terms, values: Terms) -> aw.Expression:
    chain = _values(values)
    if len(set(chain)) == len(chain):
        return aw.precedence(items, chain)
    return every(
        [
            aw.count(items, first) == 0 if first == then else aw.precedence(items, [first, then])
            for first, then in pairwise(chain)
        ]
    )


def _signed(amounts: Terms, present: Terms | None) -> tuple[Terms, Terms]:
    """With 0 for a negative constant; and the rules that such a task is absent."""
    bad = [i for i, x in enumerate(amounts) if isinstance(x, Constant) and x.value < 0]
    rules = [Constant(False) if present is None else ~present[i] for i in bad]
    return [Constant(0) if i in bad else x for i, x in enumerate(amounts)], rules


def _ending(starts: Terms, lengths: Terms, ends: Terms | None, present: Terms | None) -> Terms:
    if ends is None:
        return []
    sums = [start + length == end for start, length, end in zip(starts, lengths, ends, strict=True)]
    return sums if present is None else [p.implies(x) for p, x in zip(present, sums, strict=True)]


def _cumulative(
    starts: Terms, lengths: Terms, *rest: Any, present: Terms | None = None
) -> aw.Expression:
    ends, (demands, capacity) = rest[0] if len(rest) == 3 else None, rest[-2:]
    (spans, short), (needs, low) = _signed(lengths, present), _signed(demands, present)
    fits = aw.cumulative(starts, spans, needs, capacity, present=present)
    return every([fits, *short, *low, *_ending(starts, lengths, ends, present)])


def _no_overlap(
    starts: Terms, lengths: Terms, ends: Terms | None = None, *, present: Terms | None = None
) -> aw.Expression:
    spans, short = _signed(lengths, present)
    fits = aw.no_overlap(starts, spans, present=present)
    return every([fits, *short, *_ending(starts, lengths, ends, present)])


def _all_different_except(items: Terms, exceptions: Terms) -> aw.Expression:
    return aw.all_different(items, _values(exceptions))


_OPERATIONS: Final = {
    "==": "eq",
    "!=": "ne",
    "<": "lt",
    "<=": "le",
    ">": "gt",
    ">=": "ge",
    "and": "and",
    "or": "or",
    "not": "not",
    "->": "implies",
    "sum": "add",
    "sub": "sub",
    "-": "neg",
}

OPERATORS: Final[dict[str, Builder]] = {
    "wsum": _weighted_sum,
    **{name: partial(operation, op) for name, op in _OPERATIONS.items()},
}

GLOBALS: Final[dict[str, Builder]] = {
    "abs": partial(operation, "abs"),
    "mul": partial(operation, "mul"),
    "div": partial(operation, "div"),  # CPMpy rounds towards zero
    "mod": partial(operation, "rem"),
    "pow": partial(operation, "pow"),
    "min": partial(operation, "min"),
    "max": partial(operation, "max"),
    "xor": partial(operation, "xor"),
    "ite": aw.if_then_else,
    "element": aw.element,
    "nd_element": aw.element,
    "count": aw.count,
    "among": aw.count,
    "nvalue": lambda *items: aw.n_values(items),
    "nvalue_except": lambda items, exception: aw.n_values(items, [exception.value]),
    "alldifferent": lambda *items: aw.all_different(items),
    "alldifferent_except_0": _all_different_except,
    "alldifferent_except_n": _all_different_except,
    "allequal": lambda *items: aw.all_equal(items),
    "allequal_except_n": lambda items, exceptions: aw.n_values(items, _values(exceptions)) <= 1,
    "gcc": _cardinality,
    "precedence": _precedence,
    "increasing": lambda *items: aw.ordered(items, "<="),
    "decreasing": lambda *items: aw.ordered(items, ">="),
    "strictly_increasing": lambda *items: aw.ordered(items, "<"),
    "strictly_decreasing": lambda *items: aw.ordered(items, ">"),
    "lex_less": lambda *rows: aw.lex(rows, "<"),
    "lex_lesseq": lambda *rows: aw.lex(rows, "<="),
    "lex_chain_less": lambda *rows: aw.lex(rows, "<"),
    "lex_chain_lesseq": lambda *rows: aw.lex(rows, "<="),
    "circuit": lambda *successors: aw.circuit(successors, size=len(successors)),
    "inverse": aw.channel,
    "indomain": lambda term, values: term.isin(values),
    "table": aw.table,
    "short_table": _short_table,
    "negative_table": partial(aw.table, allowed=False),
    "regular": aw.regular,
    "mdd": aw.regular,
    "cumulative": _cumulative,
    "cumulative_optional": lambda *args: _cumulative(*args[:-1], present=args[-1]),
    "no_overlap": _no_overlap,
    "no_overlap_optional": lambda *args: _no_overlap(*args[:-1], present=args[-1]),
}


def plain_data(expr: Any) -> tuple[Any, ...] | None:
    """For a global that has one argument of terms and then data, that data as its builder wants."""
    if expr.name in ("indomain", "table", "short_table", "negative_table"):
        return (expr.args[1].tolist(),)
    if expr.name == "regular":
        steps = [(state, value, then) for (state, value), then in expr.trans_dict.items()]
        return steps, expr.args[2], expr.args[3]
    if expr.name == "mdd":
        steps = [(node, *edge) for node, edges in expr.mapping.items() for edge in edges.items()]
        return steps, expr.root_node, [then for _, _, then in steps]  # any path that is long enough
    return None

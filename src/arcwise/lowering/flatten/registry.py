"""Which function flattens each operator and each kind of `Function`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from arcwise.base.registry import Registry
from arcwise.model.expression import Expression, Operation

_PACKAGE: Final = "arcwise.lowering.flatten.constraints"

#: For a constraint, the function takes the term and the flattener. For a value, it also takes the
#: view of the result, between them, and is never guarded. It returns True if what it has added
#: is domain consistent when the operands are distinct variables.
FLATTENING: Final[Registry[Callable[..., object]]] = Registry(
    _PACKAGE,
    {
        "abs": "arithmetic:flatten_abs",
        "if": "arithmetic:flatten_if",
        "max": "arithmetic:flatten_max",
        "min": "arithmetic:flatten_min",
        "mul": "arithmetic:flatten_mul",
        **dict.fromkeys(("div", "floordiv", "mod", "pow", "rem"), "arithmetic:flatten_binary"),
        "AllDifferent": "all_different:flatten_all_different",
        "AllEqual": "comparing:flatten_all_equal",
        "BinPacking": "packing:flatten_bin_packing",
        "Channel": "comparing:flatten_channel",
        "Circuit": "routing:flatten_circuit",
        "Count": "counting:flatten_count",
        "Cumulative": "scheduling:flatten_cumulative",
        "Cycle": "routing:flatten_cycle",
        "DistinctRows": "all_different:flatten_distinct_rows",
        "Element": "element:flatten_element",
        "GlobalCardinality": "counting:flatten_global_cardinality",
        "Knapsack": "packing:flatten_knapsack",
        "Lex": "comparing:flatten_lex",
        "Judged": "judged:flatten_judged",
        "Lookup": "element:flatten_lookup",
        "Mdd": "automata:flatten_regular",
        "NoOverlap": "scheduling:flatten_no_overlap",
        "NValues": "counting:flatten_n_values",
        "Ordered": "comparing:flatten_ordered",
        "Precedence": "comparing:flatten_precedence",
        "Regular": "automata:flatten_regular",
        "Table": "table:flatten_table",
    },
)
#: The terms that need none: the flattener knows them itself, decomposes them, or checks tuples.
GENERIC: Final = frozenset({"BooleanElement", "Holds", "Membership", "Predicate"})
#: For a constraint on distinct integer variables, a function that returns True if what it has
#: added is exactly bounds consistent.
BOUNDING: Final[Registry[Callable[..., object]]] = Registry(
    _PACKAGE, {"AllDifferent": "all_different:bound_all_different"}
)


def flattening_of(term: Expression) -> Callable[..., object] | None:
    """The function that flattens a term, or None if it is `GENERIC`.

    It raises for a term that is in neither table, which would else be weak in silence.
    """
    name = term.op if isinstance(term, Operation) else type(term).__name__
    return None if name in GENERIC else FLATTENING[name]

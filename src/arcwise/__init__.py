"""Constraint propagation: what is still possible, at any strength, and why.

The names exported here are the public interface. Of the submodules, only `web` and those of
`bridges` that the manual names are public too.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from arcwise.api.explanation import Explanation
from arcwise.api.network import Closure, Network, read
from arcwise.base.errors import Error, FormatError, LimitError, ModelError, Stop, UnsupportedError
from arcwise.base.limits import limits
from arcwise.base.packed_table import ANY
from arcwise.model.all_different import all_different, distinct_rows
from arcwise.model.clause import clause
from arcwise.model.constraint import Constraint
from arcwise.model.expression import Expression, Variable
from arcwise.model.predicate import predicate
from arcwise.model.table import table
from arcwise.solving.result import Result, Status

if TYPE_CHECKING:
    from arcwise.api.audit import Audit
    from arcwise.api.checking import check_propagator
    from arcwise.api.configurator import ChoiceError, Configurator
    from arcwise.api.tables import read_table
    from arcwise.model.arithmetic import if_then_else, maximum, minimum
    from arcwise.model.array import Array
    from arcwise.model.automata import mdd, regular
    from arcwise.model.comparing import all_equal, channel, lex, ordered, precedence
    from arcwise.model.counting import count, global_cardinality, n_values
    from arcwise.model.element import element
    from arcwise.model.packing import bin_packing, knapsack
    from arcwise.model.routing import circuit, cycle
    from arcwise.model.scheduling import cumulative, no_overlap
else:
    # Most programs use few of these, so each module loads when one of its names is first wanted.
    _LAZY = {
        "api.audit": "Audit",
        "api.checking": "check_propagator",
        "api.configurator": "ChoiceError Configurator",
        "api.tables": "read_table",
        "model.arithmetic": "if_then_else maximum minimum",
        "model.array": "Array",
        "model.automata": "mdd regular",
        "model.comparing": "all_equal channel lex ordered precedence",
        "model.counting": "count global_cardinality n_values",
        "model.element": "element",
        "model.packing": "bin_packing knapsack",
        "model.routing": "circuit cycle",
        "model.scheduling": "cumulative no_overlap",
    }

    def __getattr__(name):
        for module, names in _LAZY.items():
            if name in names.split():
                found = globals()[name] = getattr(import_module(f"arcwise.{module}"), name)
                return found
        raise AttributeError(f"module 'arcwise' has no attribute {name!r}")

    def __dir__():
        return __all__


__version__ = "0.1.0"

__all__ = [
    "ANY",
    "Array",
    "Audit",
    "ChoiceError",
    "Closure",
    "Configurator",
    "Constraint",
    "Error",
    "Explanation",
    "Expression",
    "FormatError",
    "LimitError",
    "ModelError",
    "Network",
    "Result",
    "Status",
    "Stop",
    "UnsupportedError",
    "Variable",
    "all_different",
    "all_equal",
    "bin_packing",
    "channel",
    "check_propagator",
    "circuit",
    "clause",
    "count",
    "cumulative",
    "cycle",
    "distinct_rows",
    "element",
    "global_cardinality",
    "if_then_else",
    "knapsack",
    "lex",
    "limits",
    "maximum",
    "mdd",
    "minimum",
    "n_values",
    "no_overlap",
    "ordered",
    "precedence",
    "predicate",
    "read",
    "read_table",
    "regular",
    "table",
]

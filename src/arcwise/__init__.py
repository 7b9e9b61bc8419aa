"""Constraint propagation: what is still possible, at any strength, and why.

The names exported here are the public interface. Every submodule is internal.
"""

from arcwise.api.closure import Closure
from arcwise.api.network import Network, read
from arcwise.base.errors import Error, FormatError, LimitError, ModelError, UnsupportedError
from arcwise.base.packed_table import ANY
from arcwise.model.all_different import all_different, distinct_rows
from arcwise.model.arithmetic import if_then_else, maximum, minimum
from arcwise.model.automata import mdd, regular
from arcwise.model.clause import clause
from arcwise.model.comparing import all_equal, channel, lex, ordered, precedence
from arcwise.model.constraint import Constraint
from arcwise.model.counting import count, global_cardinality, n_values
from arcwise.model.element import element
from arcwise.model.expression import Expression, Variable
from arcwise.model.packing import bin_packing, knapsack
from arcwise.model.predicate import predicate
from arcwise.model.routing import circuit, cycle
from arcwise.model.scheduling import cumulative, no_overlap
from arcwise.model.table import table
from arcwise.solving.result import Result, Status

__version__ = "0.1.0"

__all__ = [
    "ANY",
    "Closure",
    "Constraint",
    "Error",
    "Expression",
    "FormatError",
    "LimitError",
    "ModelError",
    "Network",
    "Result",
    "Status",
    "UnsupportedError",
    "Variable",
    "all_different",
    "all_equal",
    "bin_packing",
    "channel",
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
    "maximum",
    "mdd",
    "minimum",
    "n_values",
    "no_overlap",
    "ordered",
    "precedence",
    "predicate",
    "read",
    "regular",
    "table",
]

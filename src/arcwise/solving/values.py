"""Reading the values of expressions, and of collections of them, off a solution."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from arcwise.base.arguments import is_array, is_list, items_of, plain_value
from arcwise.base.errors import ModelError
from arcwise.model.constraint import Constraint
from arcwise.model.domain import OTHER, make_domain
from arcwise.model.evaluation import evaluator
from arcwise.model.expression import Expression, UndefinedError, Variable
from arcwise.model.model import Model
from arcwise.model.objective import Objective
from arcwise.model.resolving import resolved


class Valuation:
    """A solution, with the names that text may use."""

    def __init__(self, solution: Mapping[Any, Any], model: Model | None) -> None:
        self.solution = solution
        self._variables = {} if model is None else model.variables
        self._totals = {} if model is None else model.totals

    def of(self, thing: Any) -> Any:
        """A constant stands for itself, and so does text that names no variable."""
        if isinstance(thing, Variable) and thing.name in self.solution:
            return self.solution[thing.name]
        if isinstance(thing, str):
            return (
                self.of(self._totals[thing])
                if thing in self._totals
                else self.solution.get(thing, thing)
            )
        if isinstance(thing, Constraint):
            return thing.judge()([self.of(x) for x in thing.scope])
        if isinstance(thing, Expression):
            return self._of_term(thing)
        if isinstance(thing, Mapping):
            return {key: self.of(each) for key, each in thing.items()}
        if is_array(thing):
            return self._of_array(thing)
        if is_list(thing) and not isinstance(thing, bytes):
            values = list(map(self.of, items_of(thing)))
            return tuple(values) if isinstance(thing, tuple) else values
        return plain_value(thing)

    def _of_term(self, term: Expression) -> Any:
        if not self._variables:
            for name, value in self.solution.items():
                self._variables[name] = Variable(name, make_domain([value]))
        own = resolved(term, self._variables, self._totals)
        values = [self.solution[x.name] for x in own.scope]
        try:
            return evaluator(own.expression, {x.name: i for i, x in enumerate(own.scope)})(values)
        except TypeError:  # an objective may mix floats and decimals, as Python may not
            if own.expression.kind != OTHER:
                raise
            return Objective(own.expression, False).value(self.solution)
        except UndefinedError:
            raise ModelError(f"`{own}` has no value in this solution") from None

    def _of_array(self, array: Any) -> Any:
        if hasattr(array, "infer_objects"):  # pandas
            return array.map(self.of)
        import numpy

        from arcwise.model.array import Array, labelled

        if isinstance(array, Array):
            return labelled(self._of_array(array.to_numpy()), array)
        values = list(map(self.of, array.flat))
        kinds = set(map(type, values))
        if kinds <= {bool, int, float} or kinds == {str}:
            return numpy.array(values).reshape(array.shape)
        return numpy.fromiter(values, object, len(values)).reshape(array.shape)

"""The meaning of the constraints beside the tree."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from functools import cached_property
from math import ceil, floor
from typing import Any, Final, NamedTuple

from arcwise.base.errors import ModelError, did_you_mean
from arcwise.base.limits import require
from arcwise.formats.source import Source
from arcwise.formats.uvl.arithmetic import Quotient, Sum
from arcwise.formats.uvl.formulas import AGGREGATES, COMPARISONS, Step
from arcwise.formats.uvl.imports import Rule
from arcwise.formats.uvl.outline import Copies, Outline
from arcwise.formats.uvl.syntax import Node
from arcwise.formats.uvl.tokens import Number
from arcwise.formats.uvl.tree import VALUE, Tree
from arcwise.model.expression import Constant, Expression, Variable, operation

_CONNECTIVES: Final = {"&": "and", "|": "or", "=>": "implies", "<=>": "eq"}
_ARITHMETIC: Final = {
    "+": Quotient.add,
    "-": Quotient.subtract,
    "*": Quotient.multiply,
    "/": Quotient.divide,
}


class _Text(NamedTuple):
    """Text that is empty unless a condition holds."""

    value: str
    condition: Expression


class _Selected(NamedTuple):
    """A feature: a condition in logic, and a number in arithmetic."""

    condition: Variable
    number: Variable


_Value = Expression | Quotient | _Text | _Selected
#: What a step refers to: a feature, and the value of an attribute or None. For an aggregate, the
#: top of its subtree or None, and the name of the attribute.
_Target = tuple[Node | None, Any]


class Translator:
    """Adds constraints to the model of a tree."""

    def __init__(self, outline: Outline, tree: Tree, source: Source) -> None:
        self._outline = outline
        self._tree = tree
        self._source = source
        self._variables = tree.model.variables
        self._terms = 0

    def add(self, rule: Rule, bounding: Mapping[int, str]) -> None:
        """One rule, or one for each copy that it speaks of. `bounding` is as in `Integers`."""
        outline, (steps, text, line) = self._outline, rule.formula
        origin = rule.file, line
        targets: dict[int, _Target] = {}
        for place, step in enumerate(self._source.budget.polling(steps)):
            if step.paths:
                self._source.point_at((rule.file, step.line))
                targets[place] = self._target(step, rule.prefix)
        named = {node.name: None for node, _ in targets.values() if node}
        repeaters = [*{above: None for name in named for above in outline.repeaters[name]}]
        self._source.point_at(origin)
        self._spend(outline.count_copies(repeaters) * (len(steps) + len(repeaters)))
        for copies in outline.copies(repeaters):
            term = self._translate(steps, targets, bounding, copies)
            self._source.line = line
            condition = _condition(term)
            self._spend(max(0, condition.terms - len(steps)))
            names = [f"{outline.name_in(name, copies)}-{n}" for name, n in copies.items()]
            if names:
                present = operation("and", *(self._variables[name] for name in names))
                condition = present.implies(condition)
            within = ", ".join(names) or rule.prefix[:-1]
            self._tree.post(condition, f"{text} (in {within})" if within else text, origin)

    def _spend(self, terms: int) -> None:
        self._terms += terms
        require("terms", self._terms, "the constraints stand for too many terms")

    def _target(self, step: Step, prefix: str) -> _Target:
        if step.op not in AGGREGATES:
            return self._outline.resolve(prefix, step.paths[0])
        *top, last = step.paths
        # Published models have both `sum(Feature, attribute)` and `sum(attribute, Feature)`.
        if top and ".".join(last) not in self._keys and ".".join(top[0]) in self._keys:
            top, last = [last], top[0]
        key = ".".join(last)
        if key not in self._keys:
            hint = did_you_mean(key, self._keys)
            raise ModelError(f"no feature has a number as its attribute {key!r}{hint}")
        node, attribute = self._outline.resolve(prefix, top[0]) if top else (None, None)
        if attribute is not None:
            raise ModelError(f"{step.op} takes a feature, not the attribute {'.'.join(top[0])!r}")
        return node, key

    def _translate(
        self,
        steps: list[Step],
        targets: Mapping[int, _Target],
        bounding: Mapping[int, str],
        copies: Copies,
    ) -> _Value:
        stack: list[_Value] = []
        for place, step in enumerate(steps):
            self._source.line, op = step.line, step.op
            self._source.budget.check()
            if step.paths:
                stack.append(self._reference(step, *targets[place], copies))
            elif op == "number":
                stack.append(Quotient(Sum(step.value)))
            elif op == "text":
                stack.append(_Text(step.value, Constant(True)))
            elif op == "!":
                stack.append(~_condition(stack.pop()))
            elif op == "negative":
                stack.append(number := _number(stack.pop(), "-"))
                number.negate()
            else:
                right = stack.pop()
                stack.append(_combined(op, stack.pop(), right))
            if place in bounding:
                feature = self._variables[self._outline.name_in(bounding[place], copies)]
                stack.append(feature.implies(stack.pop()))
        return stack[0]

    def _reference(self, step: Step, node: Node | None, value: Any, copies: Copies) -> _Value:
        name = self._outline.name_in((node or self._outline.root).name, copies)
        if step.op in AGGREGATES:
            return self._aggregate(step.op, name, value)
        x = self._variables[name]
        if value is None and step.op != "len":
            return _Selected(x, self._variables[name + VALUE] if node and node.is_integer else x)
        if _is_number(value) and step.op != "len":
            rounded = {"floor": floor(value), "ceil": ceil(value)}.get(step.op, value)
            return Quotient(Sum(0, [(rounded, x)]))
        if isinstance(value, str) and step.op == "len":
            return Quotient(Sum(0, [(len(value), x)]))
        if isinstance(value, str) and step.op == "name":
            return _Text(value, x)
        if isinstance(value, bool) and step.op == "name":
            return x if value else Constant(False)
        wanted = {"len": "text", "name": "a single value"}.get(step.op, "a number")
        raise ModelError(f"{'.'.join(step.paths[0])!r} is not {wanted}")

    def _aggregate(self, function: str, top: str, key: str) -> Quotient:
        holders = self._holders.get(key, [])
        start, end = (bisect_left(holders, n, key=lambda each: each[0]) for n in self._spans[top])
        self._spend(end - start)
        terms = [(value, x) for _, value, x in holders[start:end]]
        if function == "sum" or not terms:
            return Quotient(Sum(0, terms))
        # With none of them selected, the average is 0 / 1.
        none = ~operation("or", *(x for _, x in terms))
        return Quotient(Sum(0, terms), Sum(0, [*((1, x) for _, x in terms), (1, none)]))

    @cached_property
    def _keys(self) -> set[str]:
        """The attributes that are a number somewhere."""
        nodes = self._source.budget.polling(self._outline.nodes.values())
        return {key for x in nodes for key, value in x.attributes.items() if _is_number(value)}

    @cached_property
    def _holders(self) -> dict[str, list[tuple[int, Number, Variable]]]:
        """For each of those, the features that have it: their place, its value, their variable."""
        found: dict[str, list[tuple[int, Number, Variable]]] = {}
        for place, (name, feature) in enumerate(self._tree.features.items()):
            self._source.budget.check()
            self._spend(len(feature.attributes))
            for key, value in feature.attributes.items():
                if _is_number(value):
                    found.setdefault(key, []).append((place, value, self._variables[name]))
        return found

    @cached_property
    def _spans(self) -> dict[str, list[int]]:
        """For each feature, its place and that after its subtree."""
        spans = {name: [place, place + 1] for place, name in enumerate(self._tree.features)}
        for name, feature in self._source.budget.polling(reversed(self._tree.features.items())):
            if feature.parent is not None:
                spans[feature.parent][1] = max(spans[feature.parent][1], spans[name][1])
        return spans


def _combined(op: str, left: _Value, right: _Value) -> _Value:
    if op in _CONNECTIVES:
        return operation(_CONNECTIVES[op], _condition(left), _condition(right))
    if op in ("==", "!=") and isinstance(left, _Text) and isinstance(right, _Text):
        a, b = (side.condition if side.value else Constant(False) for side in (left, right))
        same = a == b if left.value == right.value else ~a & ~b
        return same if op == "==" else ~same
    first, second = _number(left, op), _number(right, op)
    if op in COMPARISONS:
        return first.compared(COMPARISONS[op], second)
    _ARITHMETIC[op](first, second)
    return first


def _is_number(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def _condition(value: _Value) -> Expression:
    if isinstance(value, Quotient | _Text):
        found = "text" if isinstance(value, _Text) else "a number"
        raise ModelError(f"{found} stands where a condition should; compare it with something")
    return value.condition if isinstance(value, _Selected) else value


def _number(value: _Value, op: str) -> Quotient:
    if isinstance(value, Expression | _Text):
        found = "text" if isinstance(value, _Text) else "a condition"
        raise ModelError(f"{op!r} has {found} where it needs a number")
    return Quotient(Sum(0, [(1, value.number)])) if isinstance(value, _Selected) else value

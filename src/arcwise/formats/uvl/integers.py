"""The domains of Integer features, from the constraints that plainly bound them."""

from __future__ import annotations

from math import ceil, floor
from typing import Final, NamedTuple

from arcwise.base.errors import UnsupportedError
from arcwise.base.limits import FIXED_INTEGERS, MAX_INTEGER
from arcwise.formats.source import Source
from arcwise.formats.uvl.imports import Rule
from arcwise.formats.uvl.outline import Outline
from arcwise.formats.uvl.syntax import Node
from arcwise.formats.uvl.tokens import Number
from arcwise.model.domain import Domain, merge_intervals

_MIRRORED: Final = {"==": "==", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class _Bound(NamedTuple):
    """A comparison of a feature with a number, and its place among the steps of its rule."""

    place: int
    feature: str
    op: str
    value: Number


class Integers:
    """What the constraints say of the Integer features."""

    def __init__(self, outline: Outline, rules: list[Rule], source: Source) -> None:
        #: By feature. Each holds 0, the value of a feature that is not selected.
        self.domains: dict[str, Domain] = {}
        #: By the number of a rule, the places of its steps that are bounds, and their features.
        self.bounding: dict[int, dict[int, str]] = {}
        found: dict[str, list[_Bound]] = {
            name: [] for name, node in outline.nodes.items() if node.is_integer
        }
        for number, rule in enumerate(source.budget.polling(rules) if found else ()):
            for bound in _bounds(rule, outline, source):
                found[bound.feature].append(bound)
                self.bounding.setdefault(number, {})[bound.place] = bound.feature
        for name, bounds in source.budget.polling(found.items()):
            source.point_at(outline.nodes[name].origin)
            self.domains[name] = _domain(name, bounds)


def _bounds(rule: Rule, outline: Outline, source: Source) -> list[_Bound]:
    """The bounds that are the rule, or are joined into it by `&` or by `feature =>`."""
    stack: list[Node | Number | list[_Bound] | None] = []
    for place, step in enumerate(source.budget.polling(rule.formula.steps)):
        if step.op == "name":
            node = outline.feature(rule.prefix, step.paths[0])
            stack.append(node if node and node.is_integer else None)
        elif step.paths or step.op in ("number", "text"):
            stack.append(step.value if step.op == "number" else None)
        elif step.op in ("!", "negative"):
            top = stack.pop()
            stack.append(-top if step.op != "!" and isinstance(top, Number) else None)
        else:
            right, left = stack.pop(), stack.pop()
            joined: list[_Bound] = []
            if step.op == "&":
                sides = (side if isinstance(side, list) else [] for side in (left, right))
                shorter, joined = sorted(sides, key=len)
                joined += shorter
            elif step.op == "=>" and isinstance(left, Node) and isinstance(right, list):
                joined = [bound for bound in right if bound.feature == left.name]
            elif step.op in _MIRRORED and isinstance(left, Node) and isinstance(right, Number):
                joined = [_Bound(place, left.name, step.op, right)]
            elif step.op in _MIRRORED and isinstance(right, Node) and isinstance(left, Number):
                joined = [_Bound(place, right.name, _MIRRORED[step.op], left)]
            stack.append(joined)
    return stack[0] if isinstance(stack[0], list) else []


def _domain(name: str, bounds: list[_Bound]) -> Domain:
    lows = [floor(b.value) + 1 if b.op == ">" else ceil(b.value) for b in bounds if "<" not in b.op]
    highs = [
        ceil(b.value) - 1 if b.op == "<" else floor(b.value) for b in bounds if ">" not in b.op
    ]
    if not lows or not highs:
        raise UnsupportedError(
            f"the Integer feature {name!r} has no finite domain; bound it on both sides with a "
            f"constraint such as `{name} >= 0 & {name} <= 100`"
        )
    least, most = max(lows), min(highs)
    if least > most:
        least = most = 0
    if max(-least, most) >= MAX_INTEGER:
        raise UnsupportedError(f"the bounds of {name!r} are too wide: {FIXED_INTEGERS}")
    return merge_intervals([(0, 0), (least, most)])

"""A variable for each feature, and the rules that the tree stands for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from arcwise.base.errors import ModelError
from arcwise.formats.source import Source
from arcwise.formats.uvl.outline import Outline
from arcwise.formats.uvl.syntax import Group, Node
from arcwise.model.constraint import Constraint, Origin
from arcwise.model.domain import BOOLEANS, Domain
from arcwise.model.expression import Clause, Expression, Variable, operation
from arcwise.model.features import Feature
from arcwise.model.model import Model
from arcwise.report.wording import joined

#: What follows the name of an Integer feature in that of the variable for its value.
VALUE: Final = ".value"
_BYTES_PER_FEATURE: Final = 1000
_MOST_LISTED: Final = 4

#: A feature to come: its node, its parent, its group and the members of that so far, the ending
#: of its name, and which copy of its node it is, or 0.
_Pending = tuple[Node, Variable | None, str, list[Variable], str, int]


class Tree:
    """A model that has the features and the tree's rules, and takes further rules."""

    def __init__(self, outline: Outline, integers: Mapping[str, Domain], source: Source) -> None:
        self.model = Model()
        self.features: dict[str, Feature] = {}
        self.model.features = self.features
        self._source = source
        self._integers = integers
        self._labels: dict[str, int] = {}
        self._characters, self._reserved = 0, 1 << 24
        source.budget.reserve(outline.size * _BYTES_PER_FEATURE, f"{outline.size:,} features")
        groups: list[tuple[Group, Variable, list[Variable]]] = []
        pending: list[_Pending] = [(outline.root, None, "mandatory", [], "", 0)]
        while pending:
            node, _, _, _, ending, copy = item = pending.pop()
            x = self._add_feature(*item)
            below: list[_Pending] = []
            if node.cardinality and not copy:
                least, most = node.cardinality
                copies: list[Variable] = []
                for n in range(1, most + 1):
                    kind = "mandatory" if n <= least else "optional"
                    below.append((node, x, kind, copies, f"{ending}-{n}", n))
            else:
                for group in node.groups:
                    members: list[Variable] = []
                    groups.append((group, x, members))
                    below += [(each, x, group.kind, members, ending, 0) for each in group.members]
            pending += reversed(below)
        for group, x, members in groups:
            source.point_at(group.origin)
            self._add_group(group, x, members)

    def post(self, rule: Expression, label: str, origin: Origin) -> None:
        self.model.post(rule, self._distinct(label, origin), origin)

    def _post_implication(self, x: Variable, y: Variable, label: str, origin: Origin) -> None:
        self.model.add(Constraint(Clause((~x, y)), (x, y), self._distinct(label, origin), origin))

    def _distinct(self, label: str, origin: Origin) -> str:
        """A label that no rule has yet. Every rule passes here, so it also minds the budget."""
        if label in self._labels:
            label = f"{label} (line {origin[1]})"
        times = self._labels[label] = self._labels.get(label, 0) + 1
        self._characters += len(label)
        if self._characters > self._reserved:  # a long name is repeated in many labels
            self._reserved *= 2
            self._source.budget.reserve(2 * self._reserved, "the names of the rules")
        if not len(self.model.constraints.parts) % 256:
            self._source.budget.check()
        return label if times == 1 else f"{label} #{times}"

    def _add_feature(
        self,
        node: Node,
        parent: Variable | None,
        kind: str,
        siblings: list[Variable],
        ending: str,
        copy: int,
    ) -> Variable:
        name, origin = node.name + ending, node.origin
        self._source.point_at(origin)
        if name in self.features:
            raise ModelError(f"{name!r} is the name of a feature, and of a copy of another")
        x = self.model.declare(name, BOOLEANS)
        # The copies have the attributes, so that a sum counts them once for each.
        attributes = {} if node.cardinality and not copy else node.attributes
        self.features[name] = Feature(None if parent is None else parent.name, kind, attributes)
        if parent is None:
            self.post(Clause((x,)), f"every product has the root {name}", origin)
        else:
            self._post_implication(x, parent, f"{name} needs its parent {parent.name}", origin)
            if kind == "mandatory":
                label = f"{parent.name} needs its mandatory child {name}"
                self._post_implication(parent, x, label, origin)
            elif copy > 1:
                label = f"{name} needs the earlier copy {siblings[-1].name}"
                self._post_implication(x, siblings[-1], label, origin)
        if node.is_integer:
            value = self.model.declare(name + VALUE, self._integers[node.name])
            self.post(x | (value == 0), f"{value.name} is 0 without {name}", origin)
        siblings.append(x)
        return x

    def _add_group(self, group: Group, parent: Variable, members: list[Variable]) -> None:
        if group.kind in ("mandatory", "optional"):
            return
        size, names, origin = len(members), _listed(members), group.origin
        if group.kind in ("or", "alternative"):
            some = "one" if group.kind == "alternative" else "at least one"
            label = f"{parent.name} needs {f'{some} of' if size > 1 else 'its child'} {names}"
            self.post(Clause((~parent, *members)), label, origin)
        if group.kind == "alternative" and size > 1:
            rule = Clause((~members[0], ~members[1])) if size == 2 else _total(members) <= 1
            self.post(rule, f"{parent.name} takes only one of {names}", origin)
        if group.least:
            rule = _total(members) >= min(group.least, size + 1) * parent
            self.post(rule, f"{parent.name} needs at least {group.least} of {names}", origin)
        if group.most is not None and group.most < size:
            rule = _total(members) <= group.most
            self.post(rule, f"{parent.name} takes at most {group.most} of {names}", origin)


def _total(members: list[Variable]) -> Expression:
    return operation("add", *members)


def _listed(members: list[Variable]) -> str:
    names = [x.name for x in members[:_MOST_LISTED]]
    if len(members) > _MOST_LISTED:
        names[-1] = f"{len(members) - _MOST_LISTED + 1:,} others"
    return joined(names)

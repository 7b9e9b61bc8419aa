"""The sections of one UVL file, and the tree as it is written there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple

from arcwise.base.errors import ModelError, UnsupportedError, did_you_mean
from arcwise.base.limits import exceeded, limits, require
from arcwise.formats.source import Source, excerpt
from arcwise.formats.uvl.formulas import Formula, take_formula
from arcwise.formats.uvl.tokens import Line, lines
from arcwise.model.constraint import Origin

_SECTIONS: Final = ("namespace", "include", "imports", "features", "constraints")
_GROUPS: Final = ("mandatory", "optional", "or", "alternative")
_TYPES: Final = ("Boolean", "Integer", "Real", "String")
_LEVELS: Final = """
    Boolean Boolean.* Boolean.group-cardinality Type Type.* Type.string-constraints
    Type.numeric-constraints
    Arithmetic Arithmetic.* Arithmetic.feature-cardinality Arithmetic.aggregate-function
""".split()
_QUOTE_IT: Final = "; a name with spaces or signs, or a digit first, needs double quotes"


@dataclass(slots=True)
class Group:
    """Some children of a feature, and how many of them it takes."""

    #: One of `_GROUPS`, or a cardinality such as "[2..3]".
    kind: str
    origin: Origin
    least: int = 0
    most: int | None = None
    members: list[Node] = field(default_factory=list)


@dataclass(slots=True)
class Node:
    """A feature as it is written."""

    name: str
    origin: Origin
    is_integer: bool
    #: The least and greatest number of its copies.
    cardinality: tuple[int, int] | None
    attributes: dict[str, Any]
    groups: list[Group]
    #: Whether a dot outside quotes says that it belongs to an import.
    is_qualified: bool = False


class Import(NamedTuple):
    """A line of `imports`."""

    name: str
    line: int


@dataclass
class Document:
    """One file. Its `nodes` are in the order of their lines, so the root is the first."""

    file: str
    imports: dict[str, Import] = field(default_factory=dict)
    nodes: list[Node] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)


def parse(source: Source) -> Document:
    return _Parser(source).document()


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._document = Document(source.name)
        #: The features and groups above the current line, each with its indentation.
        self._above: list[tuple[int, Node | Group]] = []

    def document(self) -> Document:
        seen: list[str] = []
        margin = 0
        for line in lines(self._source):
            if not seen or line.indent <= margin:
                margin = line.indent
                self._close_tree(-1)
                seen.append(self._heading(line, seen))
            elif seen[-1] == "features":
                self._tree_line(line)
            elif seen[-1] == "constraints":
                self._document.formulas.append(take_formula(line))
                if line.kind != "end":
                    raise line.unexpected("an operator or the end of the line")
            elif seen[-1] == "imports":
                self._import(line)
            elif seen[-1] == "include":
                _check_level(line)
            else:
                raise ModelError("nothing is indented under `namespace`")
        self._close_tree(-1)
        if not self._document.nodes:
            raise ModelError("there are no features: a model needs `features`, and a root under it")
        return self._document

    def _heading(self, line: Line, seen: list[str]) -> str:
        if line.word not in _SECTIONS:
            hint = did_you_mean(line.word, _SECTIONS) or "; what a section holds is indented"
            raise line.unexpected("a section such as `features` or `constraints`", hint)
        section = line.take()
        if section in seen:
            raise ModelError(f"there is already a section `{section}`")
        if section == "namespace":
            line.take_path("the name of the namespace", _QUOTE_IT)
        line.finish()
        return section

    def _import(self, line: Line) -> None:
        number = line.number
        name = alias = ".".join(line.take_path("the name of a model", _QUOTE_IT))
        if line.skip("as"):
            alias = ".".join(line.take_path("an alias", _QUOTE_IT))
        line.finish(_QUOTE_IT)
        if alias in self._document.imports:
            raise ModelError(f"there is already an import called {alias!r}")
        self._document.imports[alias] = Import(name, number)

    def _close_tree(self, indent: int) -> None:
        """Leave the features and groups that a line with this indentation is not under."""
        closed = indent
        while self._above and self._above[-1][0] >= indent:
            closed, item = self._above.pop()
            if isinstance(item, Group) and not item.members:
                self._source.line = item.origin[1]
                raise ModelError(f"the group `{item.kind}` has no features indented under it")
        if closed != indent >= 0:
            raise ModelError("the indentation matches no line above (a tab is up to 8 spaces)")

    def _tree_line(self, line: Line) -> None:
        self._close_tree(line.indent)
        owner = self._above[-1][1] if self._above else None
        nodes = self._document.nodes
        if isinstance(owner, Node):
            owner.groups.append(self._group(line, owner))
            self._above.append((line.indent, owner.groups[-1]))
            return
        if line.word in _GROUPS or line.word == "[":
            raise line.unexpected("a feature", "; a group is indented under its feature")
        if owner is None and nodes:
            raise ModelError(f"a model has one root, and that is {nodes[0].name!r}")
        if len(nodes) >= limits.variables:
            raise exceeded("variables", "there are too many features")
        nodes.append(self._feature(line))
        if owner is not None:
            owner.members.append(nodes[-1])
        self._above.append((line.indent, nodes[-1]))

    def _group(self, line: Line, owner: Node) -> Group:
        origin = self._source.name, line.number
        if line.word in _GROUPS:
            group = Group(line.take(), origin)
        elif line.word == "[":
            least, most = _take_cardinality(line)
            group = Group(f"[{least}..{'*' if most is None else most}]", origin, least, most)
        else:
            wanted = f"a group of {owner.name!r} ({', '.join(_GROUPS)} or [n..m])"
            meant = "alternative" if line.word.lower() == "xor" else line.word
            raise line.unexpected(wanted, did_you_mean(meant, _GROUPS))
        line.finish()
        return group

    def _feature(self, line: Line) -> Node:
        origin = self._source.name, line.number
        is_typed = line.word in _TYPES and line.second_kind() == "name"
        kind = line.take() if is_typed else "Boolean"
        path = line.take_path("a feature", _QUOTE_IT)
        name = ".".join(path)
        if kind in ("Real", "String"):
            raise UnsupportedError(f"the {kind} feature {name!r} has no finite domain")
        cardinality = None
        if line.skip("cardinality"):
            least, most = _take_cardinality(line)
            if most is None:
                raise UnsupportedError(
                    f"the feature {name!r} has no finite domain: its cardinality [{least}..*] "
                    "needs a number in place of the *"
                )
            cardinality = least, most
        attributes = self._attributes(line, 1) if line.word == "{" else {}
        line.finish("" if attributes or cardinality else _QUOTE_IT)
        return Node(name, origin, kind == "Integer", cardinality, attributes, [], len(path) > 1)

    def _attributes(self, line: Line, depth: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for _ in _items(line, "{", "}"):
            if line.skip("constraint") or line.skip("constraints"):
                for _ in _items(line, "[", "]") if line.word == "[" else [None]:
                    self._document.formulas.append(take_formula(line))
                continue
            key = line.take_name("the name of an attribute", _QUOTE_IT)
            if key in found:
                raise ModelError(f"the attribute {key!r} is given twice")
            found[key] = True if line.word in (",", "}") else self._value(line, depth)
        return found

    def _value(self, line: Line, depth: int) -> Any:
        require("depth", depth, "attributes are nested too deeply")
        if line.word == "{":
            return self._attributes(line, depth + 1)
        if line.word == "[":
            return tuple([self._value(line, depth + 1) for _ in _items(line, "[", "]")])
        if line.word in ("true", "false"):
            return line.take() == "true"
        if line.word.startswith(("'", '"')):  # earlier versions of UVL had text in double quotes
            return line.take()[1:-1]
        if line.skip("-"):
            return -line.take_number()
        if line.kind != "number":
            raise line.unexpected("a value", "; text needs quotes" if line.kind == "name" else "")
        return line.take_number()


def _items(line: Line, opening: str, closing: str) -> Iterator[None]:
    """Takes the brackets and commas of a list, and pauses at each item."""
    line.expect(opening)
    while not line.skip(closing):
        yield
        if line.word != closing and not line.skip(","):
            raise line.unexpected(f"',' or {closing!r}")


def _take_cardinality(line: Line) -> tuple[int, int | None]:
    line.expect("[")
    least = _take_count(line)
    most = (None if line.skip("*") else _take_count(line)) if line.skip("..") else least
    line.expect("]")
    if most is not None and most < least:
        raise ModelError(f"the cardinality [{least}..{most}] ends below its start")
    return least, most


def _take_count(line: Line) -> int:
    if not line.word.isdecimal():
        raise line.unexpected("a whole number")
    return int(line.take_number())


def _check_level(line: Line) -> None:
    """A language level only announces what the file uses."""
    level = "".join(iter(line.take, ""))
    if level not in _LEVELS:
        raise ModelError(f"{excerpt(level)} is no language level{did_you_mean(level, _LEVELS)}")

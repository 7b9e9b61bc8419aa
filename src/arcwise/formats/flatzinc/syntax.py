"""From the text of a FlatZinc file to a `Program`, an item at a time."""

from __future__ import annotations

import re
from math import prod
from typing import Any, Final, NoReturn

from arcwise.base.errors import LimitError, ModelError, UnsupportedError
from arcwise.base.limits import FIXED_INTEGERS, exceeded, limits, require
from arcwise.formats.flatzinc.program import Annotation, Call, Output, Program, Real, Type, Unknown
from arcwise.formats.source import Source, excerpt
from arcwise.model.domain import Domain, make_domain, merge_intervals

_STRING: Final = r'"(?:[^"\\\n]|\\.)*+"'
_BLANK: Final = re.compile(r"(?:\s++|%.*+)*+")
_ITEM: Final = re.compile(rf'(?:[^;"%]++|{_STRING}|%.*+)*+;')
# A list of plain names and numbers is one token, since most of a file is such lists.
_TOKEN: Final = re.compile(
    rf"[A-Za-z_]\w*+|::|\[[\w,-]++\]|[+-]?\d++(?:\.\d++)?[eE][+-]?\d++|[+-]?\d\w*+(?:\.\d++)?"
    rf"|\.\.|{_STRING}|%.*+|\S",
    re.ASCII,
)
_INTEGER: Final = re.compile(r"[+-]?(?:0x[0-9A-Fa-f]+|0o[0-7]+|([0-9]+))")
_FLOAT: Final = re.compile(r"[+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")
_MOST_DIGITS: Final = 40

NO_SETS: Final = (
    "arcwise has no set variables; `minizinc --solver arcwise` turns them into Booleans"
)


def parse(source: Source) -> Program:
    text, parser = source.text("latin-1"), _Parser()
    at, line, count = 0, 1, 0
    while True:
        blank = _BLANK.match(text, at)
        assert blank is not None
        start = blank.end()
        if start == len(text):
            break
        source.line = line = line + text.count("\n", at, start)
        item = _ITEM.match(text, start)
        if item is None:
            raise ModelError("the file is cut off: this item has no `;`, or a string is not closed")
        if count % 256 == 0:
            source.budget.check()
        parser.item(item[0], line)
        at, line, count = item.end(), line + item[0].count("\n"), count + 1
    if not parser.is_finished:
        raise ModelError("the file is cut off: it does not end with a solve item")
    return parser.program


class _Parser:
    def __init__(self) -> None:
        self.program = Program()
        self.is_finished = False
        #: The value of each name, and of each number that has been met.
        self._known: dict[str, Any] = {"true": True, "false": False}
        #: What is left of the item, backwards. Its `;` is never taken, so it is never empty.
        self._tokens: list[str] = []
        self._line = 0

    def item(self, text: str, line: int) -> None:
        tokens = _TOKEN.findall(text)
        if "%" in text:
            tokens = [token for token in tokens if token[0] != "%"]
        self._tokens, self._line = tokens[::-1], line
        if self.is_finished:
            raise ModelError("nothing may follow the solve item")
        if self._skip("constraint"):
            self._constraint()
        elif self._skip("predicate"):
            self._name()
            self._expect("(")
            return
        elif self._skip("solve"):
            self._solve()
        else:
            self._declaration()
        self._expect(";")

    def _skip(self, token: str) -> bool:
        if self._tokens[-1] != token:
            return False
        self._tokens.pop()
        return True

    def _expect(self, token: str) -> None:
        if not self._skip(token):
            self._fail(f"`{token}`")

    def _fail(self, wanted: str) -> NoReturn:
        raise ModelError(f"expected {wanted}, not {excerpt(self._tokens[-1])}")

    def _name(self) -> str:
        if not self._tokens[-1].isidentifier():
            self._fail("a name")
        return self._tokens.pop()

    def _constraint(self) -> None:
        name = self._name()
        self._expect("(")
        args, notes = self._values(")"), self._annotations()
        defined = notes.get("defines_var")
        defines = defined[0] if defined and isinstance(defined[0], Unknown) else None
        holes = "domain" in notes or "domain_propagation" in notes
        self.program.calls.append(Call(name, args, self._line, defines, holes))

    def _solve(self) -> None:
        program = self.program
        while self._skip("::"):
            program.search.append(self._annotation())
        if not self._skip("satisfy"):
            program.maximize = self._skip("maximize")
            if not program.maximize and not self._skip("minimize"):
                self._fail("`satisfy`, `minimize` or `maximize`")
            objective = self._value()
            if not isinstance(objective, Unknown | Real | int | float):
                raise ModelError("the objective has to be a variable or a number")
            program.objective = objective
        self.is_finished = True

    def _declaration(self) -> None:
        length = self._array_length() if self._skip("array") else None
        is_variable, kind = self._skip("var"), self._type()
        self._expect(":")
        name, notes = self._name(), self._annotations()
        if name in self._known:
            raise ModelError(f"{name} is declared twice")
        if is_variable and kind.base == "set":
            raise UnsupportedError(f"{name} is a set variable: {NO_SETS}")
        value: Any = self._value() if self._skip("=") else None
        if value is None and not is_variable:
            raise ModelError(f"the parameter {name} has no value")
        if value is not None:
            self._check_value(name, kind, is_variable, length, value)
        if is_variable and length is None:
            given, value = value, self._declare(name, kind)
            if isinstance(value, Unknown):
                value.is_introduced = "var_is_introduced" in notes
            if given is not None:
                self.program.calls.append(Call(f"{kind.base}_eq", [value, given], self._line))
        elif length is not None and value is None:
            total = len(self.program.unknowns) + len(self.program.reals) + length
            require("variables", total, f"with {name} there are too many variables")
            value = [self._declare(f"{name}[{i + 1}]", kind) for i in range(length)]
        elif kind.base == "int" and kind != Type("int"):
            values = _range(kind.lo, kind.hi) if kind.values is None else kind.values
            for item in [value] if length is None else value:
                self.program.calls.append(Call("set_in", [item, values], self._line))
        if kind.ends is not None:
            for item in [value] if length is None else value:
                self.program.calls.append(_within(item, kind.ends, self._line))
        self._known[name] = value
        if kind.base != "set":
            self._note_output(name, value, notes)

    def _declare(self, name: str, kind: Type) -> Unknown | Real:
        if len(self.program.unknowns) + len(self.program.reals) >= limits.variables:
            raise exceeded("variables", "there are too many variables")
        if kind.base == "float":
            self.program.reals.append(Real(name, self._line))
            return self.program.reals[-1]
        self.program.unknowns.append(Unknown(name, self._line, kind))
        return self.program.unknowns[-1]

    def _check_value(
        self, name: str, kind: Type, is_variable: bool, length: int | None, value: Any
    ) -> None:
        if length is not None and not (isinstance(value, list) and len(value) == length):
            raise ModelError(f"{name} needs a list of {length:,} items")
        for item in [value] if length is None else value:
            if isinstance(item, Unknown):
                fits = is_variable and kind.base == ("bool" if item.is_boolean else "int")
            elif isinstance(item, Real):
                fits = is_variable and kind.base == "float"
            elif kind.base == "set":
                fits = isinstance(item, Domain | frozenset)
            else:
                fits = type(item).__name__ == kind.base or (kind.base, type(item)) == ("float", int)
            if not fits:
                raise ModelError(f"the value of {name} is not of its type, {kind.base}")

    def _note_output(self, name: str, value: Any, notes: dict[str, list[Any]]) -> None:
        if not isinstance(value, list):
            if "output_var" in notes:
                self.program.outputs.append(Output(name, [value], None))
        elif "output_array" in notes:
            sets = notes["output_array"][0] if notes["output_array"] else None
            if not sets or not isinstance(sets, list) or not all(map(_is_range, sets)):
                raise ModelError("output_array takes a list of ranges")
            if prod(each.size for each in sets) != len(value):
                raise ModelError(f"the ranges of output_array do not fit the length of {name}")
            ranges = [(each.lo, each.hi) if each.size else (1, 0) for each in sets]
            self.program.outputs.append(Output(name, value, ranges))

    def _array_length(self) -> int:
        self._expect("[")
        indexes = self._value()
        self._expect("]")
        self._expect("of")
        if not _is_range(indexes) or (indexes.size and indexes.lo != 1):
            raise ModelError("the indexes of an array have to be 1..n")
        return int(indexes.size)

    def _type(self) -> Type:
        if self._skip("bool"):
            return Type("bool", 0, 1)
        if self._tokens[-1] in ("int", "float"):
            return Type(self._tokens.pop())
        if self._skip("set"):
            self._expect("of")
            self._type()
            return Type("set")
        if self._tokens[-1] == "{":
            values = self._value()
            if isinstance(values, frozenset):
                return Type("float", ends=[end for each in sorted(values) for end in (each, each)])
            return Type("int", values.lo, values.hi, values)
        if not self._tokens[-1].lstrip("+-")[:1].isdigit():
            self._fail("a type, `constraint` or `solve`")
        lo = self._atom(self._tokens.pop())
        self._expect("..")
        hi = self._number()
        return Type("int", lo, hi) if type(lo) is type(hi) is int else Type("float", ends=[lo, hi])

    def _annotations(self) -> dict[str, list[Any]]:
        notes: dict[str, list[Any]] = {}
        while self._skip("::"):
            name, args = self._annotation()
            notes[name] = args
        return notes

    def _annotation(self) -> Annotation:
        if self._tokens[-1][0] == '"':
            return Annotation("name", [self._tokens.pop()])
        return Annotation(self._name(), self._values(")", True) if self._skip("(") else [])

    def _values(self, closing: str, in_annotation: bool = False) -> list[Any]:
        values = []
        while not self._skip(closing):
            values.append(self._value(in_annotation))
            if not self._skip(",") and self._tokens[-1] != closing:
                self._fail(f"`,` or `{closing}`")
        return values

    def _value(self, in_annotation: bool = False) -> Any:
        """Of a range of floats only the ends are kept, since no constraint takes one."""
        tokens = self._tokens
        token = tokens[-1]
        if token[0] == "[":
            tokens.pop()
            if token == "[":
                return self._values("]", in_annotation)
            words = token[1:-1].removesuffix(",").split(",")
            try:
                return list(map(self._known.__getitem__, words))
            except KeyError:
                return [self._atom(word, in_annotation) for word in words]
        if self._skip("{"):
            return _set(self._values("}"))
        if in_annotation and token[0] == '"':
            return tokens.pop()
        if in_annotation and token.isidentifier() and tokens[-2] == "(":
            return self._annotation()
        value = self._atom(token, in_annotation)
        tokens.pop()
        if self._skip(".."):
            hi = self._number()
            return _range(value, hi) if type(value) is type(hi) is int else _set([value, hi])
        if isinstance(value, list) and tokens[-1][0] == "[":
            index = self._value()
            if len(index) != 1 or type(index[0]) is not int or not 1 <= index[0] <= len(value):
                raise ModelError(f"an index of {token} has to be a number from 1 to {len(value)}")
            return value[index[0] - 1]
        return value

    def _number(self) -> int | float:
        value = self._atom(self._tokens[-1])
        if type(value) is not int and type(value) is not float:
            self._fail("a number")
        self._tokens.pop()
        return value

    def _atom(self, word: str, in_annotation: bool = False) -> Any:
        if word in self._known:
            return self._known[word]
        if word.isidentifier():
            if in_annotation:
                return Annotation(word, [])
            raise ModelError(f"{excerpt(word)} is not declared")
        if integer := _INTEGER.fullmatch(word):
            if len(word) > _MOST_DIGITS or abs(value := int(word, 10 if integer[1] else 0)) >> 64:
                raise LimitError(f"{excerpt(word)} does not fit in 64 bits: {FIXED_INTEGERS}")
            self._known[word] = value
            return value
        if _FLOAT.fullmatch(word):
            return float(word)
        raise ModelError(f"expected a value, not {excerpt(word)}")


def _range(lo: int, hi: int) -> Domain:
    return make_domain(range(lo, hi + 1))


def _within(x: Real | float, ends: list[float], line: int) -> Call:
    if len(ends) == 2:
        return Call("float_in", [x, *ends], line)
    return Call("float_dom", [x, ends], line)


def _is_range(value: object) -> bool:
    return isinstance(value, Domain) and value.size in (0, value.hi - value.lo + 1)


def _set(items: list[Any]) -> Domain | frozenset[float]:
    if any(type(item) not in (int, float) for item in items):
        raise ModelError("a set holds only numbers")
    if any(isinstance(item, float) for item in items):
        return frozenset(items)
    return merge_intervals((item, item) for item in items)

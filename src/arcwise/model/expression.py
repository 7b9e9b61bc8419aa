"""Immutable expression trees, and the Python operators that build them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from importlib import import_module
from typing import Any, ClassVar, Final, final

from mypy_extensions import mypyc_attr, u8

from arcwise.base.arguments import is_array, is_frame, is_list, members_of, plain_value, shown
from arcwise.base.errors import ModelError
from arcwise.base.limits import MAX_INTEGER, capped_list, exceeded, limits
from arcwise.base.slots import restore_slots, slots_of
from arcwise.model.domain import BOOLEAN, INTEGER, OTHER, Domain, is_fractional, make_domain

COMPARISONS: Final = frozenset({"eq", "ne", "lt", "le", "gt", "ge"})
#: Each comparison with its sides swapped.
MIRRORED: Final = {"eq": "eq", "ne": "ne", "lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}
CONNECTIVES: Final = frozenset({"not", "and", "or", "xor", "implies"})
_ASSOCIATIVE: Final = frozenset({"add", "mul", "min", "max", "and", "or", "xor"})
#: Marks that save looking through most rules: a part may be a number that is no integer; and a
#: part may compare text with what can never equal it.
FRACTIONAL: Final = 1
SUSPECT: Final = 2
_NO_ARGS: Final[tuple[Any, ...]] = ()


@mypyc_attr(allow_interpreted_subclasses=True)
class Expression:
    """A term over variables. One whose `kind` is `BOOLEAN` can be added as a constraint.

    With an array as its other operand, an operator gives an array.
    """

    __slots__ = ("_args", "_chain", "depth", "kind", "marks", "terms")

    _args: tuple[Expression, ...]
    #: Whether some of `_args` continue a run of its own operator, and have yet to be spliced in.
    _chain: bool
    kind: int
    depth: int
    terms: int
    #: Those of `FRACTIONAL` and `SUSPECT` that some part of it has.
    marks: u8

    # NumPy and pandas would otherwise take over `data * x`, and call bool() on comparisons.
    __array_ufunc__: ClassVar[None] = None
    __pandas_priority__: ClassVar[int] = 5000

    @property
    def args(self) -> tuple[Expression, ...]:
        """Its operands. A run of one operator is spliced only when read, so `sum` is linear."""
        if self._chain:
            self._args = _spliced(self)
            self._chain = False
        return self._args

    def _adopt(self, args: tuple[Expression, ...], kind: int, chain: str | None = None) -> None:
        """Become the parent of `args`. Children that continue a `chain` add no depth."""
        depth, terms = 0, 1
        marks: u8 = FRACTIONAL if kind == OTHER else 0
        for arg in args:
            terms += arg.terms
            marks |= arg.marks
            if arg.depth >= depth:
                continues = chain is not None and _continues(chain, kind, arg, not depth)
                depth = arg.depth if continues else arg.depth + 1
        if depth > 1 and depth > limits.depth:
            raise exceeded("depth", "an expression is nested too deeply")
        if terms > limits.terms:
            raise exceeded("terms", "an expression has too many terms")
        self._args, self._chain = args, chain is not None
        self.kind, self.depth, self.terms, self.marks = kind, depth, terms, marks
        if isinstance(self, Function) and self.takes_any_values:
            self.marks |= SUSPECT

    def _be_leaf(self, kind: int, is_fractional: bool = False) -> None:
        self._args, self._chain = _NO_ARGS, False
        self.kind, self.depth, self.terms = kind, 0, 1
        self.marks = FRACTIONAL if is_fractional else 0

    def with_args(self, args: Sequence[Expression]) -> Expression:
        """The same operation on other operands."""
        return self

    def __repr__(self) -> str:
        from arcwise.model.printing import to_text

        return to_text(self)

    def __hash__(self) -> int:
        return id(self) >> 4

    def __copy__(self) -> Expression:
        return self

    def __deepcopy__(self, memo: object) -> Expression:
        return self

    def __bool__(self) -> bool:
        raise ModelError(
            "an expression has no truth value until it is solved: write `a & b` for `and`, "
            "`a | b` for `or`, `~a` for `not`, `(1 < x) & (x < 3)` for `1 < x < 3`, and "
            "`x.isin(values)` for `in`; or give the rule as text. To compare an array of "
            "variables item by item, make it with `net.array`"
        )

    def __add__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__radd__(self)
        return _sum_or_product("add", self, as_expression(other))

    def __radd__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__add__(self)
        if self.kind == INTEGER and type(other) is int and other == 0:
            return self  # the start of sum()
        return _sum_or_product("add", as_expression(other), self)

    def __sub__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__rsub__(self)
        return operation("sub", self, other)

    def __rsub__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__sub__(self)
        return operation("sub", other, self)

    def __mul__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__rmul__(self)
        return _sum_or_product("mul", self, as_expression(other))

    def __rmul__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__mul__(self)
        return _sum_or_product("mul", as_expression(other), self)

    def __truediv__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__rtruediv__(self)
        return operation("truediv", self, other)

    def __rtruediv__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__truediv__(self)
        return operation("truediv", other, self)

    def __floordiv__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__rfloordiv__(self)
        return operation("floordiv", self, other)

    def __rfloordiv__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__floordiv__(self)
        return operation("floordiv", other, self)

    def __mod__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__rmod__(self)
        return operation("mod", self, other)

    def __rmod__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__mod__(self)
        return operation("mod", other, self)

    def __pow__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__rpow__(self)
        return operation("pow", self, other)

    def __rpow__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__pow__(self)
        return operation("pow", other, self)

    def __neg__(self) -> Expression:
        return operation("neg", self)

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return operation("abs", self)

    def __eq__(self, other: object) -> Expression | Any:  # type: ignore[override]
        if _is_many(other):
            return _as_array(other).__eq__(self)
        return Operation("eq", (self, as_expression(other)), BOOLEAN)

    def __ne__(self, other: object) -> Expression | Any:  # type: ignore[override]
        if _is_many(other):
            return _as_array(other).__ne__(self)
        return Operation("ne", (self, as_expression(other)), BOOLEAN)

    def __lt__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__gt__(self)
        return Operation("lt", (self, as_expression(other)), BOOLEAN)

    def __le__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__ge__(self)
        return Operation("le", (self, as_expression(other)), BOOLEAN)

    def __gt__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__lt__(self)
        return Operation("gt", (self, as_expression(other)), BOOLEAN)

    def __ge__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__le__(self)
        return Operation("ge", (self, as_expression(other)), BOOLEAN)

    def __and__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__rand__(self)
        return _logical("and", "&", self, other)

    def __rand__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__and__(self)
        return _logical("and", "&", other, self)

    def __or__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__ror__(self)
        return _logical("or", "|", self, other)

    def __ror__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__or__(self)
        return _logical("or", "|", other, self)

    def __xor__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__rxor__(self)
        return _logical("xor", "^", self, other)

    def __rxor__(self, other: object) -> Expression | Any:
        if _is_many(other):
            return _as_array(other).__xor__(self)
        return _logical("xor", "^", other, self)

    def __invert__(self) -> Expression:
        return _logical("not", "~", self)

    def implies(self, consequence: object) -> Expression | Any:
        """True unless this holds and `consequence` does not."""
        if _is_many(consequence):
            return _as_array(consequence).implied_by(self)
        args = as_condition(self), as_condition(as_operand(consequence))
        return Operation("implies", args, BOOLEAN)

    def isin(self, values: Iterable[Any]) -> Expression:
        """True if this equals one of `values`, which may hold expressions too."""
        if not isinstance(values, range | Domain) and is_list(values):
            values = capped_list(members_of(values))
            if any(isinstance(value, Expression) for value in values):
                return operation("or", *(self == value for value in values))
        return Membership(self, make_domain(values))


@final
class Constant(Expression):
    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value
        if not isinstance(value, int) or not -MAX_INTEGER < value < MAX_INTEGER:
            self._be_leaf(OTHER, not isinstance(value, str) and is_fractional(type(value)))
        else:
            self._be_leaf(BOOLEAN if self.value is True or self.value is False else INTEGER)

    def __reduce__(self) -> tuple[Any, ...]:
        return Constant, (self.value,)


#: Small integers share their nodes, which leaves the garbage collector a third less to search.
_MOST_SHARED: Final = 256
_SMALL: Final = [Constant(value) for value in range(-_MOST_SHARED, _MOST_SHARED + 1)]


@final
class Variable(Expression):
    """An unknown with a finite domain, identified by its name."""

    __slots__ = ("_negation", "domain", "name")

    def __init__(self, name: str, domain: Domain) -> None:
        self.name = name
        self.domain = domain
        self._negation: Expression | None = None
        self._be_leaf(domain.kind, domain.is_fractional)

    def __getitem__(self, attribute: str) -> Expression:
        """For a catalogue: the term for one of its columns."""
        from arcwise.model.lookup import attribute_of

        return attribute_of(self, attribute)

    def __invert__(self) -> Expression:
        negation = self._negation
        if negation is None:
            negation = self._negation = _logical("not", "~", self)
        return negation

    def __reduce__(self) -> tuple[Any, ...]:
        return Variable, (self.name, self.domain)


@final
class Unparsed(Expression):
    """A name or rule given as text inside an expression. Adding it to a network resolves it."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text
        self._be_leaf(BOOLEAN)

    def __reduce__(self) -> tuple[Any, ...]:
        return Unparsed, (self.text,)


class Operation(Expression):
    """An operator applied to operands; see `operation` for the list."""

    __slots__ = ("op",)

    def __init__(
        self, op: str, args: tuple[Expression, ...], kind: int, chain: bool = False
    ) -> None:
        self.op = op
        self._adopt(args, kind, op if chain else None)
        is_equation = kind == BOOLEAN and (op == "eq" or op == "ne")
        if is_equation and (_may_miss(args[0], args[1]) or _may_miss(args[1], args[0])):
            self.marks |= SUSPECT

    def with_args(self, args: Sequence[Expression]) -> Expression:
        return operation(self.op, *args)

    def __reduce__(self) -> tuple[Any, ...]:
        return Operation, (self.op, self.args, self.kind)


@final
class Clause(Operation):
    """An `or` of Boolean variables and their negations, which a file has as a clause."""

    __slots__ = ()

    def __init__(self, literals: tuple[Expression, ...]) -> None:
        super().__init__("or", literals, BOOLEAN)

    def __reduce__(self) -> tuple[Any, ...]:
        return Clause, (self.args,)


def _may_miss(term: Expression, text: Expression) -> bool:
    if not (isinstance(text, Constant) and isinstance(text.value, str)):
        return False
    return not (isinstance(term, Variable) and text.value in term.domain)


def _is_many(operand: object) -> bool:
    """Whether it is an array. One of NumPy's that has a single item stands for that."""
    if isinstance(operand, (Expression, int, str)):
        return False
    return is_array(operand) and plain_value(operand) is operand


def _as_array(operand: object) -> Any:
    return import_module("arcwise.model.array").as_array(operand)


def _spliced(term: Expression) -> tuple[Expression, ...]:
    assert isinstance(term, Operation)
    flat: list[Expression] = []
    pending: list[Expression] = [term]
    while pending:
        arg = pending.pop()
        if _continues(term.op, term.kind, arg, not flat):
            parts = arg._args
            for place in range(len(parts) - 1, -1, -1):
                pending.append(parts[place])
        else:
            flat.append(arg)
    return tuple(flat)


def _join(op: str, args: tuple[Expression, ...], kind: int) -> Operation:
    for arg in args:
        if isinstance(arg, Operation) and arg.op == op:
            return Operation(op, args, kind, op in _ASSOCIATIVE)
    return Operation(op, args, kind)


def _sum_or_product(op: str, left: Expression, right: Expression) -> Expression:
    """The short way for the commonest case of `operation`."""
    if isinstance(left, Constant) and isinstance(right, Constant):
        return operation(op, left, right)
    return _join(op, (left, right), max(INTEGER, max(left.kind, right.kind)))


#: The position of an operand, a condition on it, and a value for it that meets the condition.
Precondition = tuple[int, Expression, Expression]


@mypyc_attr(allow_interpreted_subclasses=True)
class Function(Expression):
    """A named function of all its operands: the base of tables and global constraints."""

    __slots__ = ()

    #: Whether its operands may be any values, which it then only compares for equality.
    takes_any_values: ClassVar[bool] = False
    #: Whether only Python can judge it, on the user's own values.
    needs_python: ClassVar[bool] = False
    #: Whether its decomposition is a sum, which can be merged into the sum around it.
    is_sum: ClassVar[bool] = False
    #: Whether it is of the kind that picks one of some symmetric solutions.
    breaks_symmetry: ClassVar[bool] = False

    def bounds(self, parts: Sequence[tuple[int, int]]) -> tuple[int, int]:
        """For one of kind `INTEGER`, bounds on its result, given those of its operands."""
        raise NotImplementedError

    def result_values(self) -> Iterable[Any] | None:
        """The values that it may take, if it can list them. One of kind `OTHER` has to."""
        return None

    def preconditions(self) -> list[Precondition]:
        """What its operands have to satisfy for it to be defined."""
        return []

    def decomposition(self) -> Expression | None:
        """A term that says the same in simpler ones, if there is one of a reasonable size."""
        return None

    def expansion(self) -> int:
        """About how many terms its decomposition has, if that grows faster than its operands."""
        return 0

    def negation(self) -> Expression | None:
        """For a condition, its opposite in linear size and without `not`, if there is one."""
        return None

    def compute(self, values: Sequence[Any]) -> Any:
        """The result for these operand values. `UndefinedError` if there is none."""
        raise NotImplementedError

    def computation(self) -> Callable[[Sequence[Any]], Any]:
        """`compute`, asked for once before many uses."""
        return self.compute

    def parameters(self) -> Hashable:
        """All that its meaning depends on, apart from its class and operands."""
        return ()

    def text(self, args: Sequence[str]) -> str:
        """How it is written, given how its operands are."""
        raise NotImplementedError

    def with_args(self, args: Sequence[Expression]) -> Expression:
        twin = _blank(type(self), tuple(args), self.kind)
        restore_slots(twin, slots_of(self, Function))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        operands = type(self), self.args, self.kind
        return _blank, operands, slots_of(self, Function), None, None, restore_slots


def _blank(cls: Any, args: tuple[Expression, ...], kind: int) -> Function:
    """A function of some class that has operands, and nothing else yet."""
    blank: Function = cls.__new__(cls)
    blank._adopt(args, kind)
    return blank


@final
class Membership(Function):
    __slots__ = ("values",)

    takes_any_values: ClassVar[bool] = True

    def __init__(self, operand: Expression, values: Domain) -> None:
        self.values = values
        self._adopt((operand,), BOOLEAN)

    def with_args(self, args: Sequence[Expression]) -> Expression:
        return Membership(args[0], self.values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Membership, (self.args[0], self.values)

    def compute(self, values: Sequence[Any]) -> Any:
        return values[0] in self.values

    def parameters(self) -> Hashable:
        return self.values.key

    def text(self, args: Sequence[str]) -> str:
        from arcwise.model.printing import membership_text

        return membership_text(args[0], self.values)


@final
class Holds(Function):
    """A condition that counts as false where it is undefined."""

    __slots__ = ()

    needs_python: ClassVar[bool] = True

    def __init__(self, condition: Expression) -> None:
        self._adopt((condition,), BOOLEAN)

    def with_args(self, args: Sequence[Expression]) -> Expression:
        return Holds(args[0])

    def __reduce__(self) -> tuple[Any, ...]:
        return Holds, (self.args[0],)

    def text(self, args: Sequence[str]) -> str:
        return f"holds({args[0]})"


class UndefinedError(Exception):
    """An assignment reached a term with no value, which violates the whole constraint."""


def as_expression(value: object) -> Expression:
    """An expression as it is; any other value as a constant."""
    if isinstance(value, Expression):
        return value
    if type(value) is int:
        return (
            _SMALL[value + _MOST_SHARED]
            if -_MOST_SHARED <= value <= _MOST_SHARED
            else Constant(value)
        )
    plain = plain_value(value)
    if isinstance(plain, Expression):  # it was in an array
        return plain
    if isinstance(of_rule := getattr(plain, "expression", None), Expression):
        return of_rule
    try:
        hash(plain)
    except TypeError:
        hint = "; take an array's items one at a time" if is_array(plain) else ""
        raise ModelError(f"{plain!r} is not hashable, so it cannot be a value{hint}") from None
    return Constant(plain)


def as_operand(item: object) -> Expression:
    """An item of a constraint's scope, where a string names a variable."""
    if isinstance(item, Expression) or type(item) is int:
        return as_expression(item)
    plain = plain_value(item)
    return Unparsed(plain) if isinstance(plain, str) else as_expression(plain)


def as_operands(items: Any, depth: int = 0) -> tuple[Expression, ...]:
    """The items of a scope, with nested lists flattened row by row."""
    is_listed = isinstance(items, (list, tuple))
    if not is_listed and not is_list(items):
        raise ModelError(f"expected a list of variables, not {shown(items)}")
    if depth and depth > limits.depth:
        raise exceeded("depth", "a list is nested too deeply")
    if not is_listed and is_frame(items) and _heads_variables(items):
        items = members_of(items)
    flat: list[Expression] = []
    for item in items if is_listed else capped_list(items):
        if isinstance(item, Expression):
            flat.append(item)
        elif isinstance(item, (list, tuple, range)) or is_array(item):
            flat.extend(as_operands(item, depth + 1))
        else:
            flat.append(as_operand(item))
    return tuple(flat)


def _heads_variables(frame: Any) -> bool:
    """Whether a DataFrame stands for the variables that head its columns, and not for its cells."""
    for heading in frame.columns:
        if not isinstance(heading, (str, Expression)):
            return False
    return not any(isinstance(cell, Expression) for cell in frame.to_numpy().flat)


def as_condition(value: object) -> Expression:
    """A Boolean as it is; a number as `!= 0`."""
    term = as_expression(value)
    return term if term.kind == BOOLEAN else Operation("ne", (term, Constant(0)), BOOLEAN)


def operation(op: str, *operands: object) -> Expression:
    """Apply an operator to expressions or constants.

    Any number of operands: add, mul, min, max, and, or, xor (odd parity).
    Two: eq, ne, lt, le, gt, ge, implies, sub, truediv, floordiv, mod, pow as in Python, and
    div and rem, which round towards zero. One: neg, abs, not. Three: if (test, then, else).
    """
    if op in CONNECTIVES:
        conditions = tuple(as_condition(operand) for operand in operands)
        if len(conditions) < 2 and op != "not":
            return conditions[0] if conditions else Constant(op == "and")
        return _join(op, conditions, BOOLEAN)
    args = tuple(as_expression(operand) for operand in operands)
    if op in COMPARISONS:
        return Operation(op, args, BOOLEAN)
    if op == "if":
        return Operation(op, (as_condition(args[0]), *args[1:]), max(args[1].kind, args[2].kind))
    if len(args) < 2 and op in _ASSOCIATIVE:
        if not args and op in ("min", "max"):
            raise ModelError(f"{op} needs at least one operand")
        return args[0] if args else Constant(int(op == "mul"))
    kind = OTHER if op == "truediv" else INTEGER
    for arg in args:
        if arg.kind == OTHER:
            kind = OTHER
    if kind == INTEGER:
        if isinstance(args[0], Constant) and isinstance(args[-1], Constant) and len(args) <= 2:
            return _folded(Operation(op, args, kind))
        if op == "sub":
            return _join("add", (args[0], operation("neg", args[1])), kind)
        if op == "pow" and _may_be_negative(args[1]):
            kind = OTHER
    return _join(op, args, kind)


def substituted(term: Expression, replacements: dict[Expression, Expression]) -> Expression:
    """The term with some parts, known by identity, replaced. What is above them keeps its kind."""
    replacement = replacements.get(term)
    if replacement is not None:
        return replacement
    if not term.args:
        return term
    args = tuple([substituted(arg, replacements) for arg in term.args])
    return (
        Operation(term.op, args, term.kind) if isinstance(term, Operation) else term.with_args(args)
    )


def _folded(term: Operation) -> Expression:
    """Arithmetic on constants as one constant, if it is defined."""
    from arcwise.model.evaluation import evaluator

    try:
        return Constant(evaluator(term, {})(()))
    except UndefinedError:
        return Operation("floordiv", (Constant(1), Constant(0)), INTEGER)


def _continues(op: str, kind: int, arg: Expression, first: bool) -> bool:
    # Floats are not associative, so among them only the first operand continues a chain.
    return isinstance(arg, Operation) and arg.op == op and (first or kind != OTHER)


def _may_be_negative(exponent: Expression) -> bool:
    from arcwise.model.bounds import bounds

    return bounds(exponent)[0] < 0


def _logical(op: str, symbol: str, *operands: object) -> Expression:
    args = tuple(as_expression(operand) for operand in operands)
    for arg in args:
        if arg.kind != BOOLEAN:
            raise ModelError(
                f"`{symbol}` is logical, and {arg!r} is not a Boolean; "
                "put each comparison in parentheses, as in `(x > 1) & (y != 0)`"
            )
    return _join(op, args, BOOLEAN)

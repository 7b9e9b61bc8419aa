"""Writing expressions as XCSP3 formulas with the same solutions.

Solvers disagree on what a zero divisor means, and on whether logic stops early. So a formula
written here never divides by zero: it carries a separate condition for being defined.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import product
from typing import Final

from arcwise.base.limits import MAX_INTEGER
from arcwise.base.packed_table import ANY, as_integer
from arcwise.formats.xcsp.spelling import Spelling, ascending_runs
from arcwise.model.bounds import bounds
from arcwise.model.domain import BOOLEAN, OTHER, make_domain
from arcwise.model.element import Element
from arcwise.model.expression import (
    Constant,
    Expression,
    Function,
    Holds,
    Membership,
    Operation,
    Variable,
    operation,
)
from arcwise.model.table import Table

#: Operands are repeated in some translations, so nesting can multiply the length.
_LONGEST: Final = 1 << 24
_RENAMED: Final = {"implies": "imp", "rem": "mod"}
_DIVISIONS: Final = ("div", "rem", "floordiv", "mod")
_TRUE: Final = "eq(0,0)"
_FALSE: Final = "eq(0,1)"


class NoFormulaError(Exception):
    """The expression can only be written as a table."""


class _Formula:
    """Text that always has a value, and the conditions under which that value is the real one."""

    __slots__ = ("guards", "text")

    def __init__(self, text: str, guards: Iterable[str] = ()) -> None:
        self.text = text
        self.guards = list(dict.fromkeys(guards))
        if len(text) + sum(map(len, self.guards)) > _LONGEST:
            raise NoFormulaError


class FormulaWriter:
    def __init__(self, spelling: Spelling) -> None:
        self._spelling = spelling

    def condition(self, term: Expression) -> str:
        formula = self._truth(term)
        return _join("and", [*formula.guards, formula.text])

    def number(self, term: Expression) -> tuple[str, list[str]]:
        """A formula for an integer term, and the conditions under which the term is defined."""
        formula = self._number(term)
        return formula.text, formula.guards

    def comparable(self, terms: Sequence[Expression]) -> list[str]:
        """Terms that are always defined, and equal in the file just when they are in the model."""
        if all(map(_is_coded, terms)):
            return [self._identifier(term) for term in terms]
        formulas = list(map(self._number, terms))
        if any(formula.guards for formula in formulas):
            raise NoFormulaError
        return [formula.text for formula in formulas]

    def _identifier(self, term: Expression) -> str:
        assert isinstance(term, Variable)
        return self._spelling.identifiers[term.name]

    def _truth(self, term: Expression) -> _Formula:
        if isinstance(term, Variable):
            return _Formula(f"eq({self._identifier(term)},1)")
        if isinstance(term, Constant):
            return _Formula(_TRUE if term.value else _FALSE)
        return self._number(term)

    def _number(self, term: Expression) -> _Formula:
        if term.kind == OTHER:
            raise NoFormulaError
        if isinstance(term, Variable):
            return _Formula(self._identifier(term))
        if isinstance(term, Constant):
            return _Formula(str(int(term.value)))
        if isinstance(term, Operation):
            return self._operation(term)
        if isinstance(term, Membership):
            return self._membership(term)
        if isinstance(term, Holds):
            return _Formula(self.condition(term.args[0]))
        if isinstance(term, Element):
            return self._element(term)
        if isinstance(term, Table):
            _require_short(len(term.rows) * len(term.args))
            found = self._expansion(term, "or", (_matches(term.args, row) for row in term.rows))
            return found if term.allowed else _Formula(f"not({found.text})", found.guards)
        if isinstance(term, Function) and (simpler := term.decomposition()) is not None:
            spell = self._truth if term.kind == BOOLEAN else self._number
            return _Formula(spell(simpler).text, self._operand_guards(term))
        raise NoFormulaError

    def _element(self, term: Element) -> _Formula:
        """The sum of the items, each times the condition that it is the chosen one."""
        places = product(*map(range, term.shape))
        choices = (
            _matches(term.indexes, place) * item
            for place, item in zip(places, term.items, strict=True)
        )
        total = self._number(operation("add", *choices)).text
        in_range = [self._truth(condition).text for _, condition, _ in term.preconditions()]
        text = f"eq({total},1)" if term.kind == BOOLEAN else total
        return _Formula(text, [*self._operand_guards(term), *in_range])

    def _operand_guards(self, term: Expression) -> list[str]:
        return _guards(self._number(arg) for arg in term.args if arg.args)

    def _expansion(self, term: Expression, op: str, parts: Iterable[Expression]) -> _Formula:
        """A function spelled out in logic. Unlike logic, it needs all its operands defined."""
        texts = [self._truth(part).text for part in parts]
        return _Formula(_join(op, texts), self._operand_guards(term))

    def _operation(self, term: Operation) -> _Formula:
        op, args = term.op, term.args
        if op in ("and", "or", "implies"):
            return _short_circuit(op, list(map(self._truth, args)))
        if op == "if":
            branch = self._truth if term.kind == BOOLEAN else self._number
            return _choice(self._truth(args[0]), branch(args[1]), branch(args[2]))
        if op in ("eq", "ne") and OTHER in (args[0].kind, args[1].kind):
            return self._coded_equality(op, *args)
        parts = list(map(self._truth if op in ("not", "xor") else self._number, args))
        if op in _DIVISIONS:
            return _division(term, *parts)
        if op in ("mul", "pow") and max(map(abs, bounds(term))) >= MAX_INTEGER:
            raise NoFormulaError  # another solver would overflow
        texts = [part.text for part in parts]
        if op == "add" and len(texts) == 2 and texts[1].startswith("neg("):
            op, texts = "sub", [texts[0], texts[1][len("neg(") : -1]]
        return _Formula(f"{_RENAMED.get(op, op)}({','.join(texts)})", _guards(parts))

    def _coded_equality(self, op: str, left: Expression, right: Expression) -> _Formula:
        if isinstance(left, Constant):
            left, right = right, left
        if not isinstance(right, Constant):
            return _Formula(f"{op}({','.join(self.comparable([left, right]))})")
        if isinstance(left, Variable) and left.kind == OTHER and right.value in left.domain:
            return _Formula(f"{op}({self._identifier(left)},{self._spelling.codes[right.value]})")
        equal = self._membership(Membership(left, make_domain([right.value])))
        return equal if op == "eq" else _Formula(f"not({equal.text})", equal.guards)

    def _membership(self, term: Membership) -> _Formula:
        operand, values = term.args[0], term.values
        if isinstance(operand, Variable) and operand.kind == OTHER:
            subject = _Formula(self._identifier(operand))
            values = make_domain(self._spelling.codes[v] for v in operand.domain if v in values)
        else:
            subject = self._number(operand)
            if values.kind == OTHER:
                values = make_domain(n for n in map(as_integer, values) if n is not None)
        x, runs = subject.text, ascending_runs(values)
        options = [f"and(ge({x},{run[0]}),le({x},{run[-1]}))" for run in runs if len(run) > 8]
        if listed := [str(value) for run in runs if len(run) <= 8 for value in run]:
            options.append(f"in({x},set({','.join(listed)}))")
        # Naming the operand keeps it in the scope.
        return _Formula(_join("or", options or [f"ne({x},{x})"]), subject.guards)


def is_ordinary(term: Expression) -> bool:
    """Whether the formula is as people write them, with no guard, expansion or constant part."""
    if not term.args:
        return isinstance(term, Variable) or term.kind != BOOLEAN
    if not isinstance(term, Operation) or term.op == "pow":
        return False
    first, last = term.args[0], term.args[-1]
    if all(isinstance(arg, Constant) for arg in term.args) or (first is last and term.args[1:]):
        return False
    if OTHER in (first.kind, last.kind):
        if isinstance(first, Variable) and isinstance(last, Constant):
            return last.value in first.domain
        return _is_coded(first) and _is_coded(last)
    if term.op in _DIVISIONS and bounds(last)[0] <= 0:
        return False
    return all(map(is_ordinary, term.args))


def _is_coded(term: Expression) -> bool:
    return isinstance(term, Variable) and term.kind == OTHER


def _require_short(comparisons: int) -> None:
    if 16 * comparisons > _LONGEST:
        raise NoFormulaError


def _matches(args: Sequence[Expression], row: Sequence[Hashable]) -> Expression:
    cells = zip(args, row, strict=True)
    return operation("and", *(arg == cell for arg, cell in cells if cell is not ANY))


def _join(op: str, conditions: list[str]) -> str:
    if len(conditions) > 1:
        return f"{op}({','.join(conditions)})"
    return conditions[0] if conditions else _TRUE if op == "and" else _FALSE


def _guards(parts: Iterable[_Formula]) -> list[str]:
    return [guard for part in parts for guard in part.guards]


def _when(reached: list[str], part: _Formula) -> list[str]:
    """The guards of a part that counts only if all of `reached` hold."""
    if not reached or not part.guards:
        return part.guards
    return [f"imp({_join('and', reached)},{_join('and', part.guards)})"]


def _short_circuit(op: str, parts: list[_Formula]) -> _Formula:
    reached: list[str] = []
    guards: list[str] = []
    for part in parts:
        guards += _when(reached, part)
        _require_short(len(guards) * len(reached))
        reached.append(f"not({part.text})" if op == "or" else part.text)
    return _Formula(f"{_RENAMED.get(op, op)}({','.join(part.text for part in parts)})", guards)


def _choice(test: _Formula, then: _Formula, otherwise: _Formula) -> _Formula:
    guards = [*test.guards, *_when([test.text], then), *_when([f"not({test.text})"], otherwise)]
    return _Formula(f"if({test.text},{then.text},{otherwise.text})", guards)


def _division(term: Operation, dividend: _Formula, divisor: _Formula) -> _Formula:
    a, b, guards = dividend.text, divisor.text, _guards([dividend, divisor])
    least, greatest = bounds(term.args[1])
    quotient = term.op in ("div", "floordiv")
    floors = term.op in ("floordiv", "mod") and min(least, bounds(term.args[0])[0]) < 0
    # The bounds hold only for terms that are defined.
    if least <= 0 <= greatest or divisor.guards:
        guards.append(f"ne({b},0)")
    # Other solvers check by interval arithmetic that a divisor is not zero.
    if least >= 0:
        size = b if isinstance(term.args[1], Constant | Variable) and least else f"max({b},1)"
        remainder = f"mod(add(mod({a},{size}),{size}),{size})" if floors else f"mod({a},{size})"
        signed = "{}"
    else:
        size, sign = f"max(abs({b}),1)", f"if(lt({b},0),-1,1)"
        remainder = f"mod({a},{size})"
        if floors:
            remainder = f"add({remainder},if(lt(mul({remainder},{sign}),0),{b},0))"
        signed = f"mul({{}},{sign})"
    if not quotient:
        return _Formula(remainder, guards)
    exact = f"sub({a},{remainder})" if floors else a
    return _Formula(signed.format(f"div({exact},{size})"), guards)

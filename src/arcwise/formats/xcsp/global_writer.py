"""Writing global constraints, sums and objectives as the XCSP3 elements that are made for them.

The elements take less than the model does: mostly lists of only variables or only numbers. For
any other form this raises `NoFormulaError`, and the caller spells the constraint out.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from math import prod
from typing import Final

from arcwise.base.packed_table import as_integer
from arcwise.formats.xcsp.formula_writer import FormulaWriter, NoFormulaError, is_ordinary
from arcwise.formats.xcsp.spelling import Spelling, ascending_runs
from arcwise.model.all_different import AllDifferent, DistinctRows
from arcwise.model.automata import Mdd, Regular, Transition
from arcwise.model.bounds import bounds
from arcwise.model.comparing import AllEqual, Channel, Lex, Ordered, Precedence
from arcwise.model.constraint import constraint_of
from arcwise.model.counting import Count, GlobalCardinality, NValues
from arcwise.model.domain import INTEGER, OTHER, Domain
from arcwise.model.element import Element
from arcwise.model.expression import (
    COMPARISONS,
    MIRRORED,
    Constant,
    Expression,
    Membership,
    Operation,
    Variable,
)
from arcwise.model.linear_form import NEGATED, LinearForm
from arcwise.model.packing import BinPacking, Knapsack
from arcwise.model.routing import Circuit
from arcwise.model.scheduling import Cumulative, NoOverlap
from arcwise.model.totality import is_partial

#: A tag and the content of its element.
Markup = tuple[str, str]
_Terms = Sequence[Expression]

#: A sum or extremum of fewer terms reads better as a formula.
_LONG: Final = 4
_MOST_LISTED: Final = 10_000
_ORDERS: Final = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_EXTREMA: Final = {"min": "minimum", "max": "maximum"}


def markup(tag: str, content: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}> {content} </{tag}>"


class GlobalWriter:
    def __init__(self, spelling: Spelling, formulas: FormulaWriter) -> None:
        self._spelling = spelling
        self._formulas = formulas

    def constraint(self, term: Expression) -> Markup:
        match term:
            case AllDifferent() if term.exceptions:
                items, excepted = (
                    self._integers(term.args),
                    self._values(term.args, term.exceptions),
                )
                return "allDifferent", _parts(list=items, except_=excepted)
            case AllDifferent():
                return "allDifferent", self._terms(term.args)
            case AllEqual():
                return "allEqual", self._terms(term.args)
            case DistinctRows() if term.height > 1:
                self._variables(term.args)
                return "allDifferent", self._lists(term.rows)
            case Lex() if term.height > 1:
                self._integers(term.args, distinct=False)
                _require(all(_are_apart(*rows) for rows in pairwise(term.rows)))
                return "lex", f"{self._lists(term.rows)} {_parts(operator=_ORDERS[term.op])}"
            case Ordered():
                items, lengths = self._integers(term.items), self._alike(term.lengths)
                return "ordered", _parts(list=items, lengths=lengths, operator=_ORDERS[term.op])
            case Precedence() if term.values[1:] and not (
                term.covered and len(term.values) >= len(term.args)
            ):
                covered = ' covered="true"' if term.covered else ""
                values = markup("values", self._values(term.args, term.values), covered)
                return "precedence", f"{_parts(list=self._variables(term.args))} {values}"
            case Channel():
                self._integers(term.args)
                _require_within(term.items, len(term.others or term.items))
                _require_within(term.others or (), len(term.others or ()))
                return "channel", self._lists(filter(None, [term.items, term.others]))
            case GlobalCardinality() if term.values:
                return "cardinality", self._cardinality(term)
            case Regular():
                return self._automaton(term)
            case Circuit():
                size = "" if term.size is None else self._operand(term.size)
                return "circuit", _parts(list=self._integers(term.successors), size=size)
            case Cumulative(optional=0):
                _require_within(term.args[len(term.starts) :])
                return "cumulative", _parts(
                    origins=self._integers(term.starts),
                    lengths=self._alike(term.durations),
                    heights=self._alike(term.demands),
                    condition=f"(le,{self._operand(term.capacity)})",
                )
            case NoOverlap(optional=0, setups=()):
                return self._no_overlap(term)
            case BinPacking():
                return "binPacking", self._bin_packing(term)
            case Knapsack():
                _require(min(term.weights + term.profits, default=0) >= 0)
                _require_within(term.items)
                weight = _parts(
                    list=self._integers(term.items),
                    weights=_words(term.weights),
                    condition=f"(le,{self._operand(term.capacity)})",
                )
                least = f"(ge,{self._operand(term.least_profit)})"
                return (
                    "knapsack",
                    f"{weight} {_parts(profits=_words(term.profits), condition=least)}",
                )
        return self._comparison(term)

    def objective(self, term: Expression) -> tuple[str, str]:
        """The type and the content of a `<minimize>` or `<maximize>`."""
        if isinstance(term, Operation) and term.op in _EXTREMA:
            return _EXTREMA[term.op], self._terms(term.args)
        if isinstance(term, NValues) and not term.exceptions:
            return "nValues", self._terms(term.args)
        form = LinearForm(term)
        _require(not form.constant and not is_partial(term))
        return "sum", self._weighted(form, shortest=2)

    def _comparison(self, term: Expression, negated: bool = False) -> Markup:
        if isinstance(term, Operation) and term.op == "not":
            return self._comparison(term.args[0], not negated)
        _require(all(arg.kind != OTHER for arg in term.args))
        form = LinearForm()
        if isinstance(term, Membership) and term.values.kind == INTEGER and not negated:
            runs, subject = ascending_runs(term.values), term.args[0]
            _require(len(runs) == 1)
            if found := self._measure(subject, f"(in,{runs[0][0]}..{runs[0][-1]})"):
                return found
            form.add(subject, 1)
            condition = f"(in,{runs[0][0] - form.constant}..{runs[0][-1] - form.constant})"
        elif isinstance(term, Operation) and term.op in COMPARISONS:
            op, (left, right) = NEGATED[term.op] if negated else term.op, term.args
            if not left.args:
                op, left, right = MIRRORED[op], right, left
            if not right.args and (found := self._measure(left, f"({op},{self._operand(right)})")):
                return found
            form.add(left, 1)
            form.add(right, -1)
            condition = f"({op},{-form.constant})"
        else:
            raise NoFormulaError
        _require(not is_partial(term))
        return "sum", f"{self._weighted(form, _LONG)} {_parts(condition=condition)}"

    def _measure(self, term: Expression, condition: str) -> Markup | None:
        """The element that puts a condition on this term, if there is one."""
        match term:
            case Count() if bool(term.values) != bool(term.targets):
                values = self._values(term.items, term.values)
                if term.targets:
                    self._formulas.comparable(term.args)
                    values = self._variables(term.targets, shortest=1)
                items = self._terms(term.items)
                return "count", _parts(list=items, values=values, condition=condition)
            case NValues():
                items, excepted = self._terms(term.args), self._values(term.args, term.exceptions)
                return "nValues", _parts(list=items, except_=excepted, condition=condition)
            case Operation(op="min" | "max") if len(term.args) >= _LONG:
                return _EXTREMA[term.op], _parts(list=self._terms(term.args), condition=condition)
            case Element() if len(term.shape) <= 2 and not condition.startswith("(in,"):
                # ACE refuses a repeated variable, and an index that may be out of range.
                _require(len(set(map(id, term.args))) == len(term.args))
                _require(not term.preconditions())
                index = self._integers(term.indexes, shortest=1)
                items = self._alike(term.items)
                if term.shape[1:]:
                    source = _parts(matrix=_tuples(items, term.shape[1]), index=index)
                else:
                    source = _parts(list=items, index=index)
                if condition.startswith("(eq,"):
                    return "element", f"{source} {_parts(value=condition[4:-1])}"
                return "element", f"{source} {_parts(condition=condition)}"
        return None

    def _weighted(self, form: LinearForm, shortest: int) -> str:
        pairs = form.weighted()
        _require(len(pairs) == len(form.terms) >= shortest)
        weights, terms = zip(*pairs, strict=True)
        listed = _words(self._formulas.comparable(terms))
        return _parts(list=listed, coeffs="" if set(weights) == {1} else _words(weights))

    def _cardinality(self, term: GlobalCardinality) -> str:
        counts = list(term.counts.values())
        if terms := [each for each in counts if not isinstance(each, range)]:
            occurs = self._alike(terms)
        if len(terms) < len(counts):
            occurs = _words(map(_span, counts))
        closed = ' closed="true"' if term.closed else ""
        values = markup("values", self._values(term.items, term.values), closed)
        return f"{_parts(list=self._variables(term.items))} {values} {_parts(occurs=occurs)}"

    def _automaton(self, term: Regular) -> Markup:
        items = self._variables(term.args, distinct=False)
        moves = [move for move in term.transitions if self._code(term.args, move[1]) is not None]
        reached = dict.fromkeys(move[end] for move in moves for end in (0, 2))
        names = {state: f"q{number}" for number, state in enumerate(reached)}
        finals = [names[state] for state in dict.fromkeys(term.finals) if state in names]
        _require(bool(finals) and term.start in names)
        # Other solvers refuse a choice of moves, so a short rule of that kind becomes a table.
        deterministic = len({move[:2] for move in moves}) == len(moves)
        _require(deterministic or prod(len(x.domain) for x in constraint_of(term).scope) > 10**6)
        whole = isinstance(term, Mdd) and len(moves) == len(term.transitions)
        layered = _by_layer(term) if whole else None
        transitions = "".join(
            f"({names[state]},{self._code(term.args, value)},{names[target]})"
            for state, value, target in layered or moves
        )
        if layered:
            return "mdd", _parts(list=items, transitions=transitions)
        start, final = names[term.start], _words(finals)
        return "regular", _parts(list=items, transitions=transitions, start=start, final=final)

    def _no_overlap(self, term: NoOverlap) -> Markup:
        half = len(term.args) // 2
        _require(half > term.dimensions)
        _require_within(term.args[half:])
        origins, lengths = self._integers(term.args[:half]), self._alike(term.args[half:])
        if term.dimensions > 1:
            origins, lengths = (_tuples(words, term.dimensions) for words in (origins, lengths))
        # ACE refuses zeroIgnored="false", which matters only if a length may be 0.
        _require(term.zero_ignored or all(bounds(length)[0] for length in term.args[half:]))
        return "noOverlap", _parts(origins=origins, lengths=lengths)

    def _bin_packing(self, term: BinPacking) -> str:
        _require(not (term.loads and term.capacities))
        _require_within(term.bins, term.bin_count)
        _require_within(term.capacities)
        items = _parts(list=self._integers(term.bins), sizes=_words(term.sizes))
        if term.bin_count is None:
            return f"{items} {_parts(condition=f'(le,{self._operand(term.capacities[0])})')}"
        limits = _parts(loads=self._alike(term.loads), limits=self._alike(term.capacities))
        return f"{items} {limits}"

    def _terms(self, terms: _Terms) -> str:
        """Two or more different variables, or formulas as people write them."""
        _require(len(set(map(id, terms))) == len(terms) > 1)
        _require(all(not isinstance(term, Constant) and is_ordinary(term) for term in terms))
        return _words(self._formulas.comparable(terms))

    def _variables(self, terms: _Terms, shortest: int = 2, distinct: bool = True) -> str:
        _require(len(terms) >= shortest and all(isinstance(term, Variable) for term in terms))
        _require(not distinct or len(set(map(id, terms))) == len(terms))
        return _words(self._formulas.comparable(terms))

    def _integers(self, terms: _Terms, shortest: int = 2, distinct: bool = True) -> str:
        """Variables whose values are not codes."""
        _require(all(term.kind != OTHER for term in terms))
        return self._variables(terms, shortest, distinct)

    def _lists(self, rows: Iterable[_Terms]) -> str:
        return _words(_parts(list=self._variables(row)) for row in rows)

    def _alike(self, terms: _Terms) -> str:
        """Only numbers, or only variables."""
        _require(len({isinstance(term, Constant) for term in terms}) <= 1)
        return _words(map(self._operand, terms))

    def _operand(self, term: Expression) -> str:
        _require(not term.args and term.kind != OTHER)
        return self._formulas.comparable([term])[0]

    def _values(self, items: _Terms, values: Sequence[Hashable] | Domain) -> str:
        _require(bool(items) and len(values) <= _MOST_LISTED)
        codes = [self._code(items, value) for value in values]
        _require(None not in codes)
        return _words(codes)

    def _code(self, items: _Terms, value: Hashable) -> int | None:
        """The file's integer for a value that these items are compared with."""
        return self._spelling.codes.get(value) if items[0].kind == OTHER else as_integer(value)


def _by_layer(diagram: Regular) -> list[Transition] | None:
    """The transitions from the root down, if every path has one for each item."""
    ordered: list[Transition] = []
    layer = [diagram.start]
    for _ in diagram.args:
        moves = [diagram.automaton.moves.get(node, {}) for node in layer]
        if not all(moves):
            return None
        step = [
            (node, value, target)
            for node, own in zip(layer, moves, strict=True)
            for value, targets in own.items()
            for target in targets
        ]
        ordered += step
        layer = list(dict.fromkeys(move[2] for move in step))
    complete = layer == list(diagram.finals) and len(ordered) == len(diagram.transitions)
    return ordered if complete else None


def _span(count: Expression | range) -> str:
    if isinstance(count, Constant):
        count = range(count.value, count.value + 1)
    if not isinstance(count, range) or count.step != 1 or not count:
        raise NoFormulaError
    return f"{count[0]}..{count[-1]}"


def _parts(**contents: str) -> str:
    """A child element for each content that is not empty."""
    return _words(markup(tag.rstrip("_"), text) for tag, text in contents.items() if text)


def _words(items: Iterable[object]) -> str:
    return " ".join(map(str, items))


def _tuples(words: str, width: int) -> str:
    return "".join(f"({','.join(row)})" for row in zip(*[iter(words.split())] * width, strict=True))


def _require(condition: bool) -> None:
    """Give up on the element unless the condition holds."""
    if not condition:
        raise NoFormulaError


def _are_apart(upper: _Terms, lower: _Terms) -> bool:
    """Other solvers refuse to compare a variable with itself."""
    return all(a is not b for a, b in zip(upper, lower, strict=True))


def _require_within(terms: _Terms, end: int | None = None) -> None:
    """XCSP3 assumes that lengths are not negative and positions exist. The model enforces it."""
    for term in terms:
        _require(term.kind != OTHER)
        least, greatest = bounds(term)
        _require(least >= 0 and (end is None or greatest < end))

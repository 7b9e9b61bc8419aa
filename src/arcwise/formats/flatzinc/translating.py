"""From a `Program` to a `Model`, with the compiler's simplest helper variables put back as terms.

`b <-> x = 3` and `i = bool2int(b)` then cost the engine no variables, and an explanation speaks
of `x == 3`. Each such variable is a function of others, so the number of solutions is the same.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any, Final

from arcwise.formats.flatzinc.program import Call, Program, Scalar, Sum, Unknown
from arcwise.formats.flatzinc.signatures import Meaning
from arcwise.formats.packer import Packer
from arcwise.formats.source import Source
from arcwise.model.bounds import Interval, bounds
from arcwise.model.constraint import Constraint, constraint_of
from arcwise.model.domain import BOOLEAN, BOOLEANS, Domain, RangeDomain, make_domain
from arcwise.model.expression import Constant, Expression, Holds, Variable, operation
from arcwise.model.model import Model
from arcwise.model.totality import is_partial

#: The size of a term that may stand in for a variable, and how many may wait for one another.
_MOST_TERMS: Final = 40
_MOST_NESTED: Final = 20


class Translation:
    def __init__(
        self,
        program: Program,
        meanings: list[Meaning],
        spans: Mapping[Unknown, Interval],
        source: Source,
    ) -> None:
        """`meanings` has one for each call. `spans` replaces the bounds of some variables."""
        self._program, self._spans, self._source = program, spans, source
        self._steps = list(zip(program.calls, meanings, strict=True))
        self._terms: dict[Unknown, Expression] = {}
        self._variables: dict[Unknown, Variable] = {}
        #: Equal domains are one object, since only then are calls on them alike.
        self._domains: dict[Hashable, Domain] = {}
        self._definitions = {
            call.defines: number
            for number, call in enumerate(program.calls)
            if call.defines is not None and call.defines.is_introduced
        }
        #: By the number of a call that was taken as a definition: what is still to be posted.
        self._rest: dict[int, Expression | None] = {}
        self._nesting = 0

    def model(self) -> Model:
        program, source, model = self._program, self._source, Model()
        for x in program.unknowns:
            source.line = x.line
            source.budget.check()
            self._term(x)
        variables = (self._variables[x] for x in program.unknowns if x in self._variables)
        model.variables = {x.name: x for x in variables}
        packer = Packer(model, source.name)
        for number, (call, meaning) in enumerate(self._steps):
            source.line = call.line
            source.budget.check()
            if number not in self._rest:
                template, arguments = self._split(call, meaning)
                build = partial(self._rule, call, meaning)
                packer.add_instance(template, arguments, build, call.line)
            elif (condition := self._rest[number]) is not None:
                packer.add(self._located(condition, call))
        packer.finish()
        source.line = None
        if isinstance(program.objective, Sum):
            model.optimise(self._float_term(program.objective), program.maximize)
        elif isinstance(program.objective, Unknown | int):
            model.optimise(self._term(program.objective), program.maximize)
        return model

    def _float_term(self, total: Sum) -> Expression:
        """A term whose value is a float. A weight that is no short decimal stays a quotient."""
        pairs = [(self._term(x), weight) for x, weight in total.weights.items()]
        if total.constant or not pairs:
            pairs.append((Constant(1), total.constant))
        parts = [
            float(weight) * term
            if type(weight)(repr(float(weight))) == weight
            else term / weight.denominator * weight.numerator
            for term, weight in pairs
        ]
        return operation("add", *parts)

    def _split(self, call: Call, meaning: Meaning) -> tuple[Hashable, list[Expression]]:
        """A call as its terms, and all else that its meaning depends on."""
        template: list[Hashable] = [call.name]
        arguments: list[Expression] = []
        for letter, arg in zip(meaning.signature, call.args, strict=True):
            if letter in "ib":
                arguments.append(self._term(arg))
            elif letter in "IB":
                arguments += map(self._term, arg)
                template.append(len(arg))
            elif letter in "nN":
                template.append(arg if letter == "n" else tuple(arg))
            else:
                template.append(arg.key if letter == "s" else tuple(each.key for each in arg))
        return tuple(template), arguments

    def _term(self, x: Scalar) -> Expression:
        if not isinstance(x, Unknown):
            return Constant(x)
        if x not in self._terms and x in self._definitions and self._nesting < _MOST_NESTED:
            self._define(x, self._definitions.pop(x))
        if x not in self._terms:
            self._terms[x] = self._variables[x] = Variable(x.name, self._domain(x))
        return self._terms[x]

    def _domain(self, x: Unknown) -> Domain:
        if x.is_boolean:
            return BOOLEANS
        lo, hi = self._spans.get(x, (x.lo, x.hi))
        key = (lo, hi) if x.values is None else ("listed", x.values.key)
        if key not in self._domains:
            whole = range(lo, hi + 1) if lo <= hi else range(0)
            self._domains[key] = make_domain(whole) if x.values is None else x.values
        return self._domains[key]

    def _define(self, x: Unknown, number: int) -> None:
        """Let a term stand for a variable, if its definition is small and always has a value."""
        call, meaning = self._steps[number]
        line, self._source.line = self._source.line, call.line
        self._nesting += 1
        term = self._definition(x, call, meaning)
        self._nesting -= 1
        self._source.line = line
        # A definition that goes round in a circle has made a variable of it meanwhile.
        if term is None or x in self._terms or term.terms > _MOST_TERMS or is_partial(term):
            return
        domain, (lo, hi) = self._domain(x), bounds(term)
        runs = domain.runs if isinstance(domain, RangeDomain) else [range(2)]
        always_fits = any(lo in run and hi in run for run in runs)
        if always_fits or call.passes_holes:
            self._terms[x], self._rest[number] = term, None if always_fits else term.isin(domain)

    def _definition(self, x: Unknown, call: Call, meaning: Meaning) -> Expression | None:
        if call.name == "int_lin_eq":
            return self._solved_for(x, call)
        if meaning.result is None or meaning.is_implied or call.args[meaning.result] is not x:
            return None
        return self._value(call, meaning) if x.is_boolean or call.name == "bool2int" else None

    def _solved_for(self, x: Unknown, call: Call) -> Expression | None:
        """A shifted or scaled variable; or a sum of two that is small, or the index of a matrix."""
        weights, items, total = call.args
        if len(weights) != len(items) or len(items) > 3:
            return None
        pairs = list(zip(weights, items, strict=True))
        own = sum(weight for weight, item in pairs if item is x)
        if abs(own) != 1:
            return None
        others = [(-own * weight, self._term(item)) for weight, item in pairs if item is not x]
        is_small = len(others) < 2 or all(term.kind == BOOLEAN for _, term in others)
        if not (is_small or call.passes_holes):
            return None
        parts = [term if weight == 1 else weight * term for weight, term in others]
        return operation("add", *parts, *([own * total] if total else []))

    def _value(self, call: Call, meaning: Meaning) -> Expression:
        """What the meaning builds from all the arguments but its result."""
        args: list[Any] = []
        for position, (letter, arg) in enumerate(zip(meaning.signature, call.args, strict=True)):
            if position == meaning.result:
                continue
            if letter in "IB":
                args.append(list(map(self._term, arg)))
            else:
                args.append(self._term(arg) if letter in "ib" else arg)
        value = meaning.build(*args)
        return Holds(value) if meaning.is_reified and is_partial(value) else value

    def _rule(self, call: Call, meaning: Meaning) -> Constraint:
        return self._located(self._condition(call, meaning), call)

    def _located(self, condition: Expression, call: Call) -> Constraint:
        rule = constraint_of(condition)
        rule.origin = self._source.name, call.line
        return rule

    def _condition(self, call: Call, meaning: Meaning) -> Expression:
        value = self._value(call, meaning)
        if meaning.result is None:
            return value
        result = self._term(call.args[meaning.result])
        if meaning.is_implied:
            return result.implies(value)
        if isinstance(result, Constant) and result.kind == value.kind == BOOLEAN:
            return value if result.value else ~value
        return result == value

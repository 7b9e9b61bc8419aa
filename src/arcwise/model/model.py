"""The variables and constraints of one network."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import prod
from typing import TYPE_CHECKING, Any

from arcwise.base.arguments import is_list, plain_value, shown
from arcwise.base.errors import LimitError, ModelError, did_you_mean
from arcwise.base.limits import FIXED_INTEGERS, MAX_INTEGER, exceeded, limits, require
from arcwise.model.bounds import fits_engine
from arcwise.model.catalogue import Catalogue
from arcwise.model.constraint import Constraint, Origin
from arcwise.model.domain import OTHER, Domain, RangeDomain, is_fractional, make_domain
from arcwise.model.expression import (
    Expression,
    Variable,
    as_operand,
)
from arcwise.model.objective import Objective, Wish, measure_of, with_wishes
from arcwise.model.resolving import declared, named, resolved, resolved_rule
from arcwise.model.rules import Rules

if TYPE_CHECKING:
    from arcwise.model.features import Feature


class Model:
    """Variables by name, constraints in order, objectives and wishes."""

    #: Objectives that count, in turn, among the solutions that are best by the first.
    tie_breakers: tuple[Objective, ...] = ()
    #: The variables that counts and samples are over by default, if the file names some.
    projection: tuple[str, ...] | None = None
    #: For a feature model, its features by name, each after its parent.
    features: Mapping[str, Feature] | None = None
    #: The rules that its tree stands for, as against those that are written out.
    tree_rules: frozenset[Constraint] = frozenset()
    #: Terms that text may use by name. It is replaced, never changed.
    totals: dict[str, Expression] = {}  # noqa: RUF012

    def __init__(self) -> None:
        self.variables: dict[str, Variable] = {}
        self.constraints = Rules()
        self.objective: Objective | None = None
        self.wishes: list[Wish] = []

    def __getstate__(self) -> bytes:
        # One stream for all of it keeps a predicate's objects identical to those of the domains.
        return pickled(vars(self))

    def __setstate__(self, state: bytes) -> None:
        import pickle

        vars(self).update(pickle.loads(state))

    def copy(self) -> Model:
        twin = Model()
        twin.constraints = self.constraints.copy()
        twin.objective, twin.wishes = self.objective, self.wishes.copy()
        twin.tie_breakers, twin.totals = self.tie_breakers, self.totals
        twin.projection, twin.features = self.projection, self.features
        twin.tree_rules = self.tree_rules
        # Last, so that no rule lacks its variables if another thread is adding both.
        twin.variables = self.variables.copy()
        return twin

    def narrowed(self, domains: Mapping[str, Domain], rules: Iterable[Constraint]) -> Model:
        """The same variables over smaller domains, under the given rules."""
        twin = Model()
        twin.projection, twin.features = self.projection, self.features
        for name, old in self.variables.items():
            if len(domains[name]) == len(old.domain):
                twin.variables[name] = old
            elif isinstance(old.domain, Catalogue):
                twin.declare(name, old.domain.with_only(domains[name]))
            else:
                twin.declare(name, domains[name])
        for rule in rules:
            twin.add(twin.constraint(rule))
        twin.optimise_in_turn(self.objectives)
        twin.totals = {name: twin.resolve(term)[0] for name, term in self.totals.items()}
        for wish in self.wishes:
            twin.prefer(twin.constraint(wish), wish.weight)
        return twin

    def declare(self, name: str, values: Iterable[Any]) -> Variable:
        name = _checked_name(name)
        if name in self.variables:
            raise ModelError(f"there is already a variable named {name!r}")
        if len(self.variables) >= limits.variables:
            raise exceeded("variables", "there are too many variables")
        try:
            variable = self.variables[name] = Variable(name, make_domain(values))
        except (ModelError, LimitError) as error:
            raise type(error)(f"variable {name!r}: {error}") from None
        return variable

    def declare_all(self, names: list[str], domain: Domain) -> list[Variable]:
        """New variables over one domain. If one is refused, none is declared."""
        before = len(self.variables)
        require("variables", before + len(names), "there are too many variables")
        try:
            return declared(self.variables, names, domain)
        except BaseException:
            while len(self.variables) > before:
                self.variables.popitem()
            raise

    def declare_cells(
        self, name: str, axes: Sequence[Sequence[object]], domain: Domain
    ) -> list[Variable]:
        """The same for each combination of labels, row by row, named `name[Ann][0]` and so on."""
        names = [_checked_name(name)]
        for labels in axes:
            ends = [f"[{label}]" for label in labels] if names else []
            names = [prefix + end for prefix in names for end in ends]
        return self.declare_all(names, domain)

    def declare_array(self, name: str, shape: Sequence[int], domain: Domain) -> list[Any]:
        """The same in nested lists, named `name[0][0]` and so on."""
        nested: list[Any] = self.declare_cells(name, list(map(range, shape)), domain)
        for depth in reversed(range(1, len(shape))):
            length = shape[depth]
            nested = [nested[i * length : (i + 1) * length] for i in range(prod(shape[:depth]))]
        return nested

    def variable(self, reference: object) -> Variable:
        """This model's variable for a name, or for a variable of that name."""
        name = reference.name if isinstance(reference, Variable) else reference
        if name.__class__ is not str:
            name = plain_value(name)
        if not isinstance(name, str):
            raise ModelError(f"expected a variable or its name, not {shown(reference)}")
        return named(self.variables, name)

    def constraint(
        self, rule: object, label: str | None = None, origin: Origin | None = None
    ) -> Constraint:
        """Text, an expression, a Boolean or another model's constraint, ready to `add`."""
        if isinstance(rule, Constraint):
            label = rule.label if label is None else label
            if label == rule.label and all(self.variables.get(x.name) is x for x in rule.scope):
                return rule
            origin, rule = rule.origin, rule.expression
        elif not isinstance(rule, Expression):
            rule = plain_value(rule)
            if not isinstance(rule, str | bool | Expression):
                hint = "; wrap a function in arcwise.predicate" if callable(rule) else ""
                raise ModelError(f"{shown(rule)} is not a constraint{hint}")
            rule = as_operand(rule)
        return resolved_rule(rule, self.variables, self.totals, label, origin)

    def name_total(self, name: str, term: object) -> None:
        if _checked_name(name) in self.variables:
            raise ModelError(f"there is already a variable named {name!r}")
        total = self.resolve(as_operand(term))[0]
        require_number(total)
        total = measure_of(total).rounded_once() if total.kind == OTHER else total
        self.totals = {**self.totals, name: total}

    def add(self, constraint: Constraint) -> None:
        self.constraints.append(constraint)

    def post(self, rule: object, label: str | None = None, origin: Origin | None = None) -> None:
        self.add(self.constraint(rule, label, origin))

    def remove(self, unwanted: Sequence[object]) -> None:
        """Take out constraints and wishes, given as themselves or by name; or refuse them all."""
        rules = [*self.constraints, *self.wishes]
        by_name = any(isinstance(each, str) for each in unwanted)
        names = [rule.name if by_name else None for rule in rules]
        known = {*names, *rules}
        for each in unwanted:
            if not isinstance(each, str | Constraint):
                raise ModelError(f"remove takes what add or prefer returned, or a name: {each!r}")
            if isinstance(each, Constraint) and each not in known:
                raise ModelError(f"{each.describe()} is not in this network")
            if isinstance(each, str) and each not in known:
                hint = did_you_mean(each, filter(None, set(names)))
                raise ModelError(f"there is no constraint or wish named {each!r}{hint}")
        asked = set(unwanted)
        gone = {rule for rule, name in zip(rules, names, strict=True) if {rule, name} & asked}
        # `Rules` only grow, so these are new ones.
        self.constraints = Rules(rule for rule in self.constraints if rule not in gone)
        self.wishes = [wish for wish in self.wishes if wish not in gone]

    def optimise(self, term: object, maximize: bool) -> None:
        """Set the objective, in place of any earlier ones."""
        self.optimise_in_turn([(term, maximize)])

    def optimise_in_turn(self, objectives: Iterable[tuple[object, bool]]) -> None:
        """The same for several, the most important first. Each has whether to maximize it."""
        objectives = list(objectives)
        if any(is_list(term) and not isinstance(term, tuple) for term, _ in objectives):
            raise ModelError("an objective is no list: give its sum, or several one after another")
        found = [Objective(self.resolve(as_operand(term))[0], up) for term, up in objectives]
        for objective in found:
            require_number(objective.term)
        self.objective, self.tie_breakers = found[0] if found else None, tuple(found[1:])

    @property
    def objectives(self) -> list[Objective]:
        return [] if self.objective is None else [self.objective, *self.tie_breakers]

    def prefer(self, rule: Constraint, weight: Any) -> Wish:
        weight = plain_value(weight)
        is_number = isinstance(weight, int) or is_fractional(type(weight))
        try:
            is_in_range = is_number and 0 <= weight < MAX_INTEGER >> 20
        except (TypeError, ArithmeticError):  # a complex number, or a Decimal that is none
            is_in_range = False
        if not is_in_range:
            raise ModelError(f"a wish's weight is a number from 0 to 2**41, not {shown(weight)}")
        wish = Wish(rule, weight)
        self.wishes.append(wish)
        return wish

    def counted(self, over: Collection[str] | None = None) -> Collection[str]:
        """The variables in which solutions have to differ to count as two."""
        if over is None:
            return self.variables if self.projection is None else dict.fromkeys(self.projection)
        return over

    def goal(self) -> Objective | None:
        """The first objective, with the wishes worked in."""
        goal = with_wishes(self.objective, self.wishes)
        if goal is not None and self.wishes:
            require_number(goal.term)
        return goal

    def has_decimal_goal(self) -> bool:
        """Whether the first objective, with the wishes, need not be an integer."""
        is_decimal = self.objective is not None and self.objective.term.kind == OTHER
        return is_decimal or not all(isinstance(wish.weight, int) for wish in self.wishes)

    def goals(self) -> list[Objective]:
        first = self.goal()
        return [] if first is None else [first, *self.tie_breakers]

    def resolve(self, term: Expression) -> tuple[Expression, tuple[Variable, ...]]:
        """The term over this model's own variables, with its text parsed; and its scope."""
        found = resolved(term, self.variables, self.totals)
        return found.expression, found.scope

    def violations(self, assignment: Mapping[Any, Any]) -> list[Constraint]:
        """The constraints that a value for every variable breaks.

        A value outside its variable's domain breaks the rule `x in <domain>`, which is listed in
        place of the constraints on that variable.
        """
        if not isinstance(assignment, Mapping):
            raise ModelError(
                f"an assignment maps variables to values; {shown(assignment)} does not"
            )
        values = {self.variable(key).name: plain_value(value) for key, value in assignment.items()}
        missing = [name for name in self.variables if name not in values]
        if missing:
            more = f" and {len(missing) - 1} more" if missing[1:] else ""
            raise ModelError(f"the assignment has no value for {missing[0]!r}{more}")
        outside = {name: x for name, x in self.variables.items() if values[name] not in x.domain}
        broken = [Constraint(x.isin(x.domain), (x,)) for x in outside.values()]
        for number, rule in enumerate(self.constraints.in_passing()):
            judged = not outside or not any(x.name in outside for x in rule.scope)
            if judged and not rule.judge()([values[x.name] for x in rule.scope]):
                broken.append(self.constraints[number])
        return broken


def pickled(parts: object) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(parts))
    except Exception as error:
        raise ModelError(f"a predicate or value cannot be pickled: {error}") from error


def _checked_name(name: object) -> str:
    if name.__class__ is not str:
        name = plain_value(name)
    if not isinstance(name, str) or not name:
        raise ModelError(f"a variable's name is a non-empty string, not {shown(name)}")
    return name


def require_number(term: Expression) -> None:
    """Refuse a term that cannot be optimised."""
    if term.kind == OTHER:
        measure_of(term)
    elif not fits_engine(term):
        raise ModelError(
            f"an objective has to stay strictly between -2**61 and 2**61: {FIXED_INTEGERS}"
        )


def declared_value(x: Variable, value: Any) -> Any:
    """The value of a variable that equals one that a user gave."""
    value = plain_value(value)
    if isinstance(value, Expression) or value not in x.domain:
        known = f"its values are {x.domain.text(10)}" if x.domain.size else "it has none"
        hint = _accents_hint(value, x.domain) if isinstance(value, str) else ""
        raise ModelError(f"{shown(value)} is not a value of {x.name!r}; {known}{hint}")
    if isinstance(x.domain, RangeDomain):
        return int(value)
    return next(each for each in x.domain if each == value)


def _accents_hint(text: str, domain: Domain) -> str:
    """The tail of a message about text that looks just like a value."""
    from unicodedata import normalize

    forms = normalize("NFC", text), normalize("NFD", text)
    return next((did_you_mean(text, [form]) for form in forms if form in domain), "")

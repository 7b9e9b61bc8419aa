"""The map between a model's variables and values and the engine's."""

from __future__ import annotations

from collections.abc import Iterable
from operator import attrgetter
from typing import Any, Final, final

from mypy_extensions import i64

from arcwise.base.packed_table import Coder, OrItself
from arcwise.engine.store import Store
from arcwise.engine.variable import WIDE, Var
from arcwise.lowering.signatures import Signatures
from arcwise.model.domain import OTHER, Domain, ListedDomain, MixedDomain, RangeDomain, make_domain
from arcwise.model.expression import Constant, Variable
from arcwise.model.model import Model

EMPTY: Final = ListedDomain(())


@final
class _Layout:
    """How the variables of one domain are laid out in the engine."""

    def __init__(self, domain: Domain, coder: Coder) -> None:
        #: Layouts are found by the identity of their domain, so it has to stay alive.
        self.domain = domain
        #: The user's value for each code, or None if the codes are the values.
        self.decoder: dict[int, Any] | None = None
        #: The codes: a range if `step` is not 0, or else some `runs`, or else those `listed`.
        self.lo: i64 = 0
        self.hi: i64 = 0
        self.step: i64 = 0
        self.runs: list[range] = []
        self.listed: list[int] = []
        self.signature = -1
        if isinstance(domain, RangeDomain):
            self.runs = list(domain.ascending)
            if len(self.runs) == 1:
                self.lo, self.hi, self.step = domain.lo, domain.hi, self.runs[0].step
        elif isinstance(domain, MixedDomain):
            self.decoder = OrItself({coder.encode(value): value for value in domain.others})
            runs = [*domain.integers.runs, *[range(code, code + 1) for code in self.decoder]]
            self.runs = sorted(runs, key=attrgetter("start"))
        else:
            self._list(domain, coder)

    def _list(self, domain: Domain, coder: Coder) -> None:
        values: dict[int, Any] = {coder.encode(value): value for value in domain}
        self.listed = codes = sorted(values)
        for code, value in values.items():
            if type(value) is not int or code != value:
                self.decoder = values
        if 0 < len(codes) <= WIDE and codes[-1] - codes[0] == len(codes) - 1:
            self.lo, self.hi, self.step = codes[0], codes[-1], 1


@final
class Encoding:
    """The engine's variable for each of a model's, and a code for each value.

    Integers keep their values. Any other value has one code, the same in every domain.
    """

    def __init__(self, model: Model, store: Store, coder: Coder | None = None) -> None:
        self.store = store
        self.coder = coder or Coder()
        self.signatures = Signatures()
        self._helpers: dict[int, Variable] = {}
        self._layouts: dict[int, _Layout] = {}
        self._latest: _Layout | None = None
        self.vars: dict[str, Var] = {}
        for name, x in model.variables.items():
            self.vars[name] = self._declare(x.domain)

    def declare_helper(self, domain: Domain) -> Variable:
        var = self._declare(domain)
        var.is_helper = True
        return self._name(var, domain)

    def name_helper(self, var: Var, values: Iterable[Any] | None = None) -> Variable:
        """A variable to write terms with, for one of the engine's. `values` if not integers."""
        if var.index in self._helpers:
            return self._helpers[var.index]
        if values is not None:
            return self._name(var, make_domain(values))
        if len(var.table):
            return self._name(var, ListedDomain(var.table))
        return self._name(
            var, make_domain(range(var.base, var.value_at(var.capacity - 1) + 1, var.step))
        )

    def _name(self, var: Var, domain: Domain) -> Variable:
        name = f"\0{var.index}"
        while name in self.vars:
            name += "'"
        self.vars[name] = var
        self._helpers[var.index] = Variable(name, domain)
        return self._helpers[var.index]

    def _declare(self, domain: Domain) -> Var:
        store, layout = self.store, self._layout(domain)
        store.spend(10)
        if layout.step:
            return store.new_range(layout.lo, layout.hi, layout.step)
        if layout.runs:
            return store.new_runs(layout.runs)
        if layout.listed:
            return store.new_listed(layout.listed)
        store.refuted = True
        return store.new_range(0, 0)

    def _layout(self, domain: Domain) -> _Layout:
        layout = self._latest
        if layout is None or layout.domain is not domain:
            layout = self._layouts.get(id(domain))
            if layout is None:
                layout = self._layouts[id(domain)] = _Layout(domain, self.coder)
            self._latest = layout
        return layout

    def of_scope(self, scope: tuple[Variable, ...]) -> list[Var]:
        return [self.vars[x.name] for x in scope]

    def is_boolean(self) -> bool:
        """Whether no variable of the store, helpers included, ever had more than two values."""
        return all(x.capacity <= 2 for x in self.store.variables)

    def code(self, constant: Constant) -> int:
        return int(constant.value) if constant.kind != OTHER else self.coder.encode(constant.value)

    def decoder(self, x: Variable) -> dict[int, Any] | None:
        """The user's value for each code, or None if the codes are the values."""
        return self._layout(x.domain).decoder

    def values(self, variables: dict[str, Variable], fixed: list[Var]) -> list[Any]:
        """The user's value for each variable, whose counterpart is in `fixed`."""
        found: list[Any] = []
        for x in variables.values():
            code, decoder = int(fixed[len(found)].lo), self.decoder(x)
            found.append(code if decoder is None else decoder[code])
        return found

    def decode(self, x: Variable, codes: list[int]) -> list[Any]:
        decoder = self.decoder(x)
        return codes if decoder is None else [decoder[code] for code in codes]

    def domain(self, x: Variable) -> Domain:
        """What is left of a variable's domain, in its declared order."""
        var, declared = self.vars[x.name], x.domain
        if var.size == declared.size:
            return declared
        if not isinstance(declared, RangeDomain):
            return ListedDomain([v for v in declared if var.contains(self.coder.encode(v))])
        step = declared.ascending[0].step
        runs = _stepped_runs(var, step)
        return RangeDomain(runs if declared.runs[0].step > 0 else [r[::-1] for r in runs[::-1]])

    def signature(self, x: Variable) -> int:
        """A number that is equal for variables of equal domains that have the same values left."""
        layout = self._layout(x.domain)
        if layout.signature < 0:
            layout.signature = self.signatures.of_key(("domain", x.domain.key))
        return layout.signature << 30 | self.signatures.of(self.vars[x.name])


def _stepped_runs(var: Var, step: int) -> list[range]:
    if not len(var.table):
        return [range(lo, hi + 1, step) for lo, hi in var.runs()]
    runs: list[range] = []
    for value in var.values():
        start = runs.pop().start if runs and runs[-1][-1] + step == value else value
        runs.append(range(start, value + 1, step))
    return runs

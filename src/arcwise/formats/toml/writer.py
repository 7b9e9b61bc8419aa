"""Writing a model as TOML."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from math import prod
from typing import Any

from arcwise.base.budget import Budget
from arcwise.base.errors import UnsupportedError
from arcwise.base.limits import exceeded, limits
from arcwise.base.packed_table import ANY
from arcwise.formats.arrays import find_arrays
from arcwise.formats.tabulating import tabulate
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, RangeDomain
from arcwise.model.expression import Expression, Variable
from arcwise.model.full_text import NoTextError, full_text
from arcwise.model.model import Model
from arcwise.model.objective import Objective, Wish
from arcwise.model.table import Table


def write(model: Model, budget: Budget) -> str:
    lines = ["[variables]", *budget.polling(_variables(model))]
    if model.totals:
        totals = (
            f"{_key(name)} = {_literal(_text(term, name))}" for name, term in model.totals.items()
        )
        lines += ["", "[totals]", *totals]
    lines += _section("constraints", ((rule, _rule(rule, budget)) for rule in model.constraints))
    if model.wishes:
        lines += _section("wishes", ((wish, _wish(wish, budget)) for wish in model.wishes))
    if model.objective is not None:
        lines += ["", "[objective]", _objective(model.objectives)]
    return "\n".join(lines) + "\n"


def _text(term: Expression, name: str) -> str:
    try:
        return full_text(term)
    except NoTextError:
        raise UnsupportedError(f"the total {name!r} has values that TOML cannot hold") from None


def _section(title: str, entries: Iterable[tuple[Constraint, str]]) -> Iterator[str]:
    by_label: dict[str, list[str]] = {}
    for rule, text in entries:
        by_label.setdefault(rule.label or "", []).append(text)
    yield f"\n[{title}]"
    for label, texts in by_label.items():
        listed = "".join(f"  {text},\n" for text in texts)
        yield f"{_key(label)} = " + (f"[\n{listed}]" if texts[1:] else texts[0])


def _wish(wish: Wish, budget: Budget) -> str:
    text = _rule(wish, budget)
    weight = wish.weight
    if isinstance(weight, int) and weight == 1:
        return text
    if not isinstance(weight, int | float):
        from arcwise.model.scaled import exactly

        if exactly(float(weight)) != weight:
            raise UnsupportedError(f"TOML cannot hold the weight {weight!r} of {wish.describe()}")
    fields = text[2:-2] if text.startswith("{") else f"rule = {text}"
    return f"{{ {fields}, weight = {int(weight) if isinstance(weight, int) else float(weight)} }}"


def _objective(objectives: list[Objective]) -> str:
    """A list has one sense, so an objective of the other is negated."""
    maximize = objectives[0].maximize
    terms = [term if up == maximize else -term for term, up in objectives]
    try:
        texts = [_literal(full_text(term)) for term in terms]
    except NoTextError:
        raise UnsupportedError(
            "the objective has no text; optimise a variable that a rule makes equal to it"
        ) from None
    text = f"[{', '.join(texts)}]" if texts[1:] else texts[0]
    return f"{'maximize' if maximize else 'minimize'} = {text}"


def _variables(model: Model) -> Iterator[str]:
    arrays: dict[str, str] = {}
    for stem, (shape, names) in find_arrays(model.variables).items():
        domain = model.variables[names[0]].domain
        alike = all(model.variables[name].domain.key == domain.key for name in names)
        if alike and len(names) == prod(shape) and stem not in model.variables:
            size = _literal(shape if shape[1:] else shape[0])
            arrays.update(dict.fromkeys(names, ""))
            arrays[names[0]] = f"{_key(stem)} = {{ shape = {size}, domain = {_domain(domain)} }}"
    for name, variable in model.variables.items():
        if name not in arrays:
            yield f"{_key(name)} = {_domain(variable.domain)}"
        elif arrays[name]:
            yield arrays[name]


def _domain(domain: Domain) -> str:
    if isinstance(domain, RangeDomain) and domain:
        if len(domain.runs) == 1 or all(run.step == 1 for run in domain.runs):
            return _literal(", ".join(map(_run, domain.runs)))
        if len(domain) > limits.listed_values:
            raise exceeded("listed_values", f"the domain {domain!r} is too long to list")
    return _literal(tuple(domain))


def _run(run: range) -> str:
    step = "" if run.step == 1 else f" by {run.step}"
    return str(run[0]) if len(run) == 1 else f"{run[0]}..{run[-1]}{step}"


def _rule(rule: Constraint, budget: Budget) -> str:
    budget.check()
    term = rule.expression
    if not (isinstance(term, Table) and all(isinstance(arg, Variable) for arg in term.args)):
        try:
            return _literal(full_text(term))
        except NoTextError:
            term = tabulate(rule, budget)
    return _table(term, budget) if isinstance(term, Table) else _literal(repr(term))


def _table(table: Table, budget: Budget) -> str:
    star = "*"
    while star in table.rows.symbols:
        star += "*"
    rows = (tuple(star if cell is ANY else cell for cell in row) for row in table.rows)
    listed = ", ".join(map(_literal, budget.polling(rows)))
    scope = tuple(x.name for x in table.args if isinstance(x, Variable))
    fields = [f"scope = {_literal(scope)}", f"rows = [{listed}]"]
    if not table.allowed:
        fields.append("allowed = false")
    if star != "*":
        fields.append(f"any = {_literal(star)}")
    return f"{{ {', '.join(fields)} }}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _literal(name)


def _literal(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if type(value) in (int, float):
        return repr(value)
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if type(value) is str and not re.search("[\ud800-\udfff]", value):
        return '"' + re.sub(r'["\\\x00-\x1f\x7f]', _escape, value) + '"'
    if type(value).__module__ == "datetime" and hasattr(value, "isoformat"):
        return str(value.isoformat())
    raise UnsupportedError(f"TOML cannot hold the value {value!r}; write XCSP3 instead")


def _escape(match: re.Match[str]) -> str:
    return "\\" + match[0] if match[0] in '"\\' else f"\\u{ord(match[0]):04x}"

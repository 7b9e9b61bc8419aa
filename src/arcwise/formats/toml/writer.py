"""Writing a model as TOML."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from math import isfinite, prod
from typing import Any

from arcwise.base.errors import LimitError, UnsupportedError
from arcwise.base.limits import MAX_LISTED_VALUES
from arcwise.base.packed_table import ANY
from arcwise.formats.arrays import find_arrays
from arcwise.formats.tabulating import tabulate
from arcwise.model.all_different import AllDifferent
from arcwise.model.constraint import Constraint
from arcwise.model.domain import Domain, RangeDomain
from arcwise.model.expression import Constant, Expression, Membership, Operation, Variable
from arcwise.model.model import Model
from arcwise.model.table import Table


def write(model: Model) -> str:
    rules: dict[str, list[str]] = {}
    for rule in model.constraints:
        rules.setdefault(rule.label or "", []).append(_rule(rule))
    lines = ["[variables]", *_variables(model), "", "[constraints]"]
    for label, texts in rules.items():
        listed = "".join(f"  {text},\n" for text in texts)
        lines.append(f"{_key(label)} = " + (f"[\n{listed}]" if texts[1:] else texts[0]))
    return "\n".join(lines) + "\n"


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
        if len(domain) > MAX_LISTED_VALUES:
            raise LimitError(f"the domain {domain!r} is too long to list")
    return _literal(tuple(domain))


def _run(run: range) -> str:
    step = "" if run.step == 1 else f" by {run.step}"
    return str(run[0]) if len(run) == 1 else f"{run[0]}..{run[-1]}{step}"


def _rule(rule: Constraint) -> str:
    term = rule.expression
    if not (isinstance(term, Table) and all(isinstance(arg, Variable) for arg in term.args)):
        try:
            return _literal(repr(_in_full(term)))
        except _NoTextError:
            term = tabulate(rule)
    return _table(term) if isinstance(term, Table) else _literal(repr(term))


def _table(table: Table) -> str:
    star = "*"
    while star in table.rows.symbols:
        star += "*"
    rows = tuple(tuple(star if cell is ANY else cell for cell in row) for row in table.rows)
    scope = tuple(x.name for x in table.args if isinstance(x, Variable))
    fields = [f"scope = {_literal(scope)}", f"rows = {_literal(rows)}"]
    if not table.allowed:
        fields.append("allowed = false")
    if star != "*":
        fields.append(f"any = {_literal(star)}")
    return f"{{ {', '.join(fields)} }}"


class _NoTextError(Exception):
    """The rule's text would not read back as the rule."""


class _UnabridgedTable(Table):
    __slots__ = ()

    def text(self, args: Sequence[str]) -> str:
        return f"table([{', '.join(args)}], {list(self.rows)!r}, allowed={self.allowed})"


def _in_full(term: Expression) -> Expression:
    """The term in a form whose text leaves nothing out."""
    args = list(map(_in_full, term.args))
    if isinstance(term, Table | AllDifferent) and any(isinstance(a, Constant) for a in args):
        raise _NoTextError  # in a list of variables, a text would be taken for a name
    if isinstance(term, Table):
        _require_parsable(term.rows.symbols)
        return _UnabridgedTable(args, term.rows, term.allowed)
    if isinstance(term, Constant):
        _require_parsable(term.value)
    elif isinstance(term, Membership):
        if not isinstance(term.values, RangeDomain):
            _require_parsable(tuple(term.values))
    elif not isinstance(term, Variable | Operation | AllDifferent):
        raise _NoTextError
    return term.with_args(args)


def _require_parsable(value: Any) -> None:
    if type(value) is tuple:
        for item in value:
            _require_parsable(item)
    elif not (type(value) in (bool, int, str) or (type(value) is float and isfinite(value))):
        raise _NoTextError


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

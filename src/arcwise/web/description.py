"""A model's variables as the page shows them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from typing import Any, Final

from arcwise.formats.choices import saved_value
from arcwise.model.catalogue import Catalogue
from arcwise.model.domain import OTHER, Domain
from arcwise.model.expression import Variable
from arcwise.model.features import Feature
from arcwise.model.model import Model
from arcwise.model.printing import name_text
from arcwise.report.json_data import domain_data, value_data
from arcwise.report.wording import printable

#: More integers than this are typed, not picked, unless they are scattered.
_MOST_LISTED: Final = 12


def model_data(model: Model, title: str) -> dict[str, Any]:
    features = model.features or {}
    return {
        "title": title,
        "optimises": bool(model.goals()),
        "totals": [{"name": name, "spelling": name_text(name)} for name in model.totals],
        "variables": [_variable(x, features.get(x.name)) for x in model.variables.values()],
    }


def switches(model: Model) -> frozenset[str]:
    """The names of the variables that the page shows as Yes or No."""
    return frozenset(name for name, x in model.variables.items() if _control(x) == "switch")


def _variable(x: Variable, feature: Feature | None) -> dict[str, Any]:
    domain, control = x.domain, _control(x)
    values = list(map(value_data, domain)) if control == "list" else domain_data(domain)
    data: dict[str, Any] = {"name": x.name, "control": control, "values": values}
    if control == "switch":
        values.sort()
    elif control == "list":
        data["labels"] = _labels(domain)
        if (saved := list(map(saved_value, domain))) != values:
            data["saved"] = saved
    if isinstance(domain, Catalogue):
        data["attributes"] = {
            name: _column([cells[item] for item in domain])
            for name, cells in domain.attributes.items()
        }
    if feature is not None:
        texts = {name: _column([value])[0] for name, value in feature.attributes.items()}
        data["feature"] = feature._asdict() | {"attributes": texts}
    return data


def _control(x: Variable) -> str:
    """How the page offers a variable: as a "switch", a "list" or a "number" to type."""
    if x.kind == OTHER or isinstance(x.domain, Catalogue):
        return "list"
    if x.domain.size > _MOST_LISTED:
        return "list" if _is_scattered(x.domain) else "number"
    return "switch" if set(x.domain) == {0, 1} else "list"


def _is_scattered(integers: Domain) -> bool:
    """Whether they were listed one by one, like sizes or part numbers, and mostly lie apart."""
    return 2 * sum(1 for _ in integers.pieces()) > integers.size


def _labels(domain: Domain) -> list[str]:
    """Values that would read the same, such as 1 and "1", are given as in Python."""
    uses = Counter(map(str, domain))
    return [printable(str(value) if uses[str(value)] == 1 else repr(value)) for value in domain]


def _column(cells: Collection[Any]) -> list[str]:
    """The values of an attribute as text. Whole cents get two decimals, as prices do."""
    floats = [cell for cell in cells if isinstance(cell, float)]
    are_cents = all(round(each, 2) == each and abs(each) < 1e13 for each in floats)

    def text(cell: Any) -> str:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, float) and are_cents:
            return f"{cell:.2f}"
        if isinstance(cell, Fraction) and 10**30 % cell.denominator == 0:
            return f"{Decimal(cell.numerator) / cell.denominator:f}"
        return "" if cell is None else printable(str(cell))

    return list(map(text, cells))

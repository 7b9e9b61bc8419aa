"""Values that people take to be the same and Python does not: of one day, or of one price."""

from __future__ import annotations

from collections.abc import Container
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from arcwise.model.domain import is_missing


def equivalent_in(values: Container[Any], value: Any) -> Any:
    """The same day or number in the type that `values` has it in, or else the value as it is."""
    if not isinstance(value, date | float | Decimal) or is_missing(value) or value in values:
        return value
    other = _in_other_type(value)
    return other if other in values and _in_other_type(other) == value else value


def _in_other_type(value: date | float | Decimal) -> date | float | Decimal:
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return datetime.combine(value, time())
    return Decimal(float.__repr__(value)) if isinstance(value, float) else float(value)

"""A column of a catalogue as numbers, Booleans or text, judged by all of its cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import isfinite
from typing import Any, Final, NamedTuple

from arcwise.base.budget import Budget
from arcwise.base.errors import ModelError
from arcwise.formats.cell_values import Number, number_readings, tidy
from arcwise.formats.sheets.sheet import Typed, Unreadable
from arcwise.formats.source import excerpt
from arcwise.model.cross_tab import TRUTH, require_one_meaning, tick

_CURRENCY: Final = re.compile(
    r"^([-+\u2212]?)({0}) ?| ?({0})$".format(
        r"(?:US|[ACR])?\$|[\xa3\xa5\u20a0-\u20c0]|EUR|USD|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN"
    )
)
_SYMBOLS: Final = {"EUR": "\u20ac", "USD": "$", "US$": "$", "GBP": "\xa3", "JPY": "\xa5"}
#: A price with no cents, such as `12,-`.
_NO_CENTS: Final = re.compile(r"(?<=\d[.,])[-\u2013]{1,2}$")
#: Part numbers and postcodes, which would lose their zeros.
_CODE: Final = re.compile(r"0\d+")
_WITH_UNIT: Final = re.compile(r"(-?[0-9][0-9., ]*) ([^\W\d]{1,5})")
#: Names of which some are plain numbers, such as the sockets 1700 and AM5.
_DESIGNATION: Final = re.compile(r"[1-9][0-9]{0,14}|[A-Za-z][A-Za-z -]*[0-9][\w+-]*")


class ColumnError(ModelError):
    """A column that cannot be read because of the cell in one row."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row


class _Amount(NamedTuple):
    #: Two if the one mark in it may be decimal, which comes first, or may group thousands.
    readings: Sequence[Decimal | Fraction]
    #: The decimal mark of the first reading, as far as the text shows it.
    mark: str
    currency: str


def column_values(cells: list[str], budget: Budget) -> list[Any]:
    """Numbers if half the filled cells are numbers, likewise Booleans, and else text or None."""
    for row, cell in enumerate(cells):
        if isinstance(cell, Unreadable):
            raise ColumnError(row, cell)
    texts = [
        cell if isinstance(cell, Number | Typed) else tidy(cell) for cell in budget.polling(cells)
    ]
    half = max(sum(map(bool, texts)), 1) / 2
    amounts = [_amount(text) for text in budget.polling(texts)]
    filled = list(filter(None, texts))
    if not any(amounts):
        if all(isinstance(text, Typed) for text in filled):
            return [getattr(text, "value", None) for text in texts]
        ticks = list(map(tick, texts))
        are_words = all(text.casefold() in TRUTH for text in filled)
        if True in ticks and None not in ticks and not are_words:
            try:
                require_one_meaning(texts)
            except ModelError as error:
                raise ColumnError(0, str(error)) from None
            return ticks
        units = {match[2] if (match := _WITH_UNIT.fullmatch(text)) else None for text in filled}
        if len(units) == 1 and None not in units:
            bare = [text.rpartition(" ")[0] for text in texts]
            return _numbers(texts, _all_read(texts, list(map(_amount, bare)), "a number"))
    if any(map(_CODE.fullmatch, texts)):
        return [str(text) or None for text in texts]
    has_other_text = any(text and not amount for text, amount in zip(texts, amounts, strict=True))
    if has_other_text and all(map(_DESIGNATION.fullmatch, filled)):
        return list(map(_text_or_integer, texts))
    if sum(map(bool, amounts)) >= half:
        return _numbers(texts, _all_read(texts, amounts, "a number"))
    truths = [TRUTH.get(text.casefold()) for text in texts]
    if len(truths) - truths.count(None) > half:
        return _all_read(texts, truths, "yes or no")
    return list(map(_text_or_integer, texts))


def _text_or_integer(text: str) -> str | int | None:
    """1700 is the same value whatever else its column holds."""
    return int(text) if text.isdecimal() and len(text) < 16 else str(text) or None


def is_number(cell: str) -> bool:
    return _amount(tidy(cell)) is not None


def _all_read(texts: list[str], values: list[Any], kind: str) -> list[Any]:
    if None in values:
        row = values.index(None)
        cause = f"{excerpt(texts[row])} is not" if texts[row] else "the cell is empty, and must be"
        raise ColumnError(row, f"{cause} {kind} like the rest of its column")
    return values


def _amount(text: str) -> _Amount | None:
    if isinstance(text, Number):
        return _Amount(number_readings(text), "", "")
    if isinstance(text, Typed):
        is_finite = isinstance(text.value, Decimal) and text.value.is_finite()
        return (
            _Amount([text.value], "", "") if is_finite or isinstance(text.value, Fraction) else None
        )
    currency = ""
    if sign := _CURRENCY.search(text):
        currency = sign[2] or sign[3]
        text = text.replace(sign[0], sign[1] or "", 1)
    text = _NO_CENTS.sub("00", text)
    readings = number_readings(text)
    if not readings or not isfinite(readings[0]):
        return None
    marks = re.findall("[.,]", text)
    mark = marks[-1] if marks else ""
    if marks.count(mark) > 1:  # it groups thousands, so the other one is decimal
        mark = "," if mark == "." else "."
    return _Amount(readings, mark, _SYMBOLS.get(currency, currency))


def _numbers(texts: list[str], amounts: list[_Amount]) -> list[Any]:
    marks = {amount.mark for amount in amounts if len(amount.readings) == 1} - {""}
    currency = next((amount.currency for amount in amounts if amount.currency), "")
    numbers: list[Any] = []
    for row, (readings, mark, own_currency) in enumerate(amounts):
        if own_currency not in ("", currency):
            raise ColumnError(row, f"{excerpt(texts[row])} is not in {currency}, as others are")
        if len(readings) > 1 and len(marks) != 1:
            choices = f"{texts[row].replace(mark, '')} or {readings[0]}0"
            raise ColumnError(row, f"{excerpt(texts[row])} is ambiguous: write {choices}")
        numbers.append(readings[0] if mark in marks else readings[-1])
    exact = {type(text.value) for text in texts if isinstance(text, Typed)}
    if exact and all(isinstance(text, Typed) or text.lstrip("-").isdecimal() for text in texts):
        return [Fraction(each) for each in numbers] if Fraction in exact else numbers
    if all(number == int(number) for number in numbers):
        return list(map(int, numbers))
    return list(map(float, numbers))

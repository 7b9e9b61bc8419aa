"""What python-calamine does not report: formulas with no value, and .ods merges and errors."""

from __future__ import annotations

import re
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

#: The first and last cell, as row and column from 0.
Merge = tuple[tuple[int, int], tuple[int, int]]
#: By row and column, an error such as `#N/A`, or None for a formula that was never worked out.
Faults = dict[tuple[int, int], str | None]


class Marks(NamedTuple):
    merges: list[Merge]
    faults: Faults


def xlsx_faults(archive: ZipFile, name: str) -> Faults:
    faults: Faults = {}
    member = _xlsx_member(archive, name)
    if member is None or not re.search(rb"[<:]f[ >/]", archive.read(member)):
        return faults
    row = -1
    for _, element in iterparse(archive.open(member)):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            column = _column(cell.attrib["r"]) if "r" in cell.attrib else column + 1
            parts = {_local(part.tag): part.text for part in cell}
            is_text = "is" in parts or ("v" in parts and cell.get("t") == "str")
            if "f" in parts and not parts.get("v") and not is_text:
                faults[row, column] = None
        element.clear()
    return faults


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    sheets, marks, row = {}, Marks([], {}), 0
    for _, element in iterparse(archive.open("content.xml")):
        if _local(element.tag) == "table-row":
            rows = range(row, row + int(_attributes(element).get("number-rows-repeated", 1)))
            _mark_ods_row(element, rows, marks)
            row = rows.stop
            element.clear()
        elif _local(element.tag) == "table":
            sheets[_attributes(element).get("name", "")] = marks
            marks, row = Marks([], {}), 0
    return sheets


def _mark_ods_row(element: Element, rows: range, marks: Marks) -> None:
    columns = range(0)
    for cell in element:
        given = _attributes(cell)
        columns = range(columns.stop, columns.stop + int(given.get("number-columns-repeated", 1)))
        down, across = (
            max(int(given.get(f"number-{way}-spanned", 1)) - 1, 0) for way in ("rows", "columns")
        )
        if down or across:
            marks.merges.extend(((r, c), (r + down, c + across)) for r, c in product(rows, columns))
        if any(_local(key) == "value-type" and kind == "error" for key, kind in cell.items()):
            marks.faults.update(dict.fromkeys(product(rows, columns), "".join(cell.itertext())))
        elif "formula" in given and "value-type" not in given and not len(cell):
            marks.faults.update(dict.fromkeys(product(rows, columns)))


def _xlsx_member(archive: ZipFile, name: str) -> str | None:
    """The part of the archive that holds a sheet."""
    members = {member.lower(): member for member in archive.namelist()}
    book, links = members.get("xl/workbook.xml"), members.get("xl/_rels/workbook.xml.rels")
    if not book or not links:
        return None
    targets = {link.get("Id"): link.get("Target", "") for link in fromstring(archive.read(links))}
    for sheet in fromstring(archive.read(book)).iterfind(".//{*}sheet"):
        if sheet.get("name") == name:
            target = targets[_attributes(sheet)["id"]].lower()
            return members.get(target[1:] if target.startswith("/") else f"xl/{target}")
    return None


def _column(reference: str) -> int:
    number = 0
    for letter in filter(str.isalpha, reference.upper()):
        number = 26 * number + ord(letter) - 64
    return number - 1


def _attributes(element: Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _local(name: str) -> str:
    return name.rpartition("}")[2]

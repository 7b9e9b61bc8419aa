"""Writing small workbooks of each kind."""

from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import xlwt
from odf import opendocument, table, text

KINDS = ["xlsx", "xls", "ods"]


def write(path, sheets, merges=(), hidden=()):
    """`merges` are the first and last row and column, from 0, on every sheet."""
    make = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[path.rpartition(".")[2]]
    make(sheets, merges, hidden).save(path)
    return path


def replace(path, member, old, new):
    with ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[member]
    parts[member] = parts[member].replace(old, new)
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


def _xlsx(sheets, merges, hidden):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for top, bottom, left, right in merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return book


def _xls(sheets, merges, hidden):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#N/A":
                    sheet.row(r).set_cell_error(c, "#N/A!")
                elif value is not None:
                    sheet.write(r, c, value)
        sheet.merged_ranges.extend(merges)
    return book


def _ods(sheets, merges, hidden):
    book = opendocument.OpenDocumentSpreadsheet()
    spans = {(top, left): (low - top + 1, end - left + 1) for top, low, left, end in merges}
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for r, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for c, value in enumerate(row or [None]):
                line.addElement(cell := _ods_cell(value))
                if (r, c) in spans:
                    cell.setAttribute("numberrowsspanned", spans[r, c][0])
                    cell.setAttribute("numbercolumnsspanned", spans[r, c][1])
    return book


def _ods_cell(value):
    if value is None:
        return table.TableCell()
    if isinstance(value, bool):
        return table.TableCell(valuetype="boolean", booleanvalue=value)
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    if value.startswith("="):
        return table.TableCell(formula=f"of:{value}")
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    if value == "#N/A":
        extension = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
        cell.setAttrNS(extension, "value-type", "error")
    return cell

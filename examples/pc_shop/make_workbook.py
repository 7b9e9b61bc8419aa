"""Write parts.xlsx, the price list of an invented PC shop. It needs openpyxl."""

import io
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.writer.excel import ExcelWriter

#: Each sheet's title, headings and rows.
SHEETS = {
    "CPU": [
        ["Processors (prices in euros)"],
        ["name", "price", "socket", "watts", "graphics"],
        ["Wren 4", 89.90, "S4", 45, True],
        ["Wren 6", 129.50, "S4", 65, False],
        ["Linnet 6", 189.90, "S5", 65, True],
        ["Linnet 8", 279.99, "S5", 105, False],
        ["Curlew 8", 249.50, "T7", 95, True],
        ["Curlew 12", 399.90, "T7", 150, False],
        ["Plover 16", 579.95, "S5", 170, True],
        ["Albatross 32", 1249.90, "W9", 280, False],  # no board has this socket
    ],
    "Board": [
        ["Mainboards (prices in euros)"],
        ["name", "price", "socket", "memory"],
        ["Hazel Mini", 79.90, "S4", "DDR4"],
        ["Hazel", 99.50, "S4", "DDR4"],
        ["Alder Mini", 169.90, "S5", "DDR5"],
        ["Alder", 149.95, "S5", "DDR5"],
        ["Alder Grand", 289.90, "S5", "DDR5"],
        ["Birch", 124.90, "T7", "DDR4"],
        ["Birch Grand", 239.50, "T7", "DDR5"],
    ],
    "RAM": [
        ["Memory kits (prices in euros)"],
        ["name", "price", "memory", "gb"],
        ["Brook 8", 21.90, "DDR4", 8],
        ["Brook 16", 38.50, "DDR4", 16],
        ["Brook 32", 69.95, "DDR4", 32],
        ["Torrent 16", 56.90, "DDR5", 16],
        ["Torrent 32", 104.90, "DDR5", 32],
        ["Torrent 64", 199.99, "DDR5", 64],
    ],
    "GPU": [
        ["Graphics cards (prices in euros, lengths in mm)"],
        ["name", "price", "watts", "length"],
        ["none", 0, 0, 0],
        ["Glimmer 30", 139.90, 75, 170],
        ["Glimmer 50", 259.50, 130, 225],
        ["Daybreak 60", 419.90, 190, 270],
        ["Daybreak 70", 629.95, 250, 305],
        ["Solstice 90", 1199.90, 420, 345],
    ],
    "Case": [
        ["Cases (prices in euros, and the longest card that fits in mm)"],
        ["name", "price", "length"],
        ["Nook", 59.90, 200],
        ["Alcove", 84.50, 280],
        ["Cottage", 69.95, 310],
        ["Veranda", 109.90, 330],
        ["Manor", 179.90, 400],
    ],
    "PSU": [
        ["Power supplies (prices in euros)"],
        ["name", "price", "watts"],
        ["Ember 300", 34.90, 300],
        ["Ember 450", 49.50, 450],
        ["Hearth 550", 69.90, 550],
        ["Hearth 750", 104.95, 750],
        ["Beacon 1000", 179.90, 1000],
    ],
    "Cooler": [
        ["Coolers (prices in euros, and the watts that each can cool)"],
        ["name", "price", "watts"],
        ["Whisper", 14.90, 65],
        ["Breeze", 27.50, 100],
        ["Sea Mist", 44.90, 150],
        ["North Wind", 79.95, 200],
        ["Snowfall", 134.90, 300],
    ],
    "SSD": [
        ["Drives (prices in euros)"],
        ["name", "price", "gb"],
        ["Acorn 250", 26.90, 250],
        ["Acorn 500", 41.50, 500],
        ["Pantry 1000", 72.90, 1000],
        ["Pantry 2000", 134.95, 2000],
        ["Granary 4000", 279.90, 4000],
    ],
    "Screen": [
        ["Screens (prices in euros)"],
        ["name", "price"],
        ["none", 0],
        ["Meadow 22", 94.90],
        ["Meadow 24", 129.50],
        ["Lakeside 27", 249.90],
        ["Skyline 34", 459.95],
    ],
    "Board in case": [
        ["Which board fits which case"],
        ["board \\ case", "Nook", "Alcove", "Cottage", "Veranda", "Manor"],
        ["Hazel Mini", "x", "x", "x", "x", "x"],
        ["Hazel", None, None, "x", "x", "x"],
        ["Alder Mini", "x", "x", "x", "x", "x"],
        ["Alder", None, None, "x", "x", "x"],
        ["Alder Grand", None, None, None, None, "x"],
        ["Birch", None, "x", "x", "x", "x"],
        ["Birch Grand", None, None, None, "x", "x"],
    ],
}


def write(path):
    book = Workbook()
    book.remove(book.active)
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet["A1"].font = Font(bold=True, size=14)
        sheet.column_dimensions["A"].width = 18
        for heading, *cells in sheet.iter_cols(min_row=2):
            heading.font = Font(bold=True)
            for cell in cells if heading.value == "price" else ():
                cell.number_format = "#,##0.00"
    # With fixed dates, here and in the archive, every run writes the same bytes.
    book.properties.created = book.properties.modified = datetime(2026, 1, 1)
    draft = io.BytesIO()
    ExcelWriter(book, ZipFile(draft, "w")).save()
    with ZipFile(draft) as parts, ZipFile(path, "w") as archive:
        for name in parts.namelist():
            archive.writestr(ZipInfo(name), parts.read(name), ZIP_DEFLATED)


if __name__ == "__main__":
    write(Path(__file__).with_name("parts.xlsx"))

"""Tables of results for tests: workbooks made on the spot, and the small ones kept as files."""

import io
from pathlib import Path

import openpyxl

from irpbench.importing.tables.parsing.files import TableFile
from irpbench.importing.tables.parsing.methods import Wishes
from irpbench.importing.tables.parsing.table import parse_claims

TABLES = Path(__file__).parents[1] / "data" / "tables"


def workbook(merged=(), **sheets):
    """Each cell is a value, or a pair of a value and its number format."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, shown = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(line, column, value)
                written.number_format = shown or written.number_format
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(stream)
    return stream.getvalue()


def parsed(data, name, **wishes):
    """The rows of a file's bytes, before their instances and convention are looked for."""
    return parse_claims(TableFile(data, name), Wishes(**wishes))

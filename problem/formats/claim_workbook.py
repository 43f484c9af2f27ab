"""Tables of results in Excel workbooks, with each number as precise as the sheet shows it."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping
from datetime import time, timedelta
from itertools import islice
from typing import Any

from irpbench.problem import limits
from irpbench.problem.errors import InputError
from irpbench.problem.formats.archives import check_member, open_archive
from irpbench.problem.formats.claim_grids import Grid, Row, collect, find_header, no_header
from irpbench.problem.formats.numerals import quote
from irpbench.problem.numbers import exact, rounded

_SHOWN_DECIMALS = re.compile(r"[^;]*?0\.(0+)(?![0#?eE])")
_ROWS_IN_A_SHEET = 2**20


def grid_from_workbook(
    data: bytes, file: str, mapped: Mapping[str, str], sheet: str | None = None
) -> Grid:
    """Read the named sheet, or the only one that has a header."""
    import openpyxl

    for member in open_archive(io.BytesIO(data), file).infolist():
        check_member(member, f"{file}/{member.filename}")
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _grid({page.title: page for page in book.worksheets}, file, mapped, sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for damaged XML
        raise InputError(f"cannot be read as an .xlsx workbook: {error}", file) from None


def _grid(sheets: dict[str, Any], file: str, mapped: Mapping[str, str], name: str | None) -> Grid:
    if name is not None:
        if name not in sheets:
            known = ", ".join(map(quote, sheets))
            raise InputError(f"has no sheet {name!r}; --sheet is one of {known}", file)
        sheets = {name: sheets[name]}
    found = [(page, find_header(_rows(page), file, mapped)) for page in sheets.values()]
    tables = [(page, header) for page, header in found if header]
    if not tables:
        cells = next((cells for _, cells in _rows(found[0][0]) if any(cells)), [])
        raise no_header(", ".join(cells), file, mapped)
    if len(tables) > 1:
        known = ", ".join(quote(page.title) for page, _ in tables)
        raise InputError(f"several sheets hold tables; choose among {known} with --sheet", file)
    page, (line, columns) = tables[0]
    width = len(columns.header)
    # A sheet omits empty cells at the end of a row, and may have remarks beside its table.
    rows = ((n, (cells + [""] * width)[:width]) for n, cells in _rows(page) if n > line and cells)
    return Grid(columns, collect(rows, columns, file))


def _rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs declare the extent of a sheet wrongly
    for line, cells in enumerate(islice(page.iter_rows(), _ROWS_IN_A_SHEET), 1):
        yield line, [_text(cell) for cell in cells[: limits.TABLE_COLUMNS]]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if isinstance(value, time):
        return value.isoformat()
    if type(value) not in (int, float):
        return "" if value is None else str(value).strip()
    percent = "%" if "%" in cell.number_format else ""
    text = f"{value * (100 if percent else 1):.15g}"
    shown = _SHOWN_DECIMALS.match(cell.number_format)
    if shown and len(shown[1]) >= min(2, len(text.partition(".")[2])):
        text = rounded(exact(text), len(shown[1]))
    return text + percent

"""Tables of published bounds, read into rows whose instances and convention are still open."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from irpbench.problem.claim import Printed
from irpbench.problem.convention import Convention
from irpbench.problem.errors import InputError
from irpbench.problem.formats.archives import SIGNATURES
from irpbench.problem.formats.claim_columns import Columns
from irpbench.problem.formats.claim_grids import Grid, grid_from_text
from irpbench.problem.formats.claim_solu import grid_from_solu, is_solu
from irpbench.problem.formats.claim_workbook import grid_from_workbook
from irpbench.problem.formats.numerals import (
    DecimalMark,
    decimal_mark,
    parse_number,
    parse_whole,
    plain_decimal,
    quote,
)
from irpbench.problem.formats.text import decode

# Digits beyond these are the residue of binary floating point, as in 1235.9200000000001.
_MOST_SIGNIFICANT = 12
_PADDED_TO = 6
_PADDED_ROWS = 20

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_NUMERIC = ("upper_bound", "lower_bound", "optimum", "gap", "seconds")
_EMPTY = {"", "-", "--", "---", "–", "—", "n/a", "n.a.", "na", "#n/a", "none", "null", "?"}
_INFEASIBLE = {"infeasible", "infeas", "infeas."}
_YES = {"optimal", "opt", "yes", "y", "true", "1", "*", "x", "✓"}
_NO = {"no", "n", "false", "0"}
_TIME_OUT = {"tl", "t.l.", "limit", "time limit", "timeout", "time-out", "tlim"}
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]{1,9})?)")


@dataclass(frozen=True, slots=True)
class ClaimRow:
    """One row of a table. `options` are command-line options that give its fleet or variant."""

    line: int
    name: str
    vehicles: int | None
    upper: Printed | None
    lower: Printed | None
    infeasible: bool
    gap: Printed | None
    seconds: float | None
    convention: Convention | None
    options: str
    table: str


@dataclass(frozen=True, slots=True)
class ClaimTable:
    """The rows that could be read, why the others could not, and what the user should know."""

    columns: Columns
    rows: tuple[ClaimRow, ...]
    refused: tuple[InputError, ...]
    notes: tuple[str, ...]


def parse_claims(
    data: bytes,
    file: str,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    significant_digits: int | None = None,
) -> ClaimTable:
    """Read CSV, TSV, aligned text, Excel or `.solu`, whichever the content shows it to be."""
    if significant_digits is not None and significant_digits < 1:
        raise InputError(f"--significant-digits must be at least 1, not {significant_digits}")
    grid = _grid(data, file, columns or {}, sheet)
    numeric = [position for field, position in grid.columns.positions.items() if field in _NUMERIC]
    mark = decimal_mark(cells[i] for _, cells in grid.rows for i in numeric if i < len(cells))
    rows, refused = [], []
    for line, cells in grid.rows:
        try:
            rows.append(_row(line, _by_field(cells, grid.columns), grid.columns, mark))
        except InputError as error:
            refused.append(InputError(error.cause, file, line))
    notes = []
    if significant_digits is None and _looks_padded(rows):
        significant_digits = _PADDED_TO
        notes.append(
            f"Every long value ends in zeros after {_PADDED_TO} significant digits, and is taken "
            "as rounded there; --significant-digits sets another precision."
        )
    digits = significant_digits or _MOST_SIGNIFICANT
    rows = [replace(r, upper=_to(r.upper, digits), lower=_to(r.lower, digits)) for r in rows]
    return ClaimTable(grid.columns, tuple(rows), tuple(refused), tuple(notes))


def _grid(data: bytes, file: str, mapped: Mapping[str, str], sheet: str | None) -> Grid:
    if data.startswith(_OLD_EXCEL):
        raise InputError("is an .xls or an encrypted workbook; save it as .xlsx or CSV", file)
    if data.startswith(SIGNATURES):
        return grid_from_workbook(data, file, mapped, sheet)
    if sheet is not None:
        raise InputError("is not a workbook, so --sheet does not apply", file)
    text = decode(data, file)
    return grid_from_solu(text, file) if is_solu(text) else grid_from_text(text, file, mapped)


def _by_field(cells: list[str], columns: Columns) -> dict[str, str]:
    """The cells that hold something. A row of another width may have slipped a column."""
    width = len(columns.header)
    if any(cells[width:]) or any(columns.header[len(cells) :]):
        raise InputError(f"the row has {len(cells)} cells, but the header has {width}")
    named = {field: cells[position] for field, position in columns.positions.items()}
    return {field: cell for field, cell in named.items() if cell.lower() not in _EMPTY}


def _row(line: int, cells: dict[str, str], columns: Columns, mark: DecimalMark | None) -> ClaimRow:
    if "instance" not in cells:
        raise InputError("the row names no instance")
    words = {field: cell.lower() for field, cell in cells.items()}
    if words.get("optimum") in _YES | _NO:
        words["status"] = words["optimum"]
        del cells["optimum"]
    infeasible = [field for field in (*_NUMERIC[:3], "status") if words.get(field) in _INFEASIBLE]

    def figure(field: str) -> Printed | None:
        if field not in cells or field in infeasible:
            return None
        token = cells[field].rstrip("% " if field == "gap" else "*† ")
        return Printed.parse(plain_decimal(token, f"the {field.replace('_', ' ')}", mark))

    upper, lower = figure("upper_bound"), figure("lower_bound")
    if upper is None and lower is None:
        upper = lower = figure("optimum")
    if lower is None and words.get("status") in _YES:
        lower = upper
    if upper is None and lower is None and not infeasible:
        raise InputError(f"the row gives no bound for {quote(cells['instance'])}")
    return ClaimRow(
        line=line,
        name=cells["instance"],
        vehicles=parse_whole(cells["vehicles"], "the vehicles") if "vehicles" in cells else None,
        upper=upper,
        lower=lower,
        infeasible=bool(infeasible),
        gap=figure("gap"),
        seconds=_seconds(words.get("seconds"), columns.time_unit, mark),
        convention=Convention.named(cells["convention"][:40]) if "convention" in cells else None,
        options=cells.get("options", ""),
        table=cells.get("table", ""),
    )


def _seconds(text: str | None, unit: float, mark: DecimalMark | None) -> float | None:
    if text is None or text in _TIME_OUT:
        return None
    if clock := _CLOCK.fullmatch(text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    number = parse_number(text.lstrip("<>≤≥ ").removesuffix("s").rstrip("* "), "the time", mark)
    if number < 0:
        raise InputError(f"the time must not be negative, but is {quote(text)}")
    return float(number * unit)


def _to(figure: Printed | None, digits: int) -> Printed | None:
    return figure and Printed.parse(figure.text, digits)


def _looks_padded(rows: list[ClaimRow]) -> bool:
    """Whether bounds went through C's default of six digits, and were then padded with zeros."""
    figures = {figure for row in rows for figure in (row.upper, row.lower) if figure}
    coarse = {figure: Printed.parse(figure.text, _PADDED_TO).unit for figure in figures}
    long = [figure for figure, unit in coarse.items() if unit != figure.unit]
    return len(long) >= _PADDED_ROWS and all(f.value % coarse[f] == 0 for f in long)

"""The rows below a header: results, and between them headings, averages and further headers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from irpbench.importing.tables.parsing.layout import TableLayout, layout_at, names_instances
from irpbench.importing.tables.parsing.methods import Columns, Wishes
from irpbench.importing.tables.parsing.sheet import Row, Sheet, cell_at, is_blank, is_value
from irpbench.importing.tables.parsing.traits import read_phrase
from irpbench.importing.tables.parsing.vocabulary import MEASURES, VALUES
from irpbench.problem import limits
from irpbench.problem.errors import InputError

_NAME = re.compile(r"(?=.*[0-9])[\w./\\:-]+")
_SUMMARY = re.compile(
    r"\W*(?:(?:overall|grand|geo\w*\.?) )?"
    r"(?:avg|av|aver|averages?|mean|median|(?:sub)?totals?|sum|min(?:imum)?|max(?:imum)?|std\w*"
    r"|overall|all|count|number|nb|no|solved|best|notes?|source|time limit)\b",
    re.IGNORECASE,
)
_NAMING = ("instance", "replicate")


@dataclass(frozen=True, slots=True)
class MethodCells:
    """The cells of one method in one row. `hints` are what the prose above it may mean."""

    line: int
    cells: dict[str, str]
    columns: Columns
    hints: dict[str, str] = field(default_factory=dict)
    row: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Body:
    """`methods` are those of the first header. `passed` has the lines of no result, by kind."""

    methods: list[Columns]
    entries: list[MethodCells] = field(default_factory=list)
    refused: list[InputError] = field(default_factory=list)
    passed: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))


def read_body(sheet: Sheet, layout: TableLayout, wishes: Wishes, file: str | None) -> Body:
    """A header that comes again is read again, since its columns may have moved."""
    rows = _rows(sheet, layout.line, file)
    body, headings = Body(layout.methods), _Headings(sheet.name)
    for line, cells in sheet.head:
        if line < layout.line:
            headings.read(cells)
    unread = None
    for index, (line, cells) in enumerate(rows):
        wordy = not any(map(is_value, cells))
        if line <= layout.line or (wordy and _is_header(cells, layout)):
            body.passed["header"].append(line)
            if line > layout.line:
                again = layout_at(rows, index, sheet.aligned, wishes, True, layout.above)
                layout, unread = again or layout, None if again else line
        elif kind := _other_kind(rows, index, layout, wordy):
            body.passed[kind].append(line)
            headings.read(cells)
        elif cause := _misfit(cells, layout.methods[0], sheet.ragged, unread):
            body.refused.append(InputError(cause, file, line))
        else:
            for columns in layout.methods:
                picked = headings.cells | columns.pick(cells)
                body.entries.append(MethodCells(line, picked, columns, headings.hints, cells))
    return body


class _Headings:
    """A line such as `K = 3` holds for the rows below it. One with more words is only a hint."""

    def __init__(self, sheet: str) -> None:
        self.cells: dict[str, str] = {}
        self.hints = read_phrase(sheet).cells

    def read(self, cells: list[str]) -> None:
        if len(set(cells) - {""}) > 1 and not cells[0]:
            return
        phrase = read_phrase(" ".join(dict.fromkeys(cells)))
        if phrase.whole:
            self.cells = self.cells | phrase.cells
        elif not any(map(is_value, cells)):
            self.cells = {f: cell for f, cell in self.cells.items() if f not in phrase.cells}
            self.hints = self.hints | phrase.cells


def _rows(sheet: Sheet, after: int, file: str | None) -> list[Row]:
    kept: list[Row] = []
    for line, cells in sheet.after(after):
        if not is_blank(cells):
            kept.append((line, cells))
        if len(kept) > limits.TABLE_ROWS:
            cause = f"the table has more rows than the limit of {limits.TABLE_ROWS:,}"
            raise InputError(cause, file, line)
    return kept


def _naming(cells: list[str], layout: TableLayout) -> list[str]:
    places = {at for m in layout.methods for f, at in m.positions.items() if f in _NAMING}
    return [cell for at in sorted(places) if (cell := cell_at(cells, at))]


def _is_header(cells: list[str], layout: TableLayout) -> bool:
    named = _naming(cells, layout)
    same = bool(named) and named == _naming(list(layout.methods[0].header), layout)
    return len(set(cells) - {""}) > 1 and (same or names_instances(named or cells))


def _other_kind(rows: list[Row], index: int, layout: TableLayout, wordy: bool) -> str | None:
    """What a row is, if it is no result. In doubt it is one, and so is read or refused."""
    line, cells = rows[index]
    named = _naming(cells, layout)
    if cells[0].startswith("#"):
        return "note"
    if any(_NAME.fullmatch(name) and not read_phrase(name).whole for name in named):
        return None
    picked = [columns.pick(cells) for columns in layout.methods]
    bounds = [own[field] for own in picked for field in VALUES if field in own]
    if wordy:
        prose = not named or " " in named[0] or len(set(cells) - {""}) == 1 or not bounds
        return "note" if prose or len(cells) != len(layout.methods[0].header) else None
    first = layout.methods[0].positions
    about = [cell_at(cells, at) for field, at in first.items() if field not in MEASURES]
    if any(_SUMMARY.match(cell) for cell in named or (*about, *cells[:1])):
        return "summary"
    if not any(map(is_value, bounds)):
        return "summary" if not named else "note" if " " in named[0] else None
    after = rows[index + 1] if index + 1 < len(rows) else None
    ends = not after or after[0] > line + 1 or not any(map(is_value, after[1]))
    return "summary" if ends and not any(about) else None


def _misfit(cells: list[str], columns: Columns, ragged: bool, unread: int | None) -> str | None:
    """A row of another width may have slipped a column."""
    if unread:
        return f"the header on line {unread} lacks the columns that are read"
    width = len(columns.header)
    needed = any(columns.header[len(cells) :]) or (not any(columns.header) and len(cells) < width)
    if not ragged and (any(cells[width:]) or needed):
        return f"the row has {len(cells)} cells, but the header has {width}"
    return None

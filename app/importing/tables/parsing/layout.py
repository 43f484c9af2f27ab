"""Finding a sheet's header, which may have titles above it, several lines, or be missing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from irpbench.importing.tables.parsing.choosing import address
from irpbench.importing.tables.parsing.header import Cells, RawColumn, read_header
from irpbench.importing.tables.parsing.methods import Columns, Wishes, find_methods
from irpbench.importing.tables.parsing.sheet import (
    EMPTY,
    AmbiguousTable,
    Remedy,
    Row,
    Sheet,
    cell_at,
    is_figure,
    is_value,
)
from irpbench.importing.tables.parsing.vocabulary import VALUES, fold, meaning
from irpbench.problem import limits
from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import quote
from irpbench.problem.formats.text import located

_MOST_TITLE_ROWS = 100
_LABEL_ROWS = 2
_SAMPLE = 60


@dataclass(frozen=True, slots=True)
class TableLayout:
    """The methods under a header that ends on `line`. `above` are the rows of its labels."""

    line: int
    methods: list[Columns]
    above: list[Cells]


def find_layout(sheet: Sheet, wishes: Wishes) -> TableLayout | None:
    """A name is looked for in every row before it is taken for a column's letter or number."""
    for by_place in (False, True) if wishes.columns else (False,):
        for index, (line, cells) in enumerate(sheet.head[:_MOST_TITLE_ROWS]):
            if len(cells) > (most := limits.TABLE_COLUMNS):
                cause = f"{len(cells):,} columns are more than the limit of {most:,}"
                raise InputError(cause, line=line)
            if not (by_place or _may_name_instances(cells, wishes)):
                continue
            found = layout_at(sheet.head, index, sheet.aligned, wishes, by_place)
            if found is None:
                continue
            bounds = [at for m in found.methods for f, at in m.positions.items() if f in VALUES]
            names = [found.methods[0].header[position] for position in bounds]
            if not by_place or not all(is_value(n) or n.lower() in EMPTY for n in names):
                return found
            if any(names):
                bare = [RawColumn(position, "") for position in range(len(cells))]
                if methods := find_methods(bare, wishes, True):
                    return TableLayout(line - 1, methods, [])
    return None


def layout_at(
    rows: Sequence[Row],
    index: int,
    aligned: bool,
    wishes: Wishes,
    by_place: bool = True,
    inherited: Sequence[Cells] = (),
) -> TableLayout | None:
    """Read a row as a header, with the lines below it that continue it."""
    while index + 1 < len(rows) and aligned and _continues(rows[index][1], rows[index + 1][1]):
        index += 1
    line, cells = rows[index]
    above: list[Cells] = []
    for at, row in reversed(rows[max(0, index - _LABEL_ROWS) : index] if aligned else ()):
        if line - at > _LABEL_ROWS + 1 or (any(map(is_figure, row)) and row[0]):
            break
        above.insert(0, row)
    if not any(len(set(row) - {""}) > 1 for row in above):
        above = list(inherited) or above
    sample = [row for _, row in rows[index + 1 : index + _SAMPLE]]
    with located(None, line):
        methods = find_methods(read_header(cells, above, sample), wishes, by_place)
    end = line + sum(name.count("\n") for name in cells)
    return TableLayout(end, methods, above) if methods else None


def names_instances(cells: Cells) -> bool:
    """Whether a row has the name of a column of instances."""
    return any(meaning(cell).field in ("instance", "replicate") for cell in cells if cell)


def _may_name_instances(cells: Cells, wishes: Wishes) -> bool:
    wished = {fold(wishes.columns[f]) for f in ("instance", "replicate") if f in wishes.columns}
    return bool(wished & set(map(fold, cells))) or names_instances(cells)


def _continues(upper: Cells, lower: Cells) -> bool:
    """Whether `lower` is a further line of the header: words, but none that name an instance."""
    if any(map(is_value, lower)) or any(map(is_figure, upper[1:])):
        return False
    if len(set(lower) - EMPTY) < 2 and not (lower[0] == "" and len(upper) == len(lower)):
        return False
    return lower[0] in ("", upper[0]) or not upper[0] or names_instances(lower[:1])


def no_header(sheets: Iterable[Sheet], first: str, wishes: Wishes) -> AmbiguousTable:
    """Ask for the column of instances, and once that is known for the one of costs."""
    names = " and ".join(map(quote, wishes.columns.values()))
    sheet = max(sheets, key=lambda sheet: len(_results(sheet)), default=None)
    return AmbiguousTable(
        f"found no header that names an instance and a bound{names and f', and has {names}'}; "
        f"the table begins with {quote(first)}. Give its columns by name, letter or number, as in "
        "--column instance=A --column upper_bound=C",
        line=1,
        remedies=_offers(sheet, wishes) if sheet else (),
    )


def _results(sheet: Sheet) -> list[Row]:
    """The rows with both a word and a number."""
    return [row for row in sheet.head if len({is_figure(cell) for cell in row[1] if cell}) == 2]


def _offers(sheet: Sheet, wishes: Wishes) -> list[Remedy]:
    rows = _results(sheet)
    if not rows:
        return []
    row = rows[len(rows) // 2][1]
    header = next((cells for line, cells in reversed(sheet.head) if line < rows[0][0]), [])
    columns = [RawColumn(position, cell_at(header, position)) for position in range(len(row))]
    chosen = {"sheet": sheet.name} if sheet.name else {}
    if "instance" not in wishes.columns and not names_instances(header):
        words = [c for c in columns if row[c.position] and not is_figure(row[c.position])]
        return [chosen | {"columns": {"instance": address(c, columns)}} for c in words]
    figures = [c for c in columns if is_figure(row[c.position])]
    figures = [c for c in figures if meaning(c.name).field in ("", *VALUES)]
    costs = [c for c in figures if sum(map(str.isdigit, row[c.position].lstrip("0.,"))) > 2]
    return [chosen | {"columns": {"upper_bound": address(c, columns)}} for c in costs or figures]

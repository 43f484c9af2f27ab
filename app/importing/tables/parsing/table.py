"""Tables of published bounds, read into rows whose instances and convention are still open."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from irpbench.importing.tables.parsing.body import Body, MethodCells
from irpbench.importing.tables.parsing.choosing import find_names
from irpbench.importing.tables.parsing.figures import ClaimRow, has_result, read_row, without_zeros
from irpbench.importing.tables.parsing.files import TableFile
from irpbench.importing.tables.parsing.methods import Columns, Wishes
from irpbench.importing.tables.parsing.sheet import AmbiguousTable, Remedy
from irpbench.importing.tables.parsing.vocabulary import MEASURES
from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import decimal_mark, quote

_UNREAD = {
    "placeholder": "Bounds such as 0 or 1e75 that stand for no value",
    "gap": "Cells of the column for gap that are not a clear number",
    "seconds": "Cells of the column for seconds that are not a clear number",
}


@dataclass(frozen=True, slots=True)
class MethodTable:
    """The rows of one method. `name` is empty where the sheet has no other."""

    name: str
    columns: Columns
    rows: tuple[ClaimRow, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class ClaimTable:
    """The rows that could be read, why the others could not, and what was no row at all.

    `columns` are the first method's, and `unused` those of no method. `passed` holds the lines of
    each `header` that came again, each `summary` and each `note`.
    """

    columns: Columns
    methods: tuple[MethodTable, ...]
    refused: tuple[InputError, ...]
    unused: tuple[str, ...]
    passed: Mapping[str, Sequence[int]]

    @property
    def rows(self) -> tuple[ClaimRow, ...]:
        return tuple(row for method in self.methods for row in method.rows)


def parse_claims(opened: TableFile, wishes: Wishes) -> ClaimTable:
    """Read CSV, TSV, aligned text, Excel or `.solu`, whichever the content shows it to be."""
    file, body = opened.name, opened.read(wishes)
    mark = decimal_mark(e.cells[f] for e in body.entries for f in MEASURES if f in e.cells)
    refused, methods = list(body.refused), []
    for name, entries in _by_method(body, wishes.method, file, refused).items():
        rows = []
        for entry in entries:
            try:
                if has_result(entry) or not (entry.columns.several or entry.columns.cells):
                    rows.append(read_row(entry, name, mark, wishes.significant_digits))
            except InputError as error:
                refused.append(InputError(f"{name}: " * bool(name) + error.cause, file, entry.line))
        rows = without_zeros(rows)
        notes = [
            f"{what}, and are left out: {len(lines)}, the first on line {lines[0]}."
            for kind, what in _UNREAD.items()
            if (lines := [row.line for row in rows if kind in row.unread])
        ]
        rows = [row for row in rows if row.upper or row.lower or row.infeasible]
        methods.append(MethodTable(name, entries[0].columns, tuple(rows), tuple(notes)))
    taken = {position for columns in body.methods for position in columns.positions.values()}
    unused = [n for at, n in enumerate(body.methods[0].header) if n and at not in taken]
    first = methods[0].columns if methods else body.methods[0]
    refused.sort(key=lambda error: error.line or 0)
    return ClaimTable(
        first, tuple(methods), tuple(refused), tuple(dict.fromkeys(unused)), dict(body.passed)
    )


def _by_method(
    body: Body, wanted: str | None, file: str, refused: list[InputError]
) -> dict[str, list[MethodCells]]:
    """The entries of each method, side by side or stacked, or of the `wanted` one alone."""
    stacked = {_printable(e.cells["method"]) for e in body.entries if "method" in e.cells}
    found: dict[str, list[MethodCells]] = defaultdict(list)
    known: dict[str, str] = {}
    for entry in body.entries:
        columns, own = entry.columns, _printable(entry.cells.get("method", ""))
        if len(stacked) > 1 and not own:
            refused.append(InputError("the row names no method", file, entry.line))
            continue
        beside = _printable(columns.method)
        run = _printable(entry.cells.get("run", ""))
        name = " ".join(filter(None, (own * (len(stacked) > 1), beside * columns.several, run)))
        found[name].append(entry)
        known.setdefault(name, name or own or beside)
    if wanted is None or all(columns.chosen for columns in body.methods):
        return found
    if len(names := find_names(known.values(), wanted)) == 1:
        return {name: entries for name, entries in found.items() if known[name] == names[0]}
    offered = [name for name in known.values() if name]
    choice = f"choose among {', '.join(map(quote, offered))}" if offered else "it names none"
    remedies: list[Remedy] = [{"method": name} for name in names or offered] or [{"method": None}]
    count = "several methods" if names else "no method"
    raise AmbiguousTable(f"has {count} named {quote(wanted)}; {choice}", file, remedies=remedies)


def _printable(name: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())

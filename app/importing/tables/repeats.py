"""Rows that repeat a problem with other figures. They are not one method's results."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from irpbench.importing.tables.matching import Matched
from irpbench.importing.tables.parsing.figures import ClaimRow
from irpbench.importing.tables.parsing.methods import Columns
from irpbench.importing.tables.parsing.sheet import AmbiguousTable, Remedy, cell_at
from irpbench.importing.tables.parsing.traits import read_class, read_fleet
from irpbench.problem import InputError
from irpbench.problem.record import label_of

# Among this many rows, one that is repeated is a slip and not a second method.
_ROWS_FOR_A_SLIP = 20


def without_repeats(
    matched: Matched, columns: Columns, file: str
) -> tuple[Matched, list[InputError]]:
    """One method's rows less a few such, and their refusals. More raise `AmbiguousTable`."""
    alike: dict[Hashable, list[ClaimRow]] = defaultdict(list)
    for row, reading in matched:
        problem = reading.problems["floor"]
        alike[problem.fingerprint, label_of(problem), row.convention].append(row)
    groups = [rows for rows in alike.values() if len(set(map(_figures, rows))) > 1]
    if len(groups) * _ROWS_FOR_A_SLIP > len(matched):
        raise _ambiguity(groups, [row for row, _ in matched], columns, file)
    refused = [InputError(_cause(rows), file, row.line) for rows in groups for row in rows]
    out = {id(row) for rows in groups for row in rows}
    return [pair for pair in matched if id(pair[0]) not in out], refused


def _figures(row: ClaimRow) -> Hashable:
    return row.upper and row.upper.value, row.lower and row.lower.value, row.infeasible, row.seconds


def _cause(rows: Sequence[ClaimRow]) -> str:
    other = next(row for row in rows if _figures(row) != _figures(rows[0]))
    return f"lines {rows[0].line} and {other.line} give other figures for the same problem"


def _ambiguity(
    groups: Sequence[Sequence[ClaimRow]], rows: Sequence[ClaimRow], columns: Columns, file: str
) -> AmbiguousTable:
    """Offer each column that has a few values, and one for each of a problem's results."""
    field = "run" if "method" in columns.positions else "method"
    remedies: list[Remedy] = []
    for at in range(len(columns.header)):
        values = {cell_at(row.cells, at) for row in rows}
        if (
            (at not in columns.positions.values() or at == columns.positions.get("table"))
            and "" not in values
            and len(values) <= 2 * max(map(len, groups))
            and all(
                len({cell_at(row.cells, at) for row in group})
                == len({(cell_at(row.cells, at), _figures(row)) for row in group})
                for group in groups
            )
        ):
            fields = [*_fields_that_fit(values), field]
            remedies += [{"columns": {name: columns.address_at(at)}} for name in fields]
    cause = (
        f"{_cause(groups[0])}, so nothing was imported; repeated problems: {len(groups)}. "
        f"If the rows are of several methods or runs, name the column that tells them apart with "
        f"--column {field}=NAME. If they are of another horizon, holding level, fleet or variant, "
        "name or add a column `periods`, `holding`, `vehicles` or `options`"
    )
    return AmbiguousTable(cause, file, groups[0][0].line, remedies)


def _fields_that_fit(values: set[str]) -> list[str]:
    """The fields that say which problem a row is about, and that could have these values."""
    fits = {
        "periods": {value.lstrip("THPthp= ")[:1] for value in values} == {"3", "6"},
        "holding": all(map(read_class, values)),
        "vehicles": all(map(read_fleet, values)),
    }
    return [name for name, fit in fits.items() if fit]

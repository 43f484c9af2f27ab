"""From a header to the columns that are read for each method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from irpbench.importing.tables.parsing.choosing import address, find_columns, find_names
from irpbench.importing.tables.parsing.groups import MethodGroup, find_groups, segments
from irpbench.importing.tables.parsing.header import RawColumn
from irpbench.importing.tables.parsing.sheet import EMPTY, AmbiguousTable, cell_at, letter
from irpbench.importing.tables.parsing.traits import read_phrase
from irpbench.importing.tables.parsing.vocabulary import (
    FIELDS,
    MEASURES,
    VALUES,
    fold,
    is_best_of_all,
)
from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import quote

# A row's verdict does not hang on these, so one that is in doubt is left out.
_DISPENSABLE = ("gap", "seconds", "status", "table", "customers")
# Two columns for one of these say the same twice.
_REPEATABLE = ("holding", "periods", "set")


@dataclass(frozen=True, slots=True)
class Columns:
    """Where a method's fields stand in a row, under the `header` as it was written.

    `cells` hold for all its rows. `several` says that the sheet has other methods too, and
    `chosen` that this is the one that was asked for.
    """

    header: tuple[str, ...]
    positions: Mapping[str, int]
    method: str = ""
    cells: Mapping[str, str] = field(default_factory=dict)
    several: bool = False
    chosen: bool = False

    @property
    def used(self) -> dict[str, str]:
        return {field: self.header[at] or letter(at) for field, at in self.positions.items()}

    def address(self, field: str) -> str:
        """What `--column` takes for the column of a field."""
        return self.address_at(self.positions[field])

    def address_at(self, position: int) -> str:
        width = max(len(self.header), position + 1)
        columns = [RawColumn(at, cell_at(self.header, at)) for at in range(width)]
        return address(columns[position], columns)

    def pick(self, row: list[str]) -> dict[str, str]:
        """The cells of a row that hold something, by field."""
        own = {field: cell_at(row, position) for field, position in self.positions.items()}
        return {**self.cells, **{f: cell for f, cell in own.items() if cell.lower() not in EMPTY}}


@dataclass(frozen=True)
class Wishes:
    """How the user wants a file read. `columns` names some by field, and `method` picks one."""

    columns: Mapping[str, str] = field(default_factory=dict)
    method: str | None = None
    sheet: str | None = None
    significant_digits: int | None = None

    def __post_init__(self) -> None:
        if (digits := self.significant_digits) is not None and digits < 1:
            raise InputError(f"--significant-digits must be at least 1, not {digits}")
        for name in self.columns:
            if name not in FIELDS:
                raise InputError(f"--column has no field {name!r}; choose from {', '.join(FIELDS)}")


def find_methods(columns: list[RawColumn], wishes: Wishes, by_place: bool) -> list[Columns]:
    """The columns of each method; none if the header lacks an instance, a value or a wish."""
    named = {f: find_columns(columns, f, name, by_place) for f, name in wishes.columns.items()}
    fields = {column.field for column in columns} | named.keys()
    identified = "instance" in fields or {"replicate", "customers"} <= fields
    if not identified or not all(named.values()):
        return []
    groups = find_groups(columns)
    several = len({group.name for group in groups if not group.aside}) > 1
    wanted = _wanted(groups, columns, wishes.method) if wishes.method else []
    if leading := next((field for field in VALUES if field in named), None):
        within = [c for c in named[leading] if any(c in group.columns for group in wanted)]
        lead = _only(leading, within or named[leading], columns)
        group = _around(lead, leading, columns)
        several = bool(wanted) and (several or wanted[0].aside)
        groups = [replace(group, name=wanted[0].name if wanted else "")]
    elif wanted:
        groups, several = wanted, several or wanted[0].aside
    else:
        groups = [group for group in groups if not group.aside]
    header = tuple(column.name for column in columns)
    return [
        Columns(header, _positions(g, columns, named), g.name, _cells(g), several, bool(wanted))
        for g in groups
    ]


def _cells(group: MethodGroup) -> dict[str, str]:
    """What its labels say of the rows, and the name of a bound such as `zbest-OU` or `UB K=2`."""
    said = [read_phrase(column.name).cells for column in group.values]
    return {f: c[f] for c in said for f in ("policy", "vehicles") if f in c} | group.cells


def _wanted(groups: list[MethodGroup], columns: list[RawColumn], method: str) -> list[MethodGroup]:
    """A method goes by its own name, or by that of the column with its results."""
    if names := find_names({group.name for group in groups}, method):
        return [group for group in groups if group.name in names]
    found = [
        column
        for column in find_columns(columns, "upper_bound", method, False)
        if column.field in ("", *VALUES)
    ]
    if len(found) != 1:
        return []
    for group in groups:
        if group.name and found[0] in group.columns:
            return [group]
    group = _around(found[0], found[0].field or "upper_bound", columns)
    return [replace(group, name=found[0].name, aside=True)]


def _around(lead: RawColumn, field: str, columns: list[RawColumn]) -> MethodGroup:
    """The method of a column that the user has named as its `field`."""
    chosen = lead if lead.field in VALUES else replace(lead, field=field, rank=1, tag="")
    groups = find_groups([chosen if column == lead else column for column in columns])
    group = next((g for g in groups if chosen in g.columns), MethodGroup("", [chosen]))
    rivals = [
        column
        for column in group.columns
        if column != chosen and column.field == chosen.field and column.rank <= lead.rank
        if not is_best_of_all(column.name)
    ]
    part = group.columns
    if rivals and field == "upper_bound":
        part = next(block for block in segments(part) if chosen in block)
    others = [column for column in part if column != chosen and column.field != field]
    return replace(group, columns=[replace(chosen, field=field), *others])


def _positions(
    group: MethodGroup, columns: list[RawColumn], named: Mapping[str, list[RawColumn]]
) -> dict[str, int]:
    positions = {}
    for name, found in named.items():
        own = {column.position for column in group.columns}
        within = [column for column in found if column.position in own]
        positions[name] = _only(name, within or found, columns).position
    taken = set(positions.values())
    for name in FIELDS:
        among = group.columns if name in MEASURES else columns
        found = [c for c in among if c.field == name and c.position not in taken]
        if name in positions or not found:
            continue
        best = min(column.rank for column in found)
        found = [column for column in found if column.rank == best]
        if name not in MEASURES:
            found = _nearest(found, group, columns)[: 1 if name in _REPEATABLE else None]
        if len(found) == 1 or (found and name not in _DISPENSABLE):
            positions[name] = _only(name, found, columns).position
    return dict(sorted(positions.items(), key=lambda item: item[1]))


def _nearest(
    found: list[RawColumn], group: MethodGroup, columns: list[RawColumn]
) -> list[RawColumn]:
    """Where tables stand side by side, each has the instances and fleets to its left."""
    start = min(column.position for column in group.values)
    before = [column for column in found if column.position < start]
    if len(found) < 2 or not before:
        return found
    earlier = [c.position for c in columns[: before[-1].position] if c.field in VALUES]
    return [column for column in before if column.position > max(earlier, default=-1)]


def _only(field: str, found: Sequence[RawColumn], columns: Sequence[RawColumn]) -> RawColumn:
    if len(found) == 1:
        return found[0]
    alike = fold(found[0].name) == fold(found[1].name)
    first, second = (quote(c.name) + f" (column {letter(c.position)})" * alike for c in found[:2])
    raise AmbiguousTable(
        f"both {first} and {second} may be the {field}; choose with --column {field}=COLUMN",
        remedies=[{"columns": {field: address(column, columns)}} for column in found],
    )

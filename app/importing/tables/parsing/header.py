"""A header's columns: each with its name, the labels above it, and the field that it holds."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from irpbench.importing.tables.parsing.sheet import EMPTY, cell_at, is_figure, is_value
from irpbench.importing.tables.parsing.traits import read_class, read_phrase, read_policy, read_set
from irpbench.importing.tables.parsing.vocabulary import (
    MEASURES,
    TAGGED,
    UNKNOWN,
    VALUES,
    Meaning,
    fold,
    is_best_of_all,
    is_derived,
    is_unit,
    meaning,
)

Cells = list[str]

_HORIZON = re.compile(r"(?:3|6|9|12)(?:[.,]0+)?")
_OF_CLASSES = re.compile(r"cost|class|holding|type|group|^h$|^co$")


@dataclass(frozen=True, slots=True)
class RawColumn:
    """`labels` stand above the name, from the top down. The rest is the name's `Meaning`."""

    position: int
    name: str
    labels: tuple[str, ...] = ()
    field: str = ""
    rank: int = UNKNOWN
    tag: str = ""


def read_header(cells: Cells, above: Sequence[Cells], sample: Sequence[Cells]) -> list[RawColumn]:
    """`above` are the rows over the header, and `sample` some of those below it."""
    above = [row for row in above if not _is_title(row)]
    width = max(map(len, (cells, *above)))
    columns = []
    for position in range(width):
        name = _name(cell_at(cells, position), cell_at(above[-1], position) if above else "")
        found = meaning(name)
        columns.append(RawColumn(position, name, (), found.field, found.rank, found.tag))
    columns = _by_content(_with_lower_bounds(columns), sample)
    for row in above:
        labels = _spread(row, columns)
        columns = [_under(column, label) for column, label in zip(columns, labels, strict=True)]
    return columns


def repetitions(columns: Sequence[RawColumn]) -> list[list[RawColumn]]:
    """The columns in equal blocks, where their fields repeat as in UB, LB, time, UB, LB, time."""
    fields = [column.field for column in columns]
    size = len(set(fields))
    if size < 2 or fields != fields[:size] * (len(fields) // size):
        return [list(columns)]
    return [list(columns[start : start + size]) for start in range(0, len(columns), size)]


def _is_title(row: Cells) -> bool:
    return bool(row[0]) and (len(set(row) - {""}) == 1 or row[0].startswith("#"))


def _name(own: str, over: str) -> str:
    """A name may be on the upper line alone, or have its unit on the lower."""
    if over and meaning(over).field in ("gap", "seconds") and is_unit(own):
        return f"{over} ({own.strip('()[]')})"
    return own or over


def _with_lower_bounds(columns: list[RawColumn]) -> list[RawColumn]:
    """Beside `sBC`, the column `sBCLB` is that method's lower bound."""
    tags = {column.tag for column in columns if column.field == "upper_bound"} - {""}
    return [
        replace(column, field="lower_bound", tag=column.tag[:-2])
        if column.field == "upper_bound" and column.tag.endswith("LB") and column.tag[:-2] in tags
        else column
        for column in columns
    ]


def _by_content(columns: list[RawColumn], sample: Sequence[Cells]) -> list[RawColumn]:
    """Names such as `T`, `costs` and `size` mean one thing or another by what stands below."""
    rows = [row for row in sample if any(map(is_value, row))]
    found, leading = [], True
    for column in columns:
        cells = [cell_at(row, column.position) for row in rows]
        field = _content(column, [cell for cell in cells if cell.lower() not in EMPTY], leading)
        if field != column.field:
            column = replace(column, field=field, rank=1 if field else UNKNOWN, tag="")
        leading &= field not in VALUES
        found.append(column)
    return found


def _content(column: RawColumn, cells: Cells, leading: bool) -> str:
    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    name, field = fold(column.name), column.field
    if not cells or field in ("instance", "method", "periods", "status", "options", "table"):
        return field
    if most(read_set) and (field == "set" or name == "size" or not most(lambda c: c in "Ll")):
        return "set"
    if most(read_class) and (_OF_CLASSES.search(name) or most(lambda c: c[1:].strip("36"))):
        return "holding"
    if most(read_policy):
        return "policy"
    horizon = name in ("t", "h", "p") and (leading or column.name != "t")
    if horizon and most(_HORIZON.fullmatch):
        return "periods"
    if field in ("replicate", "customers") and most(lambda cell: cell[-1].isdigit()):
        return field
    if column.rank == TAGGED and field in VALUES and not most(is_value):
        return ""
    return "" if field in ("holding", "set", "replicate", "customers") else field


def _spread(row: Cells, columns: list[RawColumn]) -> Cells:
    """The label over each column. One that is not merged reaches up to the next, or to a gap."""
    labels = [cell_at(row, column.position) for column in columns]
    if any(label and label == after for label, after in pairwise(labels)):
        return labels
    blocks = repetitions([column for column in columns if column.field in MEASURES])
    spans = [range(b[0].position, b[-1].position + 1) for b in blocks if b]
    within = [[labels[position] for position in span if labels[position]] for span in spans]
    if len(spans) > 1 and all(len(found) == 1 for found in within):
        for span, found in zip(spans, within, strict=True):  # wherever in its block a label stands
            labels[span.start : span.stop] = found * len(span)
        return labels
    reaching = ""
    for column in columns:
        own = labels[column.position]
        reaching = own or (reaching if column.name else "")
        labels[column.position] = reaching
        if own == column.name and column.field:
            reaching = ""
    return labels


def _under(column: RawColumn, label: str) -> RawColumn:
    """A label names a method, or else the field, with the methods' names below it."""
    over = meaning(label)
    if over.field == "replicate" and column.field in MEASURES:  # ABS is also a heuristic
        over = Meaning()
    if not label or label == column.name or (over.field and over.field not in MEASURES):
        return column
    if is_figure(label) and len(label) != 4:  # a year may name a method
        return column
    if over.rank >= TAGGED or over.tag or is_best_of_all(label):
        return replace(column, labels=(*column.labels, label))
    if column.field and column.field not in MEASURES:
        return column
    if column.field and column.rank < TAGGED:
        general = over.field not in VALUES or (column.field, column.rank) == ("upper_bound", 1)
        return replace(column, field=over.field) if general else column
    method = RawColumn(column.position, column.name, (*column.labels, column.name), over.field, 0)
    if read_phrase(column.name).whole:
        return method
    if is_derived(column.name) or not column.name:
        return column
    if fold(column.name) in ("total", "final", "min"):
        return replace(column, field=over.field, rank=over.rank)
    return replace(method, rank=over.rank)

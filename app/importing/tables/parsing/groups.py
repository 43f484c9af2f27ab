"""Which columns belong together. Bounds of different methods must never meet in one row."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from irpbench.importing.tables.parsing.header import RawColumn, repetitions
from irpbench.importing.tables.parsing.sheet import letter
from irpbench.importing.tables.parsing.traits import read_phrase, read_policy
from irpbench.importing.tables.parsing.vocabulary import (
    MEASURES,
    TAGGED,
    VALUES,
    is_best_of_all,
    is_derived,
)
from irpbench.problem.grouping import grouped


@dataclass(frozen=True, slots=True)
class MethodGroup:
    """The columns of one method. `cells` are what its labels say of the rows, such as K.

    One that is `aside`, as the best of all methods is, is read only on request.
    """

    name: str
    columns: list[RawColumn]
    aside: bool = False
    cells: dict[str, str] = field(default_factory=dict)

    @property
    def values(self) -> list[RawColumn]:
        return [column for column in self.columns if column.field in VALUES]


def find_groups(columns: Sequence[RawColumn]) -> list[MethodGroup]:
    """Go by the labels above the header, then by the names, then by the order of the columns."""
    labelled = grouped((c for c in columns if c.field in MEASURES), lambda column: column.labels)
    valued = {key: part for key, part in labelled.items() if _has_value(part)}
    if len(valued) == 1:
        [(labels, part)] = valued.items()
        loose = [c for key in labelled.keys() - {labels} for c in labelled[key] if c.rank < TAGGED]
        found = _unlabelled(sorted(part + loose, key=lambda column: column.position))
        name, cells = _read_labels(labels)
        return [replace(g, name=g.name or name, cells=cells) for g in found]
    groups = [group for labels, part in valued.items() for group in _labelled(labels, part)]
    if all(group.aside for group in groups):
        groups = [replace(group, aside=is_derived(group.name)) for group in groups]
    return sorted(groups, key=lambda group: group.columns[0].position)


def segments(columns: Sequence[RawColumn]) -> list[list[RawColumn]]:
    """Cut a run of columns where a field comes again, or where a bound follows a time."""
    if len(blocks := repetitions(columns)) > 1:
        return blocks
    blocks = [[]]
    for index, column in enumerate(columns):
        fields = [earlier.field for earlier in blocks[-1]]
        closed = "upper_bound" in fields and "seconds" in fields[fields.index("upper_bound") :]
        more = any(later.field == "upper_bound" for later in columns[index:])
        if column.field in VALUES and (column.field in fields or (closed and more)):
            blocks.append([])
        blocks[-1].append(column)
    return blocks


def _has_value(columns: Sequence[RawColumn]) -> bool:
    return any(column.field in VALUES for column in columns)


def _read_labels(labels: tuple[str, ...]) -> tuple[str, dict[str, str]]:
    """The method that labels name, and what they say of the instances instead."""
    names = []
    cells: dict[str, str] = {}
    for label in labels:
        phrase = read_phrase(label)
        cells |= {
            k: v for k, v in phrase.cells.items() if phrase.whole or k in ("vehicles", "policy")
        }
        if not phrase.whole:
            names.append(" ".join(label.split()))
    return " ".join(names), cells


def _labelled(labels: tuple[str, ...], columns: list[RawColumn]) -> list[MethodGroup]:
    name, cells = _read_labels(labels)
    if not labels:
        return [
            replace(
                group,
                name=group.name or group.values[0].name,
                aside=group.aside or all(is_best_of_all(c.name) for c in group.values),
            )
            for group in _unlabelled(columns)
        ]
    aside = is_derived(name.partition("(")[0]) or is_best_of_all(name)
    found = [group for group in _unlabelled(columns) if not group.aside]
    if len(found) < 2:
        return [MethodGroup(name, columns, aside, cells)]
    return [
        MethodGroup(f"{name} {group.name}".strip(), group.columns, aside, cells) for group in found
    ]


def _unlabelled(columns: list[RawColumn]) -> list[MethodGroup]:
    tagged, rest = _by_tag(columns)
    best = [c for c in rest if c.field in ("upper_bound", "optimum") and is_best_of_all(c.name)]
    others = [column for column in rest if column not in best]
    blocks = _by_order(rest) or _by_order(others)
    if not blocks and len(tagged) < 2:
        lone = [MethodGroup("", rest)] if _has_value(rest) else []
        if tagged and not any(column.field in ("upper_bound", "optimum") for column in rest):
            return [replace(tagged[0], columns=tagged[0].columns + [c for c in rest if not c.tag])]
        if any(column.rank < TAGGED for group in tagged for column in group.values):
            return [MethodGroup("", columns)]
        return lone + [replace(group, aside=True) for group in tagged]
    if not blocks and _has_value(others):
        blocks = [others]
    taken = {column for block in blocks for column in block}
    groups = [
        *tagged,
        *_named(blocks),
        *(MethodGroup(c.name, [c], True) for c in best if c not in taken),
    ]
    return sorted(groups, key=lambda group: group.columns[0].position)


def _by_tag(columns: list[RawColumn]) -> tuple[list[MethodGroup], list[RawColumn]]:
    """The methods that names such as `sALNS` and `tALNS` show, and the other columns."""
    tags = Counter(column.tag for column in columns if column.tag)
    uppers = {c.tag: c for c in columns if c.tag and c.field == "upper_bound"}
    owned: dict[str, list[RawColumn]] = {
        tag: []
        for tag, column in uppers.items()
        # `ALNS cost` alone may be a part of the cost, or a difference.
        if (tags[tag] > 1 or "UB" in column.name.upper() or column.name[1:] == tag)
        or read_policy(tag)
        if not is_derived(tag)
    }
    last = {column.tag: column.position for column in columns}
    fields = Counter(column.field for column in columns)
    rest, current = [], ""
    for column in columns:
        beyond = column.position > last.get(current, 0)
        if column.tag in owned:
            current = column.tag
        elif column.field == "upper_bound" or (column.field in VALUES and beyond):
            current = ""
        within = current and column.position <= last[current]
        if current and column.tag in ("", current) and (within or fields[column.field] > 1):
            owned[current].append(column)
        elif column.rank < TAGGED:
            rest.append(column)
    groups = []
    for tag, part in owned.items():
        name, cells = _read_labels((tag,))
        groups.append(MethodGroup(name, part, is_best_of_all(tag) and len(owned) > 1, cells))
    return groups, rest


def _by_order(columns: list[RawColumn]) -> list[list[RawColumn]]:
    """Blocks count as methods if they are alike, or if a time or a gap closes each."""
    blocks = segments(columns)
    ends = [_has_value(block) and block[-1].field not in VALUES for block in blocks]
    whole = {"upper_bound", "lower_bound"} <= {column.field for column in blocks[-1]}
    closed = all(ends[:-1]) and (ends[-1] or whole)
    alike = len(repetitions(columns)) > 1 and _has_value(columns)
    return blocks if len(blocks) > 1 and (closed or alike) else []


def _named(blocks: list[list[RawColumn]]) -> list[MethodGroup]:
    """A method without a name has that of its upper bound, or else that column's letter."""
    leads = [min(MethodGroup("", b).values, key=lambda c: VALUES.index(c.field)) for b in blocks]
    names = Counter(lead.name for lead in leads)
    return [
        MethodGroup(
            lead.name if names[lead.name] == 1 else letter(lead.position),
            block,
            aside=len(blocks) == 1 and lead.field == "lower_bound",
        )
        for lead, block in zip(leads, blocks, strict=True)
    ]

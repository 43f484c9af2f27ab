"""Instance files in the layout of Skålnes et al.: counts, and then four labelled sections."""

import re
from dataclasses import dataclass, field

from irpbench.problem import limits
from irpbench.problem.convention import DIMACS
from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import (
    DecimalMark,
    check_denominators,
    decimal_mark,
    parse_number,
    parse_whole,
    quote,
)
from irpbench.problem.formats.rows import FieldLine, split_fields, uncommented
from irpbench.problem.formats.text import lines, located
from irpbench.problem.instance import Customer, Instance, Point, Supplier
from irpbench.problem.numbers import Number, spell
from irpbench.problem.problem import Problem

_COUNTS = {
    "nVehicles": limits.VEHICLES,
    "nDepots": limits.CUSTOMERS,
    "nCustomers": limits.CUSTOMERS,
    "nPeriods": limits.PERIODS,
}
_SECTIONS = ("VEHICLE_TYPE", "DEPOT", "CUSTOMER", "COST_MATRIX")
_LABELS = {label.upper(): label for label in (*_COUNTS, *_SECTIONS)}
_STOCK = ("X", "Y", "INV_COST", "INITIAL_INV", "MIN_LEVEL_INV", "MAX_LEVEL_INV")
_MARK = re.compile(rf"(?<![^\r\n])[ \t\"]*(?:{'|'.join(_COUNTS)}|VEHICLE_TYPE)\b", re.IGNORECASE)
_COMMAS = re.compile(r"VEHICLE_TYPE[ \t\"]*,", re.IGNORECASE)
_OPENING = 20_000  # characters


@dataclass(frozen=True, slots=True)
class _Section:
    head: FieldLine
    rows: list[FieldLine] = field(default_factory=list)

    def require_rows(self, count: int, reason: str) -> None:
        if len(self.rows) != count:
            cause = f"{reason}, but {self.head.fields[0]} has {len(self.rows)} rows and not {count}"
            raise InputError(cause, line=[self.head, *self.rows[: count + 1]][-1].line)


def is_skalnes(text: str) -> bool:
    return bool(_MARK.search(text, 0, _OPENING))


def problem_from_skalnes(text: str, file: str | None = None, name: str = "") -> Problem:
    """Read the matrix for costs and the coordinates for maps. The initial stock is not charged."""
    with located(file):
        sections = _sections(text, file)
        vehicles, depots, count, periods = (_count(sections, label) for label in _COUNTS)
        if depots != 1:
            cause = f"there are {depots} depots, and irpbench's problem has one supplier"
            raise InputError(cause, line=sections["nDepots"].head.line)
        sections["DEPOT"].require_rows(1, "nDepots is 1")
        sections["CUSTOMER"].require_rows(count, f"nCustomers is {count}")
        mark = decimal_mark(f for part in sections.values() for r in part.rows for f in r.fields)
        fleet = _fleet(sections["VEHICLE_TYPE"], vehicles, mark)
        depot, supplier = _supplier(sections["DEPOT"], periods, mark)
        points, customers = _customers(sections["CUSTOMER"], periods, mark)
        costs = _matrix(sections["COST_MATRIX"], count + 1, mark)
    with located(file, sections["VEHICLE_TYPE"].head.line):
        instance = Instance(supplier, customers, fleet, (depot, *points), costs, name)
    return Problem(instance, convention=DIMACS)


def _sections(text: str, file: str | None) -> dict[str, _Section]:
    """Each label with the rows below it. What stands above the first is a title."""
    commas = bool(_COMMAS.search(text, 0, _OPENING))
    sections: dict[str, _Section] = {}
    section, number = None, 1
    for number, line in lines(text, file):
        fields = split_fields(uncommented(line).replace(":", " "), commas)
        label = _LABELS.get(fields[0].upper()) if fields else None
        if label in sections:
            cause = f"{label} is repeated: it is also on line {sections[label].head.line}"
            raise InputError(cause, line=number)
        if label is not None:
            section = sections[label] = _Section(FieldLine(number, [label, *fields[1:]]))
            if label in _COUNTS:
                _count(sections, label)  # refuses a huge instance before its rows are read
        elif fields and section is not None:
            section.rows.append(FieldLine(number, fields))
    for label in _LABELS.values():
        if label not in sections:
            raise InputError(f"the file ends without {label}", line=number)
    return sections


def _count(sections: dict[str, _Section], label: str) -> int:
    head, rows = sections[label].head, sections[label].rows
    if rows:
        cause = f"expected a count or a section, not {quote(' '.join(rows[0].fields))}"
        raise InputError(cause, line=rows[0].line)
    with located(None, head.line):
        count = parse_whole(" ".join(head.fields[1:]), label)
        if count < 1:
            raise InputError(f"{label} must be at least 1, not {count}")
        return limits.at_most(count, _COUNTS[label], label[1:].lower())


def _table(
    section: _Section, columns: tuple[str, ...], mark: DecimalMark | None
) -> list[tuple[int, list[Number]]]:
    """Each row's line, and its number followed by its values in the order of `columns`."""
    label, *names = (name.upper() for name in section.head.fields)
    for name in (*columns, *names):
        if name not in columns or names.count(name) != 1:
            fault = (
                "lacks" if name not in names else "repeats" if name in columns else "has no use for"
            )
            raise InputError(f"{label} {fault} the column {quote(name)}", line=section.head.line)
    table = []
    for row in section.rows:
        with located(None, row.line):
            if len(row.fields) != len(names) + 1:
                raise InputError(
                    f"{label} has {len(names) + 1} columns, but there are {len(row.fields)} values"
                )
            cells = dict(zip((label, *names), row.fields, strict=True))
            table.append((row.line, [parse_number(cells[c], c, mark) for c in (label, *columns)]))
    with located(None, section.head.line):
        check_denominators(value for _, values in table for value in values)
    return table


def _fleet(section: _Section, vehicles: int, mark: DecimalMark | None) -> tuple[Number, ...]:
    kinds = _table(section, ("FLEET_SIZE", "CAPACITY"), mark)
    for line, (_, size, _) in kinds:
        if not isinstance(size, int) or size < 0:
            raise InputError(f"FLEET_SIZE must be a count, not {spell(size)}", line=line)
    listed = sum(size for _, (_, size, _) in kinds)
    if listed != vehicles:
        cause = f"nVehicles is {vehicles}, but FLEET_SIZE adds up to {listed}"
        raise InputError(cause, line=section.head.line)
    return tuple(capacity for _, (_, size, capacity) in kinds for _ in range(int(size)))


def _supplier(section: _Section, periods: int, mark: DecimalMark | None) -> tuple[Point, Supplier]:
    columns = (*_STOCK, *(f"PRODUCTION_{t}" for t in range(periods)))
    [(line, (number, x, y, holding, stock, least, most, *made))] = _table(section, columns, mark)
    with located(None, line):
        if number != 0:
            raise InputError(f"the depot must be vertex 0, not {spell(number)}")
        if least != 0:
            raise InputError(f"the depot's MIN_LEVEL_INV must be 0, not {spell(least)}")
        return (x, y), Supplier(stock, tuple(made), holding, most)


def _customers(
    section: _Section, periods: int, mark: DecimalMark | None
) -> tuple[tuple[Point, ...], tuple[Customer, ...]]:
    columns = (*_STOCK, *(f"DEMAND_{t}" for t in range(periods)))
    found: dict[Number, tuple[Point, Customer]] = {}
    for line, (number, x, y, holding, stock, least, most, *used) in _table(section, columns, mark):
        with located(None, line):
            if number in found:
                raise InputError(f"customer {spell(number)} is repeated")
            if number not in range(1, len(section.rows) + 1):
                raise InputError(f"customer {spell(number)} lies outside 1 to {len(section.rows)}")
            found[number] = (x, y), Customer(stock, most, tuple(used), holding, least)
    points, customers = zip(*(found[number] for number in sorted(found)), strict=True)
    return points, customers


def _matrix(
    section: _Section, vertices: int, mark: DecimalMark | None
) -> tuple[tuple[Number, ...], ...]:
    """The lower triangle, below a row of column numbers, with each row's number before it."""
    section.require_rows(vertices + 1, f"there are column numbers and {vertices} vertices")
    heading, *rows = section.rows
    with located(None, heading.line):
        if [parse_whole(f, "a column's number") for f in heading.fields] != list(range(vertices)):
            raise InputError(f"the matrix must begin with the column numbers 0 to {vertices - 1}")
    below: list[list[Number]] = []
    for i, row in enumerate(rows):
        with located(None, row.line):
            if parse_whole(row.fields[0], "the row's number") != i:
                raise InputError(f"expected row {i} of the matrix, not {quote(row.fields[0])}")
            if len(row.fields) != i + 1:
                raise InputError(
                    f"row {i} of the lower triangle has {i} costs, but there are "
                    f"{len(row.fields) - 1}"
                )
            below.append([parse_number(f, "a travel cost", mark) for f in row.fields[1:]])
            if (least := min(below[i], default=0)) < 0:
                raise InputError(f"a travel cost must not be negative, but is {spell(least)}")
    with located(None, section.head.line):
        check_denominators(cost for row in below for cost in row)
    return tuple((*below[i], 0, *(row[i] for row in below[i + 1 :])) for i in range(vertices))

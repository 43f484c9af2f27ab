"""Instance files in the layout of Archetti et al., and in that of the DIMACS challenge.

The two differ in the header, where DIMACS adds the number of vehicles, and in whether the supplier
is vertex 1 or 0. Either numbering is read under either header.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile

from irpbench.problem import limits
from irpbench.problem.convention import DIMACS, PAPER
from irpbench.problem.errors import InputError
from irpbench.problem.formats.layouts import named_layout, unknown_layout
from irpbench.problem.formats.numerals import decimal_mark, parse_number, parse_whole, quote
from irpbench.problem.formats.rows import FieldLine, split_fields, uncommented
from irpbench.problem.formats.text import lines, located
from irpbench.problem.instance import Customer, Instance, Supplier
from irpbench.problem.numbers import Number, spell
from irpbench.problem.problem import Problem

_SUPPLIER = ("number", "x", "y", "initial stock", "production", "holding cost")
_CUSTOMER = (*_SUPPLIER[:4], "capacity", "minimum stock", "demand", "holding cost")
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,/]*(?:[eE][+-]?\d+)?|[+-]?(?:nan|inf|infinity)", re.I)
_MOST_TITLE_LINES = 100
_OPENING_ROWS = 30


@dataclass(frozen=True, slots=True)
class _Header:
    vertices: int
    periods: int
    capacity: str
    vehicles: int | None


def problem_from_text(text: str, file: str | None = None, name: str = "") -> Problem:
    """Read either layout. One that gives the number of vehicles is in the DIMACS convention."""
    opening = list(islice(_rows(text, file), _OPENING_ROWS))
    try:
        return _problem(_rows(text, file), file, name)
    except InputError as error:
        if _has_our_shape(opening):
            raise
        raise _several_depots(opening, file) or unknown_layout(text, error) from None


def _has_our_shape(opening: list[FieldLine]) -> bool:
    """Whether a header is followed by customers, or by a supplier and at most one more line."""
    header, *vertices = [len(row.fields) for row in opening] or [0]
    if header not in (3, 4) or _several_depots(opening, None):
        return False
    begun = len(vertices) < 3 and vertices[:1] in ([], [len(_SUPPLIER)])
    return begun or len(_CUSTOMER) in vertices[1:]


def _several_depots(opening: list[FieldLine], file: str | None) -> InputError | None:
    """Several suppliers' lines before the customers', unless one short line explains it all."""
    depots = list(takewhile(lambda row: len(row.fields) == len(_SUPPLIER), opening[1:]))
    others = [len(row.fields) for row in opening[1 + len(depots) :]]
    if len(depots) < 2 or not others or (len(depots), others[0]) == (2, len(_CUSTOMER)):
        return None
    cause = f"lines {depots[0].line} to {depots[-1].line} each have the 6 values of a supplier"
    return named_layout("an instance with several depots", file, depots[1].line, cause)


def _problem(rows: Iterator[FieldLine], file: str | None, name: str) -> Problem:
    first = next(rows, None)
    if first is None:
        raise InputError("there is no header of vertices, periods and vehicle capacity", file, 1)
    with located(file, first.line):
        header = _header(first.fields)
        body = list(islice(rows, header.vertices + 1))
        # A line of another shape explains a wrong count, but not the other way round.
        for position, row in enumerate(body[: header.vertices]):
            _check_shape(row, position)
        _check_count(header, body, first.line)
        mark = decimal_mark(field for row in (first, *body) for field in row.fields)
        capacity = parse_number(header.capacity, "the vehicle capacity", mark)

    vertices: dict[int, tuple[int, list[Number]]] = {}
    for row in body:
        with located(file, row.line):
            names = _CUSTOMER if vertices else _SUPPLIER
            number = _vertex_number(row.fields[0], vertices, header)
            values = zip(row.fields[1:], names[1:], strict=True)
            vertices[number] = row.line, [parse_number(v, f"the {n}", mark) for v, n in values]
    ordered = [vertices[number] for number in sorted(vertices)]

    line, (_, _, stock, production, holding) = ordered[0]
    with located(file, line):
        supplier = Supplier(stock, (production,) * header.periods, holding)
    customers = []
    for line, (_, _, stock, most, least, demand, holding) in ordered[1:]:
        with located(file, line):
            customers.append(Customer(stock, most, (demand,) * header.periods, holding, least))
    with located(file, first.line):
        fleet = (capacity,) * (header.vehicles or 1)
        points = tuple((values[0], values[1]) for _, values in ordered)
        instance = Instance(supplier, tuple(customers), fleet, points, name=name)
    return Problem(instance, convention=PAPER if header.vehicles is None else DIMACS)


def instance_to_dimacs(instance: Instance) -> str:
    """Write the challenge's layout: the number of vehicles in the header, the supplier as 0."""
    return _write(instance, (instance.capacities[0], instance.vehicles), first=0)


def instance_to_archetti(instance: Instance) -> str:
    """Write the original layout: a single vehicle, the supplier as 1."""
    if instance.vehicles != 1:
        raise InputError("an Archetti file has one vehicle; use the DIMACS or the JSON format")
    return _write(instance, instance.capacities, first=1)


def _write(instance: Instance, fleet: tuple[Number, ...], first: int) -> str:
    s, points = instance.supplier, instance.coordinates
    steady = (instance.capacities, s.production, *(c.demand for c in instance.customers))
    if points is None or any(len(set(values)) > 1 for values in steady):
        raise InputError(
            "the text formats need coordinates, equal vehicles, and the same demand and "
            "production in every period; use the JSON format"
        )
    if instance.costs is not None or s.capacity is not None:
        what = "the supplier's capacity" if instance.costs is None else "a cost matrix"
        raise InputError(f"the text formats cannot hold {what}; use the JSON format")
    rows: list[tuple[Number, ...]] = [(s.initial_stock, s.production[0], s.holding_cost)]
    rows += [
        (c.initial_stock, c.capacity, c.minimum_stock, c.demand[0], c.holding_cost)
        for c in instance.customers
    ]
    table = [list(map(spell, (instance.vertices, instance.periods, *fleet)))]
    for number, ((x, y), (*amounts, holding)) in enumerate(zip(points, rows, strict=True), first):
        table.append(
            [str(number), spell(x, 1), spell(y, 1), *map(spell, amounts), spell(holding, 2)]
        )
    return "".join("\t".join(row) + "\n" for row in table)


def _rows(text: str, file: str | None) -> Iterator[FieldLine]:
    """The rows from the header on, without blank lines, comments and any title above them."""
    commas: bool | None = None
    for number, line in lines(text, file):
        line = uncommented(line)
        if commas is None:
            fields = split_fields(line, commas=False)
            if by_comma := len(fields) < 3 or fields[0].endswith(","):
                fields = split_fields(line, commas=True)
            if sum(bool(_NUMERIC.fullmatch(field)) for field in fields) >= max(2, len(fields) - 1):
                commas = by_comma if _NUMERIC.fullmatch(fields[0]) else None
            if commas is None and fields and number > _MOST_TITLE_LINES:
                return
        if commas is not None and (fields := split_fields(line, commas)):
            yield FieldLine(number, fields)


def _header(fields: list[str]) -> _Header:
    if len(fields) not in (3, 4):
        raise InputError(
            "expected a header of vertices, periods, vehicle capacity and perhaps vehicles, "
            f"but found {len(fields)} values: {quote(' '.join(fields))}"
        )

    def count(token: str, what: str, least: int) -> int:
        number = parse_whole(token, f"the number of {what}")
        if number < least:
            raise InputError(f"the number of {what} must be at least {least}, not {number}")
        return number

    vertices = 1 + limits.at_most(
        count(fields[0], "vertices", 2) - 1, limits.CUSTOMERS, "customers"
    )
    periods = limits.at_most(count(fields[1], "periods", 1), limits.PERIODS, "periods")
    if len(fields) == 3:
        return _Header(vertices, periods, fields[2], None)
    vehicles = limits.at_most(count(fields[3], "vehicles", 1), limits.VEHICLES, "vehicles")
    return _Header(vertices, periods, fields[2], vehicles)


def _check_count(header: _Header, body: list[FieldLine], header_line: int) -> None:
    promise = f"the header announces {header.vertices} vertices, the supplier included"
    if len(body) < header.vertices:
        last = body[-1].line if body else header_line
        raise InputError(f"{promise}, but the file ends after {len(body)}", line=last)
    if len(body) > header.vertices:
        extra = quote(" ".join(body[-1].fields))
        raise InputError(f"{promise}, but a further line follows: {extra}", line=body[-1].line)


def _check_shape(row: FieldLine, position: int) -> None:
    who, names = ("a customer", _CUSTOMER) if position else ("the supplier", _SUPPLIER)
    if (found := len(row.fields)) != len(names):
        cause = f"{who} has {len(names)} values ({', '.join(names)}), but there are {found}"
        if (position, found) == (1, len(_SUPPLIER)):
            cause += "; if this is a second depot, irpbench reads no instance with several depots"
        raise InputError(cause, line=row.line)


def _vertex_number(token: str, seen: dict[int, tuple[int, list[Number]]], header: _Header) -> int:
    number = parse_whole(token, "the vertex number")
    if not seen and number not in (0, 1):
        raise InputError(f"the supplier must be vertex 0 or 1, not {number}")
    if number in seen:
        raise InputError(f"vertex {number} is repeated: it is also on line {seen[number][0]}")
    first = next(iter(seen), number)
    if not first <= number < first + header.vertices:
        raise InputError(f"vertex {number} lies outside {first} to {first + header.vertices - 1}")
    return number

"""One route of a DIMACS solution file, such as `0 - 4 ( 81 ) - 2 ( 47 ) - 0`."""

import re
from fractions import Fraction

from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import parse_number, quote
from irpbench.problem.numbers import Number, spell
from irpbench.problem.plan import Visit

_STOP = re.compile(r"\s*+([0-9]{1,18}+)\s*+(?:\(([^()]*+)\)\s*+)?+(?:[-–—]>?(?=\s*\d))?")
_ROUNDING_NOISE = Fraction(1, 1000)


def parse_route(text: str, supplier: int | None) -> tuple[int | None, list[tuple[Visit, ...]]]:
    """Give the supplier's number in this file, 0 or 1, and the trips from there and back.

    `supplier` is its number on earlier lines. Several trips on one line are for the checker to
    reject, as is a customer who does not exist.
    """
    stops = _stops(text.strip())
    if not stops:
        return supplier, []
    if supplier is None:
        supplier = 1 if stops[0] == (1, None) else 0
    for verb, stop in (("start", stops[0]), ("end", stops[-1])):
        if stop != (supplier, None):
            raise InputError(f"the route does not {verb} at the supplier, vertex {supplier}")
    trips: list[list[Visit]] = [[]]
    for vertex, quantity in stops:
        if quantity is not None:
            trips[-1].append(Visit(vertex - supplier, parse_number(quantity.strip(), "a quantity")))
            refuse_negative(trips[-1][-1].quantity, f"the quantity for customer {vertex}")
        elif vertex == supplier:
            trips.append([])
        else:
            raise InputError(f"customer {vertex} has no quantity; write {vertex} ( quantity )")
    return supplier, [tuple(trip) for trip in trips if trip]


def refuse_negative(quantity: Number, what: str) -> None:
    """Refuse a negative quantity, but leave a solver's -1e-9 to the checker and its tolerance."""
    if quantity < 0 and quantity < -_ROUNDING_NOISE:
        raise InputError(f"{what} must not be negative, but is {spell(quantity)}")


def _stops(text: str) -> list[tuple[int, str | None]]:
    stops, position = [], 0
    while position < len(text):
        match = _STOP.match(text, position)
        if not match:
            raise InputError(
                f"the route cannot be read from {quote(text[position:])} on; "
                "expected the form 0 - 4 ( 81 ) - 0"
            )
        stops.append((int(match[1]), match[2]))
        position = match.end()
    return stops

"""Solution files of the DIMACS challenge, alone or within a solver's log.

This reader takes every spelling that leaves no doubt; `strict.py` has the challenge's own grammar.
"""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

from irpbench.problem import limits
from irpbench.problem.certificate import CostPart, StatedCost, Submission
from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import check_denominators, parse_number, plain_decimal, quote
from irpbench.problem.formats.text import lines, located
from irpbench.problem.formats.text_route import parse_route
from irpbench.problem.numbers import exact
from irpbench.problem.plan import Plan, Route

COST_LINES: dict[CostPart, str] = {
    "travel": "the travel cost",
    "customer_holding": "the customers' holding cost",
    "supplier_holding": "the supplier's holding cost",
    "total": "the total cost",
}

UNKNOWN = "unknown"
_DAY = re.compile(r"day\s*+([0-9]{1,9})\s*+:?", re.IGNORECASE)
_ROUTE = re.compile(r"route\s*+#?([0-9]{1,9})\s*+:|(?=[01]\s*+[-–—]\s*+\d++\s*+(?:\(|$))", re.I)
_TWO_STOPS = re.compile(r"[-–—]")
_PART_OF_A_PLAN = re.compile(r"^(?:day|rout|vehicle)|cost|total|obj|\(\s*+[\d.]++\s*+\)", re.I)
_ANY_FIRST_DAY = re.compile(r"day\s*+0{0,8}[01](?![0-9])", re.IGNORECASE)
_COMMENT = re.compile(r"(?:^|[\r\n])[ \t]*+#")


@dataclass
class _Draft:
    """A plan whose lines are still being read."""

    line: int
    first_day: int
    periods: int = 1
    vehicles: int = 1
    routes_today: int = 0
    supplier: int | None = None
    days_from_zero: int = 0
    routes: list[Route] = field(default_factory=list)
    costs: list[StatedCost] = field(default_factory=list)
    closing: list[str] = field(default_factory=list)
    last_line: int = 0
    routes_by_day: list[int] = field(default_factory=list)
    lists_idle_vehicles: bool = False
    route_is_closed: bool = True
    stray: InputError | None = None  # raised if the text after its routes proves to be no ending

    @property
    def open(self) -> bool:
        """Whether the next line may still be a route, a day or a cost."""
        return len(self.costs) < len(COST_LINES) and not self.closing

    @property
    def expected(self) -> str:
        cost = list(COST_LINES.values())[len(self.costs)]
        return cost if self.costs else f"a route, 'Day {self.first_day + self.periods}' or {cost}"

    def read(self, line: str, number: int) -> None:
        if not self.costs and (route := _ROUTE.match(line)):
            self._add_route(route[1], line[route.end() :])
        elif not self.costs and _day(line) == self.first_day + self.periods:
            self.periods = limits.at_most(self.periods + 1, limits.PERIODS, "periods")
            self.routes_by_day.append(self.routes_today)
            self.routes_today = 0
        elif line[0].isalpha() and line.lower() not in ("nan", "inf", "infinity"):
            self.stray = InputError(
                f"expected {self.expected}, but found {quote(line)}", line=number
            )
            if self.costs or _PART_OF_A_PLAN.search(line):
                raise self.stray
            self.closing.append(line)
            return
        else:
            part, what = list(COST_LINES.items())[len(self.costs)]
            value, digits = parse_number(line, what), plain_decimal(line, what)
            unit = 0 if "/" in digits else Fraction(10) ** int(Decimal(digits).as_tuple().exponent)
            self.costs.append(StatedCost(value, "excluded", part, in_cents=True, unit=exact(unit)))
        self.last_line = number

    def close_with(self, line: str, is_log: bool) -> None:
        """Keep the two lines that follow the plan, and pass over a log's other text."""
        if self.stray and (_belongs_to_a_plan(line) or self._is_third_number(line)):
            raise self.stray
        if _belongs_to_a_plan(line):
            raise InputError(f"expected 'Day 1' before {quote(line)}")
        if len(self.closing) == 2 and not is_log:
            cause = f"{quote(line)} follows the end of the plan; start a remark with #"
            raise self.stray or InputError(cause)
        self.closing += [line] * (len(self.closing) < 3)

    def _is_third_number(self, line: str) -> bool:
        """Text and then several numbers are costs under a title, and no processor and time."""
        return len(self.closing) == 2 and None not in map(_seconds, (self.closing[1], line))

    def ends_in_stray_text(self, is_log: bool) -> bool:
        """Whether it has no costs, and what follows its routes is no processor with a time."""
        return bool(self.stray) and not is_log and _seconds("".join(self.closing[1:])) is None

    def is_whole(self, earlier: Submission | None) -> bool:
        """Whether it has all four costs, or has none and shows no sign of being cut off."""
        if self.costs or (earlier and (earlier.costs or earlier.periods != self.periods)):
            return len(self.costs) == len(COST_LINES)
        lines_a_day = set(self.routes_by_day) if self.lists_idle_vehicles else set()
        lacks_a_vehicle = len(lines_a_day) == 1 and self.routes_today < min(lines_a_day)
        has_routes = any((*self.routes_by_day, self.routes_today))
        return has_routes and self.route_is_closed and not lacks_a_vehicle

    def _add_route(self, label: str | None, text: str) -> None:
        self.routes_today = limits.at_most(self.routes_today + 1, limits.VEHICLES, "routes a day")
        self.vehicles = max(self.vehicles, self.routes_today)
        vehicle = int(label) if label else self.routes_today
        self.days_from_zero += vehicle == 0 and self.routes_today == 1
        self.supplier, trips = parse_route(text, self.supplier)
        self.routes += [Route(self.periods, vehicle, visits) for visits in trips]
        self.lists_idle_vehicles |= not trips
        self.route_is_closed = _TWO_STOPS.search(text) is not None

    def finish(self, file: str | None, is_log: bool) -> Submission:
        with located(file, self.line):
            check_denominators(visit.quantity for route in self.routes for visit in route.visits)
        plan = Plan(tuple(self.routes))
        if self.days_from_zero == self.periods or any(r.vehicle == 0 for r in self.routes):
            plan = Plan(tuple(replace(r, vehicle=r.vehicle + 1) for r in self.routes))
        size = self.periods, self.vehicles
        return Submission(
            plan,
            tuple(self.costs),
            None,
            file,
            self.line,
            *size,
            *self._effort(is_log),
            self.last_line,
        )

    def _effort(self, is_log: bool) -> tuple[str, float | None]:
        """The processor and seconds. In a log, other text may follow, so both must be there."""
        times = [_seconds(line) for line in self.closing[:2]]
        if len(times) == 2 and times[1] is not None:
            processor, seconds = self.closing[0], times[1]
        elif is_log or self.stray or not times:
            return "", None
        elif times[0] is None:
            processor, seconds = self.closing[0], None
        else:
            return "", times[0] if len(times) == 1 else None
        return ("", seconds or None) if processor == UNKNOWN else (processor, seconds)


def _seconds(line: str) -> float | None:
    with contextlib.suppress(InputError):
        if (seconds := parse_number(line)) >= 0:
            return float(seconds)
    return None


class _Reader:
    """Turns lines into plans. After a fault, it passes over the rest of that plan."""

    def __init__(self, file: str | None, is_log: bool) -> None:
        self._file, self._is_log = file, is_log
        self._draft: _Draft | None = None
        self._earlier: Submission | None = None
        self._first_day = 1
        self.begun = 0
        self.skipping = False

    def read(self, line: str, number: int) -> Iterator[Submission | InputError]:
        draft, day = self._draft, _day(line)
        goes_on = draft is not None and draft.open and day == draft.first_day + draft.periods
        goes_on |= self.skipping and day == self._first_day + 1
        if day is not None and day < 2 and not goes_on:
            yield from self.end("the next plan begins", number)
            self._draft, self._first_day = _Draft(number, day, last_line=number), day
            self.begun, self.skipping = self.begun + 1, False
            return
        if draft is not None and "day".startswith(line.lower()):  # cut off
            yield from self.end("the next plan begins", number)
            self.skipping = True
            yield InputError(f"expected 'Day 1', but found {quote(line)}", self._file, number)
            return
        try:
            if draft is not None and draft.open:
                draft.read(line, number)
            elif draft is not None:
                draft.close_with(line, self._is_log)
            elif not self.skipping and _belongs_to_a_plan(line):
                raise InputError(f"expected 'Day 1' before {quote(line)}")
        except InputError as error:
            if draft is not None and len(draft.costs) == len(COST_LINES):
                yield from self.end("", number)
            self._draft, self.skipping = None, True
            yield InputError(error.cause, self._file, error.line or number)

    def end(self, reason: str, number: int) -> Iterator[Submission | InputError]:
        """The plan under way, or why it is none. `reason` says why it ends at that line."""
        draft, self._draft = self._draft, None
        if draft is None:
            return
        try:
            if not draft.is_whole(self._earlier):
                advice = "; give all four costs, or none" * bool(draft.costs)
                raise draft.stray or InputError(f"{reason} here; expected {draft.expected}{advice}")
            self._earlier = found = draft.finish(self._file, self._is_log)
        except InputError as error:
            yield InputError(error.cause, self._file, error.line or number)
        else:
            yield found
            if draft.stray and draft.ends_in_stray_text(self._is_log):
                yield InputError(draft.stray.cause, self._file, draft.stray.line)


def submissions_from_text(text: str, file: str | None = None) -> Iterator[Submission | InputError]:
    """Each plan, or why it cannot be read: one that is damaged or cut off costs no other.

    A file with `#` lines is a log, which may hold any text between plans.
    """
    reader, last = _Reader(file, "#" in text and _COMMENT.search(text) is not None), 1
    at_most = sum(1 for _ in _ANY_FIRST_DAY.finditer(text))
    try:
        for number, raw in lines(text, file):
            line = raw.partition(" # ")[0].strip().strip('";').strip()
            if line and line[0] != "#":
                yield from reader.read(line, last := number)
            if reader.skipping and reader.begun >= at_most:
                return
    except InputError as error:  # a line is past the limit
        yield from (found for found in reader.end("", last) if isinstance(found, Submission))
        yield error
        return
    yield from reader.end("the file ends", last)
    if not reader.begun and not reader.skipping:
        yield InputError("there is no plan: no line reads 'Day 1'", file, last)


def _day(line: str) -> int | None:
    match = _DAY.fullmatch(line)
    return int(match[1]) if match else None


def _belongs_to_a_plan(line: str) -> bool:
    return _day(line) is not None or _ROUTE.match(line) is not None

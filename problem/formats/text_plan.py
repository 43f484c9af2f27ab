"""Solution files of the DIMACS challenge, alone or within a solver's log.

This reader takes every spelling that leaves no doubt; `strict.py` has the challenge's own grammar.
"""

import contextlib
import re
from dataclasses import dataclass, field, replace

from irpbench.problem import limits
from irpbench.problem.certificate import CostPart, StatedCost, Submission
from irpbench.problem.check import Cost
from irpbench.problem.errors import InputError
from irpbench.problem.formats.numerals import check_denominators, parse_number, quote
from irpbench.problem.formats.text import lines, located
from irpbench.problem.formats.text_route import parse_route
from irpbench.problem.instance import Instance
from irpbench.problem.numbers import exact, rounded, spell
from irpbench.problem.plan import Plan, Route, Visit

COST_LINES: dict[CostPart, str] = {
    "travel": "the travel cost",
    "customer_holding": "the customers' holding cost",
    "supplier_holding": "the supplier's holding cost",
    "total": "the total cost",
}

_UNKNOWN = "unknown"
_DAY = re.compile(r"day\s*+([0-9]{1,9})\s*+:?", re.IGNORECASE)
_ROUTE = re.compile(r"route\s*+#?([0-9]{1,9})\s*+:|(?=[01]\s*+[-–—]\s*+\d++\s*+(?:\(|$))", re.I)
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

    @property
    def complete(self) -> bool:
        return len(self.costs) == len(COST_LINES)

    @property
    def expected(self) -> str:
        cost = list(COST_LINES.values())[len(self.costs)]
        return cost if self.costs else f"a route, 'Day {self.first_day + self.periods}' or {cost}"

    def read(self, line: str) -> None:
        if not self.costs and (route := _ROUTE.match(line)):
            self._add_route(route[1], line[route.end() :])
        elif not self.costs and _day(line) == self.first_day + self.periods:
            self.periods = limits.at_most(self.periods + 1, limits.PERIODS, "periods")
            self.routes_today = 0
        elif line[0].isalpha() and line.lower() not in ("nan", "inf", "infinity"):
            raise InputError(f"expected {self.expected}, but found {quote(line)}")
        else:
            part, what = list(COST_LINES.items())[len(self.costs)]
            self.costs.append(StatedCost(parse_number(line, what), "excluded", part, in_cents=True))

    def _add_route(self, label: str | None, text: str) -> None:
        self.routes_today = limits.at_most(self.routes_today + 1, limits.VEHICLES, "routes a day")
        self.vehicles = max(self.vehicles, self.routes_today)
        vehicle = int(label) if label else self.routes_today
        self.days_from_zero += vehicle == 0 and self.routes_today == 1
        self.supplier, trips = parse_route(text, self.supplier)
        self.routes += [Route(self.periods, vehicle, visits) for visits in trips]

    def finish(self, file: str | None, is_log: bool) -> Submission:
        with located(file, self.line):
            check_denominators(visit.quantity for route in self.routes for visit in route.visits)
        plan = Plan(tuple(self.routes))
        if self.days_from_zero == self.periods or any(r.vehicle == 0 for r in self.routes):
            plan = Plan(tuple(replace(r, vehicle=r.vehicle + 1) for r in self.routes))
        size = self.periods, self.vehicles
        return Submission(
            plan, tuple(self.costs), None, file, self.line, *size, *self._effort(is_log)
        )

    def _effort(self, is_log: bool) -> tuple[str, float | None]:
        """The processor and seconds. In a log, other text may follow, so both must be there."""
        times = [_seconds(line) for line in self.closing[:2]]
        if len(times) == 2 and times[1] is not None:
            processor, seconds = self.closing[0], times[1]
        elif is_log or not times:
            return "", None
        elif times[0] is None:
            processor, seconds = self.closing[0], None
        else:
            return "", times[0] if len(times) == 1 else None
        return ("", seconds or None) if processor == _UNKNOWN else (processor, seconds)


def _seconds(line: str) -> float | None:
    with contextlib.suppress(InputError):
        if (seconds := parse_number(line)) >= 0:
            return float(seconds)
    return None


def submissions_from_text(text: str, file: str | None = None) -> list[Submission]:
    """Read every plan. A file with `#` lines is a log, which may hold any text between plans."""
    is_log = "#" in text and _COMMENT.search(text) is not None
    drafts: list[_Draft] = []
    last = 1
    for number, raw in lines(text, file):
        line = raw.partition(" # ")[0].strip().strip('";').strip()
        if not line or line[0] == "#":
            continue
        last = number
        try:
            if drafts and not drafts[-1].complete:
                drafts[-1].read(line)
            elif (day := _day(line)) in (0, 1):
                drafts.append(_Draft(number, day or 0))
            else:
                _pass_over(line, drafts[-1] if drafts else None, is_log)
        except InputError as error:
            raise InputError(error.cause, file, number) from None
    if not drafts:
        raise InputError("there is no plan: no line reads 'Day 1'", file, last)
    if not drafts[-1].complete:
        raise InputError(f"the file ends here; expected {drafts[-1].expected}", file, last)
    return [draft.finish(file, is_log) for draft in drafts]


def _day(line: str) -> int | None:
    match = _DAY.fullmatch(line)
    return int(match[1]) if match else None


def _pass_over(line: str, previous: _Draft | None, is_log: bool) -> None:
    """Skip a title or a log's text, and keep the lines that close the `previous` plan."""
    if _day(line) is not None or _ROUTE.match(line):
        raise InputError(f"expected 'Day 1' before {quote(line)}")
    if previous is not None and len(previous.closing) < 2:
        previous.closing.append(line)
    elif previous is not None and not is_log:
        raise InputError(f"{quote(line)} follows the end of the plan; start a remark with #")


def plan_to_dimacs(
    instance: Instance, plan: Plan, cost: Cost, processor: str = _UNKNOWN, seconds: float = 0.0
) -> str:
    """Write a plan with the `cost` that the checker gave it, in the challenge's accounting."""
    if plan.transshipments:
        raise InputError("DIMACS text cannot hold transshipments; write a .json certificate")
    tours: dict[tuple[int, int], list[tuple[Visit, ...]]] = {}
    for route in plan.routes:
        if route.visits:
            tours.setdefault((route.period, route.vehicle), []).append(route.visits)
    rows = []
    for period in range(1, instance.periods + 1):
        rows.append(f"Day {period}")
        for vehicle in range(1, instance.vehicles + 1):
            rows += [_route_line(vehicle, tour) for tour in tours.pop((period, vehicle), [()])]
    if tours:
        period, vehicle = min(tours)
        raise InputError(f"the instance has no vehicle {vehicle} in period {period}")
    holding = cost.customer_holding, cost.supplier_holding
    rows += [spell(cost.travel), *map(rounded, (*holding, cost.total("excluded")))]
    time = spell(exact(round(float(seconds), 6)), 2)
    return "\n".join((*rows, " ".join(processor.split()) or _UNKNOWN, time, ""))


def _route_line(vehicle: int, visits: tuple[Visit, ...]) -> str:
    stops = "".join(f"{visit.customer} ( {spell(visit.quantity)} ) - " for visit in visits)
    return f"Route {vehicle}: 0 - {stops}0"

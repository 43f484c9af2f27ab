"""Route maps, one for each period."""

import math
from collections.abc import Iterable, Sequence

from irpbench.problem import Instance, Route
from irpbench.problem.grouping import grouped
from irpbench.reports.charts.drawing import (
    INK,
    MUTED,
    WASH,
    WHITE,
    WIDTH,
    Boxes,
    Chart,
    Dots,
    Labels,
    Lines,
    Mark,
    Panel,
    Pen,
    Point,
    key,
    series_pen,
)
from irpbench.reports.listing import counted
from irpbench.verify import Ledger

_TOP, _MARGIN, _SIDE = 22, 22, WIDTH - 44
_MOST_NUMBERED = 50
_UNVISITED = "#9aa3af"
_TRANSSHIPMENT = Pen(MUTED, 1, (1, 3))


def route_chart(instance: Instance, ledger: Ledger, periods: Iterable[int]) -> Chart:
    """Without coordinates there is no geography, and the customers stand on a circle."""
    places = _places(instance)
    routes = grouped(ledger.routes, lambda route: route.period)
    panels = [_period(places, period, routes.get(period, []), ledger) for period in periods]
    vehicles = sorted({route.vehicle for route in ledger.routes})
    entries = [(f"Vehicle {vehicle}", series_pen(vehicle - 1)) for vehicle in vehicles]
    if ledger.transshipments:
        entries.append(("Transshipment", _TRANSSHIPMENT))
    title = "Routes by period" if instance.coordinates else "Routes by period (schematic)"
    return Chart("routes", title, panels, key(entries))


def _places(instance: Instance) -> list[Point]:
    """Each vertex in pixels, at one scale on both axes and with north up."""
    if instance.coordinates is None:
        turns = (2 * math.pi * i / (instance.vertices - 1) for i in range(instance.vertices - 1))
        points = [(0.0, 0.0), *((math.sin(turn), math.cos(turn)) for turn in turns)]
    else:
        points = [(float(x), float(y)) for x, y in instance.coordinates]
    xs, ys = zip(*points, strict=True)
    middle, north = (min(xs) + max(xs)) / 2, max(ys)
    scale = _SIDE / (max(max(xs) - min(xs), north - min(ys)) or 1)
    return [
        (WIDTH / 2 + (x - middle) * scale, _TOP + _MARGIN + (north - y) * scale) for x, y in points
    ]


def _period(places: Sequence[Point], period: int, routes: Sequence[Route], ledger: Ledger) -> Panel:
    bottom = max(y for _, y in places) + _MARGIN
    visited = {visit.customer for route in routes for visit in route.visits}
    summary = f"{counted(len(routes), 'route')}, {counted(len(visited), 'customer')}"
    marks: list[Mark] = [
        Boxes([(4, _TOP, WIDTH - 8, bottom - _TOP)], WASH),
        Labels([(4, 14, f"Period {period}")], 13, colour=INK),
        Labels([(WIDTH - 4, 14, summary)], anchor="end"),
    ]
    for sent in ledger.transshipments:
        if sent.period == period:
            marks += _arrowed([places[sent.origin], places[sent.destination]], _TRANSSHIPMENT)
    for route in routes:
        tour = [places[0], *(places[visit.customer] for visit in route.visits), places[0]]
        marks += _arrowed(tour, series_pen(route.vehicle - 1))
    customers = range(1, len(places))
    numbered = len(customers) <= _MOST_NUMBERED
    radius = 3.2 if numbered else 2.2
    resting = [places[i] for i in customers if i not in visited]
    x, y = places[0]
    marks += [
        Dots(resting, radius, _UNVISITED),
        Dots(resting, radius - 1, WHITE),
        Dots([places[i] for i in sorted(visited)], radius, INK),
        Boxes([(x - 5, y - 5, 10, 10)], INK),
    ]
    if numbered:
        marks.append(Labels([(places[i][0] + 4, places[i][1] - 4, str(i)) for i in customers], 9))
    return Panel(bottom + 8, marks, f"Map of period {period}: {summary}")


def _arrowed(path: Sequence[Point], pen: Pen) -> list[Mark]:
    """A path with an arrowhead on its first leg."""
    (x0, y0), (x1, y1) = path[:2]
    angle = math.atan2(y1 - y0, x1 - x0)
    x, y = x0 + 0.6 * (x1 - x0), y0 + 0.6 * (y1 - y0)
    left, right = ((x - 7 * math.cos(angle + a), y - 7 * math.sin(angle + a)) for a in (0.5, -0.5))
    return [Lines([path], pen), Lines([[left, (x, y), right]], Pen(pen.colour, pen.width))]

"""Vehicle loads and the cost breakdown, as labelled bars."""

from collections.abc import Sequence
from typing import NamedTuple

from irpbench.problem import Cost, Instance, Number, Problem
from irpbench.problem.numbers import rounded, rounded_up
from irpbench.reports.charts.drawing import (
    INK,
    RULE,
    WIDTH,
    Boxes,
    Chart,
    Labels,
    Mark,
    Panel,
    series_pen,
)
from irpbench.verify import Ledger, route_load

_PITCH, _TOP = 18, 24
_LETTER = 6.6  # wide enough for a label's letters in any common font


class _Bar(NamedTuple):
    name: str
    value: Number
    limit: Number
    text: str
    series: int = 0


def load_chart(instance: Instance, ledger: Ledger, periods: Sequence[int]) -> Chart:
    """Each route's load within its vehicle's capacity."""
    bars: dict[int, list[_Bar]] = {period: [] for period in periods}
    for route in sorted(ledger.routes, key=lambda route: route.vehicle):
        if route.period in bars:
            load, known = route_load(route), 1 <= route.vehicle <= instance.vehicles
            capacity = instance.capacities[route.vehicle - 1] if known else 0
            text = f"{float(load):g} of {float(capacity):g}"
            bar = _Bar(f"Vehicle {route.vehicle}", load, capacity, text, route.vehicle - 1)
            bars[route.period].append(bar)
    every = [bar for period in bars.values() for bar in period]
    longest = max([*instance.capacities, *(bar.value for bar in every)])
    panels = [
        _panel(f"Period {period}" if own else f"Period {period}: no route", own, longest, every)
        for period, own in bars.items()
    ]
    return Chart("loads", "Vehicle loads", panels)


def cost_chart(problem: Problem, cost: Cost) -> Chart:
    """The parts that make up the total in the problem's convention."""
    parts = {
        "Travel": cost.travel,
        "Supplier holding": cost.supplier_holding,
        "Customer holding": cost.customer_holding,
    }
    if problem.convention.initial_stock == "included":
        parts["Initial stock"] = cost.initial_holding
    if problem.variant.transshipment is not None:
        parts["Transshipment"] = cost.transshipment
    if problem.variant.driver_penalty:
        parts["Driver penalty"] = cost.driver_penalty
    total = cost.total(problem.convention.initial_stock)
    bars = [_Bar(name, value, total, rounded(value)) for name, value in parts.items()]
    heading = f"Total {rounded_up(total)}, {problem.convention.name} convention"
    return Chart(
        "costs", "Cost breakdown", [_panel(heading, bars, max(total, *parts.values()), bars)]
    )


def _panel(heading: str, bars: Sequence[_Bar], longest: Number, every: Sequence[_Bar]) -> Panel:
    """The bars take the room that the texts of `every` bar in the chart leave."""
    left = 12 + _LETTER * max((len(bar.name) for bar in every), default=0)
    right = 20 + _LETTER * max((len(bar.text) for bar in every), default=0)
    scale = max(WIDTH - left - right, 20) / (float(longest) or 1)
    rows = [(_TOP + _PITCH * row, bar) for row, bar in enumerate(bars)]
    marks: list[Mark] = [
        Labels([(4, 14, heading)], 13, colour=INK),
        Labels([(4, y + 10, bar.name) for y, bar in rows]),
        Labels([(WIDTH - 12, y + 10, bar.text) for y, bar in rows], anchor="end", colour=INK),
        Boxes([(left, y, max(0, float(bar.limit)) * scale, 12) for y, bar in rows], RULE),
    ]
    marks += [
        Boxes([(left, y, max(0, float(bar.value)) * scale, 12)], series_pen(bar.series).colour)
        for y, bar in rows
    ]
    figures = "; ".join(f"{bar.name} {bar.text}" for bar in bars)
    return Panel(_TOP + _PITCH * len(bars) + 6, marks, f"{heading}. {figures}")

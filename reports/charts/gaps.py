"""A comparison's gaps to the best known values, by size class and over time."""

from collections.abc import Iterable

from irpbench.reports.charts.curves import Axis, step_panel
from irpbench.reports.charts.drawing import (
    INK,
    MUTED,
    RULE,
    WASH,
    WIDTH,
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
from irpbench.reports.statistics.comparison import Comparison
from irpbench.reports.statistics.scores import has_trajectories, mean_gap_over_time

_PITCH, _TOP, _RIGHT = 16, 8, WIDTH - 18
_LONGEST_NAME = 28


def legend(
    comparison: Comparison, members: Iterable[int], *, of_time: bool = False
) -> list[tuple[str, Pen]]:
    """Each name says whether its curve is of a mean or a best. Those of time are always means."""
    entries = []
    for i in members:
        contender = comparison.group[i]
        notes = [comparison.basis(i, "mean" if of_time else None)] * (comparison.most_runs[i] > 1)
        notes += ["† other hardware"] * (of_time and contender.elsewhere)
        name = f"{contender.name} ({', '.join(notes)})" if notes else contender.name
        entries.append((name, series_pen(i)))
    return entries


def gap_by_class(comparison: Comparison) -> Chart | None:
    classes = comparison.classes
    series = {
        i: [
            (gap, _TOP + _PITCH * (place + 0.5))
            for place, own in enumerate(classes)
            if (gap := own.scores[i].gap) is not None
        ]
        for i in range(len(comparison.group))
    }
    series = {i: points for i, points in series.items() if points}
    if not series:
        return None
    highest = max(gap for points in series.values() for gap, _ in points)
    across = Axis("Gap to the best known value (%)", 0, max(1.05 * highest, 0.1))
    names = [own.name[:_LONGEST_NAME] for own in classes]
    left, bottom = 16 + 6 * max(map(len, names)), _TOP + _PITCH * len(classes)

    def x(value: float) -> float:
        return left + (_RIGHT - left) * across.share(value)

    levels = [_TOP + _PITCH * (place + 0.5) for place in range(len(classes))]
    marks: list[Mark] = [
        Lines([[(left, y), (_RIGHT, y)] for y in levels], Pen(WASH)),
        Lines([[(x(t), _TOP), (x(t), bottom)] for t in across.ticks()], Pen(RULE, 0.7)),
        Lines([[(left, _TOP), (left, bottom), (_RIGHT, bottom)]], Pen(MUTED)),
        Labels([(x(t), bottom + 14, f"{t:.7g}") for t in across.ticks()], 10, "middle"),
        Labels([(left - 6, y + 3.5, n) for y, n in zip(levels, names, strict=True)], 10, "end"),
        Labels([((left + _RIGHT) / 2, bottom + 31, across.label)], 11, "middle", INK),
    ]
    for i, points in series.items():
        path, pen = [(x(gap), y) for gap, y in points], series_pen(i)
        marks += (Lines([path], pen), Dots(path, 2.6, pen.colour))
    panel = Panel(bottom + 38, marks, f"{across.label}, averaged over each size class")
    return Chart("gap-by-class", "Gap by size class", [panel], key(legend(comparison, series)))


def gap_over_time(comparison: Comparison) -> Chart | None:
    rows = comparison.valued
    curves: dict[int, list[Point]] = {
        i: mean_gap_over_time(rows, i)
        for i in range(len(comparison.group))
        if comparison.group[i].seeded and has_trajectories(rows, i)
    }
    if not curves:
        return None
    points = [point for curve in curves.values() for point in curve]
    across = Axis("Seconds", 0, 1.02 * max(comparison.horizon, *(t for t, _ in points)))
    up = Axis("Mean gap to the best known (%)", 0, max(0.1, *(1.05 * gap for _, gap in points)))
    drawn = [(curve, series_pen(i)) for i, curve in curves.items()]
    panel = step_panel(drawn, across, up, f"{up.label} by {across.label}")
    entries = legend(comparison, curves, of_time=True)
    return Chart("gap-over-time", "Gap over time", [panel], key(entries))

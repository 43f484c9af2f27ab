"""The curves of a comparison."""

import math
from collections.abc import Mapping, Sequence

from irpbench.reports.charts.curves import Axis, step_panel
from irpbench.reports.charts.drawing import Chart, key, series_pen
from irpbench.reports.charts.gaps import gap_by_class, gap_over_time, legend
from irpbench.reports.statistics.comparison import Comparison
from irpbench.reports.statistics.measures import cumulative, performance_ratios

Series = Mapping[int, Sequence[float | None]]


def comparison_charts(comparison: Comparison) -> list[Chart]:
    """Those that the data allow: the curves of time need times, and proofs or trajectories."""
    rows, everyone = comparison.rows, range(len(comparison.group))
    timed = [
        i
        for i in everyone
        if any(row.cells[i].entry.solved for row in rows)
        and any(row.cells[i].entry.seconds is not None for row in rows)
    ]
    entries = ([cell.entry for cell in row.cells] for row in rows)
    known = [row for row in entries if all(row[i].seconds is not None for i in timed)]
    times: Series = {i: [row[i].seconds if row[i].solved else None for row in known] for i in timed}
    charts = []
    if known and len(timed) > 1:
        ratios = dict(zip(timed, performance_ratios(list(times.values())), strict=True))
        across = Axis("Time as a multiple of the fastest", 1, _end(ratios, 2), log=True)
        title = "Performance profile"
        charts.append(_chart(comparison, title, ratios, across, "Rows solved (%)"))
    if known and timed:
        across = Axis("Seconds", 0.1, _end(times, 10), log=True)
        charts.append(_chart(comparison, "Solved over time", times, across, "Rows solved (%)"))
    if rows and len(everyone) > 1:
        excesses: Series = {i: [row.cells[i].excess for row in rows] for i in everyone}
        across = Axis("Cost above the cheapest (%)", 0, _end(excesses, 0.1, 0.9))
        charts.append(_chart(comparison, "Cost profile", excesses, across, "Rows within (%)"))
    return [*charts, *filter(None, (gap_by_class(comparison), gap_over_time(comparison)))]


def _end(series: Series, least: float, share: float = 1) -> float:
    """The end of an axis that holds this `share` of the positive values."""
    values = sorted(value for own in series.values() for value in own if value)
    return max(least, 1.2 * values[math.ceil(share * len(values)) - 1]) if values else 10 * least


def _chart(comparison: Comparison, title: str, series: Series, across: Axis, up: str) -> Chart:
    curves = [
        (cumulative(values, across.low, 100 / len(values)), series_pen(i))
        for i, values in series.items()
    ]
    entries = legend(comparison, series, of_time=across.log)  # the logarithmic axes are of time
    panel = step_panel(curves, across, Axis(up, 0, 102), f"{title}: {up} by {across.label}")
    return Chart(title.lower().replace(" ", "-"), title, [panel], key(entries))

"""The measures by which solvers are compared."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from irpbench.problem import Number

Point = tuple[float, float]

TIME_SHIFT = 1.0  # seconds; keeps trivial rows from ruling ratios and geometric means


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that exist."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def mean_of_all(values: Sequence[float | None]) -> float | None:
    """The mean, unless a value is missing."""
    return None if None in values else mean(values)


def shifted_geometric_mean(values: Iterable[float], shift: float = TIME_SHIFT) -> float | None:
    logarithm = mean(math.log(value + shift) for value in values)
    return None if logarithm is None else math.exp(logarithm) - shift


def gap_percent(upper: float | None, lower: float | None) -> float | None:
    """The paper's gap: the distance between the bounds as a share of the upper one."""
    if upper is None or lower is None:
        return None
    return max(0.0, 100 * (upper - lower) / upper) if upper > 0 else 0.0


def excess_percent(value: float | None, reference: float | None) -> float | None:
    """How far `value` lies above `reference`; negative below it."""
    if value is None or reference is None:
        return None
    if value == reference:
        return 0.0
    return 100 * (value - reference) / reference if reference > 0 else None


def increase_percent(variant: Number | float | None, basic: Number | float | None) -> float | None:
    """As in the paper's Table 6, the difference is a share of the variant's cost."""
    if not variant or basic is None:
        return None
    return float(100 * (variant - basic) / variant)


def cumulative(values: Iterable[float | None], start: float, scale: float = 1) -> list[Point]:
    """The step curve that counts the values up to each point. None is never counted."""
    known = sorted(value for value in values if value is not None)
    return [(start, 0), *((max(start, v), count * scale) for count, v in enumerate(known, 1))]


def performance_ratios(times: Sequence[Sequence[float | None]]) -> list[list[float | None]]:
    """Dolan and Moré's ratios to the fastest on each row, from shifted times.

    `times[solver][row]` is None where the row was not solved, and so is its ratio.
    """
    fastest = [
        min((t for t in row if t is not None), default=0.0) for row in zip(*times, strict=True)
    ]
    return [
        [
            None if time is None else (time + TIME_SHIFT) / (least + TIME_SHIFT)
            for time, least in zip(solver, fastest, strict=True)
        ]
        for solver in times
    ]


def primal_integral(uppers: Iterable[Point], best: float, horizon: float) -> float:
    """Berthold's integral of the primal gap over `horizon` seconds; the gap is 1 with no plan.

    `uppers` are (seconds, cost) in order of time.
    """
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, cost in uppers:
        if seconds <= horizon:
            area += gap * (seconds - since)
            since, gap = seconds, min(gap, (cost - best) / cost if cost > max(best, 0) else 0.0)
    return area + gap * (horizon - since)

"""Each contender's figures over some rows of a comparison."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from statistics import median

from irpbench.reports.comparison.contenders import Contender
from irpbench.reports.comparison.results import SourceResult
from irpbench.reports.comparison.rows import Cell, ComparedRow
from irpbench.reports.measures import (
    Point,
    gap_percent,
    mean,
    mean_of_all,
    primal_integral,
    shifted_geometric_mean,
)

_Figure = Callable[[Cell], float | None]


class Score:
    """Counts are over all the rows. Each mean is over the same rows for all who have it.

    Costs and their gaps to the best known value are means over the `averaged` rows, spreads
    over the `repeated` ones among those, and times over the `timed` rows. `gap`, `median_gap` and
    `excess` rest on the figure that is compared, the mean or the best. `bound_gap` lies between
    the contender's own bounds.
    """

    def __init__(self, contender: Contender, i: int, rows: "_CommonRows", horizon: float) -> None:
        def known(among: Sequence[ComparedRow], figure: _Figure) -> list[float]:
            return [value for row in among if (value := figure(row.cells[i])) is not None]

        valued, cells = rows.valued, [row.cells[i] for row in rows.all]
        results = [result for cell in cells for result in cell.entry.results]
        outcomes = [cell.outcome for cell in cells]
        gaps, excesses = known(valued, lambda c: c.gap), known(valued, lambda c: c.excess)
        times = known(rows.timed, lambda c: c.mean_seconds)
        easy_times = known(rows.easy, lambda c: c.mean_seconds)
        self.contender = contender
        self.problems = len(cells)
        self.with_plan = sum(cell.cost is not None for cell in cells)
        self.averaged = len(gaps)
        self.repeated = len(known(valued, lambda c: c.spread))
        self.timed = len(times)
        self.runs = len(results)
        self.invalid = sum(cell.entry.invalid for cell in cells)
        self.missing = sum(cell.missing for cell in cells)
        self.at_best = sum(cell.at_best for cell in cells)
        self.new_best = sum(cell.new_best for cell in cells) if contender.checked else None
        self.solved = sum(cell.entry.solved for cell in cells) if contender.proves else None
        self.best_known = mean(row.best_known for row in valued)
        self.best_bound = mean_of_all([row.best_bound for row in valued])
        self.best = mean(known(valued, lambda c: c.best))
        self.mean = mean(known(valued, lambda c: c.mean))
        self.spread = mean(known(valued, lambda c: c.spread))
        self.best_gap = mean(known(valued, lambda c: c.best_gap))
        self.mean_gap = mean(known(valued, lambda c: c.mean_gap))
        self.gap_spread = mean(known(valued, lambda c: c.gap_spread))
        self.gap = mean(gaps)
        self.median_gap = median(gaps) if gaps else None
        self.excess = mean(excesses)
        self.median_excess = median(excesses) if excesses else None
        self.bound_gap = mean(known(rows.bounded, _bound_gap))
        self.wins = outcomes.count("win")
        self.ties = outcomes.count("tie")
        self.losses = outcomes.count("loss")
        self.mean_seconds = mean(times)
        self.seconds = shifted_geometric_mean(times)
        self.seconds_if_solved = shifted_geometric_mean(easy_times) if contender.proves else None
        self.repaired = sum(result.repaired for result in results)
        self.false_bounds = sum(result.wrong_bound == "refuted" for result in results)
        self.disputed_bounds = sum(result.wrong_bound == "disputed" for result in results)
        self._integral = partial(_integral, rows.all, i, horizon)

    @property
    def primal_integral(self) -> float | None:
        """It is worked out on request, since that takes every point of every trajectory."""
        return self._integral()

    def as_json(self) -> dict[str, object]:
        figures = {k: v for k, v in vars(self).items() if k not in ("contender", "_integral")}
        return {"name": self.contender.name, **figures}

    def __repr__(self) -> str:
        return f"Score({self.as_json()})"


class _CommonRows:
    """The rows that each kind of mean is taken over."""

    def __init__(self, group: Sequence[Contender], rows: Sequence[ComparedRow]) -> None:
        self.all = rows
        self.valued = common_rows(rows, lambda cell: cell.gap)
        self.bounded = common_rows(rows, _bound_gap)
        self.timed = common_rows(rows, lambda cell: cell.entry.seconds)
        self.easy = common_rows(solved_by_all(group, rows), lambda cell: cell.entry.seconds)


def scores_of(
    group: Sequence[Contender], rows: Sequence[ComparedRow], horizon: float = 0
) -> list[Score]:
    """Primal integrals are taken over `horizon` seconds, if there is one."""
    common = _CommonRows(group, rows)
    return [Score(contender, i, common, horizon) for i, contender in enumerate(group)]


def common_rows(rows: Sequence[ComparedRow], figure: _Figure) -> list[ComparedRow]:
    """The rows where no contender lacks the figure. One that never has it is ignored."""
    has = [[figure(cell) is not None for cell in row.cells] for row in rows]
    ever = [any(column) for column in zip(*has, strict=True)]
    return [row for row, own in zip(rows, has, strict=True) if own == ever and any(own)]


def solved_by_all(group: Sequence[Contender], rows: Sequence[ComparedRow]) -> list[ComparedRow]:
    """By all who prove anything."""
    provers = [i for i, contender in enumerate(group) if contender.proves]
    return [row for row in rows if provers and all(row.cells[i].entry.solved for i in provers)]


def has_trajectories(rows: Sequence[ComparedRow], i: int) -> bool:
    return any(result.trajectory for row in rows for result in row.cells[i].entry.results)


def incumbents(result: SourceResult, row: ComparedRow) -> list[Point]:
    """The seconds and costs of a run's plans in the comparison's accounting, ending as checked."""
    if result.upper is None:
        return []
    shift = row.shift + (0.0 if result.included else float(row.problem.initial_holding))
    points = [*sorted(result.trajectory, key=lambda p: p[0]), (result.seconds or 0.0, result.upper)]
    return [(seconds, max(cost, result.upper) + shift) for seconds, cost in points]


def mean_gap_over_time(rows: Sequence[ComparedRow], i: int) -> list[Point]:
    """The step curve of a member's mean gap, from when each run that finds a plan has its first.

    It ends at the mean gap of the tables.
    """
    changes: list[Point] = []
    start = 0.0
    for row in rows:
        entry, best = row.cells[i].entry, row.best_known or 0.0
        weight = 100 / (best * entry.valid * len(rows)) if best > 0 else 0.0
        for points in filter(None, (incumbents(result, row) for result in entry.results)):
            start, before = max(start, points[0][0]), best
            for seconds, cost in points:
                changes.append((seconds, weight * (cost - before)))
                before = cost
    changes.sort(key=lambda change: change[0])
    gaps = accumulate(change for _, change in changes)
    curve = {max(t, start): max(gap, 0.0) for (t, _), gap in zip(changes, gaps, strict=True)}
    return list(curve.items())


def _bound_gap(cell: Cell) -> float | None:
    if cell.mean is None or cell.lower is None:
        return None
    return 0.0 if cell.entry.solved else gap_percent(cell.mean, cell.lower)


def _integral(rows: Sequence[ComparedRow], i: int, horizon: float) -> float | None:
    """The mean over the rows of the mean over their seeds. An absent row never has a plan."""
    if not horizon or not has_trajectories(rows, i):
        return None
    return mean(
        mean(
            primal_integral(points, row.best_known, horizon)
            for points in [incumbents(result, row) for result in row.cells[i].entry.results] or [[]]
        )
        for row in rows
        if row.best_known is not None
    )

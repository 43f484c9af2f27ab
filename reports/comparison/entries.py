"""One contender's figures on one problem, over its seeds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from irpbench.reports.comparison.results import SourceResult
from irpbench.reports.measures import mean, mean_of_all
from irpbench.verify.claims.reasons import SOLVER_GAP

Use = Literal["mean", "best"]

_SOLVER_GAP = float(SOLVER_GAP)


@dataclass(frozen=True, slots=True)
class Entry:
    """Costs include the initial stock's. `slack` is how far the true cost may lie from one printed.

    `upper` is the mean of the valid costs, `best` their least, and `spread` their sample standard
    deviation. `lower` and `seconds` are means that need every run, and so does `solved`.
    """

    upper: float | None
    lower: float | None = None
    slack: float = 0.0
    solved: bool = False
    seconds: float | None = None
    best: float | None = None
    spread: float | None = None
    results: Sequence[SourceResult] = ()

    def cost(self, use: Use) -> float | None:
        return self.best if use == "best" else self.upper

    @property
    def valid(self) -> int:
        return sum(result.upper is not None for result in self.results)

    @property
    def invalid(self) -> int:
        return sum(result.invalid for result in self.results)

    @property
    def empty(self) -> int:
        """How many results have neither a cost, nor an invalid one, nor show that there is none."""
        return sum(
            result.upper is None and not result.invalid and result.status != "infeasible"
            for result in self.results
        )


def entry_of(results: Sequence[SourceResult], initial_holding: float) -> Entry:
    costs: list[float] = []
    lowers: list[float | None] = []
    for result in results:
        charge = 0.0 if result.included else initial_holding
        if result.upper is not None:
            costs.append(result.upper + charge)
        lowers.append(None if result.lower is None else result.lower + charge)
    best, centre, spread = min(costs, default=None), mean(costs), None
    if centre is not None and len(costs) > 1:
        centre = costs[0] if best == max(costs) else centre
        spread = math.sqrt(math.fsum((cost - centre) ** 2 for cost in costs) / (len(costs) - 1))
    return Entry(
        upper=centre,
        lower=mean_of_all(lowers),
        slack=max(result.upper_slack for result in results),
        solved=all(map(_solved, results)),
        seconds=mean_of_all([_seconds(result) for result in results]),
        best=best,
        spread=spread,
        results=results,
    )


def best_entry(results: Sequence[SourceResult], initial_holding: float) -> Entry:
    """The run that solved the problem fastest; or the cheapest, and then with the highest bound."""

    def rank(entry: Entry) -> tuple[bool, float, float, float]:
        if entry.solved and entry.results[0].kind == "run":
            return False, 0, 0, entry.seconds or 0
        upper = math.inf if entry.upper is None else entry.upper
        return True, upper, math.inf if entry.lower is None else -entry.lower, entry.seconds or 0

    return min((entry_of([result], initial_holding) for result in results), key=rank)


def joint_entry(results: Sequence[SourceResult], initial_holding: float) -> Entry:
    """The run that solved the problem, or else the best plan and bound, in the time of all runs."""
    best = best_entry(results, initial_holding)
    if best.solved:
        return best
    each = [entry_of([result], initial_holding) for result in results]
    lower = max((entry.lower for entry in each if entry.lower is not None), default=None)
    return replace(best, lower=lower, seconds=sum(entry.seconds or 0 for entry in each))


def _seconds(result: SourceResult) -> float | None:
    """A failed run costs its time limit."""
    if result.setup and result.status == "failed":
        return result.setup.time_limit
    return result.seconds


def _solved(result: SourceResult) -> bool:
    """Solvers report optimality at their default gap, so their tables' bounds differ by as much."""
    if result.kind != "claim" or result.upper is None or result.lower is None:
        return result.status in ("optimal", "infeasible")
    apart = result.upper - result.upper_slack - result.lower - result.lower_slack
    return apart <= _SOLVER_GAP * result.upper

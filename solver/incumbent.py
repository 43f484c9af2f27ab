"""The incumbent: the best plan and bound so far, shared by all stages and threads of one run."""

import math
import threading
from collections import Counter
from collections.abc import Callable

from irpbench.problem import Progress
from irpbench.problem.run import Stage
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Lanes, Routes
from irpbench.solver.plans.completion import Solution, complete

_QUIET_SECONDS = 0.05
_QUIET_SHARE = 0.04
_STAGE_SECONDS = 1.0


def noise(objective: float) -> float:
    """The difference between two objectives that the engines' tolerances can explain."""
    return min(4e-3, 1e-5 + 1e-7 * abs(objective))


def exceeds(bound: float, objective: float) -> bool:
    """Whether a bound lies above a cost by more than noise."""
    return bound > objective + noise(objective)


class Incumbent:
    """Keeps what is known. Objectives are the solver's own; the trajectory is in the convention."""

    def __init__(
        self, data: Data, clock: Clock, on_progress: Callable[[Progress], None] | None = None
    ) -> None:
        self.data = data
        self.best: Solution | None = None
        self.bound = -math.inf
        self.trajectory: list[Progress] = []
        self.statistics: Counter[str] = Counter()
        self.notes: list[str] = []
        self._sighted, self._shown = math.inf, 0.0
        self._clock = clock
        self._on_progress = on_progress
        self._lock = threading.RLock()

    @property
    def objective(self) -> float:
        return math.inf if self.best is None else self.best.objective

    @property
    def closed(self) -> bool:
        """Whether the bound has met the best plan, or proves that there is none."""
        return self.bound >= self.objective - noise(self.objective)

    @property
    def contradicted(self) -> bool:
        """Whether the bound lies well above the best plan, which only a defect can cause."""
        return exceeds(self.bound, self.objective)

    def offer(self, routes: Routes, lanes: Lanes = ()) -> bool:
        """Keep `routes`, with their best quantities, if they are feasible and the best so far."""
        known = self.best is not None and routes == self.best.routes and not lanes
        return not known and self.adopt(complete(self.data, routes, lanes))

    def adopt(self, solution: Solution | None) -> bool:
        with self._lock:
            if solution is None or solution.objective >= self.objective - 1e-7 * min(
                1, solution.objective
            ):
                return False
            self.best = solution
            self.log()
            return True

    def sight(self, objective: float) -> None:
        """Note the cost of a plan that is held elsewhere and has not been handed in yet."""
        if objective < self._sighted:
            self._sighted = objective
            self.log()

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self.log()

    def show(self, stage: str, done: float) -> None:
        """Report how far a long stage has come, in which neither bound moves."""
        if self._clock.elapsed >= self._shown + _STAGE_SECONDS:
            self._shown = self._clock.elapsed
            self.announce(self._shown, stage, done)

    def announce(self, seconds: float, stage: str, done: float) -> None:
        """The same at once, and as of that time."""
        if self._on_progress is not None:
            last = self.trajectory[-1] if self.trajectory else Progress(0.0, None, None)
            self._on_progress(Stage(seconds, last.upper_bound, last.lower_bound, stage, done))

    def log(self, *, final: bool = False) -> None:
        """Extend the trajectory. Points thin out over time, so that long runs stay small."""
        with self._lock:
            upper = self.objective if final else min(self.objective, self._sighted)
            bounds = (upper, self.bound if exceeds(self.bound, upper) else min(self.bound, upper))
            shown = (value + self.data.offset if math.isfinite(value) else None for value in bounds)
            point = Progress(self._clock.elapsed, *shown)
            quiet = max(_QUIET_SECONDS, _QUIET_SHARE * point.seconds)
            points = self.trajectory
            if not final and len(points) > 1 and point.seconds - points[-2].seconds < quiet:
                points.pop()
            points.append(point)
            if self._on_progress is not None:
                self._on_progress(point)

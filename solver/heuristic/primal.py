"""The search for plans: the compiled heuristic, and the improvement model where no kernel fits."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from irpbench.problem import Settings
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Routes
from irpbench.solver.heuristic import Search
from irpbench.solver.heuristic.improver import rearranged
from irpbench.solver.heuristic.tour_edits import untangled
from irpbench.solver.incumbent import Incumbent

_LARGEST_MODEL = 60_000  # visit and lane variables that the improvement model can handle in time
_MODEL_SECONDS = (0.2, 10.0)  # the least and the most for one step; Ctrl-C waits for it
_OPENING_SECONDS = 1e-5
_FIRST_PLAN_SECONDS = 2e-3  # for each vertex, period and vehicle
_QUANTITY_SECONDS = 4e-5  # for each vertex and period: a generous estimate for exact quantities


class Primal:
    """Spends time on better plans whenever it is given some, and hands them to the incumbent."""

    def __init__(self, data: Data, settings: Settings, clock: Clock, incumbent: Incumbent) -> None:
        self._data, self._settings, self._clock, self._incumbent = data, settings, clock, incumbent
        self._searches = [Search(data, settings.seed + n) for n in range(settings.threads)]
        self._rng = np.random.default_rng(settings.seed)
        self._handed = math.inf
        self._begun = False
        variant, stocks = data.problem.variant, data.periods * data.vertices
        lanes = 0 if variant.transshipment is None else data.vertices
        self._relaxed = bool(lanes) or variant.split_deliveries  # in ways that no kernel uses
        self._model_fits = stocks * (data.vehicles + lanes) <= _LARGEST_MODEL
        self._patience = _FIRST_PLAN_SECONDS * stocks * data.vehicles
        self._reserve = _QUANTITY_SECONDS * stocks * (4 if lanes else 1)
        self.mends = not self._relaxed
        self.opening = _OPENING_SECONDS * stocks**2 * data.vehicles

    def open(self, threads: int) -> None:
        """Search for a first plan, for a time that grows with the instance."""
        self.work(min(self.opening, 0.1 * self._clock.limit), threads)

    def work(self, seconds: float, threads: int = 1) -> None:
        """Search for about `seconds`, and the first time for longer if that gives no plan."""
        clock, incumbent = self._clock, self._incumbent
        end = clock.elapsed + min(seconds, clock.remaining - self._reserve)
        by_model = self._relaxed and self._model_fits and self._settings.improvement is not False
        self._run_kernels(max(0.0, end - clock.elapsed) / (4 if by_model else 1), threads)
        if not self._begun:
            self._begun = True
            self._insist()
        if by_model and incumbent.best is None:
            self._construct(float(np.clip(end - clock.elapsed, *_MODEL_SECONDS)))
        while by_model and incumbent.best and clock.elapsed < end:
            if clock.expired() or incumbent.closed:
                return
            self._perturb(incumbent.best.routes, float(np.clip(seconds / 4, *_MODEL_SECONDS)))

    def share(self, routes: Routes) -> None:
        """Let the heuristic go on from routes that were found elsewhere."""
        if not self._relaxed:
            self._searches[0].offer(routes)

    def mend(self, routes: Routes, seconds: float) -> None:
        """Let the heuristic make a plan of routes that were rounded from a relaxation."""
        if self.mends:
            seconds = min(seconds, self._clock.remaining - self._reserve)
            self._searches[0].mend(routes, seconds, lambda: self._clock.interrupted)
            self._hand_in()

    def improve(self, routes: Routes) -> None:
        """The paper's solution improvement, applied once to a new incumbent."""
        if self._model_fits and not self._clock.expired():
            seconds = float(np.clip(0.02 * self._clock.limit, *_MODEL_SECONDS))
            epsilon = self._settings.epsilon
            self._count(rearranged(self._data, self._clock, routes, epsilon, seconds))

    def _count(self, changed: Routes | None) -> None:
        helped = changed is not None and self._incumbent.offer(changed)
        self._incumbent.statistics.update(improvement_runs=1, improvement_successes=int(helped))

    def _run_kernels(self, seconds: float, threads: int = 1, *, until_plan: bool = False) -> None:
        def run(search: Search) -> None:
            def stop() -> bool:
                self._incumbent.sight(search.cost)
                done = self._incumbent.closed or (until_plan and search.cost < math.inf)
                return done or self._clock.interrupted

            search.run(seconds, stop)

        with ThreadPoolExecutor(threads) as pool:
            others = [pool.submit(run, search) for search in self._searches[1:threads]]
            run(self._searches[0])
        for other in others:
            other.result()
        self._hand_in()

    def _hand_in(self) -> None:
        best = min(self._searches, key=lambda search: search.cost)
        if best.cost < self._handed:
            self._handed = best.cost
            self._incumbent.offer(best.routes())

    def _insist(self) -> None:
        """Look for any plan at all: with the kernels, and then with the improvement model."""
        if self._incumbent.best is None:
            self._run_kernels(min(self._patience, 0.7 * self._clock.remaining), until_plan=True)
        if self._incumbent.best is None and self._model_fits:
            self._construct(min(0.2 * self._clock.remaining, _MODEL_SECONDS[1]))

    def _construct(self, seconds: float) -> None:
        """Let the model fill empty routes."""
        changed = rearranged(self._data, self._clock, {}, self._data.vertices, seconds)
        if changed is not None:
            self._incumbent.offer(self._untangled(changed))

    def _perturb(self, routes: Routes, seconds: float) -> None:
        """One step of a local search whose neighbourhoods the improvement model explores."""
        data, rng, epsilon = self._data, self._rng, self._settings.epsilon
        routes = dict(routes)
        if routes and rng.random() < 0.4:  # additive estimates never see that a route can go
            del routes[list(routes)[rng.integers(len(routes))]]
        changes = int(rng.choice([epsilon, 2 * epsilon, data.vertices]))
        distortion = rng.lognormal(0.0, 0.4, (data.periods, data.vehicles, data.vertices))
        changed = rearranged(data, self._clock, routes, changes, seconds, distortion)
        self._count(changed and self._untangled(changed))

    def _untangled(self, routes: Routes) -> Routes:
        return {key: untangled(self._data.travel, tour) for key, tour in routes.items()}

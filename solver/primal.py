"""The search for plans: the compiled heuristic, and the improvement model where no kernel fits."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from irpbench.problem import Settings, Variant
from irpbench.solver import heuristic
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Routes
from irpbench.solver.improver import rearranged
from irpbench.solver.quantities import complete
from irpbench.solver.record import Record
from irpbench.solver.tours import untangled

_LARGEST_MODEL = 60_000  # visit and lane variables that the improvement model can handle in time
_SECONDS_PER_STOCK = 4e-5  # a generous estimate of what exact quantities take


class Primal:
    """Spends time on better plans whenever it is given some, and hands them to the record."""

    def __init__(self, data: Data, settings: Settings, clock: Clock, record: Record) -> None:
        self._data, self._settings, self._clock, self._record = data, settings, clock, record
        variant = data.problem.variant
        self._kernels_fit = heuristic.supports(variant)
        searched = data.problem if self._kernels_fit else replace(data.problem, variant=Variant())
        self._searches = [
            heuristic.Search(searched, settings.seed + n) for n in range(settings.threads)
        ]
        relaxed = variant.transshipment is not None or variant.split_deliveries
        self._model_needed = relaxed or not self._kernels_fit
        lanes = 0 if variant.transshipment is None else data.vertices
        self._model_fits = data.periods * data.vertices * (data.vehicles + lanes) <= _LARGEST_MODEL
        self._rng = np.random.default_rng(settings.seed)
        self._handed: list[float] = [math.inf] * settings.threads
        self._reserve = _SECONDS_PER_STOCK * data.periods * data.vertices * (4 if lanes else 1)
        self._kernels_ran = False

    def work(self, seconds: float, threads: int = 1) -> None:
        """Search for about `seconds`."""
        end = self._clock.elapsed + min(seconds, self._clock.remaining - self._reserve)
        by_model = (
            self._model_needed and self._model_fits and self._settings.improvement is not False
        )
        if self._kernels_fit or not self._kernels_ran:
            self._run_kernels(max(0.0, end - self._clock.elapsed) / (4 if by_model else 1), threads)
        if self._record.best is None and self._model_fits:
            self._construct(max(seconds, 0.1 * self._clock.remaining))
        while by_model and self._record.best is not None:
            self._perturb(self._record.best.routes, max(0.2, seconds / 4))
            if self._clock.elapsed >= end or self._clock.expired() or self._record.closed:
                break

    def share(self, routes: Routes) -> None:
        """Let the heuristic go on from routes that were found elsewhere."""
        if not self._model_needed:
            self._searches[0].offer(routes)

    def improve(self, routes: Routes) -> None:
        """The paper's solution improvement, applied once to a new incumbent."""
        if not self._model_fits or self._clock.expired():
            return
        seconds = max(0.5, 0.02 * self._clock.limit)
        changed = rearranged(self._data, self._clock, routes, self._settings.epsilon, seconds)
        self._record.statistics["improvement_runs"] += 1
        self._record.statistics["improvement_successes"] += (
            changed is not None and self._record.offer(changed)
        )

    def _run_kernels(self, seconds: float, threads: int) -> None:
        def run(search: heuristic.Search) -> None:
            def stop() -> bool:
                if not self._model_needed:
                    self._record.sight(search.cost)
                return self._clock.interrupted or self._record.closed

            search.run(seconds, stop)

        self._kernels_ran = True
        if threads == 1:
            run(self._searches[0])
        else:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(run, self._searches[:threads]))
        n = min(range(threads), key=lambda n: self._searches[n].cost)
        if self._searches[n].cost < self._handed[n]:
            self._handed[n] = self._searches[n].cost
            self._record.offer(self._searches[n].routes())

    def _construct(self, seconds: float) -> None:
        """Let the model change the kernels' routes, or empty ones, until they obey the variant."""
        search = self._searches[0]
        routes = search.routes() if search.cost < math.inf else {}
        changed = rearranged(self._data, self._clock, routes, self._data.vertices, seconds)
        if changed is not None:
            self._record.adopt(complete(self._data, self._untangled(changed)))

    def _perturb(self, routes: Routes, seconds: float) -> None:
        """One step of a local search whose neighbourhoods the improvement model explores."""
        data, rng = self._data, self._rng
        routes = dict(routes)
        if routes and rng.random() < 0.4:  # additive estimates never see that a route can go
            del routes[list(routes)[rng.integers(len(routes))]]
        epsilon = int(
            rng.choice([self._settings.epsilon, 2 * self._settings.epsilon, data.vertices])
        )
        distortion = rng.lognormal(0.0, 0.4, (data.periods, data.vehicles, data.vertices))
        changed = rearranged(data, self._clock, routes, epsilon, seconds, distortion)
        self._record.statistics["improvement_runs"] += 1
        if changed is not None and self._record.offer(self._untangled(changed)):
            self._record.statistics["improvement_successes"] += 1

    def _untangled(self, routes: Routes) -> Routes:
        return {key: untangled(self._data.travel, tour) for key, tour in routes.items()}

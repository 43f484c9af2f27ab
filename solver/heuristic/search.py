"""The anytime search: annealing cycles, from new plans and from the best so far."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from irpbench.problem import Problem, Variant, generate
from irpbench.solver.data import Data, Routes
from irpbench.solver.heuristic.annealer import Annealer
from irpbench.solver.heuristic.state import fixed_cost, used_vehicles


def supports(variant: Variant) -> bool:
    """Whether the kernels keep the variant's rules. Relaxations they simply leave unused."""
    return True


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    annealer = Annealer(Data.of(Problem(generate(2, 2, "low", 1))), 0)
    annealer.load(annealer.empty, lambda: False)


class Search:
    """A seeded search that can be run again and again. Each instance is for one thread."""

    def __init__(self, problem: Problem, seed: int) -> None:
        data = Data.of(problem)
        self._annealer = Annealer(data, seed)
        self._random = np.random.default_rng(seed)
        self._fixed_cost = fixed_cost(data)
        self._vehicles: list[int] = used_vehicles(data).tolist()
        self._customers, self._periods = data.vertices - 1, data.periods

    @property
    def cost(self) -> float:
        """The best plan's cost without the initial stock's; infinite while there is none."""
        return self._annealer.best.cost + self._fixed_cost

    def routes(self) -> Routes:
        """The best plan's non-empty routes."""
        routes: Routes = {}
        for period, successors in enumerate(self._annealer.best.plan.T.tolist()):
            for depot, vehicle in enumerate(self._vehicles, self._customers + 1):
                stops, node = [], depot
                while 0 < (node := successors[node]) <= self._customers:
                    stops.append(node)
                if stops:
                    routes[period, vehicle] = tuple(stops)
        return routes

    def offer(self, routes: Routes) -> None:
        """Go on from these routes if they are better than the best so far."""
        plan, seen = self._annealer.empty.copy(), set()
        depots = {
            vehicle: depot for depot, vehicle in enumerate(self._vehicles, self._customers + 1)
        }
        for (period, vehicle), stops in routes.items():
            node = depots.get(vehicle)
            for stop in stops:
                if node is not None and (period, stop) not in seen:
                    seen.add((period, stop))
                    plan[node, period], node = stop, stop
        self._annealer.load(plan, lambda: False, strict=True)

    def run(self, seconds: float, stop: Callable[[], bool] | None = None) -> None:
        """Search for that long, or until `stop()`, which is polled every few milliseconds."""
        deadline = perf_counter() + seconds
        halt = stop or (lambda: False)
        annealer = self._annealer
        steps = 200 * self._customers * self._periods
        while True:
            fresh = math.isinf(annealer.best.cost) or self._random.random() < 0.5
            if annealer.load(
                annealer.empty if fresh else annealer.best.plan,
                halt,
                strict=math.isinf(annealer.best.cost),
            ):
                annealer.anneal(0.7, 0.02, steps, deadline, halt)
            if halt() or perf_counter() >= deadline:
                return

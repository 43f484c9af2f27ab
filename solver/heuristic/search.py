"""The anytime search: annealing cycles, from new plans and from the best so far."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from irpbench.problem import Problem, Variant, generate
from irpbench.solver.data import Data, Routes
from irpbench.solver.heuristic.annealer import Annealer, Halt
from irpbench.solver.heuristic.crossover import cross_periods, cross_regions
from irpbench.solver.heuristic.pool import Pool
from irpbench.solver.heuristic.state import Successors, fixed_cost, used_vehicles
from irpbench.solver.heuristic.tours import to_successors, to_tours


def supports(variant: Variant) -> bool:
    """Whether the kernels keep the variant's rules. Relaxations they simply leave unused."""
    return True


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    annealer = Annealer(Data.of(Problem(generate(2, 2, "low", 1))), 0)
    annealer.load(annealer.empty, _never)


class Search:
    """A seeded search that can be run again and again. Each instance is for one thread."""

    def __init__(self, problem: Problem, seed: int) -> None:
        data = Data.of(problem)
        self._annealer = Annealer(data, seed)
        self._random = np.random.default_rng(seed)
        self._fixed_cost = fixed_cost(data)
        self._vehicles: list[int] = used_vehicles(data).tolist()
        self._customers, self._periods = data.vertices - 1, data.periods
        self._pool = Pool(self._customers)
        self._steps = 40 * self._customers * self._periods
        self._seconds = 0.0  # all the time given so far, which sets the pool's size
        self._size = 2
        self._founders = 0  # cycles from a new plan since the pool was last emptied
        self._stale = 0  # cycles since the pool's best improved

    @property
    def cost(self) -> float:
        """The best plan's cost without the initial stock's; infinite while there is none."""
        return self._annealer.best.cost + self._fixed_cost

    def routes(self) -> Routes:
        """The best plan's non-empty routes."""
        return {
            (t, vehicle): tuple(tour)
            for t, period in enumerate(to_tours(self._annealer.best.plan, self._customers))
            for vehicle, tour in zip(self._vehicles, period, strict=True)
            if tour
        }

    def offer(self, routes: Routes) -> None:
        """Adopt these routes if they beat the best so far, and breed from them in any case."""
        tours = [
            [list(routes.get((t, k), ())) for k in self._vehicles] for t in range(self._periods)
        ]
        if self._annealer.load(to_successors(tours, self._customers), _never, strict=True):
            self._admit(0.0)

    def run(self, seconds: float, stop: Callable[[], bool] | None = None) -> None:
        """Search for that long, or until `stop()`, which is polled every few milliseconds."""
        start, annealer, halt = perf_counter(), self._annealer, stop or _never
        deadline = start + seconds
        if math.isinf(annealer.best.cost):
            annealer.load(annealer.empty, halt, strict=True)
        annealer.anneal(1.5, 1.5, 300, start + seconds / 20, halt)  # measures the speed
        self._seconds += seconds
        while not halt() and (now := perf_counter()) < deadline:
            cycles = annealer.speed * self._seconds / self._steps
            self._size = int(min(max(1 * cycles**0.5, 2), 40))
            left = (deadline - now) / seconds
            if cycles < 6:
                self._cycle(
                    annealer.best.plan,
                    1.5 if self._seconds == seconds else 0.3,
                    math.inf,
                    deadline,
                    halt,
                )
            elif left < 0.05:
                self._cycle(annealer.best.plan, 0.15, self._steps, deadline, halt)
            else:
                self._breed(deadline, halt)
            self._admit(0.15 * left)

    def _breed(self, deadline: float, halt: Halt) -> None:
        """Anneal a new plan while the pool is being filled, and then children of its members."""
        random, members = self._random, self._pool.members
        if self._stale > 8 * self._size:
            members.clear()
            self._founders = self._stale = 0
        if self._founders < self._size or not members:
            self._founders += 1
            self._cycle(self._annealer.empty, 1.5, self._steps, deadline, halt)
            return
        mother, father = (to_tours(m.plan, self._customers) for m in self._pool.pick(random))
        draw = random.random()
        hot = 0.3
        if draw < 0.35:
            child = cross_periods(mother, father, random)
        elif draw < 0.8:
            child = cross_regions(mother, father, self._annealer.state.travel, random)
        else:
            child, hot = mother, 0.8
        plan = to_successors(child, self._customers)
        self._cycle(plan, hot, self._steps * 0.4, deadline, halt)

    def _cycle(
        self, plan: Successors, hot: float, steps: float, deadline: float, halt: Halt
    ) -> None:
        if self._annealer.load(plan, halt):
            self._annealer.anneal(hot, 0.04, steps, deadline, halt)

    def _admit(self, spread: float) -> None:
        found, members = self._annealer.found, self._pool.members
        leads = not members or found.cost < members[0].cost - 1e-9 * abs(members[0].cost)
        self._stale = 0 if leads else self._stale + 1
        if math.isfinite(found.cost):
            self._pool.add(found, self._size, spread)


def _never() -> bool:
    return False

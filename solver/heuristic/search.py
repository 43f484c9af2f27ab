"""The anytime search: annealing cycles, from new plans and from the best so far."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from irpbench.solver.data import Data, Routes
from irpbench.solver.heuristic.annealer import (
    Annealer,
    Cycle,
    Found,
    Halt,
    NetworkAnnealer,
    ScheduleAnnealer,
)
from irpbench.solver.heuristic.crossover import cross_periods, cross_regions, move_period
from irpbench.solver.heuristic.pool import Population
from irpbench.solver.heuristic.state import fixed_cost, used_vehicles
from irpbench.solver.heuristic.tours import GiantTour, to_giant_tour, to_tours

_HOT, _WARM, _COOL = 1.5, 0.3, 0.15  # first temperatures: of a new plan, a child, a polish
_STEPS_PER_STOCK = 40  # a new plan's steps, for each customer and period
_CHILD_SHARE = 0.3  # of those steps
_MENDING_SHARE = 0.15
_FEWEST_CYCLES = 5  # that make a pool worth having
_SMALL = 150  # customers × periods, up to which most cycles are brief if there are many
_LARGEST_POOL = 40
_PATIENCE = 8  # cycles without gain, for each place in the pool, before it is emptied
_SPREAD = 0.15  # how much members must differ at first; it falls to 0 with the time
_POLISH = 0.05  # the last share of the time, spent on the best plan
_FIRST_STEPS = 600

# With a network annealer:
_DRAFT_TIME = 0.7  # the most that a draft takes of the time that is left
_RELAXING = 0.3  # the first temperature after a draft, if there is time to cool from it
_NETWORK_HEAT = 0.6  # its smaller moves need only this share of the temperatures above
_RELIANCE, _DRAFTED = (0.04, 0.12), (0.6, 0.05)  # the share of drafted cycles, by `reliance`


class PlanSearch:
    """A seeded search that can be run again and again. Each instance is for one thread.

    With transshipment or split deliveries the network annealer ends every cycle. Some begin with
    a *draft* by the schedule annealer, which is the better at all else.
    """

    def __init__(self, data: Data, seed: int) -> None:
        self._scheduler = ScheduleAnnealer(data, seed)
        self._network = NetworkAnnealer(data, seed) if NetworkAnnealer.suits(data) else None
        self._annealer: Annealer = self._network or self._scheduler
        self._drafting = False  # whether the cycle under way is still a draft
        self._spaced = data.problem.variant.visit_spacing is not None
        self._random = np.random.default_rng(seed)
        self._travel = data.travel
        self._fixed_cost = fixed_cost(data)
        self._vehicles: list[int] = used_vehicles(data).tolist()
        self._by_size: list[int] = np.argsort(-data.fleet, kind="stable").tolist()
        self._customers, self._periods = data.vertices - 1, data.periods
        self._pool = Population(self._customers, len(self._vehicles))
        self._steps = _STEPS_PER_STOCK * self._customers * self._periods + 1500.0
        self._cycle: Cycle | None = None
        self._seconds = 0.0  # all the time given so far, which sets the pool's size
        self._size = 2
        self._founders = 0  # cycles from a new plan since the pool was last emptied
        self._stale = 0  # cycles since the pool's best improved

    @property
    def _best(self) -> Found:
        return min(self._annealer.best, self._scheduler.best, key=lambda found: found.cost)

    @property
    def _cycles(self) -> float:
        """How many cycles from a new plan all the time given so far would allow."""
        return self._annealer.speed * self._seconds / self._steps / self._annealer.effort

    @property
    def cost(self) -> float:
        """The best plan's cost without the initial stock's; infinite while there is none."""
        return self._best.cost + self._fixed_cost

    def routes(self) -> Routes:
        """The best plan's non-empty routes."""
        return {
            (t, vehicle): tuple(tour)
            for t, period in enumerate(to_tours(self._best.plan, len(self._vehicles)))
            for vehicle, tour in zip(self._vehicles, period, strict=True)
            if tour
        }

    def offer(self, routes: Routes, halt: Halt | None = None) -> None:
        """Adopt these routes if they beat the best so far, and breed from them in any case."""
        self._admit(0.0)
        if self._annealer.load(self._giant_tour(routes), halt or _never, strict=True):
            self._admit(0.0)

    def mend(self, routes: Routes, seconds: float, halt: Halt) -> None:
        """Anneal briefly from routes that may be no plan. A cycle under way is given up."""
        deadline, random = perf_counter() + seconds, self._random
        self._admit(0.0)
        if self._annealer.load(self._giant_tour(routes), self._loading(deadline, halt)):
            cycle = Cycle(_COOL * random.uniform(0.4, 1.5), _MENDING_SHARE * self._steps)
            cycle.feasible_share = random.uniform(0.1, 0.7)
            self._annealer.anneal(cycle, deadline, halt)
            self._admit(_SPREAD / 2)

    def _giant_tour(self, routes: Routes) -> GiantTour:
        tours = []
        for t in range(self._periods):
            period = [routes.get((t, k), ()) for k in self._by_size]
            if any(period[len(self._vehicles) :]):  # a vehicle we left out: use the larger ones
                period.sort(key=lambda tour: not tour)
            tours.append([list(tour) for tour in period[: len(self._vehicles)]])
        return to_giant_tour(tours)

    def run(self, seconds: float, stop: Callable[[], bool] | None = None) -> None:
        """Search for that long, or until `stop()`, which is polled every few milliseconds.

        A call that is long beside those before it ends its last cycle by the deadline. A short
        one leaves the cycle for the next call to go on with.
        """
        start, halt = perf_counter(), stop or _never
        deadline, hurry = start + seconds, seconds > self._seconds / 3
        if not self._seconds and math.isinf(self.cost):
            self._construct(start + seconds / 20, halt)
        self._seconds += seconds
        loading = self._loading(deadline if hurry else math.inf, halt)
        while not halt() and (now := perf_counter()) < deadline:
            left = (deadline - now) / seconds if hurry else self._random.random()
            self._cycle = self._cycle or self._begin(
                deadline - now if hurry else math.inf, left, loading
            )
            if self._cycle is not None and self._drafting:
                end = now + _DRAFT_TIME * (deadline - now) if hurry else deadline
                self._scheduler.anneal(self._cycle, end, halt, hurry=hurry)
                if hurry or self._cycle.progress >= 1:
                    self._cycle = self._relax(self._cycle, loading)
            if self._cycle is not None and not self._drafting:
                self._annealer.anneal(self._cycle, deadline, halt, hurry=hurry)
                if hurry or self._cycle.progress >= 1:
                    self._admit(_SPREAD * left)

    def _loading(self, deadline: float, halt: Halt) -> Halt:
        """When to give up loading a plan. A large network can take seconds to find its flow, so
        the first plan may pass the deadline. It never passes `halt`."""
        if self._network is None:
            return halt
        return lambda: halt() or (perf_counter() > deadline and self.cost < math.inf)

    def _relax(self, draft: Cycle, halt: Halt) -> Cycle | None:
        """Hand the scheduler's plan to the network annealer."""
        self._drafting = False
        hot = _RELAXING * min(1.0, self._cycles / 2) * 2 ** self._random.uniform(-1, 1)
        cycle = Cycle(max(hot, _COOL / 3), draft.steps)
        return cycle if self._annealer.load(self._scheduler.draft(), halt) else None

    def _construct(self, deadline: float, halt: Halt) -> None:
        """Insert the customers one by one, and take a few steps to learn how fast they go."""
        scheduler, network = self._scheduler, self._network
        if built := scheduler.load(scheduler.empty, halt, strict=True):
            end = deadline if network is None else (perf_counter() + deadline) / 2
            scheduler.anneal(Cycle(_COOL, _FIRST_STEPS), end, halt)
        if network is not None:
            plan = scheduler.draft() if built else network.empty
            if network.load(plan, self._loading(deadline, halt), strict=True):
                network.anneal(Cycle(_COOL, 4 * _FIRST_STEPS), deadline, halt)

    def _begin(self, seconds: float, left: float, halt: Halt) -> Cycle | None:
        """Load the next plan to anneal. `left` is the share of this call's time that remains."""
        annealer, random, cycles = self._annealer, self._random, self._cycles
        self._size = int(min(max(cycles**0.5, 2), _LARGEST_POOL))
        plan, drafted = self._best.plan, self._drafted_share()
        if cycles < _FEWEST_CYCLES:  # no time for a pool: one descent, as hot as it can afford
            hot = min(_WARM if self._pool.members else _HOT, _COOL + cycles)
            cycle = Cycle(hot, annealer.speed * self._seconds if math.isinf(seconds) else math.inf)
            drafted = float(drafted > 0.4 and not self._pool.members)
        elif left < _POLISH:
            cycle, drafted = Cycle(_COOL, self._steps), 0.0
        else:
            plan, cycle = self._breed()
            cycle.hot *= 2 ** random.uniform(-1, 1)  # no one setting suits all instances
            cycle.feasible_share *= 2 ** random.uniform(-1, 1)
            if self._customers * self._periods <= _SMALL and cycles > 30 and random.random() < 0.7:
                # Long, hot cycles all end in the widest basin. Brief, cool ones find narrow ones.
                hot, steps = cycle.hot * 0.1 ** random.random(), cycle.steps / 5
                cycle = Cycle(max(hot, _COOL / 2), steps, random.uniform(0.05, 0.95))
        return cycle if self._load(plan, cycle, drafted, halt) else None

    def _drafted_share(self) -> float:
        """Drafts help unless plans rely on transshipment. They always help to space visits."""
        if self._network is None:
            return 0.0
        reliance = 0.0 if self._spaced else self._network.reliance
        return float(np.interp(reliance, _RELIANCE, _DRAFTED))

    def _load(self, plan: GiantTour, cycle: Cycle, drafted: float, halt: Halt) -> bool:
        """Give a plan to the annealer that begins its cycle, and suit the cycle to that."""
        scheduler, network, tilt = self._scheduler, self._network, 2 * self._random.random()
        if network is None:
            return scheduler.load(plan, halt, tilt=tilt)
        draft = self._random.random() < drafted
        if (draft or plan is network.empty) and scheduler.load(plan, halt, tilt=tilt):
            self._drafting, plan = draft, scheduler.draft()
        if self._drafting:
            return True
        cycle.hot *= _NETWORK_HEAT
        cycle.steps *= network.effort
        return network.load(plan, halt)

    def _breed(self) -> tuple[GiantTour, Cycle]:
        """A new plan while the pool is being filled, and then a child of its members."""
        random, members = self._random, self._pool.members
        if self._stale > _PATIENCE * self._size:
            members.clear()
            self._founders = self._stale = 0
            self._steps *= 1.3
        if self._founders < self._size or not members:
            self._founders += 1
            return self._annealer.empty, Cycle(_HOT, self._steps)
        mother, father = (to_tours(m.plan, len(self._vehicles)) for m in self._pool.pick(random))
        draw, hot = random.random(), _WARM
        if draw < 0.35:
            child = cross_periods(mother, father, random)
        elif draw < 0.65:
            child = cross_regions(mother, father, self._travel, random)
        elif draw < 0.8:
            child = move_period(mother, random)
        else:
            child, hot = mother, _HOT / 2
        return to_giant_tour(child), Cycle(hot, _CHILD_SHARE * self._steps)

    def _admit(self, spread: float) -> None:
        """End the cycle, and let its best plan into the pool."""
        found, members, self._cycle = self._annealer.found, self._pool.members, None
        self._drafting = False
        leads = not members or found.cost < members[0].cost - 1e-9 * abs(members[0].cost)
        self._stale = 0 if leads else self._stale + 1
        if math.isfinite(found.cost):
            self._pool.add(found, self._size, spread)


def _never() -> bool:
    return False

"""One plan under simulated annealing: the Python side of the kernels."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple

import numpy as np

from irpbench.solver.data import Data
from irpbench.solver.heuristic import anneal, state
from irpbench.solver.heuristic.network import anneal as network_anneal
from irpbench.solver.heuristic.network import state as network_state
from irpbench.solver.heuristic.state import ANNEAL, BALANCE, LOAD, REPRICE
from irpbench.solver.heuristic.tours import GiantTour

Halt = Callable[[], bool]

_SLICE = 0.01  # seconds in a kernel between two polls
_COLD, _QUENCH = 0.05, 0.85
_STAGES = 60  # temperatures in a cycle, at least
_LARGEST_NETWORK = 500_000  # possible visits; each takes about 250 bytes


class Found(NamedTuple):
    """A feasible plan, with its cost less the fixed holding cost."""

    cost: float
    plan: GiantTour


@dataclass
class Cycle:
    """One cooling. Temperatures are in mean legs; the penalty is steered to `feasible_share`."""

    hot: float
    steps: float
    feasible_share: float = 0.3
    progress: float = 0.0

    def heat(self) -> float:
        """A geometric descent, then a quench that settles small differences in holding cost."""
        if self.progress < _QUENCH:
            return float(self.hot * (_COLD / self.hot) ** (self.progress / _QUENCH))
        return float(_COLD * 0.1 ** ((self.progress - _QUENCH) / (1 - _QUENCH)))


class Annealer(ABC):
    """Loads plans and anneals them. `best` is the best feasible plan that it ever met."""

    effort = 1.0  # the steps that it takes for one of the schedule annealer

    def __init__(self, data: Data, arrays: state.State | network_state.NetworkState) -> None:
        self._run, self._best = arrays.run[0], arrays.best
        self.empty: GiantTour = np.zeros(self._run["periods"] * self._run["vehicles"], np.int64)
        self.best = Found(math.inf, self.empty)
        self.speed = 2000.0  # steps a second, as last measured
        # The scales of cost: of serving one customer, and of delivering one unit.
        quantity = float(data.demand[1:].mean() or data.minimum.mean()) or 1.0
        self._trip = float(data.travel[0, 1:].mean() + state.price_cap(data) * quantity) or 1.0
        self._unit = self._trip / quantity
        self._least_penalty = 1e-3 * self._unit
        self._run["penalty"] = 10 * self._unit
        self._run["blink"] = 0.01
        # Beside amounts such as 1e20 small ones vanish in floats, and a flow never balances.
        self._most_balancing = 100 + (data.vertices * data.periods) ** 2 * data.vehicles // 100

    @abstractmethod
    def _advance(self, task: int, steps: int, plan: GiantTour) -> bool:
        """Call the kernel."""

    @abstractmethod
    def _mean_leg(self) -> float:
        """Of the present plan."""

    @property
    def found(self) -> Found:
        """The best feasible plan since the last `load`."""
        return Found(float(self._run["best"]), self._best[: self._run["best_size"]].copy())

    @property
    def leg(self) -> float:
        """The mean cost of a leg in the present plan: the scale of temperatures."""
        return max(self._mean_leg(), 1e-3 * self._trip)

    def load(self, plan: GiantTour, halt: Halt, *, strict: bool = False) -> bool:
        """Go on from `plan`, mended to fit the rules on visits; say whether that worked.

        `strict` makes overload dear.
        """
        self._run["best"] = math.inf
        if strict:
            self._run["penalty"] = max(self._run["penalty"], 100 * self._unit)
        return self._advance(LOAD, 1, plan) and self._balance(math.inf, halt)

    def anneal(self, cycle: Cycle, deadline: float, halt: Halt, *, hurry: bool = True) -> None:
        """Go on with a cycle. In a `hurry`, it cools fast enough to end by the deadline."""
        start, since, run = perf_counter(), 0, self._run
        run["feasible_steps"] = 0
        while cycle.progress < 1 and (now := perf_counter()) < deadline and not halt():
            if not self._balance(deadline, halt):
                break
            run["temperature"] = self.leg * cycle.heat()
            span = min(_SLICE, (deadline - start) / _STAGES) if hurry else _SLICE
            count = int(max(1, min(self.speed * span, max(cycle.steps / _STAGES, 50))))
            self._advance(ANNEAL, count, self.empty)
            took = max(perf_counter() - now, 1e-6)
            self.speed = 1 / (0.8 / self.speed + 0.2 * took / count)
            due = (1 - cycle.progress) * took / (deadline - now) if hurry else 0.0
            cycle.progress += max(count / cycle.steps, due)
            self._record()
            since += count
            if since >= max(50, run["customers"] / 2):
                self._adapt_penalty(run["feasible_steps"] < cycle.feasible_share * since)
                run["feasible_steps"] = since = 0

    def _adapt_penalty(self, too_low: bool) -> None:
        """Keep the search near the edge of feasibility, where the good plans are."""
        factor = 3.0 if math.isinf(self.best.cost) else 1.3 if too_low else 1 / 1.2
        penalty = min(max(self._run["penalty"] * factor, self._least_penalty), 1e4 * self._unit)
        self._run["penalty"] = penalty
        self._advance(REPRICE, 1, self.empty)

    def _balance(self, deadline: float, halt: Halt) -> bool:
        for _ in range(self._most_balancing):
            if self._run["balanced"] or perf_counter() >= deadline or halt():
                break
            if not self._advance(BALANCE, 1, self.empty):
                break
        self._record()
        return bool(self._run["balanced"])

    def _record(self) -> None:
        if self._run["best"] + 1e-9 * self._trip < self.best.cost:
            self.best = self.found


class ScheduleAnnealer(Annealer):
    """Schedules one customer at a time. It neither transships nor splits a delivery."""

    def __init__(self, data: Data, seed: int) -> None:
        self._state = state.new_state(data, seed)
        super().__init__(data, self._state)
        self._run["tiny_price"] = 1e-9 * self._unit

    def _advance(self, task: int, steps: int, plan: GiantTour) -> bool:
        return anneal.advance(self._state, task, steps, plan)

    def load(self, plan: GiantTour, halt: Halt, *, strict: bool = False, tilt: float = 0.0) -> bool:
        """Customers that lack visits get them. `tilt` favours random periods, by so many legs."""
        self._run["tilt"] = tilt * self.leg
        return super().load(plan, halt, strict=strict)

    def draft(self) -> GiantTour:
        """The best feasible plan since the last `load`, or else the routes as they stand."""
        if math.isfinite(self._run["best"]):
            return self.found.plan
        customers, nodes, stops = self._run["customers"], len(self._state.nodes), []
        for following in self._state.visits["next"][:nodes].T.tolist():
            for depot in range(customers + 1, nodes):
                i = depot
                while (i := following[i]) != depot:
                    stops.append(i)
                stops.append(0)
        return np.array(stops, np.int64)

    def _mean_leg(self) -> float:
        legs = int(self._state.arcs["size"][: len(self.empty)].sum())
        return float(self._state.totals[0]["travel"]) / max(legs, 1)


class NetworkAnnealer(Annealer):
    """Changes visits, and leaves all quantities to one flow, which may transship and split."""

    effort = 2.0

    @staticmethod
    def suits(data: Data) -> bool:
        """Whether a problem allows what only this annealer can do, and its network is not huge."""
        variant = data.problem.variant
        splits = variant.split_deliveries and data.vehicles > 1 and not variant.driver_consistency
        deliveries = data.vertices * data.periods * len(state.used_vehicles(data))
        return (splits or variant.transshipment is not None) and deliveries <= _LARGEST_NETWORK

    def __init__(self, data: Data, seed: int) -> None:
        self._state = network_state.new_state(data, seed)
        super().__init__(data, self._state)
        self._state.flow.account["tiny_price"] = 1e-9 * self._unit
        self._run["least_fine"] = 10 * self._unit
        if (rate := data.problem.variant.transshipment) is not None:
            # A lower penalty would overload the vehicles in place of any transshipment.
            dearest = float(rate) * data.travel[0].max() + state.price_cap(data)
            self._least_penalty = max(self._least_penalty, min(dearest, self._unit))

    @property
    def reliance(self) -> float:
        """The share of transshipment in the present plan's cost of moving goods."""
        lanes = self._state.flow.arcs[self._run["lanes"] :]
        cost = float(((lanes["cost"] + lanes["abs_cost"]) * np.abs(lanes["flow"])).sum())
        moving = cost + float(self._run["travel"])
        return cost / moving if moving else 1.0

    def _advance(self, task: int, steps: int, plan: GiantTour) -> bool:
        return network_anneal.advance(self._state, task, steps, plan)

    def _mean_leg(self) -> float:
        legs = int(self._state.routes["size"][: len(self.empty)].sum())
        return float(self._run["travel"]) / legs if legs else self._trip / 4

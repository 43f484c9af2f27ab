"""One plan under simulated annealing: the Python side of the kernels."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from irpbench.solver.data import Data
from irpbench.solver.heuristic.anneal import ANNEAL, BALANCE, LOAD, REPRICE, advance
from irpbench.solver.heuristic.state import Successors, new_state

Halt = Callable[[], bool]

_SLICE = 0.01  # seconds in a kernel between two polls
_STAGES = 60  # temperatures in a cycle, at least


class Found(NamedTuple):
    """A feasible plan, with its cost less the fixed holding cost."""

    cost: float
    plan: Successors


class Annealer:
    """Loads plans and anneals them. `best` is the best feasible plan that it ever met."""

    def __init__(self, data: Data, seed: int) -> None:
        self.state = new_state(data, seed)
        self.empty: Successors = np.zeros_like(self.state.best)
        self.best = Found(math.inf, self.empty)
        self.speed = 2000.0  # steps a second, as last measured
        self._run = self.state.run[0]
        self._trip = (
            float(data.travel[0, 1:].mean() + self._run["price_cap"] * data.demand.mean()) or 1.0
        )
        self._unit = self._trip / (float(data.demand[1:].mean()) or float(data.fleet.max()))
        self._unit = max(self._unit, float(self._run["price_cap"]))
        self._run["tiny_price"] = 1e-9 * self._unit
        self._run["penalty"] = 10 * self._unit
        self._run["blink"] = 0.01

    @property
    def found(self) -> Found:
        """The best feasible plan since the last `load`."""
        return Found(float(self._run["best"]), self.state.best.copy())

    @property
    def leg(self) -> float:
        """The mean cost of a leg in the present plan: the scale of temperatures."""
        legs = int(self.state.pipes["size"][: self._run["root"]].sum())
        return max(float(self.state.totals[0]["travel"]) / max(legs, 1), 1e-3 * self._trip)

    def load(self, plan: Successors, halt: Halt, *, strict: bool = False) -> bool:
        """Go on from `plan`, completed where it fails a customer; say whether that worked."""
        self._run["best"] = math.inf
        if strict:
            self._run["penalty"] = max(self._run["penalty"], 100 * self._unit)
        return advance(self.state, LOAD, 1, plan) and self._balance(halt)

    def anneal(self, hot: float, cold: float, steps: float, deadline: float, halt: Halt) -> None:
        """Cool from `hot` to `cold` in so many steps, or faster if the deadline demands it."""
        start, done, since = perf_counter(), 0, 0
        self._run["feasible_steps"] = 0
        while (now := perf_counter()) < deadline and done < steps and not halt():
            if not self._run["balanced"]:
                return
            progress = max(done / steps, (now - start) / (deadline - start))
            self._run["temperature"] = self.leg * hot * (cold / hot) ** progress
            span = min(_SLICE, (deadline - start) / _STAGES)
            count = int(max(1, min(self.speed * span, max(steps / _STAGES, 50))))
            advance(self.state, ANNEAL, count, self.empty)
            self.speed = min(2 * self.speed, count / max(perf_counter() - now, 1e-6))
            self._record()
            done, since = done + count, since + count
            if since >= max(50, self._run["customers"] / 2):
                self._adapt_penalty(self._run["feasible_steps"] / since, halt)
                self._run["feasible_steps"] = since = 0

    def _adapt_penalty(self, feasible: float, halt: Halt) -> None:
        """Keep the search near the edge of feasibility, where the good plans are."""
        factor = 1.3 if feasible < 0.3 else 1 / 1.2
        if math.isinf(self.best.cost):
            factor = 3.0
        penalty = min(max(self._run["penalty"] * factor, 1e-3 * self._unit), 1e4 * self._unit)
        self._run["penalty"] = penalty
        advance(self.state, REPRICE, 1, self.empty)
        self._balance(halt)

    def _balance(self, halt: Halt) -> bool:
        while not self._run["balanced"] and not halt():
            advance(self.state, BALANCE, 1, self.empty)
        self._record()
        return bool(self._run["balanced"])

    def _record(self) -> None:
        if self._run["best"] + 1e-9 * self._trip < self.best.cost:
            self.best = self.found

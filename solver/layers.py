"""Layers: the groups of vehicles that a model does not tell apart."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from irpbench.problem import Problem
from irpbench.solver import features
from irpbench.solver.data import Flags, Floats, Routes
from irpbench.solver.definitions import digits, from_digits

_BY_VEHICLE = (features.MIN_FILL, features.DRIVER_CONSISTENCY, features.DRIVER_PENALTY)
"""A layer of several vehicles only relaxes these features."""


@dataclass(frozen=True)
class Layers:
    """Vehicles and layers count from 0."""

    of_vehicle: tuple[int, ...]

    @staticmethod
    def pooled(problem: Problem) -> "Layers":
        return Layers((0,) * problem.instance.vehicles)

    @staticmethod
    def by_vehicle(problem: Problem) -> "Layers":
        return Layers(tuple(range(problem.instance.vehicles)))

    @staticmethod
    def fewest(problem: Problem) -> "Layers":
        """Those of the smallest good relaxation: one for each capacity, the largest first."""
        if features.SPLIT_DELIVERIES.is_in(problem):
            return Layers.by_vehicle(problem)
        sizes = sorted(set(problem.instance.capacities), reverse=True)
        return Layers(tuple(map(sizes.index, problem.instance.capacities)))

    @staticmethod
    def exact(problem: Problem) -> "Layers":
        """The fewest with which an edge model is the problem itself."""
        fewest = Layers.fewest(problem)
        tracked = max(fewest.counts) > 1 and any(f.is_in(problem) for f in _BY_VEHICLE)
        return Layers.by_vehicle(problem) if tracked else fewest

    def __len__(self) -> int:
        return len(self.vehicles)

    @cached_property
    def vehicles(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(max(self.of_vehicle) + 1)]
        for vehicle, layer in enumerate(self.of_vehicle):
            found[layer].append(vehicle)
        return found

    @cached_property
    def counts(self) -> list[int]:
        return [len(vehicles) for vehicles in self.vehicles]

    def capacities(self, fleet: Floats) -> Floats:
        return np.array([fleet[vehicles].max() for vehicles in self.vehicles])

    def loads(self, problem: Problem, unit: Fraction) -> list[int]:
        """Return each layer's capacity in whole units."""
        return [int(problem.instance.capacities[first] / unit) for first, *_ in self.vehicles]

    def only(self, layer: int) -> Flags:
        return np.asarray(np.arange(len(self)) == layer)

    def groups(self) -> Flags:
        """Masks of layers to branch on: all, each alone, and the first few."""
        count = len(self)
        alone = np.eye(count, dtype=np.bool_)[: count if count > 1 else 0]
        return np.vstack([np.ones(count, np.bool_), alone, np.tri(count, dtype=np.bool_)[1:-1]])

    def named(self, group: Flags) -> tuple[str, ...]:
        """The last argument of a definition, which all layers together do without."""
        return () if group.all() else (digits(group),)

    def group(self, *named: str) -> Flags:
        """The layers that such a last argument, or none, stands for."""
        (text,) = named or ("1" * len(self),)
        if len(text) != len(self):
            raise ValueError(text)
        return np.asarray(from_digits(text) > 0)

    def driven(self, tours: Iterable[tuple[int, int, tuple[int, ...]]]) -> Routes:
        """Give each (period, layer, tour) a free vehicle of its layer, or else drop it."""
        routes: Routes = {}
        for t, layer, tour in tours:
            for vehicle in [k for k in self.vehicles[layer] if (t, k) not in routes][:1]:
                routes[t, vehicle] = tour
        return routes

"""A cut, the row in which it is written, and the point that it is separated from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irpbench.solver.cuts.kernels import add_entries
from irpbench.solver.data import Flags, Floats, Ints
from irpbench.solver.models.layout import Layout, padded


@dataclass(frozen=True, slots=True, eq=False)
class CutSet:
    """A set that defines a cut, as a mask of vertices, for one layer of a period or for all."""

    period: int
    layer: int | None
    members: Flags


@dataclass(frozen=True, slots=True, eq=False)
class Cut:
    """The inequality coefficients·x[columns] ≥ lower."""

    family: str
    sets: tuple[CutSet, ...]
    columns: Ints
    coefficients: Floats
    lower: float

    def violation(self, values: Floats) -> float:
        return self.lower - float(self.coefficients @ values[self.columns])


class Point:
    """A vector of the program, seen by vertex and edge."""

    def __init__(self, layout: Layout, values: Floats) -> None:
        self.layout = layout
        self.values = padded(values)
        self.x: Floats = self.values[layout.edge]
        self.y: Floats = self.values[layout.visit]

    @cached_property
    def fleet_x(self) -> Floats:
        """x summed over the vehicles, by [period, vertex, vertex]."""
        return self.x[:, 0] if self.layout.layers == 1 else self.x.sum(axis=1)

    @cached_property
    def fleet_y(self) -> Floats:
        return np.asarray(self.y.sum(axis=1))

    @cached_property
    def fleet_q(self) -> Floats:
        return np.asarray(self.values[self.layout.quantity].sum(axis=1))


class Row:
    """A cut being written. Terms for absent columns fall into the last entry and are dropped."""

    def __init__(self, point: Point) -> None:
        self._layout = point.layout
        self._dense = np.zeros(len(point.values))
        self._sets: list[CutSet] = []

    def add_entries(
        self, period: int, members: Flags, weight: float = 1.0, layer: int | None = None
    ) -> None:
        """Add weight·k(S) for one layer of a period, or for all."""
        layers = slice(None) if layer is None else slice(layer, layer + 1)
        edge, visit = self._layout.edge[period, layers], self._layout.visit[period, layers]
        add_entries(self._dense, edge, visit, members, weight)
        self.define(period, members, layer)

    def define(self, period: int, members: Flags, layer: int | None = None) -> None:
        self._sets.append(CutSet(period, layer, members))

    def add(self, columns: Ints | int, coefficients: Floats | float) -> None:
        """Add terms for distinct columns."""
        self._dense[columns] += coefficients

    def at_least(self, lower: float, family: str) -> Cut:
        columns = np.flatnonzero(self._dense[:-1] != 0.0)
        return Cut(family, tuple(self._sets), columns, self._dense[columns], lower)


def only(size: int, *vertices: int) -> Flags:
    """A mask of the given vertices."""
    mask = np.zeros(size, dtype=np.bool_)
    mask[list(vertices)] = True
    return mask

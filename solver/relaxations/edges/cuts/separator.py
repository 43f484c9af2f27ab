"""Decides which families apply to a model, and how hard to look for them."""

from dataclasses import dataclass

import numpy as np

from irpbench.solver.data import Data, Floats
from irpbench.solver.definitions import Definition, from_digits
from irpbench.solver.models.formulation import Formulation
from irpbench.solver.models.layout import Layout
from irpbench.solver.relaxations.edges.cuts.blossom import blossom_cut, blossom_cuts
from irpbench.solver.relaxations.edges.cuts.cut import Cut, Point, vertex_mask
from irpbench.solver.relaxations.edges.cuts.edge import edge_cuts
from irpbench.solver.relaxations.edges.cuts.load import load_cuts
from irpbench.solver.relaxations.edges.cuts.multistar import MultistarCuts
from irpbench.solver.relaxations.edges.cuts.subtour import subtour_cut, subtour_cuts
from irpbench.solver.relaxations.edges.cuts.window import WindowCuts


@dataclass(frozen=True)
class _Effort:
    least: float  # the violation worth a cut, in routes
    least_window: float
    window_starts: int
    window_steps: int
    window_cuts: int
    multistar_patience: int
    blossoms: bool = True


_THOROUGH = _Effort(1e-3, 0.01, 100, 20, 30, 10)
_KEEN = _Effort(0.02, 0.05, 60, 20, 10, 10)
_QUICK = _Effort(0.02, 0.1, 20, 10, 5, 3, blossoms=False)


class Separator:
    """Finds violated cuts for one compiled model. A `keen` one looks harder deep in the tree."""

    def __init__(
        self,
        data: Data,
        formulation: Formulation,
        layout: Layout,
        columns: int,
        seed: int,
        *,
        keen: bool = False,
    ) -> None:
        self._usual = _KEEN if keen else _QUICK
        variant = data.problem.variant
        self._layout, self._origin = layout, Point(layout, np.zeros(columns))
        self._strengthened = formulation.strengthened
        self._loads_are_lazy = formulation.aggregated and data.vehicles > 1
        self._capacity = float(data.fleet.max())
        self._rng = np.random.default_rng(seed)
        self._window = self._multistar = None
        if self._strengthened and variant.transshipment is None:
            self._window = WindowCuts(data)
        if self._strengthened and (data.vehicles == 1 or not variant.split_deliveries):
            self._multistar = MultistarCuts(data, layout, columns)

    def required(self, values: Floats) -> list[Cut]:
        """The cuts that an integer point violates. There are none exactly if it is feasible."""
        point = Point(self._layout, values)
        cuts = list(subtour_cuts(point, 0.1, every_m=not self._strengthened))
        if self._loads_are_lazy:
            cuts += load_cuts(point, self._capacity, 1e-7 + 1e-5 / self._capacity)
        return cuts

    def useful(self, values: Floats, *, thorough: bool) -> list[Cut]:
        """Cuts that a fractional point violates."""
        point = Point(self._layout, values)
        if not self._strengthened:
            return list(subtour_cuts(point, 1e-4, every_m=True))
        effort = _THOROUGH if thorough else self._usual
        cuts = list(edge_cuts(point, effort.least))
        cuts += (cut for cut in subtour_cuts(point, effort.least) if len(cut.columns) > 2)
        cuts += load_cuts(point, self._capacity, effort.least)
        if self._window is not None:
            search = effort.window_starts, effort.window_steps, effort.window_cuts
            cuts += self._window(point, effort.least_window, *search, self._rng)
        if self._multistar is not None:
            cuts += self._multistar(point, effort.least, effort.multistar_patience)
        if effort.blossoms:
            cuts += blossom_cuts(point, 0.05)
        return cuts

    def rebuild(self, definition: Definition) -> Cut:
        """The cut that a proof names, for our own aggregated model."""
        assert self._window is not None and self._multistar is not None
        family, point = definition[0], self._origin
        if family == "window":
            sets = np.zeros(point.fleet_y.shape, np.bool_)
            for t, members, _ in definition[1]:
                sets[t - 1] = vertex_mask(members)
            return self._window.cut(point, sets, {t - 1: way for t, _, way in definition[1]})
        _, t, members, way, detail = definition
        if len(members) + 1 != point.y.shape[2]:  # the kernels do not check their indices
            raise ValueError(members)
        if family == "load":
            if len(detail) != len(members) or detail.strip("01234"):
                raise ValueError(detail)
            return self._multistar.cut(
                point, t - 1, vertex_mask(members), way, from_digits("0" + detail)
            )
        if family == "subtour":
            return subtour_cut(point, t - 1, 0, vertex_mask(members), way, detail)
        if family != "blossom":
            raise LookupError(family)
        return blossom_cut(point, t - 1, 0, vertex_mask(members), way, detail)

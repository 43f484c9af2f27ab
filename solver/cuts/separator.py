"""Decides which families apply to a model, and how hard to look for them."""

import os

import numpy as np

from irpbench.solver.cuts.blossom import blossom_cuts
from irpbench.solver.cuts.cut import Cut, Point
from irpbench.solver.cuts.edge import edge_cuts
from irpbench.solver.cuts.load import load_cuts
from irpbench.solver.cuts.multistar import MultistarCuts
from irpbench.solver.cuts.subtour import subtour_cuts
from irpbench.solver.cuts.window import WindowCuts
from irpbench.solver.data import Data, Floats
from irpbench.solver.models.formulation import Formulation
from irpbench.solver.models.layout import Layout


def P(name: str, default: float) -> float:
    return type(default)(os.environ.get(name, default))


class Separator:
    """Finds violated cuts for one compiled model."""

    def __init__(
        self, data: Data, formulation: Formulation, layout: Layout, columns: int, seed: int
    ) -> None:
        variant = data.problem.variant
        self._layout = layout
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
        least = 1e-3 if thorough else P("LEAST", 0.02)
        cuts = [*edge_cuts(point, least)]
        cuts += (cut for cut in subtour_cuts(point, least) if len(cut.columns) > 2)
        if P("LOAD", 1):
            cuts += load_cuts(point, self._capacity, least)
        if self._window is not None and P("WIN", 1):
            effort = (
                (P("RT", 100), P("RS", 20), P("RM", 30))
                if thorough
                else (P("TT", 15), P("TS", 10), P("TM", 5))
            )
            cuts += self._window(point, P("WL", 0.01 if thorough else 0.1), *effort, self._rng)
        if self._multistar is not None and P("MS", 1) and (thorough or P("MST", 1)):
            cuts += self._multistar(point, least, P("MP", 10) if thorough else P("MPT", 3))
        if P("BL", 1) and (thorough or P("BLT", 1)):
            cuts += blossom_cuts(point, 0.05)
        return cuts

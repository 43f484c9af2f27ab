"""The two forms of a plan's routes: one for the kernels, and one for the work between cycles."""

from typing import TypeAlias

import numpy as np

from irpbench.solver.data import Ints

GiantTour: TypeAlias = Ints
"""The customers of all routes, by period and then by vehicle, with a 0 after each route."""
Tours: TypeAlias = list[list[list[int]]]
"""The customers in order, by [period][vehicle]."""


def to_tours(plan: GiantTour, vehicles: int) -> Tours:
    stops, ends = plan.tolist(), np.flatnonzero(plan == 0).tolist()
    routes = [stops[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]
    return [routes[first : first + vehicles] for first in range(0, len(routes), vehicles)]


def to_giant_tour(tours: Tours) -> GiantTour:
    return np.array([i for period in tours for tour in period for i in (*tour, 0)], np.int64)

"""Runs the solution-improvement model, and turns its answer into real routes."""

import numpy as np

from irpbench.solver import highs
from irpbench.solver.clock import Clock, OutOfTimeError
from irpbench.solver.data import Data, Routes
from irpbench.solver.heuristic.tour_edits import inserted, visit_prices
from irpbench.solver.models.improvement import build_improvement

_GAP = 1e-3  # the objective is an estimate, so that closing the last of the gap gains nothing


def rearranged(
    data: Data, clock: Clock, routes: Routes, epsilon: int, seconds: float
) -> Routes | None:
    """The routes that the model finds best within `epsilon` changes of each of `routes`.

    They obey every rule of the variant, whether `routes` do or not.
    """
    keys = [(t, k) for t in range(data.periods) for k in range(data.vehicles)]
    prices = np.array([visit_prices(data.travel, routes.get(key, ())) for key in keys])
    prices = prices.reshape(data.periods, data.vehicles, -1)
    try:
        program, visits = build_improvement(data, clock, routes, prices, epsilon)
    except OutOfTimeError:
        return None
    mip = highs.load(program, relaxed=False)
    mip.setOptionValue("mip_rel_gap", _GAP)
    mip.setOptionValue("time_limit", min(seconds, clock.remaining))
    mip.run()
    solution = mip.getSolution()
    if not solution.value_valid:
        return None
    chosen = np.array(solution.col_value)[visits] > 0.5
    changed: Routes = {}
    for key in keys:
        wanted = set((np.flatnonzero(chosen[key]) + 1).tolist())
        tour = tuple(i for i in routes.get(key, ()) if i in wanted)
        for customer in sorted(wanted.difference(tour), key=lambda i: -data.travel[0, i]):
            tour = inserted(data.travel, tour, customer)
        if tour:
            changed[key] = tour
    return changed

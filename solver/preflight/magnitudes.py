"""Numbers that lie so far apart that floating point cannot be trusted with a bound."""

import numpy as np

from irpbench.solver.data import Data, Floats

_WIDEST = 1e8  # the engines' tolerances are about the inverse of this, or coarser


def wide_range(data: Data) -> str | None:
    """What spans too many orders of magnitude, if anything does. The limits must be tight."""
    limits = np.concatenate([data.capacity, data.initial, data.fleet])
    needs = np.concatenate([data.demand.ravel(), data.capacity[1:], data.fleet])
    if limits.max() > _WIDEST * _least(needs):
        return "the stocks, capacities and demands"
    roads = data.travel + np.diag(np.full(data.vertices, np.inf))
    variant, held = data.problem.variant, data.holding * data.capacity
    sent = float(variant.transshipment or 0) * data.travel.max() * _least(needs)
    dearest = max(data.travel.max(), held.max(), float(variant.driver_penalty or 0), sent)
    usual = max(float(np.median(roads.min(axis=1))), float(np.median(held)))
    return "the costs" if dearest > _WIDEST * usual > 0 else None


def _least(amounts: Floats) -> float:
    return float(amounts.min(where=amounts > 0, initial=np.inf))

"""The settings of a search over routes."""

from dataclasses import replace

from irpbench.solver.masters.proximal.tuning import ProximalTuning

ROUTES = ProximalTuning(
    converged=0.05,
    tail=0.02,
    root_tail=0.004,
    cut_age_limit=3,
    lazy_age_limit=3,
    remembered=300,
    root_heuristic=0.25,
    plunge=0.0,
    root_step=0.03,
    node_step=0.6,
    least_step=0.3,
    good=0.3,
    grow=1.5,
    bad=-2.0,
    shrink=1.3,
    cheap_rounds=2,
    cheap_enough=0.5,
    cheap_least=0.02,
    young=0.005,
    column_age_limit=10,
    ripe=0.5,
    root_stalls=6,
    missed=0.25,
)
ENTERING = 0.4  # walks for a shift in one round, as a share of the customers
LEAST_ENTERING = 16
OVERLAP = 3  # of those, the most that may pass a stop whose own walk is to enter
MOVES = 4  # of the local search, from each walk in use

FIRST_MEMORY = 2  # the nearest customers, with which a memory begins
PRICES = 200.0, 500.0, 1500.0
"""The states that forbidding a cycle may take, if a whole column has it: at first, and in the end
for a small and for a large problem."""
DEARER = 1.15  # by which each growth of the memories raises that price
STATES = 64  # the most for each customer, on average

MOST_LABELS = 2**25  # states times units of load, in one table
MOST_PARTS = 40_000  # customers times the square of the periods

_SMALL = 240  # customers times periods
_LEAST_SHARE = 0.15


def for_size(stocks: int) -> tuple[ProximalTuning, float]:
    """Return the settings for so many customers times periods, and the final price of a cycle.

    The larger a problem is, the less of its gap a branch closes, so the more a node's own bound
    is worth.
    """
    share = min(1.0, max(_SMALL / stocks, _LEAST_SHARE))
    scaled = {name: share * getattr(ROUTES, name) for name in ("converged", "tail", "node_step")}
    return replace(ROUTES, **scaled), min(PRICES[1] / share, PRICES[2])

"""The settings of a search over routes."""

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
PRICE = 500.0  # the states that forbidding a cycle may take, if a whole column has it
STATES = 64  # the most for each customer, on average

MOST_LABELS = 2**25  # states times units of load, in one table
MOST_PARTS = 40_000  # customers times the square of the periods

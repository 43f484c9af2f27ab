"""The settings of the search. Shares are of the gap between a node's bound and the cutoff."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Tuning:
    entering: int  # columns that join the program in one round, for each period that has sets
    looked_at: int  # the cheapest columns, from which those are chosen
    pool: int  # optional columns that stay in the program
    near: float  # the share under which a column joins along with the negative ones
    converged: float  # the share that pricing may leave between a solution and its bound
    tail: float  # the share that a round of cuts must close to earn another
    root_tail: float
    cut_patience: float  # solutions without a multiplier, after which a cut leaves the program
    lazy_patience: float  # the same for a row of the model
    remembered: int  # cuts that are kept for other subtrees
    candidates: int  # for strong branching, in a node with the root's gap
    trial_iterations: int
    perturbs: bool  # whether the simplex method may perturb costs against degeneracy
    apart: float = 0.0  # the share of the customers in which two entering sets must differ
    steepest: bool = False  # it takes fewer iterations, but its weights are dear after each change
    eager: bool = False  # whether the root begins with the lazy rows, to save rounds


EDGES = Tuning(
    entering=200,
    looked_at=1200,
    pool=1000,
    near=0.2,
    converged=0.02,
    tail=0.06,
    root_tail=0.004,
    cut_patience=3,
    lazy_patience=6,
    remembered=1000,
    candidates=15,
    trial_iterations=60,
    perturbs=False,
)
MANY_EDGES = replace(
    EDGES, entering=2000, looked_at=12_000, pool=8000, perturbs=True, steepest=True, eager=True
)
SETS = Tuning(
    entering=9,
    looked_at=250,
    pool=300,
    near=0.15,
    converged=0.08,
    tail=0.04,
    root_tail=0.002,
    cut_patience=4,
    lazy_patience=4,
    remembered=300,
    candidates=12,
    trial_iterations=40,
    perturbs=False,
    apart=0.17,
)

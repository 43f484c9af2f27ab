"""The settings that a relaxation gives its search.

Shares are of the gap between a node's bound and the cutoff.
"""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Tuning:
    entering: int  # columns that join the program in one round, for each shift that has sets
    looked_at: int  # the cheapest columns, from which those are chosen
    pool: int  # optional columns that stay in the program
    near: float  # the share under which a column joins along with the negative ones
    converged: float  # the share that pricing may leave between a solution and its bound
    tail: float  # the share that a round of cuts must close to earn another
    root_tail: float
    cut_age_limit: float  # solutions without a multiplier, after which a cut leaves
    lazy_age_limit: float  # the same for a row of the model
    remembered: int  # cuts that are kept for other subtrees
    perturbs: bool  # whether the simplex method may perturb costs against degeneracy
    apart: float = 0.0  # the share of the customers in which two entering sets must differ
    steepest: bool = False  # it takes fewer iterations, but its weights are dear after each change
    eager: bool = False  # whether the root begins with the lazy rows, to save rounds

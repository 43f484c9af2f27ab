"""The settings that a relaxation gives its search. Each master has further ones."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Tuning:
    """Shares are of the gap between a node's bound and the cutoff."""

    converged: float  # the share that pricing may leave between a solution and its bound
    tail: float  # the share that a round of cuts must close to earn another
    root_tail: float
    cut_age_limit: float  # solutions without a multiplier, after which a cut leaves
    lazy_age_limit: float  # the same for a row of the model
    remembered: int  # cuts that are kept for other subtrees
    root_heuristic: float = 1.0  # the most of the time that the heuristic gets during the root
    plunge: float = 0.2  # the share above the lowest node, within which a plunge goes on

"""The settings of a search over sets."""

from irpbench.solver.search.tuning import Tuning

SETS = Tuning(
    entering=9,
    looked_at=250,
    pool=300,
    near=0.15,
    converged=0.08,
    tail=0.04,
    root_tail=0.002,
    cut_age_limit=4,
    lazy_age_limit=4,
    remembered=300,
    perturbs=False,
    apart=0.17,
)

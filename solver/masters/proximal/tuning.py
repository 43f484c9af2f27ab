"""The settings that a relaxation gives the proximal master."""

from dataclasses import dataclass

from irpbench.solver.search.tuning import Tuning


@dataclass(frozen=True, slots=True, kw_only=True)
class ProximalTuning(Tuning):
    """A step is how far the dual of a row moves if that is violated by its norm, in typical costs
    of a route. A round's *hope* is by how much its pool foretells that the bound will rise."""

    root_step: float  # the first step of the root
    node_step: float
    least_step: float  # as a share of the first
    good: float  # the share of the hope that a round must gain for the step to `grow`
    grow: float
    bad: float  # the negative share under which the step is divided by `shrink`
    shrink: float

    cheap_rounds: int  # of cheap pricing, at most, before each exact one
    cheap_enough: float  # the share of the hope under which their columns are not worth another
    cheap_least: float  # the same as a share of the gap
    young: float  # the share of the gap under which a column's reduced cost stops its ageing
    column_age_limit: float

    ripe: float  # the share that pricing may leave, for a point to be worth cutting off
    root_stalls: int  # rounds of cuts in a row that gain too little, after which the root ends
    missed: float  # the rows' violation that is allowed, as a share of the point's fractionality

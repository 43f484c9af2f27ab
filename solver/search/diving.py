"""Dives: routes are settled one after another, in search of a plan. No dive is logged."""

import numpy as np

from irpbench.solver.incumbent import Incumbent
from irpbench.solver.search.bounding import Bounding
from irpbench.solver.search.linear import LinearProgram
from irpbench.solver.search.pricing import narrowed
from irpbench.solver.search.relaxation import Domain, Point, Relaxation

_MOST_STEPS = 200
_RETREATS = 3


def dive(
    relaxation: Relaxation,
    program: LinearProgram,
    bounding: Bounding,
    incumbent: Incumbent,
    start: tuple[Domain, Point],
    rng: np.random.Generator,
) -> Point:
    """Go down from the node that the program holds, and return the last point before the end.

    A step that passes the cutoff is taken back, a few times, for another.
    """
    (domain, point), retreats = start, _RETREATS
    tried: set[int] = set()
    for _ in range(_MOST_STEPS):
        if (step := relaxation.dive_step(point, domain, tried, rng)) is None:
            break
        before, best = program.snapshot(), incumbent.best
        rows, deeper = step
        program.restrict(deeper)
        program.add_rows(rows)
        priced, reached = bounding.settle(deeper, None, point.objective)
        if priced is not None and reached is not None:
            domain, point = narrowed(relaxation, priced, deeper), reached
            bounding.tidy(priced, domain)
        elif (retreats := retreats - 1) < 0 or incumbent.best is not best:
            break
        else:
            program.load(before, domain)
    return point

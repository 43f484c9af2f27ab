"""How a node's rounds are going: the size of their steps, and whether cuts still pay."""

import math

from irpbench.solver.masters.proximal.program import ProximalSolution
from irpbench.solver.masters.proximal.tuning import ProximalTuning

_LONGEST = 1e6  # times the first step; longer ones lose the duals' digits
_KEPT = 1e-7  # a violation of the rows that no longer step would lessen
_PATIENCE = 60  # rounds with no gain, of which each that finds no column counts as five


class Steps:
    """The step's `size`, and the `level` of the bound at the centre."""

    def __init__(self, first: float, level: float, tuning: ProximalTuning) -> None:
        self.size, self.level, self._first, self._tuning = first, level, first, tuning
        self._idle = 0

    @property
    def stuck(self) -> bool:
        return self._idle > _PATIENCE

    def record(
        self, solution: ProximalSolution, bound: float, noise: float, *, fruitful: bool
    ) -> bool:
        """Take in the true bound of a solution's duals, and return whether it is the best."""
        tuning, hoped, gained = self._tuning, solution.objective - self.level, bound - self.level
        if gained >= tuning.good * hoped - noise and solution.missed > _KEPT:
            self.lengthen(tuning.grow)
        elif gained < tuning.bad * hoped - noise:
            self.size = max(self.size / tuning.shrink, tuning.least_step * self._first)
        self._idle = 0 if gained > noise else self._idle + (1 if fruitful else 5)
        self.level = max(self.level, bound)
        return gained > 0

    def lengthen(self, factor: float) -> None:
        self.size = min(self.size * factor, _LONGEST * self._first)


class TailingOff:
    """Says when to look for cuts in a node. It is `over` once they have stopped paying."""

    def __init__(self, tuning: ProximalTuning, depth: int) -> None:
        self._root = not depth
        self._tail = tuning.tail if depth else tuning.root_tail
        self._patience = 1 if depth else tuning.root_stalls
        self._stalls, self._last = 0, -math.inf

    @property
    def over(self) -> bool:
        return self._stalls >= self._patience

    def wants_cuts(self, objective: float, gap: float, steady: bool) -> bool:
        """`steady` says that pricing has converged. At the root, only such rounds can stall."""
        if self.over:
            return False
        stalled = objective - self._last < self._tail * gap and (steady or not self._root)
        self._stalls, self._last = self._stalls + 1 if stalled else 0, objective
        return not self.over

    def found_nothing(self, steady: bool) -> None:
        self._stalls += steady

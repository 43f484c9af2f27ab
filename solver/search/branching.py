"""Which form to branch on: pseudo-costs rank the candidates, and the unreliable ones are tried."""

import math
from dataclasses import dataclass, replace

import numpy as np

from irpbench.solver.search.linear import LinearProgram
from irpbench.solver.search.pseudo_costs import PseudoCosts
from irpbench.solver.search.relaxation import Point, Relaxation
from irpbench.solver.search.rows import Row

_FRACTIONAL = 1e-6
_URGENT = 0.1
_RELIABLE = 1  # gains seen on each side, from which a form needs no trial


@dataclass(frozen=True, slots=True)
class Branch:
    """A form, its value at the point, and estimates of what its two children gain."""

    number: int
    form: Row
    value: float
    gains: tuple[float, float]

    @property
    def k(self) -> int:
        return math.floor(self.value)

    @property
    def score(self) -> float:
        return self.gains[0] * self.gains[1]


class Branching:
    def __init__(self, relaxation: Relaxation, program: LinearProgram) -> None:
        self._relaxation, self._program, self._tuning = relaxation, program, relaxation.tuning
        self.costs = PseudoCosts(relaxation.kin, relaxation.appeal)
        self._forms: dict[int, Row] = {}
        self._rng = np.random.default_rng(0)
        self._noise = self._rng.random(len(relaxation.variables.cost))
        self.root_bound = math.nan

    def choose(self, point: Point, depth: int, *, hurry: bool = False) -> Branch | None:
        """None if no form is fractional."""
        cutoff, values = self._relaxation.goal.cutoff, self._relaxation.forms(point)
        if math.isnan(self.root_bound):
            self.root_bound = point.objective
        urgent = self._relaxation.urgent
        distance = np.abs(values[urgent] - np.rint(values[urgent]))
        if distance.max(initial=0.0) > _URGENT:
            number = int(urgent[distance.argmax()])
            down = values[number] % 1
            return Branch(number, self._form(number), values[number], (down, 1 - down))
        gap = max(cutoff - point.objective, 1e-100)
        share = gap / max(cutoff - self.root_bound, gap) * (3 if depth < 3 else 1)
        wanted = 1 if hurry else max(1, round(self._tuning.candidates * share))
        numbers, gains = self.costs.ranked(values, gap, _FRACTIONAL, 4 * wanted)
        if not len(numbers):
            return None
        places = [0]
        if wanted > 1:  # forms that differ only where the point is 0 are one candidate
            marks = self._relaxation.forms(self._distorted(point))[numbers].round(9)
            places = sorted(np.unique(marks, return_index=True)[1].tolist())[:wanted]
        branches = [
            Branch(number, self._form(number), values[number], (down, up))
            for number, (down, up) in zip(numbers[places].tolist(), gains[places], strict=True)
        ]
        return branches[0] if len(branches) == 1 else self._best_tried(branches, point, gap)

    def _distorted(self, point: Point) -> Point:
        shares = point.shares * self._rng.random(len(point.shares))
        return Point(0.0, point.values * self._noise, point.sets, shares)

    def _form(self, number: int) -> Row:
        if number not in self._forms:
            self._forms[number] = self._relaxation.form(number)
        return self._forms[number]

    def _best_tried(self, branches: list[Branch], point: Point, gap: float) -> Branch:
        reliable = [b for b in branches if self.costs.counts[b.number].min() >= _RELIABLE]
        doubtful = [b for b in branches if self.costs.counts[b.number].min() < _RELIABLE]
        best = max(reliable, key=lambda branch: branch.score, default=branches[0])
        if not doubtful:
            return best
        trials = self._program.trials([branch.form for branch in doubtful])
        enough, most = point.objective + gap, best.score if reliable else 0.0
        for place, branch in enumerate(doubtful):
            gains = [0.0, 0.0]
            for side in (0, 1) if branch.gains[0] <= branch.gains[1] else (1, 0):
                sides = (branch.k + 1, math.inf) if side else (-math.inf, branch.k)
                reached = trials.objective(place, sides, enough, self._tuning.trial_iterations)
                gains[side] = min(max(reached - point.objective, 1e-4 * gap), gap)
                self.costs.learn(branch.number, side, branch.value, gains[side])
                if gains[side] * gap <= most:
                    break
            if (tried := replace(branch, gains=(gains[0], gains[1]))).score > most:
                best, most = tried, tried.score
            if min(gains) >= gap * (1 - 1e-9):
                break
        trials.close()
        return best

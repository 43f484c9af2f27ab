"""Which form to branch on: the one that is furthest from whole, for how little it moves cheaply."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from irpbench.solver.search.ellipsoid import Ellipsoid
from irpbench.solver.search.linear import LinearProgram
from irpbench.solver.search.pricing import working_gap
from irpbench.solver.search.relaxation import Domain, Point, Relaxation
from irpbench.solver.search.rows import Row

_FRACTIONAL = 1e-6
_LEAST_VARIANCE = 1e-5  # so that a form which is all but whole does not win by standing still


@dataclass(frozen=True, slots=True)
class Branch:
    """A form, and its value at the point."""

    form: Row
    value: float

    @property
    def k(self) -> int:
        return math.floor(self.value)

    @property
    def nearer_side(self) -> int:
        return int(self.value % 1 >= 0.5)


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


class Branching:
    def __init__(self, relaxation: Relaxation, program: LinearProgram) -> None:
        self._relaxation, self._program, self._ellipsoid = relaxation, program, Ellipsoid()

    def choose(self, point: Point, domain: Domain) -> Branch | None:
        """For the solution that the program holds. None if no form is fractional.

        A child's gain is about its form's way to a whole number, over the form's standard
        deviation under cheap moves. The score is the product of the two children's.
        """
        relaxation, program = self._relaxation, self._program
        with _thread_pools().limit(limits=1):  # NumPy's and SciPy's would take every core
            values = relaxation.forms(point)
            numbers = np.flatnonzero(np.abs(values - np.rint(values)) > _FRACTIONAL)
            if not len(numbers):
                return None
            gap = max(working_gap(relaxation.goal.cutoff, point.objective), 1e-100)
            moves = program.unscaled(self._ellipsoid.moves(program.vertex(domain), gap))
            variances = np.square(relaxation.changes(numbers, moves)).mean(axis=1)
        down = values[numbers] % 1
        scores = down * (1 - down) / (np.nan_to_num(variances) + _LEAST_VARIANCE)
        number = int(numbers[np.argmax(scores * relaxation.appeal[numbers])])
        return Branch(relaxation.form(number), float(values[number]))

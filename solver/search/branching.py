"""Which form to branch on: the one that is furthest from whole, for how little it moves cheaply."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from irpbench.solver.search.relaxation import Moves, Point, Relaxation
from irpbench.solver.search.rows import Row

_BALANCE = 1.4  # the power that makes scores fit true gains best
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


def stiffest_form(
    relaxation: Relaxation, point: Point, moves: Callable[[], Moves], tolerance: float
) -> Branch | None:
    """Return the most promising form that is more than `tolerance` from whole, if there is one.

    A child's gain is about its form's way to a whole number, over the form's standard deviation
    under the point's cheap `moves`. The score is the product of the two children's.
    """
    with _thread_pools().limit(limits=1):  # NumPy's and SciPy's would take every core
        values = relaxation.forms(point)
        numbers = np.flatnonzero(np.abs(values - np.rint(values)) > tolerance)
        if not len(numbers):
            return None
        variances = np.square(relaxation.changes(numbers, moves())).mean(axis=1)
    down = values[numbers] % 1
    scores = (down * (1 - down)) ** _BALANCE / (np.nan_to_num(variances) + _LEAST_VARIANCE)
    number = int(numbers[np.argmax(scores * relaxation.appeal[numbers])])
    return Branch(relaxation.form(number), float(values[number]))

"""What a node's bound must exceed, and the exact units in which a proof states it."""

import math
from fractions import Fraction

from irpbench.problem import Number
from irpbench.problem.numbers import exact
from irpbench.solver.features import TRANSSHIPMENT
from irpbench.solver.grid import cost_ceiling, cost_grid, goods_unit
from irpbench.solver.incumbent import Incumbent, noise

_FINEST = 1e-9  # the least share of a cost that floating-point duals resolve
_FLOAT_ERROR = 1e-13


class Goal:
    """Some optimal plan costs a multiple of `grid`, so a better plan is a whole step cheaper.

    A proof's multipliers are whole multiples of 1 / `scale`. The checker rounds each cost down to
    such a multiple, which can lower a bound by `loss`.
    """

    def __init__(self, incumbent: Incumbent, scale: int | None, largest: float) -> None:
        """A new scale keeps scale · `largest` within 64 bits where that costs little precision."""
        self._incumbent, data = incumbent, incumbent.data
        self.unit = goods_unit(data.problem)
        self.grid, self.ceiling = cost_grid(data, self.unit), cost_ceiling(data)
        lanes = data.periods * data.vertices if TRANSSHIPMENT.is_in(data.problem) else 0
        shipped = lanes * data.goods / self.unit  # on the lanes of a basis, at their upper bounds
        units = shipped + 2 * data.periods * float(data.capacity.sum()) / self.unit
        units += data.periods * data.vertices * (data.vertices + data.vehicles + 2)
        own = self._new_scale(units, largest)
        self.scale = scale or own
        self.suits = own <= 10**4 * self.scale <= 10**8 * own
        self.fits = self.scale * largest < 2**62
        rounded = units + shipped * data.vertices + 2 * data.periods * data.vehicles * data.vertices
        self.loss = 0.0 if (self.scale * self.grid).denominator == 1 else rounded / self.scale
        self.finest = 10 * units / self.scale
        self._objective, self._cutoff = math.nan, math.nan

    def _new_scale(self, units: float, largest: float) -> int:
        cost = min(self._incumbent.objective, self.ceiling) or 1.0
        odd = self.grid.denominator // math.gcd(self.grid.denominator, 10**1000)
        odd = odd if self.grid >= _FINEST * cost else 1
        step = max(float(self.grid), _FINEST * cost)
        wanted = 30 * units / step * (1 if math.isfinite(self._incumbent.objective) else 10)
        fitting = 2**58 / max(largest, 1e-300)
        if 30 * units / (1e-5 * cost) < fitting:
            wanted = min(wanted, fitting)
        return int(odd * 10 ** max(0, math.ceil(math.log10(wanted / odd))))

    @property
    def cutoff(self) -> float:
        """A node whose bound is above this holds no better plan, or none if none is known."""
        if self._incumbent.objective != self._objective:
            cost = self._objective = self._incumbent.objective
            if math.isinf(cost):
                self._cutoff = self.ceiling * (1 + 1e-9) + float(self.grid)
            elif self._resolves(cost):
                step = float(self.grid)
                self._cutoff = (round(cost / step) - 1) * step + 1e-3 * step
            else:
                self._cutoff = cost - min(noise(cost) / 2, max(_FINEST * cost, self.finest))
        return self._cutoff

    def _resolves(self, cost: float) -> bool:
        return self.grid >= max(_FINEST * cost, self.finest / 10)

    def safe(self, bound: float, magnitude: float) -> float:
        """A computed bound, less all by which the checker's may fall short of it."""
        return bound - self.loss - _FLOAT_ERROR * magnitude

    def claim(self, least: float) -> Number | None:
        """What the tree shows while its open nodes have bounds from `least`. None: no plan."""
        bound, cost = min(least, self.cutoff), self._incumbent.objective
        if math.isinf(cost) and bound == self.cutoff:
            return None
        if bound <= 0:
            return 0
        if self._resolves(min(cost, 2 * bound)):
            return exact(self.grid * math.ceil(Fraction(bound) / self.grid - Fraction(1, 10**4)))
        step = Fraction(10) ** (math.floor(math.log10(bound)) - 11)
        return exact(step * math.floor(Fraction(bound) / step))

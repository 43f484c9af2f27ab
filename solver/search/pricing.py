"""What one set of multipliers shows: a safe bound, columns that should enter, and what can go."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.search import kernels
from irpbench.solver.search.linear import LinearProgram
from irpbench.solver.search.relaxation import Domain, PricingResult, Relaxation
from irpbench.solver.search.rows import Block

_GRAINS = 3000  # into which the distance to the cutoff is cut, to round the multipliers
_WIDEST_GAP = 0.05  # of the objective, which stands in for the gap while plans are poor


class Multipliers(NamedTuple):
    """The proof's multipliers digits · 10^powers for a block's rows, and the same as duals."""

    digits: Floats
    powers: Ints
    duals: Floats


@dataclass(frozen=True, slots=True, eq=False)
class Priced:
    """Multipliers with their safe bound, the variables' reduced costs, and the other columns'."""

    bound: float
    block: Block
    multipliers: Multipliers
    reduced: Floats
    columns: PricingResult


def working_gap(cutoff: float, objective: float) -> float:
    return min(abs(cutoff - objective), _WIDEST_GAP * abs(objective) or np.inf)


def price(
    relaxation: Relaxation, block: Block, multipliers: Multipliers, domain: Domain, complete: bool
) -> Priced:
    """Do in floats what the checker will do in integers."""
    variables, arrays = relaxation.variables, (block.starts, block.columns, block.values)
    bound, magnitude, reduced = kernels.lagrangian(
        *arrays, block.numbers, multipliers.duals, variables.cost, domain.lower, domain.upper
    )
    columns = relaxation.price(block, multipliers.duals, reduced, domain, complete)
    bound += variables.constant + columns.bound
    safe = relaxation.goal.safe(bound, magnitude + abs(variables.constant) - columns.bound)
    return Priced(safe, block, multipliers, reduced, columns)


def narrowed(relaxation: Relaxation, priced: Priced, domain: Domain) -> Domain:
    """Reduced-cost fixing. Only multipliers that are logged may remove anything."""
    gap = max(relaxation.goal.cutoff - priced.bound, 0.0)
    integer = relaxation.variables.integer
    bounds = kernels.narrow(priced.reduced, integer, domain.lower, domain.upper, gap)
    live = relaxation.surviving(domain.live, priced.columns, gap)
    return Domain(*bounds, live)


class PricingRound:
    """The pricing of one solution of the program. It is `complete` only where that matters.

    Each earlier failure in the node makes the multipliers a thousand times finer.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        program: LinearProgram,
        domain: Domain,
        objective: float,
        duals: Floats,
        failures: int,
    ) -> None:
        self._relaxation, self._program, self._domain = relaxation, program, domain
        goal, block, self.objective = relaxation.goal, program.block, objective
        self.gap = working_gap(goal.cutoff, objective)
        self._grain = max(self.gap / _GRAINS * 1e-3**failures, 1e-200)
        rounded = kernels.round_duals(duals, block.numbers, float(goal.scale), self._grain)
        multipliers = Multipliers(*rounded)
        self.priced = price(relaxation, block, multipliers, domain, False)
        settled = not self.priced.columns.complete and (self.closes or self.is_steady())
        if settled and relaxation.widen(block, multipliers.duals, domain):
            self._price_again(complete=False)
        if self.closes:
            self.complete()

    @property
    def closes(self) -> bool:
        return self.priced.bound > self._relaxation.goal.cutoff

    def complete(self) -> None:
        """Price every live column, so that the bound is a true one."""
        if not self.priced.columns.complete:
            self._price_again(complete=True)

    def _price_again(self, *, complete: bool) -> None:
        old = self.priced
        self.priced = price(self._relaxation, old.block, old.multipliers, self._domain, complete)
        self.__dict__.pop("entering", None)

    def is_steady(self, slack: float = 1.0) -> bool:
        """Whether more columns could move the objective by only a small share of the gap."""
        allowed = slack * self._relaxation.tuning.converged * self.gap
        return not len(self.entering) or self.objective - self.priced.bound < allowed

    @cached_property
    def entering(self) -> Ints:
        """Columns from outside, if there is a negative one: the cheapest that are not alike."""
        found, tuning = self.priced.columns, self._relaxation.tuning
        cutoff, objective = self._relaxation.goal.cutoff, self.objective
        gap, seen = cutoff - self.priced.bound, tuning.looked_at
        noise = min(self._grain, 1e-3 * gap)
        negative = kernels.cheapest(found.costs, found.groups, -noise, seen // 2)
        present = set(self._program.keys.tolist())
        if present.issuperset((found.keys[negative] + found.first).tolist()):
            return negative[:0]
        close = objective - self.priced.bound < cutoff - objective
        below = tuning.near * min(gap, _WIDEST_GAP * abs(objective)) if close else 0.0
        places = kernels.cheapest(found.costs, found.groups, below, seen)
        keys = found.keys[places]
        absent = np.array([key not in present for key in (keys + found.first).tolist()])
        groups = np.searchsorted(found.groups, places[absent], side="right")
        apart = 1 + int(tuning.apart * self._relaxation.variables.shape[1])
        chosen = kernels.unlike(keys[absent], groups, apart, tuning.entering)
        return np.asarray(chosen + found.first)

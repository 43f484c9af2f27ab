"""One node's bound: rounds of linear programs, pricing and cuts, and their multipliers."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.record import Record
from irpbench.solver.search import kernels
from irpbench.solver.search.linear import LinearProgram
from irpbench.solver.search.relaxation import Domain, Offer, Point, Relaxation
from irpbench.solver.search.reserve import Reserve
from irpbench.solver.search.rows import NO_COLUMNS, Block, Row
from irpbench.solver.search.tuning import Tuning

_WHOLE = 1e-6
_GRAINS = 3000  # into which the distance to the cutoff is cut, to round the multipliers
_MOST_ROUNDS = 5000
_ATTEMPTS = 4
_ROOT_STALLS = 5
_THOROUGH_DEPTH = 2
_RECENT_SOLUTIONS = 100
_FAVOUR = 0.05  # the share of its reduced cost that counts against a set that was lately in use
_OVERSHOOT = 0.05  # of the gap, by which a program passes the cutoff, to leave room for pricing


@dataclass(frozen=True, slots=True, eq=False)
class Priced:
    """Multipliers digits · 10^powers for a block's rows, and the safe bound that they give."""

    bound: float
    block: Block
    digits: Floats
    powers: Ints
    reduced: Floats
    offer: Offer


def price(
    relaxation: Relaxation,
    block: Block,
    multipliers: tuple[Floats, Ints, Floats],
    domain: Domain,
    complete: bool,
) -> Priced:
    """Do in floats what the checker will do in integers."""
    digits, powers, duals = multipliers
    variables, arrays = relaxation.variables, (block.starts, block.columns, block.values)
    bound, magnitude, reduced = kernels.lagrangian(
        *arrays, block.numbers, duals, variables.cost, domain.lower, domain.upper
    )
    offer = relaxation.offer(block, duals, reduced, domain, complete)
    bound += variables.constant + offer.bound
    safe = relaxation.goal.safe(bound, magnitude + abs(variables.constant) - offer.bound)
    return Priced(safe, block, digits, powers, reduced, offer)


def narrowed(relaxation: Relaxation, priced: Priced, domain: Domain) -> Domain:
    """The domain less what logged multipliers rule out. No others may remove anything."""
    gap = max(relaxation.goal.cutoff - priced.bound, 0.0)
    integer = relaxation.variables.integer
    bounds = kernels.narrow(priced.reduced, integer, domain.lower, domain.upper, gap)
    return Domain(*bounds, relaxation.surviving(domain, priced.offer, gap))


class _Rounds:
    """Says how hard to look for cuts in a node, until they stop paying."""

    def __init__(self, tuning: Tuning, depth: int | None) -> None:
        self._root, self._last, self._stalls = depth == 0, -math.inf, 0
        self._tail = 1.0 if depth is None else tuning.tail if depth else tuning.root_tail
        self._effort = 2 if depth is not None and depth < _THOROUGH_DEPTH else 1

    def effort(self, objective: float, gap: float, steady: bool) -> int:
        """Below the root, cuts wait until pricing is `steady`."""
        if steady:
            self._stalls = self._stalls + 1 if objective - self._last < self._tail * gap else 0
            self._last = objective
        wanted = self._stalls < _ROOT_STALLS if self._root else steady and not self._stalls
        return self._effort * wanted


class Bounding:
    """Settles the program that is loaded. `best` outlasts a time-out in the middle of a node."""

    def __init__(self, relaxation: Relaxation, program: LinearProgram, record: Record) -> None:
        self._relaxation, self._program, self._record = relaxation, program, record
        self._goal, self._tuning = relaxation.goal, relaxation.tuning
        self._integers = np.flatnonzero(relaxation.variables.integer)
        self._optional = np.append(relaxation.variables.optional, True)
        self._apart = 1 + int(self._tuning.apart * relaxation.variables.shape[1])
        self._lately: deque[Ints] = deque([NO_COLUMNS], _RECENT_SOLUTIONS)
        self.reserve = Reserve(relaxation)
        self.best: Priced | None = None
        self.first_objective = math.nan
        self.between_rounds: Callable[[], None] = lambda: None

    def settle(
        self, domain: Domain, depth: int | None, floor: float
    ) -> tuple[Priced | None, Point | None]:
        """Multipliers, with a fractional point to branch on unless they close the node.

        With no point and a bound that is too low, the program has failed us. `floor` is a known
        bound, or -inf. A `depth` of None is a step of a dive, which gets a single round of cuts.
        """
        goal, program, rounds = self._goal, self._program, _Rounds(self._tuning, depth)
        self.best, failures = None, 0
        for turn in range(_MOST_ROUNDS):
            if turn and depth is not None:
                self.between_rounds()
            objective, duals, point = self._solve(floor, failures)
            self.first_objective = self.first_objective if turn else objective
            gap = min(abs(goal.cutoff - objective), 0.05 * abs(objective) or math.inf)
            grain = max(gap / _GRAINS * 1e-3**failures, 1e-200)
            rounded = kernels.round_duals(duals, program.block.numbers, float(goal.scale), grain)
            priced = self._price(rounded, domain, False)
            if priced.bound > goal.cutoff and not priced.offer.complete:
                priced = self._price(rounded, domain, True)
            if priced.bound > goal.cutoff:
                return priced, None
            entering, cuts = self._entering(priced, objective, grain), []
            if point is not None and objective <= goal.cutoff and self._is_whole(point):
                if not (cuts := self._cuts(point, 0)) and self._take(point):
                    continue
            elif point is not None and objective <= goal.cutoff:
                slack = self._tuning.converged * gap
                steady = not len(entering) or objective - priced.bound < slack
                if effort := rounds.effort(objective, gap, steady):
                    cuts = self._cuts(point, effort)
                if steady and not cuts:
                    if not priced.offer.complete:
                        priced = self._price(rounded, domain, True)
                        entering = self._entering(priced, objective, grain)
                    if not len(entering) or objective - priced.bound < 2 * slack:
                        return priced, point
            if cuts or len(entering):
                self._extend(priced, point is not None, turn, entering, cuts)
            elif (failures := failures + 1) == _ATTEMPTS:
                self._price(rounded, domain, True)
                break
        return self.best, None

    def _extend(
        self, priced: Priced, optimal: bool, turn: int, keys: Ints, cuts: list[Row]
    ) -> None:
        program = self._program
        if optimal:
            program.idle = np.where(priced.digits != 0, 0.0, program.idle + 1)
            if turn % 5 == 4:
                self.tidy(priced, None)
        if len(keys):
            program.add_columns(keys)
        if cuts:
            program.add_rows(cuts)

    def _solve(self, floor: float, failures: int) -> tuple[float, Floats, Point | None]:
        """After a failure, solve to the end; after two, from the start; after three, precisely."""
        cutoff = self._goal.cutoff
        span = cutoff - floor if math.isfinite(floor) else abs(cutoff)
        beyond = cutoff + _OVERSHOOT * span + 100 * self._goal.finest
        if failures >= 2:
            self._program.start_afresh()
        self._record.statistics["programs"] += 1
        enough = math.inf if failures or math.isinf(floor) else beyond
        solved = self._program.solve(enough, beyond + 10.0**failures * (beyond - cutoff))
        if solved[2] is not None:
            self._relaxation.watch(solved[2])
            self._lately.append(solved[2].sets + len(self._relaxation.variables.cost))
        return solved

    def _price(
        self, multipliers: tuple[Floats, Ints, Floats], domain: Domain, complete: bool
    ) -> Priced:
        priced = price(self._relaxation, self._program.block, multipliers, domain, complete)
        if priced.offer.complete and (self.best is None or priced.bound > self.best.bound):
            self.best = priced
        return priced

    def _entering(self, priced: Priced, objective: float, grain: float) -> Ints:
        """Columns from outside, if there is a negative one: the cheapest that are not alike."""
        offer, gap = priced.offer, self._goal.cutoff - priced.bound
        close = objective - priced.bound < self._goal.cutoff - objective
        most, seen = self._tuning.entering, self._tuning.looked_at
        negative = kernels.cheapest(offer.costs, offer.groups, -min(grain, 1e-3 * gap), seen // 2)
        present = set(self._program.keys.tolist())
        if present.issuperset((offer.keys[negative] + offer.first).tolist()):
            return negative[:0]
        below = self._tuning.near * min(gap, 0.05 * abs(objective)) if close else 0.0
        places = kernels.cheapest(offer.costs, offer.groups, below, seen)
        keys = offer.keys[places].astype(np.int64)
        absent = np.array([key not in present for key in (keys + offer.first).tolist()])
        groups = np.searchsorted(offer.groups, places[absent], side="right")
        return np.asarray(kernels.unlike(keys[absent], groups, self._apart, most) + offer.first)

    def _is_whole(self, point: Point) -> bool:
        values = np.concatenate([point.values[self._integers], point.shares])
        return bool(np.abs(values - np.rint(values)).max() < _WHOLE)

    def _cuts(self, point: Point, effort: int) -> list[Row]:
        cuts = self.reserve.violated(point, self._program.block, effort)
        if effort or not cuts:
            found = self._relaxation.cuts(point, effort)
            self._record.statistics.update(f"cuts_{row.definition[0]}" for row in found)
            cuts += found
        return cuts

    def _take(self, point: Point) -> bool:
        better = self._record.offer(*self._relaxation.plan(point))
        self._record.statistics["tree_incumbents"] += better
        return better

    def tidy(self, priced: Priced, domain: Domain | None) -> None:
        """Take idle rows and dear columns out of the program, which holds an optimal solution.

        Sets that were lately in use are the last to go, since they keep the next duals in place.
        """
        program, gap = self._program, self._goal.cutoff - priced.bound
        optional = self._optional.take(program.keys, mode="clip")
        costs = np.where(optional, program.reduced_costs(), 0.0)
        if domain is not None:
            program.idle = np.where(priced.digits != 0, 0.0, program.idle + 1)
            self.reserve.remember(priced.block, priced.digits)
        if optional.sum() > self._tuning.pool:
            costs[(costs <= gap) & np.isin(program.keys, np.concatenate(self._lately))] *= _FAVOUR
            gap = min(gap, np.partition(costs[optional], self._tuning.pool)[self._tuning.pool])
        dear = costs > max(gap, 1e-9 * abs(priced.bound))
        program.drop(program.idle >= program.block.patience, dear)
        if domain is not None:
            program.restrict(domain)

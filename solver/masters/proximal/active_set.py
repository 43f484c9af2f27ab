"""Minimises costs·shares + |duals|² / (2·step), with shares ≥ 0 and duals = target − step·M·shares.

It is an active-set method, as Lawson and Hanson's for least squares. The columns with positive
shares are active, and each enters or leaves their factor in quadratic time. The step of a dependent
column is long, and ends where another column leaves.
"""

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import inlined, lean_loose_kernel, loose_kernel
from irpbench.solver.masters.proximal import factor as factors
from irpbench.solver.masters.proximal.factor import BATCH, HOLE, Factor, Matrix

_CANDIDATES = 96  # columns that are priced again between two pricings of the pool
_BATCHES = 3  # that are taken from them
_WORTH = 0.2  # the share of a batch's best score that a column must keep, to enter with it
_DRIFT = 0.4  # how far a score may fall between two pricings of the pool, in best scores
_REFINE = 8  # batches, after which the active columns' reduced costs are brought back to 0


@inlined
def _dot(matrix: Matrix, c: int, dense: Floats) -> float:
    found = 0.0
    for entry in range(matrix.starts[c], matrix.starts[c + 1]):
        found += matrix.values[entry] * dense[matrix.rows[entry]]
    return found


@loose_kernel
def factorise(factor: Factor, matrix: Matrix, shares: Floats) -> None:
    """Fill an empty factor with the columns that have shares. Those that find no room lose them."""
    columns, count = np.empty(BATCH, np.int64), 0
    for c in range(len(shares)):
        if shares[c] > 0 and factor.active[-1] + 4 * BATCH < len(factor.active):
            columns[count], count = c, count + 1
        else:
            shares[c] = 0.0
        if count == BATCH or c + 1 == len(shares):
            factors.prepare(factor, matrix, columns[:count])
            for lane in range(count):
                factors.enter(factor, lane, columns[lane])
            count = 0


@loose_kernel
def minimise(
    factor: Factor,
    matrix: Matrix,
    costs: Floats,
    shares: Floats,
    target: Floats,
    step: float,
    tolerance: float,
    most: int,
) -> tuple[Floats, Floats]:
    """Improve the shares, and return the duals and the reduced costs.

    It stops once no reduced cost is below −`tolerance`, or `most` columns have entered. A column's
    *score* is its reduced cost over its norm.
    """
    size = len(factor.active)
    duals, sides, way = target.copy(), np.zeros(size), np.zeros(size)
    reduced, weights, floors = np.zeros(len(costs)), np.empty(len(costs)), np.zeros(len(costs))
    for c in range(len(costs)):
        norm = 1e-9
        for entry in range(matrix.starts[c], matrix.starts[c + 1]):
            norm += matrix.values[entry] ** 2
        weights[c] = 1 / np.sqrt(norm)
    pricing = matrix, costs, shares, duals, tolerance, weights, reduced, floors
    pool, drift, entered = np.arange(len(costs)), np.inf, 0
    candidates = listed = np.zeros(_CANDIDATES, np.int64)
    chosen = np.zeros(BATCH, np.int64)
    _update(factor, matrix, shares, target, step, duals)
    for turn in range(most + 1):
        if turn % _REFINE == 0:
            _refine(factor, matrix, costs, duals, step, sides)
        _descend(factor, shares, sides, way)
        _update(factor, matrix, shares, target, step, duals)
        if entered >= most or not factors.make_room(factor):
            break
        count = _price(pricing, listed, np.inf, chosen) if turn % _BATCHES else 0
        while not count:
            listed = candidates[: _price(pricing, pool, drift, candidates)]
            if not len(listed) and drift == np.inf:
                return duals, reduced
            count = _price(pricing, listed, np.inf, chosen)
            drift = -_DRIFT * floors[chosen[0]] if count else np.inf
        entered += _enter_best(factor, matrix, chosen[:count], weights, reduced, step, sides)
    _price(pricing, pool, np.inf, candidates)
    return duals, reduced


@lean_loose_kernel
def _refine(
    factor: Factor, matrix: Matrix, costs: Floats, duals: Floats, step: float, sides: Floats
) -> None:
    """Compute the `sides` of `_descend` afresh."""
    for j, c in enumerate(factor.active[: factor.active[-1]]):
        factor.batch[j * BATCH] = 0.0 if c == HOLE else (_dot(matrix, c, duals) - costs[c]) / step
        for lane in range(1, BATCH):
            factor.batch[j * BATCH + lane] = 0.0
    factors.solve_transposed(factor)
    for j in range(factor.active[-1]):
        sides[j] = factor.batch[j * BATCH]


@lean_loose_kernel
def _enter_best(
    factor: Factor,
    matrix: Matrix,
    columns: Ints,
    weights: Floats,
    reduced: Floats,
    step: float,
    sides: Floats,
) -> int:
    """Enter the first column, and each other that would still be cheap once those before it had
    moved. Extend the `sides` of `_descend`, and return how many have entered."""
    factors.prepare(factor, matrix, columns)
    first, enough = factor.active[-1], _WORTH * reduced[columns[0]] * weights[columns[0]]
    for lane, c in enumerate(columns):
        cost, count = reduced[c], factor.active[-1]
        for j in range(first, count):
            cost += step * factor.batch[j * BATCH + lane] * sides[j]
        if cost * weights[c] < enough:
            factors.enter(factor, lane, c)
            sides[count] = -cost / step * factor.pivots[count]
    return int(factor.active[-1] - first)


@loose_kernel
def _descend(factor: Factor, shares: Floats, sides: Floats, way: Floats) -> None:
    """Go to the best shares of the active columns, dropping each that reaches 0 on the way.

    `sides` are −R⁻ᵀ·gradient / step, and are 0 afterwards.
    """
    active, count = factor.active, factor.active[-1]
    own = np.empty(count)
    for j in range(count):
        own[j] = 1.0 if active[j] == HOLE else max(shares[active[j]], 1e-200)
    while True:
        factors.solve(factor, sides, way)
        length, blocked = 1.0, -1
        for j in range(active[-1]):
            if own[j] + length * way[j] <= 0:
                length, blocked = own[j] / -way[j], j
        for j in range(active[-1]):
            own[j] = max(own[j] + length * way[j], 1e-200)
            sides[j] *= 1 - length
        if blocked < 0:
            break
        shares[active[blocked]] = 0.0
        factors.leave(factor, blocked, sides)
    for j in range(count):
        if active[j] != HOLE:
            shares[active[j]] = own[j]


@lean_loose_kernel
def _update(
    factor: Factor, matrix: Matrix, shares: Floats, target: Floats, step: float, duals: Floats
) -> None:
    """Compute the duals from the shares."""
    for r in range(len(duals)):
        duals[r] = target[r]
    for c in factor.active[: factor.active[-1]]:
        if c != HOLE:
            moved = step * shares[c]
            for entry in range(matrix.starts[c], matrix.starts[c + 1]):
                duals[matrix.rows[entry]] -= moved * matrix.values[entry]


@lean_loose_kernel
def _price(
    pricing: tuple[Matrix, Floats, Floats, Floats, float, Floats, Floats, Floats],
    columns: Ints,
    drift: float,
    best: Ints,
) -> int:
    """List in `best` those of the columns that may enter and score lowest, and count them.

    A column's *floor* is its last score, less the `drift` of each pricing since. It is passed over
    while that is positive.
    """
    matrix, costs, shares, duals, tolerance, weights, reduced, floors = pricing
    listed, limit = 0, 0.0
    for c in columns:
        floors[c] -= drift
        if floors[c] > 0 or shares[c] > 0:
            continue
        reduced[c] = costs[c] - _dot(matrix, c, duals)
        score = floors[c] = reduced[c] * weights[c]
        if score < limit and reduced[c] < -tolerance:
            at = min(listed, len(best) - 1)
            while at and floors[best[at - 1]] > score:
                best[at] = best[at - 1]
                at -= 1
            best[at], listed = c, min(listed + 1, len(best))
            if listed == len(best):
                limit = floors[best[-1]]
    return listed

"""Reduced costs of sets: the tour, less Σ price · gain · min(1, weight of the set) by rows."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import kernel, loose_kernel

Keys: TypeAlias = NDArray[np.int32]

LOW = 9  # customers that vary within a block, when all sets are scanned


@kernel
def _tables(weights: Floats, prices: Floats, t: int) -> tuple[Floats, Floats, Floats]:
    """For shift t and each third of the customers, the weights of each subset in the rows that
    can reach their cap, and what the other rows pay for it. And the prices of the former rows."""
    n = weights.shape[2] - 1
    width = (n + 2) // 3
    capped, count, linear = np.empty(len(prices), np.int64), 0, np.zeros(3 * width)
    for r in range(len(prices)):
        if prices[r] and weights[r, t, n]:
            whole = 0.0
            for i in range(n):
                whole += weights[r, t, i]
            if whole > 1.0:
                capped[count] = r
                count += 1
            elif whole > 0.0:
                for i in range(n):
                    linear[i] += prices[r] * weights[r, t, n] * weights[r, t, i]
    padded = (count + 7) // 8 * 8
    sums, paid = np.zeros((3, 1 << width, padded)), np.zeros((3, 1 << width))
    own, kept = np.zeros(padded), np.zeros(padded)
    for k in range(count):
        kept[k] = prices[capped[k]] * weights[capped[k], t, n]
    for i in range(n):
        third, bit = i // width, 1 << i % width
        for k in range(count):
            own[k] = weights[capped[k], t, i]
        for some in range(bit):
            paid[third, bit + some] = paid[third, some] + linear[i]
            without, added = sums[third, some], sums[third, bit + some]
            for k in range(padded):
                added[k] = without[k] + own[k]
    return sums, paid, kept


@loose_kernel
def _pay(sums: Floats, paid: Floats, prices: Floats, n: int, sets: Any, out: Floats) -> None:
    width = (n + 2) // 3
    for k in range(len(sets)):
        members = sets[k] & (1 << n) - 1
        a, b, c = (
            members & (1 << width) - 1,
            members >> width & (1 << width) - 1,
            members >> 2 * width,
        )
        first, second, third = sums[0, a], sums[1, b], sums[2, c]
        total = 0.0
        for r in range(len(prices)):
            total += prices[r] * min(1.0, first[r] + second[r] + third[r])
        out[k] = total + paid[0, a] + paid[1, b] + paid[2, c]


@kernel
def reduced_costs(
    tours: Floats, weights: Floats, prices: Floats, keys: Keys, groups: Ints
) -> Floats:
    """For keys in order of shift, where those of shift t begin at groups[t]."""
    n, costs = weights.shape[2] - 1, np.empty(len(keys))
    for t in range(len(groups) - 1):
        first, last = groups[t], groups[t + 1]
        if first < last:
            sums, paid, kept = _tables(weights, prices, t)
            _pay(sums, paid, kept, n, keys[first:last], costs[first:last])
    for k in range(len(keys)):
        costs[k] = tours[keys[k] & (1 << n) - 1] - costs[k]
    return costs


@kernel
def block_bounds(weights: Floats, prices: Floats, t: int) -> Floats:
    """By [1 + low customer, block]: the most that the customer adds to what is paid for any set of
    the block, which is what it adds to the high customers alone. Row 0 is what those are paid."""
    n = weights.shape[2] - 1
    sums, paid, kept = _tables(weights, prices, t)
    sets, bounds = np.empty(1 << n - LOW, np.int32), np.empty((LOW + 2, 1 << n - LOW))
    for row in range(LOW + 2):
        for block in range(len(sets)):
            sets[block] = block << LOW | (1 << row - 1 if 1 <= row <= LOW else 0)
        _pay(sums, paid, kept, n, sets, bounds[row])
        for r in range(len(kept)):
            kept[r] = max(kept[r], 0.0)
    for row in range(1, LOW + 1):
        for block in range(len(sets)):
            bounds[row, block] -= bounds[LOW + 1, block]
    return bounds


@kernel
def suspects(tours: Floats, bounds: Floats, most: float, block: int, out: Keys) -> tuple[int, int]:
    """Fill `out` with the sets, from a block on, that `bounds` cannot show to lie above `most`.

    Returns their number, and the block to go on from.
    """
    count, paid = 0, np.empty(1 << LOW)
    while block < bounds.shape[1] and count + (1 << LOW) <= len(out):
        paid[0] = bounds[0, block] + most
        for bit in range(LOW):
            gain, without, added = bounds[1 + bit, block], paid[: 1 << bit], paid[1 << bit :]
            for some in range(1 << bit):
                added[some] = without[some] + gain
        own, hits = tours[block << LOW : block + 1 << LOW], 0
        for some in range(1 << LOW):
            hits += own[some] <= paid[some]
        for some in range(1 << LOW if hits else 0):
            out[count] = block << LOW | some
            count += own[some] <= paid[some]
        block += 1
    return count, block

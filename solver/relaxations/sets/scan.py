"""Reduced costs of sets: the tour, less Σ price · gain · min(1, weight of the set) by rows.

For one shift, `sums` has each row's weight of each subset of each quarter of the customers, so a
set takes four look-ups a row. The rows that never reach their cap are merged into one.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import inlined, kernel, lean_kernel
from irpbench.solver.simd import at_most, least, load, plus, single, store, times, total

BLOCKS = 16  # that share their bounds in a scan of the table
_lowest_bit: Any = trailing_zeros


@kernel
def tables(weights: Floats, prices: Floats, shift: int, width: int, like: Any) -> tuple[Any, Any]:
    """`sums`, by [quarter, subset, row] but flat, and the rows' prices, in the type of `like`."""
    n = weights.shape[2] - 1
    capped, count, linear = np.empty(len(prices), np.int64), 0, np.zeros(n)
    for r in range(len(prices)):
        if prices[r] and weights[r, shift, n]:
            whole = 0.0
            for i in range(n):
                whole += weights[r, shift, i]
            capped[count] = r
            count += whole > 1.0
            for i in range(n if whole <= 1.0 else 0):
                linear[i] += prices[r] * weights[r, shift, n] * weights[r, shift, i]
    rows, merged = count // 8 * 8 + 8, 1e-30
    sums, kept = np.empty(4 * rows << width, like.dtype), np.zeros(rows, like.dtype)
    own = np.zeros(rows, like.dtype)
    for i in range(n):
        merged += abs(linear[i])
    for k in range(count):
        kept[k] = prices[capped[k]] * weights[capped[k], shift, n]
    kept[count] = merged
    for quarter in range(4):
        first = quarter * rows << width
        for k in range(rows):
            sums[first + k] = 0.0
        for i in range(quarter * width, min(n, (quarter + 1) * width)):
            for k in range(count):
                own[k] = min(weights[capped[k], shift, i], 1.0)
            own[count], step = linear[i] / merged, rows << i - quarter * width
            for at in range(first, first + step, rows):
                for k in range(0, rows, 8):
                    store(sums, at + step + k, plus(load(sums, at + k, 8), load(own, k, 8)))
    return sums, kept


@lean_kernel
def pay(
    sums: Any, prices: Any, width: int, n: int, barred: int, sets: Any, tours: Any, costs: Any
) -> None:
    """Each set costs its tour less what the rows pay for it. Bits from n on are passed over."""
    rows, mask = len(prices), (1 << width) - 1
    for k in range(len(sets)):
        members = np.int64(sets[k]) & (1 << n) - 1
        if members & barred:
            costs[k] = np.inf
            continue
        a, b = (members & mask) * rows, (1 << width | members >> width & mask) * rows
        c = (2 << width | members >> 2 * width & mask) * rows
        d = (3 << width | members >> 3 * width) * rows
        paid = times(load(prices, 0, 8), 0.0)
        for r in range(0, rows, 8):
            low = plus(load(sums, a + r, 8), load(sums, b + r, 8))
            high = plus(load(sums, c + r, 8), load(sums, d + r, 8))
            paid = plus(paid, times(least(plus(low, high), 1.0), load(prices, r, 8)))
        costs[k] = tours[k] - total(paid)


@kernel
def reduced_costs(
    tours: Floats, weights: Floats, prices: Floats, keys: Ints, groups: Ints
) -> Floats:
    """For keys in order of shift, where those of a shift begin at its place in `groups`."""
    n, costs = weights.shape[2] - 1, np.empty(len(tours))
    for shift in range(len(groups) - 1):
        a, b = groups[shift], groups[shift + 1]
        if a < b:
            sums, kept = tables(weights, prices, shift, (n + 3) // 4, costs)
            pay(sums, kept, (n + 3) // 4, n, 0, keys[a:b], tours[a:b], costs[a:b])
    return costs


@lean_kernel
def keep(sets: Any, tours: Any, costs: Any, most: float, kept_sets: Any, kept_tours: Any) -> None:
    """Copy the sets that cost up to `most`. The copies have one place to spare."""
    count = 0
    for k in range(len(sets)):
        kept_sets[count], kept_tours[count] = sets[k], tours[k]
        count += costs[k] <= most


@inlined
def _paid(sums: Any, at: int, base: Any, prices: Any, rows: int) -> Any:
    paid = times(load(prices, 0, 8), 0.0)
    for r in range(0, rows, 8):
        weight = least(plus(load(sums, at + r, 8), load(base, r, 8)), 1.0)
        paid = plus(paid, times(weight, load(prices, r, 8)))
    return total(paid)


@inlined
def _high_weights(sums: Any, block: int, width: int, rows: int, base: Any) -> None:
    mask = (1 << width) - 1
    b, c = (1 << width | block & mask) * rows, (2 << width | block >> width & mask) * rows
    d = (3 << width | block >> 2 * width) * rows
    for r in range(0, rows, 8):
        store(base, r, plus(plus(load(sums, b + r, 8), load(sums, c + r, 8)), load(sums, d + r, 8)))


@kernel
def scan_table(
    table: Any,
    width: int,
    sums: Any,
    prices: Any,
    barred: int,
    most: float,
    slack: float,
    blocks: Ints,
    sets: Any,
    tours: Any,
    costs: Any,
) -> int:
    """List the sets that cost up to `most`, in the BLOCKS blocks from each of `blocks` on.

    A block's sets differ in the first quarter. Under a cap, a customer adds no more to a set than
    to any subset of it. That gives a bound which is linear in the block, and rules out most sets.
    """
    rows, count, size = len(prices), 0, 1 << width
    base, paying = np.empty(rows, np.float32), np.empty(rows, np.float32)
    lost = np.zeros(size, np.float32)  # minus the most that the low customers add
    for r in range(rows):
        paying[r] = max(prices[r], 0.0)
    for first in blocks:
        if first << width & barred:
            continue
        _high_weights(sums, first, width, rows, base)
        alone = _paid(sums, 0, base, paying, rows)
        for bit in range(width):
            step = 1 << bit
            loss = np.inf if barred & step else alone - _paid(sums, step * rows, base, paying, rows)
            for low in range(step if step < 8 else 0):
                lost[step + low] = lost[low] + loss
            for low in range(0, step if step >= 8 else 0, 8):
                store(lost, step + low, plus(load(lost, low, 8), loss))
        for block in range(first, min(first + BLOCKS, len(table) >> width)):
            if block << width & barred:
                continue
            _high_weights(sums, block, width, rows, base)
            limit = _paid(sums, 0, base, prices, rows) + most + slack
            for part in range(0, size, 32):
                at = (block << width) + part
                suspects = at_most(plus(single(load(table, at, 32)), load(lost, part, 32)), limit)
                while suspects:
                    low = _lowest_bit(suspects)
                    suspects &= suspects - 1
                    sets[count], tours[count] = at + low, table[at + low]
                    costs[count] = tours[count] - _paid(
                        sums, (part + low) * rows, base, prices, rows
                    )
                    count += costs[count] <= most and at + low > 0
    return count

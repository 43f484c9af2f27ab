"""The Gram matrix of some *active* columns as RᵀR, with R upper triangular.

Columns enter in batches, which are the lanes of a vector. One that leaves only makes a *hole*, and
the holes are closed now and then. A tiny ridge lets a dependent column enter.
"""

from typing import Any, NamedTuple

import numpy as np

from irpbench.solver.data import Floats, Ints
from irpbench.solver.jit import inlined, lean_loose_kernel, loose_kernel
from irpbench.solver.simd import load, plus, store, times, total

BATCH = 8
HOLE = -1
_RIDGE = 1e-10


class Matrix(NamedTuple):
    """Compressed by column, with unsigned indices."""

    starts: Any
    rows: Any
    values: Floats


class Factor(NamedTuple):
    """`active` lists the columns in R's order, and its last entry counts the places in use.

    `upper` is R by rows, flat. `pivots` are the inverses of its diagonal, and 0 for each place
    without a column, so that R may hold anything finite there and before its diagonal.
    """

    upper: Floats
    pivots: Floats
    active: Ints
    batch: Floats  # by [place, lane]: R's columns for a batch that is about to enter
    gram: Floats  # by [lane, lane]: the batch's own Gram matrix, less what the active ones explain
    dense: Floats  # by [row, lane], and 0 between uses

    @staticmethod
    def empty(rows: int) -> "Factor":
        """There are never more active columns than rows, but for a few while others leave."""
        size = ((rows + rows // 6) // BATCH + 6 | 1) * BATCH
        upper, batch, dense = (_zeros(n) for n in (size * size, size * BATCH, rows * BATCH))
        return Factor(upper, _zeros(size), np.zeros(size, np.int64), batch, _zeros(BATCH**2), dense)


def _zeros(count: int) -> Floats:
    """Return zeros that begin with a cache line."""
    array = np.zeros(count + BATCH)
    return array[-array.ctypes.data // array.itemsize % BATCH :][:count]


@inlined
def _lanes(array: Floats, place: int) -> Any:
    return load(array, place * BATCH, BATCH)


@lean_loose_kernel
def prepare(factor: Factor, matrix: Matrix, columns: Ints) -> None:
    """Fill in `batch` and `gram` for these columns, of which any may then enter."""
    dense, batch, gram, count = factor.dense, factor.batch, factor.gram, factor.active[-1]
    nothing = _lanes(dense, 0)
    for lane, c in enumerate(columns):
        for entry in range(matrix.starts[c], matrix.starts[c + 1]):
            dense[matrix.rows[entry] * BATCH + lane] = matrix.values[entry]
    for j in range(count):
        c = factor.active[j]
        store(batch, j * BATCH, nothing if c == HOLE else _products(matrix, c, dense, nothing))
    solve_transposed(factor)
    for lane, c in enumerate(columns):
        own, explained = _products(matrix, c, dense, nothing), nothing
        for j in range(count):
            explained = plus(explained, times(_lanes(batch, j), batch[j * BATCH + lane]))
        store(gram, lane * BATCH, own)
        ridge = _RIDGE * (gram[lane * (BATCH + 1)] + 1.0)
        store(gram, lane * BATCH, plus(own, times(explained, -1.0)))
        gram[lane * (BATCH + 1)] = max(gram[lane * (BATCH + 1)], 0.0) + ridge
    for c in columns:
        for entry in range(matrix.starts[c], matrix.starts[c + 1]):
            store(dense, matrix.rows[entry] * BATCH, nothing)


@inlined
def _products(matrix: Matrix, c: int, dense: Floats, nothing: Any) -> Any:
    """Return a column's product with each lane of `dense`."""
    rows, values, one, other = matrix.rows, matrix.values, nothing, nothing
    entry, end, step = np.uint64(matrix.starts[c]), np.uint64(matrix.starts[c + 1]), np.uint64(1)
    while entry + step < end:
        one = plus(one, times(_lanes(dense, rows[entry]), values[entry]))
        other = plus(other, times(_lanes(dense, rows[entry + step]), values[entry + step]))
        entry += step + step
    if entry < end:
        one = plus(one, times(_lanes(dense, rows[entry]), values[entry]))
    return plus(one, other)


@lean_loose_kernel
def enter(factor: Factor, lane: int, c: int) -> None:
    """Make the column of a prepared lane the last active one. The other lanes stay prepared."""
    upper, batch, gram, active = factor.upper, factor.batch, factor.gram, factor.active
    size, count = len(active), active[-1]
    pivot = 1 / np.sqrt(max(gram[lane * (BATCH + 1)], _RIDGE))
    row = times(_lanes(gram, lane), pivot)
    store(batch, count * BATCH, row)
    for other in range(BATCH):
        rest = plus(_lanes(gram, other), times(row, -batch[count * BATCH + other]))
        store(gram, other * BATCH, rest)
    for i in range(count):
        upper[i * size + count] = batch[i * BATCH + lane]
    upper[count * size + count], factor.pivots[count] = 1 / pivot, pivot
    active[count], active[-1] = c, count + 1


@lean_loose_kernel
def solve_transposed(factor: Factor) -> None:
    """Replace `batch` by R⁻ᵀ·batch."""
    upper, batch, size, count = factor.upper, factor.batch, len(factor.active), factor.active[-1]
    for first in range(0, count, 4):
        for i in range(first, first + 4):
            value = _lanes(batch, i)
            for above in range(first, i):
                value = plus(value, times(_lanes(batch, above), -upper[above * size + i]))
            store(batch, i * BATCH, times(value, factor.pivots[i]))
        a, b = times(_lanes(batch, first), -1.0), times(_lanes(batch, first + 1), -1.0)
        c, d = times(_lanes(batch, first + 2), -1.0), times(_lanes(batch, first + 3), -1.0)
        at, down = np.uint64(first * size + first + 4), np.uint64(size)
        for j in range(first + 4, count):
            value = plus(plus(_lanes(batch, j), times(a, upper[at])), times(b, upper[at + down]))
            value = plus(value, times(c, upper[at + down + down]))
            store(batch, j * BATCH, plus(value, times(d, upper[at + down + down + down])))
            at += np.uint64(1)


@lean_loose_kernel
def solve(factor: Factor, sides: Floats, found: Floats) -> None:
    """Write R⁻¹·sides to `found`."""
    upper, size, nothing = factor.upper, len(factor.active), _lanes(factor.dense, 0)
    last = (factor.active[-1] - 1) // BATCH * BATCH
    for first in range(last, -1, -BATCH):
        for i in range(first + 4, first - 1, -4):
            a = b = c = d = nothing
            for j in range(last, first, -BATCH):
                known, at = load(found, j, BATCH), i * size + j
                a = plus(a, times(load(upper, at, BATCH), known))
                b = plus(b, times(load(upper, at + size, BATCH), known))
                c = plus(c, times(load(upper, at + 2 * size, BATCH), known))
                d = plus(d, times(load(upper, at + 3 * size, BATCH), known))
            found[i], found[i + 1] = total(a), total(b)
            found[i + 2], found[i + 3] = total(c), total(d)
        rest, block = found[first:], upper[first * (size + 1) :]
        for i in range(BATCH - 1, -1, -1):
            value = rest[i] = (sides[np.uint64(first + i)] - rest[i]) * factor.pivots[first + i]
            for above in range(i):
                rest[above] += value * block[np.uint64(above * size + i)]


@lean_loose_kernel
def leave(factor: Factor, k: int, sides: Floats) -> None:
    """Take the column at place k out, and rotate its row into those below.

    `sides` are some R⁻ᵀ·g, and stay so.
    """
    upper, active, size, count = factor.upper, factor.active, len(factor.active), factor.active[-1]
    spare, active[k], factor.pivots[k], sides[k] = sides[k], HOLE, 0.0, 0.0
    for i in range(k + 1, count):
        a, b = upper[np.uint64(i * size + i)], upper[np.uint64(k * size + i)]
        if b != 0 and active[i] != HOLE:
            pivot = factor.pivots[i] = 1 / np.sqrt(a * a + b * b)
            cos, sin = a * pivot, b * pivot
            for j in range(i // BATCH * BATCH, count, BATCH):
                own, old = load(upper, i * size + j, BATCH), load(upper, k * size + j, BATCH)
                store(upper, i * size + j, plus(times(own, cos), times(old, sin)))
                store(upper, k * size + j, plus(times(old, cos), times(own, -sin)))
            sides[i], spare = cos * sides[i] + sin * spare, cos * spare - sin * sides[i]
    while active[-1] and active[active[-1] - 1] == HOLE:
        active[-1] -= 1


@loose_kernel
def make_room(factor: Factor) -> bool:
    """Close the holes if there are many, and return whether a batch can enter."""
    upper, active, size, count = factor.upper, factor.active, len(factor.active), factor.active[-1]
    places, kept = np.empty(count, np.uint64), 0
    for i in range(count):
        places[kept] = i
        kept += active[i] != HOLE
    if count - kept > kept // 8 + BATCH or count + 2 * BATCH >= size:
        for i in range(kept):
            new, old = upper[i * size :], upper[np.int64(places[i]) * size :]
            for j in range(np.uint64(i), np.uint64(kept)):
                new[j] = old[places[j]]
            active[i], factor.pivots[i] = active[places[i]], factor.pivots[places[i]]
        for i in range(kept, count):
            factor.pivots[i] = 0.0
        active[-1] = kept
    return bool(active[-1] + 2 * BATCH < size)

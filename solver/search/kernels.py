"""The compiled work between two linear programs.

A column's key is its variable's number, or for a set the number of variables plus
shift · 2ⁿ + set, where bit i − 1 of the set stands for customer i.
"""

import numpy as np
from numpy.typing import NDArray

from irpbench.solver.data import Flags, Floats, Ints
from irpbench.solver.jit import kernel

Indices = NDArray[np.int32]

LOWER, EQUATION, UNIT, GAIN, AGE_LIMIT, NORM, REACH = range(7)
"""The columns of a block's numbers. A row's norm is its largest term at the variables' usual
sizes, and its reach is that at their upper bounds."""


@kernel
def measure(
    starts: Ints, columns: Ints, values: Floats, numbers: Floats, scale: Floats, upper: Floats
) -> None:
    for r in range(len(numbers)):
        norm = reach = abs(numbers[r, GAIN])
        for entry in range(starts[r], starts[r + 1]):
            norm = max(norm, abs(values[entry]) * scale[columns[entry]])
            reach = max(reach, abs(values[entry]) * upper[columns[entry]])
        numbers[r, NORM] = norm if norm > 0 else max(abs(numbers[r, LOWER]), 1.0)
        numbers[r, REACH] = max(reach, numbers[r, NORM])


@kernel
def take_rows(
    starts: Ints, columns: Ints, values: Floats, kept: Flags
) -> tuple[Ints, Ints, Floats]:
    new_starts = np.zeros(len(starts), np.int64)
    new_columns, new_values = np.empty(len(columns), np.int64), np.empty(len(columns))
    rows = count = 0
    for r in range(len(kept)):
        if kept[r]:
            for entry in range(starts[r], starts[r + 1]):
                new_columns[count], new_values[count] = columns[entry], values[entry]
                count += 1
            rows += 1
            new_starts[rows] = count
    return new_starts[: rows + 1], new_columns[:count], new_values[:count]


@kernel
def _set_weights(weights: Floats, sets: Ints) -> Floats:
    """g·min(1, w(S)) by [set, row]. `sets` are keys less the number of variables."""
    rows, shifts, n = weights.shape[0], weights.shape[1], weights.shape[2] - 1
    turned = np.empty((shifts, n + 1, rows))
    for r in range(rows):
        for t in range(shifts):
            for i in range(n + 1):
                turned[t, i, r] = weights[r, t, i]
    found = np.zeros((len(sets), rows))
    for k in range(len(sets)):
        out = found[k]
        for i in range(n):
            if sets[k] >> i & 1:
                own = turned[sets[k] >> n, i]
                for r in range(rows):
                    out[r] += own[r]
        gains = turned[sets[k] >> n, n]
        for r in range(rows):
            out[r] = min(out[r], 1.0) * gains[r]
    return found


@kernel
def matrix(
    starts: Ints,
    columns: Ints,
    values: Floats,
    numbers: Floats,
    weights: Floats,
    keys: Ints,
    scale: Floats,
    by_column: bool,
) -> tuple[Indices, Indices, Floats]:
    """The scaled entries of a block in the columns `keys`, compressed by column or by row."""
    place = np.full(len(scale), -1, np.int64)
    sets, places, count = np.empty(len(keys), np.int64), np.empty(len(keys), np.int64), 0
    for k in range(len(keys)):
        if keys[k] < len(scale):
            place[keys[k]] = k
        else:
            sets[count], places[count] = keys[k] - len(scale), k
            count += 1
    found = _set_weights(weights, sets[:count])
    most = len(columns) + found.size + 1
    major, minor, entries = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)
    size = 0
    for r in range(len(numbers)):
        for entry in range(starts[r], starts[r + 1]):
            j = columns[entry]
            major[size], minor[size] = r, place[j]
            entries[size] = values[entry] * scale[j] / numbers[r, NORM]
            size += place[j] >= 0
    gains = np.empty(len(numbers))
    for r in range(len(numbers)):
        gains[r] = numbers[r, GAIN] / numbers[r, NORM]
    for k in range(count):
        for r in range(len(numbers)):
            major[size], minor[size], entries[size] = r, places[k], found[k, r] * gains[r]
            size += found[k, r] != 0
    if by_column:
        major, minor = minor, major
    first = np.zeros((len(keys) if by_column else len(numbers)) + 2, np.int32)
    for entry in range(size):
        first[major[entry] + 2] += 1
    for k in range(2, len(first)):
        first[k] += first[k - 1]
    indices, data = np.empty(size, np.int32), np.empty(size)
    for entry in range(size):
        at = first[major[entry] + 1]
        indices[at], data[at] = minor[entry], entries[entry]
        first[major[entry] + 1] += 1
    return first[:-1], indices, data


@kernel
def violations(
    starts: Ints,
    columns: Ints,
    values: Floats,
    numbers: Floats,
    weights: Floats,
    point: Floats,
    sets: Ints,
    shares: Floats,
) -> Floats:
    n = weights.shape[2] - 1
    missed, members, sizes = np.empty(len(numbers)), np.empty((len(sets), n), np.int64), sets * 0
    for k in range(len(sets)):
        for i in range(n):
            members[k, sizes[k]] = i
            sizes[k] += sets[k] >> i & 1
    for r in range(len(numbers)):
        activity = 0.0
        for entry in range(starts[r], starts[r + 1]):
            activity += values[entry] * point[columns[entry]]
        for k in range(len(sets) if numbers[r, GAIN] else 0):
            weight, t = 0.0, sets[k] >> n
            for position in range(sizes[k]):
                weight += weights[r, t, members[k, position]]
            activity += numbers[r, GAIN] * shares[k] * min(weight, 1.0) * weights[r, t, n]
        missed[r] = (numbers[r, LOWER] - activity) / numbers[r, NORM]
    return missed


@kernel
def round_duals(
    duals: Floats, numbers: Floats, scale: float, grain: float
) -> tuple[Floats, Ints, Floats]:
    """The proof's multipliers, digits · 10^power, and the duals that they stand for.

    Each is as coarse as it can be while it moves no term of its row by more than `grain`.
    """
    digits, powers = np.zeros(len(duals)), np.zeros(len(duals), np.int64)
    rounded = np.zeros(len(duals))
    for r in range(len(duals)):
        if duals[r] > 0 or (duals[r] < 0 and numbers[r, EQUATION]):
            worth = scale / numbers[r, UNIT]
            powers[r] = max(0, int(np.floor(np.log10(grain * worth / numbers[r, REACH]))))
            worth /= 10.0 ** powers[r]
            digits[r] = np.rint(duals[r] * worth)
            rounded[r] = digits[r] / worth
    return digits, powers, rounded


@kernel
def lagrangian(
    starts: Ints,
    columns: Ints,
    values: Floats,
    numbers: Floats,
    duals: Floats,
    cost: Floats,
    lower: Floats,
    upper: Floats,
) -> tuple[float, float, Floats]:
    """The bound without the sets, the magnitude of its terms, and the reduced costs."""
    reduced = cost.copy()
    bound = magnitude = 0.0
    for r in range(len(duals)):
        if duals[r]:
            bound += duals[r] * numbers[r, LOWER]
            terms = (starts[r + 1] - starts[r] + 1) * numbers[r, REACH]
            magnitude += abs(duals[r]) * (abs(numbers[r, LOWER]) + terms)
            for entry in range(starts[r], starts[r + 1]):
                reduced[columns[entry]] -= duals[r] * values[entry]
    for j in range(len(cost)):
        term = reduced[j] * (lower[j] if reduced[j] > 0 else upper[j])
        bound += term
        magnitude += abs(term)
    return bound, magnitude, reduced


@kernel
def narrow(
    reduced: Floats, integer: Flags, lower: Floats, upper: Floats, gap: float
) -> tuple[Floats, Floats]:
    """Keep each integer variable within what `gap` can pay for."""
    lower, upper = lower.copy(), upper.copy()
    for j in range(len(reduced)):
        if integer[j] and abs(reduced[j]) * (upper[j] - lower[j]) > gap:
            steps = np.floor(gap / abs(reduced[j]))
            if reduced[j] > 0:
                upper[j] = lower[j] + steps
            else:
                lower[j] = upper[j] - steps
    return lower, upper


@kernel
def cheapest(costs: Floats, groups: Ints, below: float, most: int) -> Ints:
    """In each group, the places of up to `most` least costs under `below`, cheapest first."""
    found = np.empty(most * len(groups) + 1, np.int64)
    count = 0
    for g in range(len(groups) - 1):
        first, limit = count, below
        for k in range(groups[g], groups[g + 1]):
            if costs[k] < limit:
                at = count
                while at > first and costs[found[at - 1]] > costs[k]:
                    found[at] = found[at - 1]
                    at -= 1
                found[at] = k
                count = min(count + 1, first + most)
                if count == first + most:
                    limit = costs[found[count - 1]]
    return found[:count]


@kernel
def unlike(keys: Ints, groups: Ints, apart: int, most: int) -> Ints:
    """In each run of equal `groups`, the first `most` keys that differ in at least `apart` bits."""
    chosen, first, count = np.empty(len(keys), np.int64), 0, 0
    for k in range(len(keys)):
        if k and groups[k] != groups[k - 1]:
            first = count
        fits = count - first < most
        for other in range(first, count if fits and apart > 1 else first):
            differing = keys[k] ^ chosen[other]
            for _ in range(apart - 1):
                differing &= differing - 1
            fits &= differing != 0
        if fits:
            chosen[count] = keys[k]
            count += 1
    return chosen[:count]

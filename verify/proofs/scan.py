"""The reduced costs of one shift's sets: the tour, less what the multipliers pay for the set."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irpbench.verify.proofs.forms import Array, Routes
from irpbench.verify.proofs.tours import Tours, scan_type
from irpbench.verify.proofs.work import LONG, Work

FIXED_BITS, FREE_BITS = 14, 11  # the least low and the most high customers, for `_suspects`
FEW, _SAMPLE = 2**17, 2**12  # sets that are always worth a list, and that estimate a list's length
_GOLDEN = 2654435769  # its multiples spread evenly over 32 bits
BATCH = 2**20  # sets that are priced at once
CELLS = 2**17  # numbers in a working array, so that it stays in the processor's cache


class Unlisted(NamedTuple):
    """All sets that have no barred customer, and lie within the gap of each ancestor's scan."""

    barred: int = 0
    tests: tuple[tuple["Scan", int], ...] = ()


class Scan:
    """`terms` have their multipliers in their factors."""

    def __init__(
        self, tours: Tours, terms: list[Routes], active: Array | Unlisted, vehicles: int, work: Work
    ) -> None:
        self._tours, self._unit, self._vehicles = tours.table, tours.unit, vehicles
        self._n, self._active = len(tours.table).bit_length() - 1, active
        self._largest = sum(max(1, abs(term.factor)) * term.cap for term in terms) * (self._n + 1)
        self._largest += tours.beyond
        count = len(self._tours if isinstance(active, Unlisted) else active)
        self._kind = scan_type(self._largest, count)
        self._work, self._dearness = work, 1 if self._kind is np.int64 else LONG
        factors, caps = (np.array([term[k] for term in terms], self._kind) for k in (1, 2))
        weights = np.array([term.weights for term in terms], self._kind).reshape(-1, self._n)
        totals = weights.sum(axis=1)
        capped = totals > caps  # the other terms are linear, and are summed into one
        lane = np.int16 if totals[capped].max(initial=0) < 2**15 else self._kind
        self._linear, self._factors = factors[~capped] @ weights[~capped], factors[capped]
        self._weights, self._caps = weights[capped].T.astype(lane), caps[capped].astype(lane)
        if not isinstance(active, Unlisted):
            self._costs = self._reduced(active)

    def least_total(self) -> int:
        """There are no more routes than vehicles, and no two have one set."""
        least: list[int] = []
        for _, costs in self.up_to(-1):
            least += np.sort(costs)[: self._vehicles].tolist()
        return sum(sorted(least)[: self._vehicles])

    def up_to(self, most: int) -> Iterator[tuple[Array, Array]]:
        """The active sets whose reduced cost is at most `most`, with those costs, in batches."""
        if isinstance(self._active, Unlisted):
            for sets in self._suspects(most, self._active.barred):
                yield self._among(sets, most, self._active)
        else:
            yield self._active[self._costs <= most], self._costs[self._costs <= most]

    def narrowed(self, most: int, room: int) -> tuple[Array | Unlisted, int]:
        """The sets of `up_to`, and the bytes that they add. A scan of a list ends with this.

        They stay unlisted if they would not fit, or if a sample shows that the list would take
        longer to scan than the table.
        """
        if not isinstance(active := self._active, Unlisted):
            return _to_front(active, self._costs <= most), 0
        unlisted = Unlisted(active.barred, (*active.tests, (self, most))), 32 * self._weights.size
        if len(self._tours) > FEW:
            sample = np.arange(_SAMPLE, dtype=np.uint32) * _GOLDEN >> 32 - self._n
            share = len(self._among(sample, most, active)[0]) / _SAMPLE
            if share * len(self._tours) > min(max(FEW, len(self._tours) // 32), room // 8):
                return unlisted
        found, size = [], 0
        for sets, _ in self.up_to(most):
            found.append(sets)
            if (size := size + 2 * sets.nbytes) > room:
                return unlisted
        return np.concatenate(found), size

    def _among(self, sets: Array, most: int, active: Unlisted) -> tuple[Array, Array]:
        sets = sets[(sets > 0) & (sets & active.barred == 0)]
        costs = self._reduced(sets)
        kept = costs <= most
        for scan, gap in reversed(active.tests):
            sets, costs = sets[kept], costs[kept]
            kept = scan._reduced(sets) <= gap
        return sets[kept], costs[kept]

    def _reduced(self, sets: Array) -> Array:
        costs = self._paid(sets, self._factors)
        for some in (slice(start, start + CELLS) for start in range(0, len(sets), CELLS)):
            tours = self._tours.take(sets[some]).astype(self._kind)
            costs[some] = tours * self._unit - costs[some]
        return costs

    def _paid(self, sets: Array, factors: Array) -> Array:
        """A set's weights are looked up for a few of its bits at a time, in small tables."""
        count = len(factors) + 1
        self._work.spend(self._dearness * (50_000 + 2_000 * count + len(sets) * (10 + 3 * count)))
        widest = max(4, min(len(sets).bit_length() - 2, 23 - count.bit_length()))
        pieces = -(-self._n // widest)
        linear, capped = (_subset_sums(rows, pieces) for rows in (self._linear, self._weights))
        width, step = -(-self._n // pieces), max(1, CELLS // count)
        paid, caps = np.empty(len(sets), self._kind), np.tile(self._caps, (min(step, len(sets)), 1))
        for start in range(0, len(sets), step):
            bits = sets[start : start + step] >> width * np.arange(pieces)[:, None]
            bits &= (1 << width) - 1
            total, weight = linear[0].take(bits[0]), capped[0].take(bits[0], 0)
            for k in range(1, pieces):
                total += linear[k].take(bits[k])
                weight += capped[k].take(bits[k], 0)
            np.minimum(weight, caps[: len(weight)], out=weight)
            total += np.einsum("ij,j->i", weight.astype(self._kind), factors)
            paid[start : start + step] = total
        return paid

    def _suspects(self, most: int, barred: int) -> Iterator[Array]:
        """All sets but some that are barred, or that a quick bound shows to lie above `most`.

        A column's sets share their low customers F. Adding a customer to a larger set gains no
        more, under a cap, than adding it to F. And terms with a negative factor gain nothing.
        So a suspect's tour is at most `most`, what F is paid, and each high member's gain.
        """
        self._work.spend(3 * self._dearness * len(self._tours))
        free = max(0, min(self._n - FIXED_BITS, FREE_BITS))
        fixed, most = self._n - free, max(-self._largest, min(most, self._largest))
        table, positive = self._tours.reshape(2**free, -1), np.maximum(self._factors, 0)
        found, count, step = [np.empty(0, np.uint32)], 0, max(1, CELLS // 4)
        for start in range(0, 2**fixed, step):
            low = np.arange(start, min(start + step, 2**fixed), dtype=np.uint32)
            bound, base = (
                (most + self._paid(low, self._factors)) // self._unit,
                self._paid(low, positive),
            )
            paid = (self._paid(low | 1 << bit, positive) for bit in range(fixed, self._n))
            bounds = np.array([bound, *(-((base - more) // self._unit) for more in paid)])
            if int(np.abs(bounds).max()) * len(bounds) < 2**31:
                bounds = bounds.astype(np.int32)
            bound, high = bounds[0], 0
            for turn in range(2**free):  # in Gray's order, one customer comes or goes at a time
                if bit := (turn & -turn).bit_length():
                    high ^= 1 << bit - 1
                    (np.add if high >> bit - 1 & 1 else np.subtract)(bound, bounds[bit], out=bound)
                if high << fixed & barred:
                    continue
                found.append(low[table[high, start : start + step] <= bound] | high << fixed)
                if (count := count + len(found[-1])) > BATCH:
                    yield np.concatenate(found)
                    found, count = found[:1], 0
        yield np.concatenate(found)


def without(active: Array | Unlisted, customers: int) -> Array | Unlisted:
    if isinstance(active, Unlisted):
        return active._replace(barred=active.barred | customers)
    return _to_front(active, active & customers == 0)


def _to_front(sets: Array, kept: Array) -> Array:
    """Move the kept sets to the front, and return that part.

    Every node that still waits has a front of the same list, and one at least as long as `sets`.
    So it keeps its own sets, in another order, and a path of any depth needs one list.
    """
    front, back = sets[kept], sets[~kept]
    sets[: len(front)], sets[len(front) :] = front, back
    return sets[: len(front)]


def _subset_sums(rows: Array, pieces: int) -> Array:
    """For each of some equal pieces of the rows, the sum of every subset, by its number."""
    width = -(-len(rows) // pieces)
    padded = np.zeros((pieces * width, *rows.shape[1:]), rows.dtype)
    padded[: len(rows)] = rows
    sums = np.zeros((pieces, 2**width, *rows.shape[1:]), rows.dtype)
    for bit in range(width):
        np.add(sums[:, : 1 << bit], padded[bit::width, None], out=sums[:, 1 << bit : 2 << bit])
    return sums

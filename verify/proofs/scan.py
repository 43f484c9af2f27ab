"""The reduced costs of one shift's sets: the tour, less what the multipliers pay for the set."""

from collections.abc import Iterator

import numpy as np

from irpbench.verify.proofs.forms import Array, Routes
from irpbench.verify.proofs.tours import Tours, scan_type
from irpbench.verify.proofs.work import LONG, Work

LOW_BITS = 10  # the customers that vary within a block of sets
_CELLS = 2**16  # numbers in a working array, so that it stays in the processor's cache


class Scan:
    """`terms` have their multipliers in their factors. `living` is None while every set lives."""

    def __init__(
        self, tours: Tours, terms: list[Routes], living: Array | None, vehicles: int, work: Work
    ) -> None:
        self._tours, self._unit, self._vehicles = tours.table, tours.unit, vehicles
        self._n = len(tours.table).bit_length() - 1
        paid = sum(max(1, abs(term.factor)) * term.cap for term in terms) * (self._n + 1)
        self._kind = scan_type(paid + tours.beyond, len(self._tours if living is None else living))
        self._work, self._dearness = work, 1 if self._kind is np.int64 else LONG
        factors, caps = (np.array([term[k] for term in terms], self._kind) for k in (1, 2))
        weights = np.array([term.weights for term in terms], self._kind).reshape(-1, self._n)
        capped = weights.sum(axis=1) > caps
        # The terms that never reach their cap are summed into one, which comes first.
        self._weights = np.vstack([factors[~capped] @ weights[~capped], weights[capped]]).T
        self._factors = np.concatenate([np.ones(1, self._kind), factors[capped]])
        self._caps = np.concatenate([np.array([paid], self._kind), caps[capped]])
        if living is None and self._n <= LOW_BITS + 2:
            living = np.arange(1, len(self._tours), dtype=np.uint32)
        self._known = None if living is None else (living, self._reduced(living))

    def least_total(self) -> int:
        """There are no more routes than vehicles, and no two have one set."""
        least: list[int] = []
        for _, costs in self.up_to(-1):
            least += np.sort(costs)[: self._vehicles].tolist()
        return sum(sorted(least)[: self._vehicles])

    def up_to(self, most: int) -> Iterator[tuple[Array, Array]]:
        """The living sets whose reduced cost is at most `most`, with those costs, in batches."""
        if self._known is None:
            batches = ((sets, self._reduced(sets)) for sets in self._suspects(most))
        for sets, reduced in batches if self._known is None else [self._known]:
            kept = reduced <= most
            yield sets[kept], reduced[kept]

    def _spend(self, steps: int) -> None:
        self._work.spend(self._dearness * steps)

    def _reduced(self, sets: Array) -> Array:
        tours: Array = self._tours[sets].astype(self._kind) * self._unit
        return tours - self._paid(sets, self._factors)

    def _paid(self, sets: Array, factors: Array) -> Array:
        """A set's weights are looked up for a few of its bits at a time, in small tables."""
        self._spend(50_000 + 2_000 * len(factors) + len(sets) * (10 + 3 * len(factors)))
        widest = max(4, min(len(sets).bit_length() - 3, 23 - len(factors).bit_length()))
        width = -(-self._n // -(-self._n // widest))
        tables = [_sums(self._weights[bit : bit + width]) for bit in range(0, self._n, width)]
        paid, step = np.empty(len(sets), self._kind), max(1, _CELLS // len(factors))
        for start in range(0, len(sets), step):
            some = sets[start : start + step]
            weight = tables[0].take(some & (1 << width) - 1, axis=0)
            for k in range(1, len(tables)):
                weight += tables[k].take(some >> k * width & (1 << width) - 1, axis=0)
            paid[start : start + step] = np.minimum(weight, self._caps, out=weight) @ factors
        return paid

    def _suspects(self, most: int) -> Iterator[Array]:
        """All sets but the empty one and some that a quick bound shows to lie above `most`.

        A block's sets share their high bits H. Adding a customer to a larger set gains no more,
        under a cap, than adding it to H. And terms with a negative factor gain nothing at all.
        """
        self._spend(3 * len(self._tours))
        high = np.arange(0, len(self._tours), 1 << LOW_BITS, dtype=np.uint32)
        positive, paid = np.maximum(self._factors, 0), self._paid(high, self._factors)
        gains = np.array([self._paid(high | 1 << bit, positive) for bit in range(LOW_BITS)])
        gains -= self._paid(high, positive)
        blocks, step, found = self._tours.reshape(len(high), -1), _CELLS >> LOW_BITS, []
        for start in range(0, len(high), step):
            some = slice(start, start + step)
            least = blocks[some].T.astype(self._kind, order="C") * self._unit
            least -= _sums(gains[:, some]) + paid[some]
            low, block = np.divmod(np.flatnonzero(least <= most), least.shape[1])
            found.append(high[start + block] | low.astype(np.uint32))
            if sum(map(len, found)) > 16 * _CELLS or start + step >= len(high):
                sets, found = np.concatenate(found), []
                yield sets[sets > 0]


def _sums(rows: Array) -> Array:
    """The sum of every subset of the rows, by the subset's number."""
    sums = np.zeros((2 ** len(rows), rows.shape[1]), rows.dtype)
    for bit, row in enumerate(rows):
        np.add(sums[: 1 << bit], row, out=sums[1 << bit : 2 << bit])
    return sums

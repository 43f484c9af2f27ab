"""The sets that may still be in a better plan, and their pricing."""

import numpy as np

from irpbench.solver.clock import Clock
from irpbench.solver.data import Floats, Ints
from irpbench.solver.relaxations.sets import scan
from irpbench.solver.relaxations.sets.scan import Keys

LISTED = 14  # customers, up to which all sets are listed from the start
SHORTLIST = 2000  # for each shift
_MOST_LISTED = 8_000_000
_BATCH = 2**15


class Pricer:
    """A row's price is its multiplier times its gain."""

    def __init__(self, tours: Floats, shifts: int, clock: Clock) -> None:
        self.tours, self._shifts, self._clock = tours, shifts, clock
        self.n = len(tours).bit_length() - 1
        self._edges = np.arange(shifts + 1, dtype=np.int32) << self.n
        self.shortlist = SHORTLIST * shifts

    def everything(self) -> Keys | None:
        if self.n > LISTED:
            return None
        keys = np.arange(self._shifts << self.n, dtype=np.int32)
        return keys.compress(keys & len(self.tours) - 1 != 0)

    def groups(self, keys: Keys) -> Ints:
        return np.searchsorted(keys, self._edges)

    def costs(self, weights: Floats, prices: Floats, keys: Keys) -> Floats:
        return scan.reduced_costs(self.tours, weights, prices, keys, self.groups(keys))

    def cheapest_of_all(
        self, weights: Floats, prices: Floats, most: float, fewest: int
    ) -> tuple[Keys, Floats]:
        """A shortlist of each shift's cheapest sets, of those that cost up to `most`."""
        room = max(SHORTLIST, fewest)
        found = [self._scan(weights, prices, t, most, room) for t in range(self._shifts)]
        return np.concatenate([k for k, _ in found]), np.concatenate([c for _, c in found])

    def all_up_to(self, weights: Floats, prices: Floats, most: float) -> tuple[Keys, Floats] | None:
        """None if they are too many."""
        found, room = [], _MOST_LISTED
        for t in range(self._shifts):
            found.append(self._scan(weights, prices, t, most, room, give_up=True))
            if (room := room - len(found[-1][0])) < 0:
                return None
        return np.concatenate([k for k, _ in found]), np.concatenate([c for _, c in found])

    def _scan(
        self, weights: Floats, prices: Floats, t: int, most: float, room: int, give_up: bool = False
    ) -> tuple[Keys, Floats]:
        bounds, batch = scan.block_bounds(weights, prices, t), np.empty(_BATCH, np.int32)
        slack = 1e-12 * float(np.abs(prices).sum())
        keys, costs, block, held = [batch[:0]], [np.zeros(0)], 0, 0
        while block < bounds.shape[1]:
            self._clock.require()
            count, block = scan.suspects(self.tours, bounds, most + slack, block, batch)
            some = batch[:count] | t << self.n
            reduced = self.costs(weights, prices, some)
            keys.append(some[reduced <= most])
            costs.append(reduced[reduced <= most])
            if (held := held + len(keys[-1])) > room:
                if give_up:
                    break
                every, dear = np.concatenate(keys), np.concatenate(costs)
                kept = np.sort(np.argpartition(dear, room)[:room])
                keys, costs, most, held = [every[kept]], [dear[kept]], dear[kept].max(), room
        return np.concatenate(keys), np.concatenate(costs)

    def likeliest(self, keys: Keys, costs: Floats) -> Keys | None:
        """None if there are too few sets for a shortlist to pay."""
        if len(keys) <= 3 * self.shortlist:
            return None
        sample = costs[:: max(1, len(costs) // 20_000)]
        rank = len(sample) * self.shortlist // len(costs)
        return keys.compress(costs <= np.partition(sample, rank)[rank])

    def neighbours(self, keys: Ints) -> Keys:
        """These sets with up to two customers added or removed."""
        bits = np.append(1 << np.arange(self.n), 0)
        flips = np.unique(bits[:, None] ^ bits)
        found = (keys[:, None] ^ flips).ravel().astype(np.int32)
        return np.asarray(found[found & len(self.tours) - 1 != 0])

"""The sets that may still be in a better plan, and their pricing."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from irpbench.problem.machine import free_memory
from irpbench.solver.clock import Clock
from irpbench.solver.data import Floats, Ints
from irpbench.solver.masters.simplex import kernels
from irpbench.solver.masters.simplex.relaxation import ColumnPrices
from irpbench.solver.relaxations.sets import scan
from irpbench.solver.relaxations.sets.lists import ListedSets, SetList, SetLists
from irpbench.solver.relaxations.sets.screening import Screening
from irpbench.solver.relaxations.sets.tours import TourTable
from irpbench.solver.search.relaxation import LiveColumns

LISTED = 14  # customers, up to which all sets are on the shortlist
SHORTLIST = 2000  # for each shift
SAMPLE = 200_000  # of a longer list, which are priced before all of it is
_FROM_A_SAMPLE = 100  # that join the shortlist, for each shift
_WORTH_A_LIST = 0.5  # of the list that it is taken from
_TABLE_AS_A_LIST = 0.08  # the share of the table's sets that take as long as a scan of it
_MOST_BYTES = 3 * 2**30
_BYTES_PER_SET = 8
_FREE_PER_LISTED = 4  # bytes: the lists' costs, a list in the making and the tree need room too


def list_bytes(customers: int) -> int:
    """The most that the lists take."""
    return min(_MOST_BYTES, 2**26 + (16 << customers))


@dataclass(frozen=True, slots=True, eq=False)
class LiveSets(LiveColumns):
    """A program is settled on a shortlist of `keys`, in rising order.

    Unless that is `complete`, the sets that live are among those of `source`, or of the table,
    which hold no customer that is `barred` in their shift.
    """

    keys: Ints
    complete: bool
    barred: Ints
    source: SetList | None = None

    @property
    def bytes(self) -> int:
        return self.keys.nbytes


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class SetPrices(ColumnPrices):
    """After a complete pricing that went beyond the shortlist, the list that it went through."""

    screening: Screening | None = None
    source: SetList | None = None


class SetPricer:
    """A row's price is its multiplier times its gain. `fleet` has each shift's vehicles."""

    def __init__(self, tours: TourTable, fleet: list[int], first: int, trip: float, clock: Clock):
        self.tours, self._fleet, self._first, self._clock = tours, fleet, first, clock
        self.n, self._promising = len(tours.table).bit_length() - 1, 0.1 * trip / tours.unit
        self._edges = np.arange(len(fleet) + 1) << self.n
        self._shortlist = SHORTLIST * len(fleet)
        budget = min(list_bytes(self.n), free_memory() // _FREE_PER_LISTED) // _BYTES_PER_SET
        as_list = max(3 * self._shortlist, int(_TABLE_AS_A_LIST * self._edges[-1]))
        self._lists = SetLists(budget, as_list)
        self.used: Ints = np.zeros(0, np.int64)  # in the latest solution
        self._for: LiveSets | None = None
        self._keys, self._tours = self.used, np.zeros(0)
        self._room, self._samples = np.zeros(0, np.float32), 0
        self._screened: tuple[Screening | None, list[Any]] = None, []

    def everything(self, first: Ints) -> LiveSets:
        """The root's. If they are too many to list, the shortlist is these `first` ones."""
        barred = np.zeros(len(self._fleet), np.int64)
        if self.n > LISTED:
            return LiveSets(first, False, barred)
        keys = np.arange(self._edges[-1])
        return LiveSets(keys[self.members(keys) != 0], True, barred)

    def members(self, keys: Ints) -> Ints:
        return keys & len(self.tours.table) - 1

    def price(self, weights: Floats, prices: Floats, live: LiveSets, complete: bool) -> SetPrices:
        """What a complete pricing finds cheap joins the shortlist, as long as the node lasts."""
        if self._for is not live:
            self._for, self._keys, self._tours = live, live.keys, self._tours_of(live.keys)
        source, screening, floors = self._lists.serving(live.source), None, None
        if complete and not live.complete:
            screening = Screening(self.tours, weights, prices, live.barred, self._clock)
            if source is None:
                room = max(SHORTLIST, *self._fleet)
                cheap, floors = screening.cheapest_of_table(self._promising, room)
            else:
                screened = self._costs(screening, source.shifts)
                most = screening.clear_of_zero(self._limit(screened))
                cheap = [s.sets[c <= most] for s, c in zip(source.shifts, screened, strict=True)]
                floors = np.full(len(cheap), most - screening.error(most))
            self._admit(self._keys_of(cheap))
        keys, tours = self._keys, self._tours
        if not (complete or live.complete) and source is None:
            keys = _merged(keys, self._neighbours(live.barred))
            tours = self._tours_of(keys)
        groups = np.searchsorted(keys, self._edges)
        costs = scan.reduced_costs(tours, weights, prices, keys, groups)
        return SetPrices(
            bound=self._bound(costs, groups, floors),
            complete=complete or live.complete,
            keys=keys,
            costs=costs,
            groups=groups,
            first=self._first,
            screening=screening,
            source=source,
        )

    def widen(self, weights: Floats, prices: Floats, live: LiveSets) -> bool:
        """Add negative sets of a long list to the shortlist: from a sample, and near those in use.

        Cuts that were found on a shortlist alone often do little once all sets are priced.
        """
        source = self._lists.serving(live.source)
        if live.complete or source is None or source.size < SAMPLE:
            return False
        stride, self._samples = source.size // SAMPLE, self._samples + 1
        sample = [listed.sample(self._samples % stride, stride) for listed in source.shifts]
        screening = Screening(self.tours, weights, prices, live.barred, self._clock)
        near = np.sort(self._neighbours(live.barred))
        groups = np.searchsorted(near, self._edges)
        near = near[scan.reduced_costs(self._tours_of(near), weights, prices, near, groups) < 0]
        cheap = []
        for shift, costs in enumerate(self._costs(screening, sample)):
            places = np.flatnonzero(costs < 0)
            places = places[np.argsort(costs[places])[:_FROM_A_SAMPLE]]
            sets = self.members(near[near >> self.n == shift])
            sets = sets[source.shifts[shift].holds(sets)]
            cheap.append(np.append(sets, sample[shift].sets[places]))
        return self._admit(self._keys_of(cheap))

    def _admit(self, keys: Ints) -> bool:
        merged = _merged(self._keys, keys)
        if grown := len(merged) > len(self._keys):
            self._keys, self._tours = merged, self._tours_of(merged)
        return grown

    def _costs(self, screening: Screening, shifts: list[ListedSets]) -> list[Any]:
        """They last until the next screening's. Fresh memory would cost as much as the pricing."""
        if self._screened[0] is not screening:
            self._screened = None, []
            if (size := sum(len(listed.sets) for listed in shifts)) > len(self._room):
                self._room = np.empty(size, np.float32)
            self._screened = screening, screening.of_lists(shifts, self._room)
        return self._screened[1]

    def _bound(self, costs: Floats, groups: Ints, floors: Floats | None) -> float:
        """Each vehicle takes one of its shift's cheapest sets. Unseen ones cost their `floors`."""
        cheapest = kernels.cheapest(costs, groups, 0.0, max(self._fleet))
        if floors is None or floors.min() >= 0:
            return float(costs[cheapest].sum())
        unseen = np.minimum(floors * self.tours.unit, 0.0)
        shifts = np.searchsorted(groups, cheapest, side="right") - 1
        return float(unseen @ self._fleet + np.minimum(costs[cheapest] - unseen[shifts], 0).sum())

    def _limit(self, costs: list[Any]) -> float:
        """About the cost under which a shortlist's worth of these lie."""
        count = sum(map(len, costs))
        stride = max(1, min(count // 20_000, self._shortlist // 100))
        sample = np.concatenate([some[::stride] for some in costs])
        sample = sample[sample < np.inf]
        rank = min(self._shortlist // stride, len(sample) - 1)
        return float(np.partition(sample, rank)[rank]) if len(sample) else 0.0

    def surviving(self, live: LiveSets, found: SetPrices, gap: float) -> LiveSets:
        alive = found.costs <= gap
        keys, costs, screening = found.keys[alive], found.costs[alive], found.screening
        if screening is None:
            return replace(live, keys=keys)
        if len(keys) > self._shortlist:
            keys = keys[costs <= self._limit([costs])]
        most, source = gap / self.tours.unit, found.source
        if source is None:
            shifts = screening.table_up_to(most, self._lists.longest)
        else:
            shifts = self._shorter(screening, source, most)
        if shifts is None:
            return replace(live, keys=keys, source=source)
        if sum(len(listed.sets) for listed in shifts) <= 3 * self._shortlist:
            return LiveSets(self._keys_of([listed.sets for listed in shifts]), True, live.barred)
        return replace(live, keys=keys, source=self._lists.add(shifts, source))

    def _shorter(
        self, screening: Screening, source: SetList, most: float
    ) -> list[ListedSets] | None:
        """None if too few sets would go."""
        most = float(np.float32(most + screening.error(most)))
        screened = self._costs(screening, source.shifts)
        counts = [np.count_nonzero(costs <= most) for costs in screened]
        if sum(counts) > _WORTH_A_LIST * source.size:
            return None
        shifts = []
        for listed, costs, count in zip(source.shifts, screened, counts, strict=True):
            sets, tours = np.empty(count + 1, np.uint32), np.empty(count + 1, np.float32)
            scan.keep(*listed, costs, most, sets, tours)
            shifts.append(ListedSets(sets[:-1], tours[:-1]))
        return shifts

    def without(self, live: LiveSets, customers: Ints) -> LiveSets:
        """Less the sets that hold one of these customers, which are bits for each shift."""
        return replace(
            live, keys=self._allowed(live.keys, customers), barred=live.barred | customers
        )

    def _allowed(self, keys: Ints, barred: Ints) -> Ints:
        return np.asarray(keys[keys & barred[keys >> self.n] == 0])

    def _tours_of(self, keys: Ints) -> Floats:
        return self.tours.of(self.members(keys))

    def _keys_of(self, sets: list[Any]) -> Ints:
        return np.concatenate([edge + some for edge, some in zip(self._edges, sets, strict=False)])

    def _neighbours(self, barred: Ints) -> Ints:
        """The sets in use, with up to two customers added or removed."""
        bits = np.append(1 << np.arange(self.n), 0)
        found = (self.used[:, None] ^ np.unique(bits[:, None] ^ bits)).ravel()
        return self._allowed(found[self.members(found) != 0], barred)


def _merged(keys: Ints, more: Ints) -> Ints:
    both = np.sort(np.concatenate([keys, more]))
    return np.asarray(both[np.diff(both, prepend=-1) != 0])

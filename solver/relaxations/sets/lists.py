"""Long lists of active sets, which many nodes share within one budget of memory."""

from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np

_RELIEF = 0.8  # the share of the budget that is left in use after making room


class ListedSets(NamedTuple):
    """One shift's sets in rising order, as 32-bit numbers, and their tours as 32-bit floats."""

    sets: Any
    tours: Any

    def sample(self, first: int, stride: int) -> "ListedSets":
        return ListedSets(self.sets[first::stride].copy(), self.tours[first::stride].copy())

    def holds(self, sets: Any) -> Any:
        places = np.searchsorted(self.sets, sets.astype(np.uint32))
        return self.sets.take(places, mode="clip") == sets if len(self.sets) else places < 0


@dataclass(eq=False)
class SetList:
    """Part of its `parent`, or of the table. Once it is dropped, that serves in its place."""

    shifts: list[ListedSets]
    parent: "SetList | None"
    size: int


class SetLists:
    """Sizes are in sets. A scan of the table takes as long as one of a list of `table_size`."""

    def __init__(self, budget: int, table_size: int) -> None:
        self._budget, self._table_size = budget, table_size
        self.longest = min(table_size, int(0.6 * budget))
        self._kept: WeakSet[SetList] = WeakSet()
        self._held = 0  # or less, since lists go with their nodes

    @staticmethod
    def serving(wanted: SetList | None) -> SetList | None:
        while wanted is not None and not wanted.shifts:
            wanted = wanted.parent
        return wanted

    def add(self, shifts: list[ListedSets], parent: SetList | None) -> SetList:
        new = SetList(shifts, parent, sum(len(listed.sets) for listed in shifts))
        if self._held + new.size > self._budget:
            self._make_room(new.size)
        self._kept.add(new)
        self._held += new.size
        return new

    def _make_room(self, size: int) -> None:
        """Drop the lists that are least shorter than those that would serve for them."""
        self._held = sum(kept.size for kept in self._kept)
        while self._kept and self._held + size > _RELIEF * self._budget:
            relied_on = set[SetList | None]()
            for kept in sorted(self._kept, key=self._saving)[: len(self._kept) // 8 + 1]:
                if kept not in relied_on and self._held + size > _RELIEF * self._budget:
                    relied_on.add(self.serving(kept.parent))
                    kept.shifts, self._held = [], self._held - kept.size
                    self._kept.remove(kept)

    def _saving(self, kept: SetList) -> float:
        above = self.serving(kept.parent)
        return (self._table_size if above is None else above.size) / max(kept.size, 1)

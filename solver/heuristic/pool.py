"""The plans that the search breeds from: good ones, and unlike each other."""

import numpy as np

from irpbench.solver.heuristic.annealer import Found
from irpbench.solver.heuristic.state import Successors


class Pool:
    """Its `members` are sorted by cost."""

    def __init__(self, customers: int) -> None:
        self.members: list[Found] = []
        self._customers = customers

    def add(self, found: Found, size: int, spread: float) -> None:
        """Admit a plan. Of two that differ by at most `spread`, only the cheaper stays."""
        alike = [self._difference(found.plan, other.plan) <= spread for other in self.members]
        pairs = list(zip(self.members, alike, strict=True))
        if all(found.cost < other.cost for other, close in pairs if close):
            kept = [found, *(other for other, close in pairs if not close)]
            self.members = sorted(kept, key=lambda member: member.cost)[:size]

    def pick(self, random: np.random.Generator) -> tuple[Found, Found]:
        """Two members, different ones if there are two. The first tends to be the better."""
        count = len(self.members)
        first = int(random.integers(count, size=2).min())
        second = (first + 1 + int(random.integers(max(count - 1, 1)))) % count
        return self.members[first], self.members[second]

    def _difference(self, one: Successors, other: Successors) -> float:
        """The share of one plan's legs that the other does not drive in the same period."""
        depot = self._customers + 1
        one, other = np.minimum(one[:depot], depot), np.minimum(other, depot)
        i, t = np.nonzero(one)
        j = one[i, t]
        shared = (other[i, t] == j) | (other[j, t] == i) | ((j == depot) & (other[i, t] > 0))
        return 1.0 - float(shared.mean()) if len(i) else 0.0

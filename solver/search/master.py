"""What the tree asks of the method that solves a node's program."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from irpbench.solver.data import Data
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.search.branching import Branch
from irpbench.solver.search.cut_pool import CutPool
from irpbench.solver.search.pricing import Priced
from irpbench.solver.search.relaxation import Domain, Point, Relaxation
from irpbench.solver.search.rows import Block, Row


@dataclass(frozen=True, slots=True, eq=False)
class Snapshot:
    """A program's rows. Each master extends this with what it needs to load the program again."""

    rows: list[Row]

    @property
    def bytes(self) -> int:
        """An estimate of the memory that only this snapshot holds."""
        return 150 * len(self.rows)


def typical_cost(data: Data) -> float:
    """Return about what it costs to serve one customer alone, as a scale for tolerances."""
    holding = data.holding.mean() * data.demand.sum() / data.vertices
    return float(2 * data.travel[0].mean() + holding) or 1.0


class Master(ABC):
    """Holds one node's program at a time.

    `best` has the best multipliers of the latest `settle`, even if the time ran out within it.
    That method calls `between_rounds` often.
    """

    dives = False

    def __init__(self, relaxation: Relaxation, incumbent: Incumbent) -> None:
        self._relaxation, self._incumbent, self._goal = relaxation, incumbent, relaxation.goal
        self._cut_pool = CutPool(relaxation)
        self.best: Priced | None = None
        self.between_rounds: Callable[[], None] = lambda: None

    @abstractmethod
    def root(self) -> Snapshot:
        """Return the program with which the root begins."""

    @abstractmethod
    def guess(self, rows: list[Row], priced: Priced, domain: Domain) -> Snapshot:
        """Return a program with these rows, for which a proof's multipliers are nearly optimal."""

    @abstractmethod
    def snapshot(self) -> Snapshot:
        """Return the program as it stands."""

    @abstractmethod
    def load(self, snapshot: Snapshot, domain: Domain) -> None:
        """Replace the program by one that `root`, `guess` or `snapshot` has returned."""

    @abstractmethod
    def add_rows(self, rows: Sequence[Row]) -> None: ...

    @abstractmethod
    def settle(
        self, domain: Domain, depth: int, floor: float
    ) -> tuple[Priced | None, Point | None]:
        """Return multipliers, with a fractional point to branch on unless they close the node.

        No point and a bound that is too low mean that the method has failed, or that the relaxation
        is not exact. `floor` is a known bound of the node, or -inf.
        """

    @abstractmethod
    def branch(self, point: Point, domain: Domain) -> Branch | None:
        """Choose a branch for the point that `settle` returned. None if no form is fractional."""

    @abstractmethod
    def tidy(self, priced: Priced, domain: Domain) -> None:
        """Drop the rows and columns that the node's children are unlikely to need."""

    def dive(self, point: Point, domain: Domain, rng: np.random.Generator) -> Point:
        """Settle one route after another, and return the last point. Only for one that `dives`."""
        return point

    def _separate(self, point: Point, block: Block, effort: int) -> list[Row]:
        """Return violated rows from the cut pool and from the relaxation's separators."""
        cuts = self._cut_pool.violated(point, block, effort)
        if effort or not cuts:
            found = self._relaxation.cuts(point, effort)
            self._incumbent.statistics.update(f"cuts_{row.definition[0]}" for row in found)
            cuts += found
        return cuts

    def _take_plan(self, point: Point) -> bool:
        """Offer a whole point that has no cuts, and return whether it is the best plan so far."""
        better = self._incumbent.offer(*self._relaxation.plan(point))
        self._incumbent.statistics["tree_incumbents"] += better
        return better

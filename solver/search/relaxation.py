"""What the tree asks of a relaxation, and the values that pass between them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from irpbench.problem import Problem, Settings
from irpbench.problem.proof import Relaxation as RelaxationName
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Floats, Ints, Lanes, Routes
from irpbench.solver.definitions import Definition
from irpbench.solver.features import Feature
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.search.goal import Goal
from irpbench.solver.search.rows import NO_COLUMNS, NO_VALUES, Block, Row, Variables
from irpbench.solver.search.tuning import Tuning

if TYPE_CHECKING:
    from irpbench.solver.search.master import Master


class LiveColumns:
    """The generated columns that reduced costs have not yet ruled out."""

    __slots__ = ()

    @property
    def bytes(self) -> int:
        return 0

    def changes(self) -> tuple[tuple[int, ...], ...]:
        """Return what a node's line must state of them, as the `memories` of the proof format."""
        return ()

    def changed(self, changes: Sequence[Sequence[int]]) -> "LiveColumns":
        """Return them as they are after a line that states these changes."""
        return self


@dataclass(frozen=True, slots=True, eq=False)
class Domain:
    """Where a better plan may be in a node: the variables' bounds, and the live columns."""

    lower: Floats
    upper: Floats
    live: LiveColumns


@dataclass(frozen=True, slots=True, eq=False)
class Point:
    """A solution of a node's program. Where `values` do not tell all, `generated` names the
    generated columns in use, and `shares` has their values."""

    objective: float
    values: Floats
    generated: Ints = field(default_factory=lambda: NO_COLUMNS)
    shares: Floats = field(default_factory=lambda: NO_VALUES)


@dataclass(frozen=True, slots=True, eq=False)
class Moves:
    """Several changes to a point: `values` by [variable, move], and `shares` by [generated
    column, move]."""

    variables: Ints
    values: Floats
    generated: Ints
    shares: Floats


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class PricingResult:
    """What the generated columns add to a node's bound. It is true only if `complete`."""

    bound: float = 0.0
    complete: bool = True


class Challenge(NamedTuple):
    """A relaxation takes the lead with a root gap below `share` of the leader's. It is tried only
    if `reserve` times the usual time is left."""

    share: float
    reserve: float = 1.0


class Relaxation(ABC):
    """`permanent` rows are in every program. `lazy` ones enter when they are violated.

    The forms to branch on are numbered, and `appeal` scales their scores.
    """

    name: ClassVar[RelaxationName]
    options: ClassVar[tuple[str, ...]]  # the values of --formulation that ask for it
    supports: ClassVar[frozenset[Feature]]  # a problem with any other feature must not reach it
    challenges: ClassVar[Mapping[str, Challenge]]  # by the name of the leader of a race
    narrows: ClassVar[bool] = True  # whether a node's multipliers rule anything out below it
    since_version: ClassVar[int] = 1  # of the proof format
    layers: Layers
    exact: bool  # or else an integer point with no cuts may be no plan, or a dearer one
    goal: Goal
    tuning: Tuning
    variables: Variables
    permanent: list[Row]
    lazy: list[Row]
    appeal: Floats

    @abstractmethod
    def __init__(
        self,
        incumbent: Incumbent,
        settings: Settings,
        clock: Clock,
        layers: Layers,
        scale: int | None = None,
    ) -> None:
        """A `scale` is that of the proof whose tree it is for."""

    @classmethod
    def obstacle(cls, incumbent: Incumbent) -> str | None:
        """Why it cannot be used on a problem whose features it supports, if it cannot."""
        return None

    @classmethod
    def setup_seconds(cls, data: Data) -> float:
        """An estimate of the work that comes before the root, if it is more than a model's.

        It is infinite for a problem on which the relaxation should not be tried unasked.
        """
        return 0.0

    @classmethod
    def checking_seconds(cls, data: Data) -> float:
        """The same for the checker of a proof."""
        return 0.0

    @classmethod
    def head_start(cls, data: Data) -> float:
        """The seconds of setting up for which it is worth trying before any other."""
        return math.inf

    @classmethod
    def yields_to(cls, data: Data) -> RelaxationName | None:
        """The weaker relaxation that is the faster on this problem, if it is worth trying too."""
        return None

    @classmethod
    def formulation(cls, problem: Problem, settings: Settings) -> str:
        """The name that a result gives it."""
        return cls.name

    @classmethod
    def new_goal(cls, incumbent: Incumbent, scale: int | None = None) -> Goal:
        return Goal(incumbent, scale, cls.largest_reduced_cost(incumbent.data))

    @classmethod
    def largest_reduced_cost(cls, data: Data) -> float:
        """A generous estimate for the generated columns, which the checker prices in 64 bits."""
        return 20 * data.vertices**2 * float(data.travel.max())

    @abstractmethod
    def new_master(self, incumbent: Incumbent, clock: Clock) -> "Master":
        """Return the method that solves this relaxation's programs."""

    @abstractmethod
    def price(
        self, block: Block, duals: Floats, reduced: Floats, domain: Domain, complete: bool
    ) -> PricingResult:
        """Price the optional columns; unless `complete`, only the likely ones if there are many."""

    @abstractmethod
    def cuts(self, point: Point, effort: int) -> list[Row]:
        """Violated rows. An `effort` of 0 asks only why an integer point is no plan."""

    @abstractmethod
    def plan(self, point: Point) -> tuple[Routes, Lanes]:
        """The routes of an integer point that has no cuts."""

    @abstractmethod
    def rounded(self, point: Point, rng: np.random.Generator) -> Routes:
        """Routes near any point, for the heuristic to mend."""

    @abstractmethod
    def forms(self, point: Point) -> Floats:
        """The value of each form to branch on. All are whole only at an integer point."""

    @abstractmethod
    def changes(self, numbers: Ints, moves: Moves) -> Floats:
        """By [form, move], how much these forms change. Their numbers are rising."""

    @abstractmethod
    def form(self, number: int) -> Row:
        """A form to branch on, as a row with no side."""

    @abstractmethod
    def rebuild(self, definition: Definition) -> Row:
        """The row, or the form to branch on, that a proof names."""

    def whole_domain(self) -> Domain:
        return Domain(self.variables.lower, self.variables.upper, LiveColumns())

    def violations(self, block: Block, point: Point) -> Floats:
        """Return by how much a point misses each row, in units of the row's norm."""
        return block.violations(point.values)

    def surviving(self, live: LiveColumns, found: PricingResult, gap: float) -> LiveColumns:
        """The columns that live on after a complete pricing."""
        return live

    def without(self, live: LiveColumns, form: Row) -> LiveColumns:
        """The columns that live on once a form is at most 0."""
        return live

    def settle_for(self, domain: Domain) -> None:  # noqa: B027 - optional
        """Learn that all that is left of the search lies in this domain."""

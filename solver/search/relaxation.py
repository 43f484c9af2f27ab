"""What the tree asks of a relaxation, and the values that pass between them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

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
from irpbench.solver.search.rows import Block, Row, Variables
from irpbench.solver.search.tuning import Tuning


class LiveColumns:
    """The generated columns that reduced costs have not yet ruled out."""

    __slots__ = ()

    @property
    def bytes(self) -> int:
        return 0


@dataclass(frozen=True, slots=True, eq=False)
class Domain:
    """Where a better plan may be in a node: the variables' bounds, and the live columns."""

    lower: Floats
    upper: Floats
    live: LiveColumns


@dataclass(frozen=True, slots=True, eq=False)
class Point:
    """A solution of a node's program. `sets` are those in use, and `shares` their values."""

    objective: float
    values: Floats
    sets: Ints
    shares: Floats


@dataclass(frozen=True, slots=True, eq=False)
class Moves:
    """Several changes to a point: `values` by [variable, move], and `shares` by [set, move]."""

    variables: Ints
    values: Floats
    sets: Ints
    shares: Floats


@dataclass(frozen=True, slots=True, eq=False)
class PricingResult:
    """Optional columns with their reduced costs. Column `first` + keys[k] costs costs[k].

    `groups` are the places where each shift begins. `bound` is what the sets add to the node's
    bound, which is a true bound only if the pricing is `complete`.
    """

    keys: Ints
    costs: Floats
    groups: Ints
    first: int = 0
    bound: float = 0.0
    complete: bool = True


class Relaxation(ABC):
    """`permanent` rows are in every program. `lazy` ones enter when they are violated.

    The forms to branch on are numbered, and `appeal` scales their scores.
    """

    name: ClassVar[RelaxationName]
    options: ClassVar[tuple[str, ...]]  # the values of --formulation that ask for it
    supports: ClassVar[frozenset[Feature]]  # a problem with any other feature must not reach it
    takes_over: ClassVar[float]  # in a race, with a root gap below this share of the other's
    layers: Layers
    exact: bool  # or else an integer point with no cuts may be no plan, or a dearer one
    goal: Goal
    tuning: Tuning
    variables: Variables
    permanent: list[Row]
    lazy: list[Row]
    appeal: Floats
    dives = False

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
        """An estimate of the work that comes before the root, if it is more than a model's."""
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
    def formulation(cls, problem: Problem, settings: Settings) -> str:
        """The name that a result gives it."""
        return cls.name

    @classmethod
    def new_goal(cls, incumbent: Incumbent, scale: int | None = None) -> Goal:
        return Goal(incumbent, scale, 0.0)

    @abstractmethod
    def first_columns(self) -> Ints:
        """The keys of the optional columns that the root starts with."""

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

    def watch(self, point: Point) -> None:  # noqa: B027 - optional
        """Learn of the latest solution, whose neighbours may be worth pricing."""

    def widen(self, block: Block, duals: Floats, domain: Domain) -> bool:
        """Look for more likely columns, if that is much quicker than pricing all. Say if any."""
        return False

    def dive_step(
        self, point: Point, domain: Domain, tried: set[int], rng: np.random.Generator
    ) -> tuple[list[Row], Domain] | None:
        """Rows and a domain that settle one more route, which joins those `tried`."""
        return None

    def set_costs(self, sets: Ints) -> Floats:
        return np.zeros(len(sets))

    def surviving(self, live: LiveColumns, found: PricingResult, gap: float) -> LiveColumns:
        """The columns that live on after a complete pricing."""
        return live

    def without(self, live: LiveColumns, form: Row) -> LiveColumns:
        """The columns that live on once a form is at most 0."""
        return live

    def settle_for(self, domain: Domain) -> None:  # noqa: B027 - optional
        """Learn that all that is left of the search lies in this domain."""

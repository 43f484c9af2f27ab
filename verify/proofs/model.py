"""What the relaxations share: variables with costs and bounds, and the forms that rows use."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import floor
from typing import Any, TypeAlias

import numpy as np

from irpbench.problem import InputError, Number, Problem, limits
from irpbench.problem.formats.numerals import quote
from irpbench.verify.proofs.forms import Array, Constraint, Form, Shift, safe_type
from irpbench.verify.proofs.goods import Goods, Group
from irpbench.verify.proofs.scan import Scan, Unlisted
from irpbench.verify.proofs.work import Work

Active: TypeAlias = dict[Shift, Array | Unlisted]


class Model(ABC):
    """Whole variables between finite bounds, none negative.

    `cost` and `constant` are `scale` times the true ones, rounded down, so that the objective of a
    plan is at most `scale` times its cost.
    """

    stretch_count = set_count = 0

    def __init__(
        self, g: Goods, scale: int, variables: list[tuple[Number, int, int]], constant: Number
    ) -> None:
        """Each of `variables` is a cost, a lower and an upper bound."""
        self.g, self.constant = g, floor(scale * constant)
        costs = [scale * cost.numerator // cost.denominator for cost, _, _ in variables]
        self.dearest = max(map(abs, costs))
        self.cost = np.array(costs, safe_type(self.dearest))
        kind = safe_type(max(upper for _, _, upper in variables))
        self.lower: Array = np.array([lower for _, lower, _ in variables], kind)
        self.upper: Array = np.array([upper for _, _, upper in variables], kind)
        n, p, m, stretches = g.n, g.p, len(g.layers), range(1, self.stretch_count + 1)
        self._ranges = {"t": g.periods, "first": g.periods, "last": g.periods}
        self._ranges |= {"i": g.customers, "j": g.customers, "v": range(n + 1), "way": range(3)}
        self._ranges |= {"layer": g.layers, "divisor": range(1, 10**limits.DIGITS)}
        self._ranges |= {"e": stretches, "f": stretches, "when": range(1, p + 2)}
        self._lists = {"sets": p, "teeth": 2 * n}
        self._strings = {"members": (n, "01"), "periods": (p, "01"), "group": (m, "01")}
        self._strings |= {"digits": (n, "01234"), "counting": (m, "01234")}
        self._strings |= {"stretches": (len(stretches), "01")}

    @staticmethod
    @abstractmethod
    def require_possible(problem: Problem, layers: int) -> None:
        """Refuse a model that is too large or cannot express the problem, before it is built."""

    @abstractmethod
    def stock(self, t: int, v: int) -> Form:
        """The stock of vertex v at the end of period t; for t = 0, its initial stock."""

    @abstractmethod
    def delivered(self, t: int, i: int, group: Group = None) -> Form:
        """What the group's vehicles bring to customer i in period t."""

    @abstractmethod
    def visited(self, t: int, i: int, group: Group = None) -> Form:
        """How many of the group's routes visit customer i in period t."""

    @abstractmethod
    def crossings(self, t: int, members: str, way: int, group: Group = None) -> Form:
        """An even number in every plan, and at least twice the routes that visit one of `members`.

        `way` chooses among forms that have the same value in every plan.
        """

    @abstractmethod
    def on_two_routes(self, t: int, members: str, i: int, j: int) -> Form:
        """At most 1 if two routes visit the member i and the outsider j, and else at most 0."""

    def served(self, t: int, i: int) -> Form:
        """1 if any route visits customer i in period t, and else 0."""
        return self.visited(t, i)

    def transshipped(self, t: int, origins: Sequence[int], destinations: Sequence[int]) -> Form:
        """What goes from these vertices to those, outside the routes."""
        return Form()

    def all_active(self) -> Active:
        """The routes' sets or walks, where the model has such besides its variables."""
        return {}

    def remembering(self, active: Active, memories: tuple[list[Any], ...]) -> Active:
        """The walks that are active once a node has set these memories."""
        require(not memories, "only routes have memories")
        return active

    def walks(self, reduced: Array, active: Active, work: Work, *, rough: bool) -> tuple[int, int]:
        """What the walks add to L, which is never positive, from below and from above.

        The two are equal unless the sums are `rough`.
        """
        return 0, 0

    def scans(
        self, rows: list[Constraint], multipliers: list[int], active: Active, work: Work
    ) -> dict[Shift, Scan]:
        """The reduced costs of the active sets."""
        return {}

    def sets_at_zero(self, branch: list[Any], active: Active) -> Active:
        """The sets that can still be driven where a branch's form is 0."""
        return active

    def leave_out(self, zero: Array) -> None:  # noqa: B027
        """From now on these variables are 0, so that forms may do without them."""

    def require_one_visit(self, group: Group) -> None:
        several = self.g.split and len(self.g.among(group)) > 1
        require(not several, "with split deliveries, this holds for one layer only")

    def require_kinds(self, kinds: tuple[str, ...], values: Any) -> None:
        """Refuse values that are not of these kinds. The kind of an argument is its name."""
        if type(values) is not list or len(values) != len(kinds):
            raise InputError(f"expected a list of {len(kinds)}: {', '.join(kinds)}")
        for kind, value in zip(kinds, values, strict=True):
            if not self._fits(kind, value):
                raise InputError(f"{quote(str(value))} is out of range for `{kind}`")
        if "last" in kinds and values[kinds.index("last")] < values[kinds.index("first")]:
            raise InputError("the last period lies before the first")

    def _fits(self, kind: str, value: Any) -> bool:
        if kind in self._ranges:
            return type(value) is int and value in self._ranges[kind]
        if kind in self._lists:
            return type(value) is list and len(value) <= self._lists[kind]
        length, digits = self._strings[kind]
        return type(value) is str and len(value) == length and not value.strip(digits)


def require(condition: object, cause: str) -> None:
    if not condition:
        raise InputError(cause)


def ones(digits: str) -> list[int]:
    """The places, counted from 1, at which a string has a 1."""
    return [place for place, digit in enumerate(digits, 1) if digit == "1"]

"""What the two relaxations share: variables with costs and bounds, and the reading of rows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from inspect import signature
from math import floor
from typing import Any, TypeAlias

import numpy as np

from irpbench.problem import InputError, Instance, Number
from irpbench.problem.formats.numerals import quote
from irpbench.verify.proofs.forms import Array, Constraint, Form, safe_type
from irpbench.verify.proofs.goods import Goods
from irpbench.verify.proofs.scan import Scan
from irpbench.verify.proofs.work import Work

Family = Callable[..., Form]
Living: TypeAlias = dict[int, Array | None]  # by period; None while every set lives
EQUATIONS = {"balance", "degree", "visit", "demand"}


class Model(ABC):
    """Whole variables between finite bounds, none negative.

    `cost` and `constant` are `scale` times the true ones, rounded down, so that the objective of a
    plan is at most `scale` times its cost.
    """

    families: Mapping[str, Family]
    branches: Mapping[str, Family]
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

    @staticmethod
    @abstractmethod
    def require_within_limits(instance: Instance) -> None:
        """Refuse a model that would be too large, before any of it is built."""

    @abstractmethod
    def stock(self, t: int, v: int) -> Form:
        """The stock of vertex v at the end of period t; for t = 0, its initial stock."""

    @abstractmethod
    def delivered(self, t: int, i: int) -> Form:
        """What customer i gets in period t."""

    @abstractmethod
    def visited(self, t: int, i: int) -> Form:
        """1 if a route visits customer i in period t, and else 0."""

    @abstractmethod
    def crossings(self, t: int, members: str, way: int) -> Form:
        """An even number in every plan, and at least twice the routes that visit one of `members`.

        `way` chooses among forms that have the same value in every plan.
        """

    def all_sets(self) -> Living:
        """The routes' sets of customers, where the model has such besides its variables."""
        return {}

    def scans(
        self, rows: list[Constraint], multipliers: list[int], living: Living, work: Work
    ) -> dict[int, Scan]:
        """The reduced costs of the living sets."""
        return {}

    def sets_at_zero(self, branch: list[Any], living: Living) -> Living:
        """The sets that can still be driven where a branch's form is 0."""
        return living

    def leave_out(self, zero: Array) -> None:  # noqa: B027
        """From now on these variables are 0, so that forms may do without them."""

    def row(self, definition: list[Any]) -> Constraint:
        """The row of a definition: the name of a family, and the arguments of its function."""
        form = self.form(self.families, definition)
        return Constraint(form, equation=definition[0] in EQUATIONS)

    def form(self, families: Mapping[str, Family], definition: list[Any]) -> Form:
        name, *arguments = definition or [None]
        try:
            if not isinstance(name, str) or name not in families:
                raise InputError("this relaxation has no such family")
            self.require(_parameters(families[name]), arguments)
            return families[name](self, *arguments)
        except InputError as error:
            raise InputError(f"in {quote(str(definition))}: {error.cause}") from None

    def require(self, kinds: tuple[str, ...], values: Any) -> None:
        """Refuse values that are not of these kinds. The kind of an argument is its name."""
        if type(values) is not list or len(values) != len(kinds):
            raise InputError(f"expected a list of {len(kinds)}: {', '.join(kinds)}")
        for kind, value in zip(kinds, values, strict=True):
            if not self._fits(kind, value):
                raise InputError(f"{quote(str(value))} is out of range for `{kind}`")
        if "last" in kinds and values[kinds.index("last")] < values[kinds.index("first")]:
            raise InputError("the last period lies before the first")

    def _fits(self, kind: str, value: Any) -> bool:
        n, p = self.g.n, self.g.p
        if kind in ("t", "first", "last", "e"):
            return type(value) is int and 1 <= value <= (self.stretch_count if kind == "e" else p)
        if kind in ("i", "j", "v"):
            return type(value) is int and (kind != "v") <= value <= n
        if kind == "way":
            return type(value) is int and 0 <= value <= 2
        if kind in ("sets", "teeth"):
            return type(value) is list and len(value) <= (p if kind == "sets" else 2 * n)
        length = {"periods": p, "stretches": self.stretch_count}.get(kind, n)
        digits = "01234" if kind == "neighbours" else "01"
        return type(value) is str and len(value) == length and not value.strip(digits)


@cache
def _parameters(family: Family) -> tuple[str, ...]:
    return tuple(signature(family).parameters)[1:]


def ones(digits: str) -> list[int]:
    """The places, counted from 1, at which a string has a 1."""
    return [place for place, digit in enumerate(digits, 1) if digit == "1"]


def by_name(*families: Family) -> dict[str, Family]:
    return {family.__name__: family for family in families}

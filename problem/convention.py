"""The two points on which the literature differs: vehicle capacity and the initial stock's cost."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Literal

from irpbench.problem.errors import InputError
from irpbench.problem.numbers import Number, round_half_up

CapacitySplit = Literal["nearest", "floor"]
InitialStock = Literal["included", "excluded"]

_UNEQUAL_PERCENTAGES = {3: (50, 30, 20), 4: (40, 25, 20, 15)}


@dataclass(frozen=True, slots=True)
class Convention:
    """The two choices on which published results differ. `PAPER` and `DIMACS` are the usual pairs.

    Attributes:
        capacity_split: How the capacity Q/K of each of K vehicles is rounded: to the `nearest`
            integer in the paper, and down (`floor`) in the DIMACS challenge.
        initial_stock: Whether the cost of holding the initial stock is `included`, as in the paper,
            or `excluded`, as in the challenge.
    """

    capacity_split: CapacitySplit
    initial_stock: InitialStock

    def __post_init__(self) -> None:
        if self.capacity_split not in ("nearest", "floor"):
            raise InputError(f"the capacity split is nearest or floor, not {self.capacity_split!r}")
        if self.initial_stock not in ("included", "excluded"):
            raise InputError(
                f"the initial stock is included or excluded, not {self.initial_stock!r}"
            )

    @property
    def name(self) -> str:
        """`paper`, `dimacs`, or both choices for a mixed convention, as in `floor/included`."""
        mixed = f"{self.capacity_split}/{self.initial_stock}"
        return {PAPER: "paper", DIMACS: "dimacs"}.get(self, mixed)

    @staticmethod
    @cache
    def named(name: str) -> "Convention":
        """Return the convention with that `name`."""
        for convention in CONVENTIONS:
            if name.lower() == convention.name:
                return convention
        names = ", ".join(convention.name for convention in CONVENTIONS)
        raise InputError(f"unknown convention {name!r}; choose from {names}")

    def fleet(self, capacity: Number, vehicles: int) -> tuple[Number, ...]:
        """Split a single vehicle's capacity among equal vehicles."""
        if vehicles < 1:
            raise InputError(f"--vehicles must be at least 1, not {vehicles}")
        if vehicles == 1:
            return (capacity,)
        share = Fraction(capacity, vehicles)
        each = round_half_up(share) if self.capacity_split == "nearest" else int(share)
        if each == 0:
            raise InputError(f"--vehicles {vehicles} leaves each vehicle a capacity of 0")
        return (each,) * vehicles


PAPER = Convention("nearest", "included")
DIMACS = Convention("floor", "excluded")
CONVENTIONS = (PAPER, DIMACS, Convention("floor", "included"), Convention("nearest", "excluded"))


def unequal_fleet(capacity: Number, vehicles: int) -> tuple[Number, ...]:
    """Split one `capacity` among 3 or 4 unequal `vehicles`, as the paper's Table 4 does."""
    if vehicles not in _UNEQUAL_PERCENTAGES:
        raise InputError(f"the paper's unequal fleets have 3 or 4 vehicles, not {vehicles}")
    shares = _UNEQUAL_PERCENTAGES[vehicles]
    return tuple(round_half_up(Fraction(capacity * share, 100)) for share in shares)

"""The features that turn the basic problem into one of the paper's other classes."""

from dataclasses import dataclass
from typing import Any, Literal, cast

from irpbench.problem.errors import InputError
from irpbench.problem.numbers import Number, non_negative, spell

Spacing = tuple[int, int]


@dataclass(frozen=True, slots=True, eq=False)
class Variant:
    """Rules that change the basic problem, in any combination. `Variant()` is the basic problem.

    Attributes:
        policy: `ml` (maximum level) allows any quantity that fits. With `ou` (order-up-to), each
            visit fills the customer.
        transshipment: Allow transshipment, at this multiple of the travel cost per unit.
        quantity_consistency: Keep each delivery between these multiples of the customer's mean
            demand.
        min_fill: The least load of a route, as a fraction of the vehicle's capacity.
        driver_consistency: Serve each customer with the same vehicle throughout.
        driver_penalty: The cost of each further vehicle that serves a customer.
        visit_spacing: A pair (m, M) for all customers, or one pair for each. Two visits must lie
            more than m periods apart, and any M + 1 successive periods must hold a visit.
        split_deliveries: Let several vehicles serve a customer in one period. Their deliveries
            count as one visit for the spacing and for order-up-to.
    """

    policy: Literal["ml", "ou"] = "ml"
    transshipment: Number | None = None
    quantity_consistency: tuple[Number, Number] | None = None
    min_fill: Number | None = None
    driver_consistency: bool = False
    driver_penalty: Number | None = None
    visit_spacing: Spacing | tuple[Spacing, ...] | None = None
    split_deliveries: bool = False

    def __post_init__(self) -> None:
        if self.policy not in ("ml", "ou"):
            raise InputError(f"--policy is ml or ou, not {self.policy!r}")
        for name in ("transshipment", "min_fill", "driver_penalty"):
            if getattr(self, name) is not None:
                value = non_negative(getattr(self, name), "--" + name.replace("_", "-"))
                object.__setattr__(self, name, value)
        if self.min_fill is not None and self.min_fill > 1:
            raise InputError(f"--min-fill is a fraction of at most 1, not {spell(self.min_fill)}")
        if self.quantity_consistency is not None:
            object.__setattr__(self, "quantity_consistency", _factors(self.quantity_consistency))
        if self.visit_spacing is not None:
            object.__setattr__(self, "visit_spacing", _spacings(self.visit_spacing))

    def canonical(self) -> "Variant":
        """An equal variant in its simplest form, such as with None for a penalty of 0."""
        return Variant(*_meaning(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Variant) and _meaning(self) == _meaning(other)

    def __hash__(self) -> int:
        return hash(_meaning(self))

    @property
    def spaced_per_customer(self) -> bool:
        """Whether `visit_spacing` has a pair for each customer."""
        return self.visit_spacing is not None and isinstance(self.visit_spacing[0], tuple)

    def spacing_of(self, customer: int) -> Spacing | None:
        """The pair (m, M) of a customer, counted from 1."""
        if self.spaced_per_customer:
            return cast(tuple[Spacing, ...], self.visit_spacing)[customer - 1]
        return cast(Spacing | None, self.visit_spacing)

    def options(self) -> str:
        """The variant as command-line options; empty for the basic problem."""
        plain = self.canonical()
        words = ["--policy ou"] if plain.policy == "ou" else []
        for name in ("transshipment", "min_fill", "driver_penalty"):
            if getattr(plain, name) is not None:
                words.append(f"--{name.replace('_', '-')} {spell(getattr(plain, name))}")
        if plain.quantity_consistency is not None:
            words.append(
                "--quantity-consistency " + ",".join(map(spell, plain.quantity_consistency))
            )
        if plain.driver_consistency:
            words.append("--driver-consistency")
        if plain.spaced_per_customer:
            words.append("(visit spacing per customer)")
        elif plain.visit_spacing is not None:
            words.append("--visit-spacing " + ",".join(map(str, plain.visit_spacing)))
        if plain.split_deliveries:
            words.append("--split-deliveries")
        return " ".join(words)


def _meaning(variant: Variant) -> tuple[Any, ...]:
    """The fields of the canonical variant, in order."""
    values = {name: getattr(variant, name) for name in Variant.__dataclass_fields__}
    values["min_fill"] = variant.min_fill or None
    values["driver_penalty"] = variant.driver_penalty or None
    if variant.spaced_per_customer and len(set(values["visit_spacing"])) == 1:
        values["visit_spacing"] = variant.spacing_of(1)
    return tuple(values.values())


def _factors(factors: tuple[Number, Number]) -> tuple[Number, Number]:
    if not isinstance(factors, tuple | list) or len(factors) != 2:
        raise InputError(f"--quantity-consistency takes two factors g_l,g_u, not {factors!r}")
    lower, upper = (non_negative(factor, "--quantity-consistency") for factor in factors)
    if lower > upper:
        raise InputError(f"--quantity-consistency has g_l {spell(lower)} above g_u {spell(upper)}")
    return lower, upper


def _spacings(spacing: object) -> Spacing | tuple[Spacing, ...]:
    if isinstance(spacing, tuple | list) and spacing and isinstance(spacing[0], tuple | list):
        return tuple(_spacing(pair) for pair in spacing)
    return _spacing(spacing)


def _spacing(pair: object) -> Spacing:
    if not isinstance(pair, tuple | list) or [type(gap) for gap in pair] != [int, int]:
        raise InputError(f"--visit-spacing takes two whole numbers m,M, not {pair!r}")
    least, most = pair
    if not 0 <= least <= most:
        raise InputError(f"--visit-spacing needs 0 ≤ m ≤ M, but has m = {least} and M = {most}")
    return least, most

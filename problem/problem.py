"""A problem: an instance, a variant, and the convention in which its costs are stated."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from irpbench.problem.convention import PAPER, Convention
from irpbench.problem.display import Displayed, Row
from irpbench.problem.errors import InputError
from irpbench.problem.fingerprint import network_fingerprint, problem_fingerprint
from irpbench.problem.instance import Customer, Instance, Supplier
from irpbench.problem.numbers import Number, exact
from irpbench.problem.variant import Variant


@dataclass(frozen=True, repr=False)
class Problem(Displayed):
    """What is solved and checked. `irpbench.load` is the usual way to get one.

    Attributes:
        instance: The supplier, the customers and the fleet.
        variant: The rules beyond those of the basic problem.
        convention: Says whether costs include holding the initial stock. It does not change the
            fleet.
    """

    instance: Instance
    variant: Variant = field(default_factory=Variant)
    convention: Convention = PAPER

    def __post_init__(self) -> None:
        pairs, customers = len(self.variant.visit_spacing or ()), len(self.instance.customers)
        if self.variant.spaced_per_customer and pairs != customers:
            raise InputError(f"the visit spacing has {pairs} pairs for {customers} customers")

    @property
    def name(self) -> str:
        """The instance's name."""
        return self.instance.name

    @cached_property
    def network_fingerprint(self) -> str:
        """A hash of the supplier, customers and travel costs, without the fleet and variant."""
        return network_fingerprint(self.instance)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the instance and the variant, without the name and the convention."""
        return problem_fingerprint(self.network_fingerprint, self.instance, self.variant)

    @cached_property
    def initial_holding(self) -> Number:
        """The cost of holding the initial stock, which only some conventions charge."""
        vertices: list[Supplier | Customer] = [self.instance.supplier, *self.instance.customers]
        sums: dict[int, Number] = defaultdict(int)  # by denominator, since integers add far faster
        for vertex in vertices:
            rate = vertex.holding_cost
            sums[rate.denominator] += rate.numerator * vertex.initial_stock
        return exact(sum(Fraction(total, denominator) for denominator, total in sums.items()))

    def restated(
        self,
        convention: Convention,
        capacities: tuple[Number, ...] | None = None,
        variant: Variant | None = None,
        name: str | None = None,
    ) -> "Problem":
        """Another problem on this network, which takes over what was worked out for that."""
        fleet = self.instance.capacities if capacities is None else capacities
        instance = self.instance.with_fleet(fleet, self.name if name is None else name)
        other = Problem(instance, variant or self.variant, convention)
        vars(other)["network_fingerprint"] = self.network_fingerprint
        vars(other)["initial_holding"] = self.initial_holding
        if capacities is None and variant is None:
            vars(other)["fingerprint"] = self.fingerprint
        return other

    def _summary(self) -> Row:
        rules = {"variant": self.variant.options(), "convention": self.convention.name}
        return {**self.instance._summary(), **rules}

    def _rows(self) -> Iterable[Row]:
        return self.instance._rows()

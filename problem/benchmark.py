"""The benchmark of Archetti et al. (2007, 2012), generated from its recipe, and its names."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from typing import Literal

from irpbench.problem.convention import DIMACS, PAPER, Convention
from irpbench.problem.fingerprint import network_fingerprint
from irpbench.problem.instance import Customer, Instance, Supplier
from irpbench.problem.problem import Problem

DIMACS_VEHICLES = range(2, 6)

_MODULUS = 2**31 - 1


@dataclass(frozen=True, slots=True)
class Benchmark:
    """One of the benchmark's instances, before a fleet is chosen."""

    set: Literal["small", "large"]
    periods: int
    holding: Literal["low", "high"]
    customers: int
    replicate: int

    @property
    def label(self) -> str:
        """The paper's label, such as `H3low-1n5` or `H6high1n50`."""
        dash = "-" if self.set == "small" else ""
        return f"H{self.periods}{self.holding}{dash}{self.replicate}n{self.customers}"

    def dimacs_name(self, vehicles: int) -> str:
        """The challenge's name, such as `S_abs1n5_2_L3` or `L_abs1n50_2_H`."""
        periods = self.periods if self.set == "small" else ""
        return (
            f"{self.set[0].upper()}_abs{self.replicate}n{self.customers}_{vehicles}_"
            f"{self.holding[0].upper()}{periods}"
        )

    @property
    def instance(self) -> Instance:
        """With one vehicle."""
        return generate(self.customers, self.periods, self.holding, self.replicate)

    def problem(self, vehicles: int = 1, convention: Convention = PAPER) -> Problem:
        """The basic problem with equal vehicles, under its name in that convention."""
        single = self.instance
        in_challenge = convention == DIMACS and vehicles in DIMACS_VEHICLES
        instance = replace(
            single,
            capacities=convention.fleet(single.capacities[0], vehicles),
            name=self.dimacs_name(vehicles) if in_challenge else self.label,
        )
        return Problem(instance, convention=convention)


@cache
def benchmarks() -> tuple[Benchmark, ...]:
    """All 260 instances: the paper's 220, and the challenge's six-period ones with n > 30."""
    levels: tuple[Literal["low", "high"], ...] = ("low", "high")
    small = [
        Benchmark("small", periods, holding, customers, replicate)
        for periods in (3, 6)
        for holding in levels
        for customers in range(5, 51, 5)
        for replicate in range(1, 6)
    ]
    large = [
        Benchmark("large", 6, holding, customers, replicate)
        for holding in levels
        for customers in (50, 100, 200)
        for replicate in range(1, 11)
    ]
    return (*small, *large)


@cache
def _names() -> dict[str, tuple[Benchmark, int | None]]:
    names: dict[str, tuple[Benchmark, int | None]] = {}
    for benchmark in benchmarks():
        names[benchmark.label.lower()] = benchmark, None
        for vehicles in DIMACS_VEHICLES:
            names[benchmark.dimacs_name(vehicles).lower()] = benchmark, vehicles
    return names


def find_benchmark(name: str) -> tuple[Benchmark, int | None] | None:
    """Look a name up in any letter case. A DIMACS name also gives its number of vehicles."""
    return _names().get(name.strip().lower())


def nearest_name(name: str) -> str:
    """The label or DIMACS name that is most like an unknown `name`."""
    import difflib

    key = difflib.get_close_matches(name.strip().lower()[:40], _names(), n=1, cutoff=0)[0]
    benchmark, vehicles = _names()[key]
    return benchmark.label if vehicles is None else benchmark.dimacs_name(vehicles)


def recognise(instance: Instance) -> tuple[Benchmark, ...]:
    """The benchmark instances with this content, whatever its name and fleet.

    There can be two, since the large set begins with the small set's p = 6, n = 50.
    """
    size = len(instance.customers), instance.periods
    content = network_fingerprint(instance)
    return tuple(
        b for b in benchmarks() if (b.customers, b.periods) == size and _content(b) == content
    )


@cache
def _content(benchmark: Benchmark) -> str:
    return benchmark.problem().network_fingerprint


def _lehmer(seed: int) -> Iterator[int]:
    while True:
        seed = seed * 16807 % _MODULUS
        yield seed


@lru_cache(maxsize=512)
def generate(customers: int, periods: int, holding: str, replicate: int) -> Instance:
    """The single-vehicle instance that the benchmark's recipe gives, at any size."""
    size = customers + 1
    stream = _lehmer(10 * replicate)
    draws = [next(stream) for _ in range(5 * size + 1 + (periods + 1) * min(periods, size))]

    def below(limit: int, index: int) -> int:
        return limit * draws[index] // _MODULUS

    def customer(i: int) -> Customer:
        demand = 10 + below(
            90, 5 * size + 1 + (periods + 1) * (i - 1) if i < periods else 4 * size + i
        )
        capacity = demand * (2 + below(2, size + i))
        least, spread = (10, 40) if holding == "high" else (1, 4)
        hundredths = least + (below(2 * spread, i) + 1) // 2
        return Customer(capacity - demand, capacity, (demand,) * periods, Fraction(hundredths, 100))

    served = tuple(customer(i) for i in range(1, size))
    production = sum(c.demand[0] for c in served)
    supplier = Supplier(
        initial_stock=sum(c.capacity for c in served),
        production=(production,) * periods,
        holding_cost=Fraction(30 if holding == "high" else 3, 100),
    )
    points = tuple((below(500, 2 * size + i), below(500, 3 * size + i)) for i in range(size))
    name = f"generated-{holding}-p{periods}-n{customers}-{replicate}"
    return Instance(supplier, served, (3 * production // 2,), coordinates=points, name=name)

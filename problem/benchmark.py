"""The benchmark of Archetti et al. (2007, 2012), generated from its recipe, and its names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from itertools import islice
from numbers import Integral
from typing import Literal

from irpbench.problem import limits
from irpbench.problem.convention import DIMACS, PAPER, Convention
from irpbench.problem.display import RowTuple
from irpbench.problem.errors import InputError
from irpbench.problem.fingerprint import network_fingerprint
from irpbench.problem.instance import Customer, Instance, Supplier
from irpbench.problem.problem import Problem

DIMACS_VEHICLES = range(2, 6)
DEMAND_PATTERNS = ("steady", "random", "rising", "falling", "peak")

_MODULUS = 2**31 - 1


@dataclass(frozen=True, slots=True)
class Benchmark:
    """One instance of the benchmark of Archetti et al., before a fleet is chosen.

    Attributes:
        set: The small set, with 5 to 50 customers, or the large set, with 50 to 200.
        periods: The number of periods.
        holding: The level of the holding costs.
        customers: The number of customers.
        replicate: Its number among the instances of that kind, from 1.
    """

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
        """Its data, with one vehicle."""
        return generate(self.customers, self.periods, self.holding, self.replicate)

    def problem(self, vehicles: int = 1, convention: Convention = PAPER) -> Problem:
        """The basic problem with equal vehicles, under its name in that convention."""
        in_challenge = convention == DIMACS and vehicles in DIMACS_VEHICLES
        name = self.dimacs_name(vehicles) if in_challenge else self.label
        fleet = convention.fleet(self.instance.capacities[0], vehicles)
        return _with_one_vehicle(self).restated(convention, fleet, name=name)


@cache
def benchmarks() -> tuple[Benchmark, ...]:
    """List the 260 instances: the paper's 220, and the 40 that the DIMACS challenge added."""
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
    return RowTuple((*small, *large))


@cache
def _names() -> dict[str, tuple[Benchmark, int | None]]:
    names: dict[str, tuple[Benchmark, int | None]] = {}
    for benchmark in benchmarks():
        names[benchmark.label.lower()] = benchmark, None
        for vehicles in DIMACS_VEHICLES:
            names[benchmark.dimacs_name(vehicles).lower()] = benchmark, vehicles
    return names


def find_benchmark(name: str) -> tuple[Benchmark, int | None] | None:
    """Look up a label or a DIMACS name, in any letter case. Return None if `name` is neither.

    Otherwise return the instance, and the number of vehicles if the name gives one.
    """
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
        b for b in benchmarks() if (b.customers, b.periods) == size and network_of(b) == content
    )


@cache
def _with_one_vehicle(benchmark: Benchmark) -> Problem:
    """All of a benchmark's problems take their network's fingerprint from this one."""
    return Problem(benchmark.instance)


def network_of(benchmark: Benchmark) -> str:
    return _with_one_vehicle(benchmark).network_fingerprint


def _lehmer(seed: int) -> Iterator[int]:
    while True:
        seed = seed * 16807 % _MODULUS
        yield seed


@lru_cache(maxsize=512, typed=True)
def generate(
    customers: int, periods: int, holding: str, replicate: int, demand: str = "steady"
) -> Instance:
    """Make a single-vehicle instance of any size by the benchmark's recipe.

    Args:
        customers: The number of customers.
        periods: The number of periods.
        holding: The level of the holding costs, `"low"` or `"high"`.
        replicate: The seed, from 1.
        demand: `"steady"`, as in the benchmark, or `"random"`, `"rising"`, `"falling"` or `"peak"`.
            These vary by up to half of the steady demand, and each period's production is its total
            demand.
    """
    counts = {
        "the number of customers": (customers, limits.CUSTOMERS),
        "the number of periods": (periods, limits.PERIODS),
        "the seed, or replicate,": (replicate, _MODULUS - 1),
    }
    for what, (count, most) in counts.items():
        if not isinstance(count, Integral) or not 1 <= count <= most:
            raise InputError(f"{what} is a whole number from 1 to {most:,}, not {count!r}")
    holding = _one_of(("low", "high"), holding, "the holding cost")
    demand = _one_of(DEMAND_PATTERNS, demand, "the demand")
    steady = _by_recipe(int(customers), int(periods), holding, int(replicate))
    return steady if demand == "steady" else _varied(steady, demand, int(replicate))


def _one_of(choices: Sequence[str], word: str, what: str) -> str:
    if (plain := str(word).strip().lower()) not in choices:
        raise InputError(f"{what} is {', '.join(choices[:-1])} or {choices[-1]}, not {word!r}")
    return plain


def _varied(steady: Instance, pattern: str, replicate: int) -> Instance:
    """Only whole numbers and fractions are used, so that every machine gives the same instance."""
    stream, last = islice(_lehmer(replicate), 10, None), steady.periods - 1

    def level(t: int) -> Fraction:
        """From 0, for half the steady demand, to 1, for one and a half times it."""
        if pattern == "random":
            return Fraction(next(stream), _MODULUS)
        share = Fraction(t, last) if last else Fraction(1, 2)
        return {"rising": share, "falling": 1 - share, "peak": 1 - abs(2 * share - 1)}[pattern]

    served = tuple(
        replace(c, demand=tuple(d * (1 + 2 * level(t)) // 2 for t, d in enumerate(c.demand)))
        for c in steady.customers
    )
    production = tuple(map(sum, zip(*(c.demand for c in served), strict=True)))
    supplier = replace(steady.supplier, production=production)
    return replace(steady, supplier=supplier, customers=served, name=f"{steady.name}-{pattern}")


def _by_recipe(customers: int, periods: int, holding: str, replicate: int) -> Instance:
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

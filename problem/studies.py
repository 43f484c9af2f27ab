"""The three studies of Coelho and Laporte (2012): their cases, and the figures of Tables 4 to 6."""

import csv
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from importlib.resources import files

from irpbench.problem.benchmark import Benchmark, benchmarks
from irpbench.problem.convention import unequal_fleet
from irpbench.problem.numbers import Number
from irpbench.problem.problem import Problem
from irpbench.problem.variant import Variant

DEFAULT_BETA = Fraction(1, 100)
"""The paper does not give the price of transshipment in its Table 5."""


@dataclass(frozen=True, slots=True)
class Group:
    """A row of the paper's Tables 4 to 6: five instances of one kind, with one fleet size."""

    vehicles: int
    periods: int
    holding: str
    customers: int

    @property
    def name(self) -> str:
        """A name such as `small-5-3-low`: customers, periods and holding costs."""
        return f"small-{self.customers}-{self.periods}-{self.holding}"

    def members(self) -> list[Benchmark]:
        """Its five instances."""
        size = "small", self.periods, self.holding, self.customers
        return [b for b in benchmarks() if (b.set, b.periods, b.holding, b.customers) == size]


@dataclass(frozen=True, slots=True)
class StudyCase:
    """A block of columns in a study: what is changed against the basic problem."""

    name: str
    variant: Variant = field(default_factory=Variant)
    unequal: bool = False
    symmetry_breaking: bool = True

    def problem(self, benchmark: Benchmark, vehicles: int) -> Problem:
        instance = benchmark.problem(vehicles).instance
        if self.unequal:
            single = benchmark.instance.capacities[0]
            instance = replace(instance, capacities=unequal_fleet(single, vehicles))
        return Problem(instance, self.variant)


BASIC = StudyCase("basic")


def cases(table: int, beta: Number = DEFAULT_BETA) -> tuple[StudyCase, ...]:
    """The cases of a table. Table 6 states no settings; these reproduce its first row."""
    return {
        4: (
            StudyCase("symmetry"),
            StudyCase("no-symmetry", symmetry_breaking=False),
            StudyCase("unequal", unequal=True),
        ),
        5: (StudyCase("transshipment", Variant(transshipment=beta)),),
        6: (
            StudyCase("quantity", Variant(quantity_consistency=(1, 3))),
            StudyCase("driver", Variant(driver_consistency=True)),
            StudyCase("order-up-to", Variant(policy="ou")),
        ),
    }[table]


@dataclass(frozen=True, slots=True)
class PaperAverages:
    """The paper's averages for one group and case. A figure that its table lacks is None."""

    solved: int | None
    gap_percent: Decimal
    seconds: Decimal
    increase_percent: Decimal | None


@cache
def printed(table: int) -> dict[tuple[Group, str], PaperAverages]:
    """A table's figures by group and case name, in the paper's order."""
    text = (files("irpbench.problem") / "data" / "studies.csv").read_text(encoding="utf-8")
    return {
        (_group(row), row["case"]): PaperAverages(
            solved=int(row["solved"]) if row["solved"] else None,
            gap_percent=Decimal(row["gap_percent"]),
            seconds=Decimal(row["seconds"]),
            increase_percent=Decimal(row["increase_percent"]) if row["increase_percent"] else None,
        )
        for row in csv.DictReader(text.splitlines())
        if int(row["table"]) == table
    }


def _group(row: dict[str, str]) -> Group:
    return Group(int(row["vehicles"]), int(row["periods"]), row["holding"], int(row["customers"]))

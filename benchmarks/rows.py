"""What the benchmarks of the exact solver share: their rows, and one timed solve."""

import csv
import os
import random
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import irpbench
from irpbench.loading.options import parse_variant_options
from irpbench.problem import Problem, Variant, generate
from irpbench.problem.studies import cases, printed

SAMPLES = (
    "exact",
    "hard",
    "six-periods",
    "skalnes",
    "generated",
    "thirty-3",
    "thirty-5",
    "unequal",
    "transshipment",
    "consistency",
    "variant-optima",
    "tables-4-5",
)
SHAPES = ((8, 9, 2), (10, 6, 3), (14, 5, 2), (18, 4, 3), (22, 3, 4), (30, 3, 2))
"""The customers, periods and vehicles of the generated rows."""


@dataclass(frozen=True)
class SampleProblem:
    name: str
    problem: Problem
    published: float | None = None


@dataclass(frozen=True)
class Timed:
    """`seconds` include writing the proof, and `checking` is one more check of it."""

    optimal: bool
    seconds: float
    cost: float | None
    bound: float | None
    formulation: str
    nodes: int
    writing: float = 0.0
    checking: float = 0.0
    size: int = 0


def sample(name: str) -> list[SampleProblem]:
    if name == "skalnes":
        folder = Path(os.environ["IRPBENCH_PUBLIC_DATA"]) / "skalnes-instances"
        return [
            SampleProblem(path.stem, irpbench.load(path))
            for path in sorted(folder.glob("*_N10_*_T6*"))
        ]
    if name == "generated":
        return [generated_row(*shape, policy) for shape in SHAPES for policy in ("ml", "ou")]
    if name.startswith("thirty"):
        labels = [f"H6{level}-{k}n30" for level in ("low", "high") for k in range(1, 6)]
        return [benchmark_row(label, int(name[-1])) for label in labels]
    if name in ("unequal", "transshipment", "consistency"):
        table = {"unequal": 4, "transshipment": 5, "consistency": 6}[name]
        return study_rows(table, range(26 if table == 4 else 51))
    if name == "tables-4-5":  # a replicate of each size: K = 3 and 4, and three and six periods
        groups = [*study_rows(4, range(15, 26)), *study_rows(5, range(15, 26))]
        low = [row for row in groups if "low" in row.name]
        return [low[5 * group + group % 5] for group in range(len(low) // 5)]
    if name == "variant-optima":
        text = (Path(__file__).parents[1] / "tests/data/variant-optima.csv").read_text("utf-8")
        return [
            SampleProblem(
                f"{label} {options}", parse_variant_options(options).load(label), float(cost)
            )
            for label, options, cost in csv.reader(text.splitlines()[1:])
        ]
    if name == "six-periods":
        labels = [f"H6{level}-{k}n10" for level in ("low", "high") for k in range(1, 6)]
        return [benchmark_row(label, vehicles) for label in labels for vehicles in range(2, 6)]
    text = (Path(__file__).parent / "data" / f"{name}-sample.csv").read_text(encoding="utf-8")
    return [
        benchmark_row(row["instance"], int(row["vehicles"]), float(row["published_optimum"]))
        for row in csv.DictReader(text.splitlines())
    ]


def study_rows(table: int, customers: range) -> list[SampleProblem]:
    """The problems of a table of the paper that are not the basic one."""
    return [
        SampleProblem(
            f"{member.label} K={group.vehicles} {case.name}", case.problem(member, group.vehicles)
        )
        for case in cases(table)
        for group in dict.fromkeys(group for group, _ in printed(table))
        if group.customers in customers and "symmetry" not in case.name
        for member in group.members()
    ]


def benchmark_row(label: str, vehicles: int, published: float | None = None) -> SampleProblem:
    return SampleProblem(
        f"{label} K={vehicles}", irpbench.load(label, vehicles=vehicles), published
    )


def generated_row(customers: int, periods: int, vehicles: int, policy: str) -> SampleProblem:
    """The benchmark's recipe with a new seed, minimum stocks, and demands of 30 to 130 %."""
    rng = random.Random(f"{customers} {policy}")
    instance = generate(customers, periods, "low", 11 + (policy == "ou"))
    varied = [
        replace(
            c,
            demand=tuple(round(d * rng.uniform(0.3, 1.3)) for d in c.demand),
            minimum_stock=c.capacity // 10,
        )
        for c in instance.customers
    ]
    load = max(instance.capacities[0] // vehicles, *(c.capacity for c in varied))
    instance = replace(instance, customers=varied, capacities=(load,) * vehicles, name="")
    return SampleProblem(
        f"n{customers} p{periods} K={vehicles} {policy}", Problem(instance, Variant(policy))
    )


def timed(row: SampleProblem, limit: float, recheck: bool = True, **options: object) -> Timed:
    """A proved optimum that is not the published one ends the benchmark.

    A solve checks its proof. To time that, `recheck` does it once more.
    """
    result = irpbench.solve(row.problem, time_limit=limit, **options)
    optimal, cost = result.status == "optimal", None if result.cost is None else float(result.cost)
    six_digits = 0.0501 if (row.published or 0) >= 1e4 else 0.0051
    if optimal and row.published and abs(cost - row.published) > six_digits:
        sys.exit(f"{result} differs from the published {row.published}")
    statistics = result.run.outcome.statistics
    nodes = int(statistics.get("nodes", 0) + statistics.get("lent_nodes", 0))
    facts = optimal, result.seconds, cost, result.lower_bound, result.formulation, nodes
    if result.proof is None:
        return Timed(*facts)
    began = time.perf_counter()
    if recheck and not irpbench.check_proof(row.problem, result.proof).valid:
        sys.exit(f"the proof of {result} fails")
    checking = (time.perf_counter() - began) * recheck
    return Timed(*facts, statistics["writing_ms"] / 1000, checking, len(result.proof.data))

"""Root gaps on six-period instances, without and with our window and multistar inequalities.

The yardstick is the root bound of the branch-and-cut run in dimacs-branch-and-cut.csv, and gaps are
to that run's best plan.

Run: IRPBENCH_PUBLIC_DATA=... python benchmarks/root_bounds.py
"""

import csv
import math
import os
import sys
from itertools import product
from pathlib import Path
from statistics import fmean

from irpbench.problem import Benchmark, Convention, Problem
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data, Floats
from irpbench.solver.engines.root import RootRelaxation
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.models.formulation import Formulation
from irpbench.solver.relaxations.edges.cuts.cut import Cut
from irpbench.solver.relaxations.edges.cuts.separator import Separator

LEFT_OUT = {"neither": ("window", "multistar"), "window": ("multistar",), "both": ()}


def root_bound(problem: Problem, left_out: tuple[str, ...]) -> float:
    class Fewer(Separator):
        def useful(self, values: Floats, *, thorough: bool) -> list[Cut]:
            return [
                c for c in super().useful(values, thorough=thorough) if c.family not in left_out
            ]

    data, clock = Data.of(problem), Clock(math.inf)
    formulation = Formulation(Layers.pooled(problem), strengthened=True)
    program, layout = formulation.build(data, clock)
    separator = Fewer(data, formulation, layout, len(program.cost), 0)
    root = RootRelaxation(program, layout, Incumbent(data, clock)).solve(separator, clock, 60)
    return root.bound + data.offset


def main() -> None:
    public = os.environ.get("IRPBENCH_PUBLIC_DATA") or sys.exit("set IRPBENCH_PUBLIC_DATA")
    table = Path(public, "claims", "dimacs-branch-and-cut.csv").read_text(encoding="utf-8")
    published = {row["instance"]: row for row in csv.DictReader(table.splitlines())}
    gaps: dict[str, list[float]] = {name: [] for name in (*LEFT_OUT, "published")}
    for holding, customers, vehicles in product(("low", "high"), (5, 10, 15, 20), range(2, 6)):
        benchmark = Benchmark("small", 6, holding, customers, replicate=1)
        problem = benchmark.problem(vehicles, Convention("floor", "included"))
        row = published[benchmark.dimacs_name(vehicles)]
        bounds = {name: root_bound(problem, families) for name, families in LEFT_OUT.items()}
        bounds["published"] = float(row["root_bound"])
        for name, bound in bounds.items():
            gaps[name].append(100 * (1 - bound / float(row["upper_bound"])))
        print(
            row["instance"], *(f"{name} {bound:.0f}" for name, bound in bounds.items()), flush=True
        )
    for name, values in gaps.items():
        print(f"{name}: mean root gap {fmean(values):.2f} % over {len(values)} instances")


if __name__ == "__main__":
    main()

"""Large problems: plans, bounds, peak memory, and the overrun of the time limit.

Each case runs in a process of its own, so that its peak memory is its own.

Run: python benchmarks/scale.py [large] [huge] [overrun]
"""

import resource
import sys
import time
from dataclasses import replace
from multiprocessing import get_context

import irpbench
from irpbench.problem import PAPER, Problem, Settings, Variant, generate
from irpbench.solver import warm_up


def generated(customers: int, vehicles: int, **variant: object) -> Problem:
    instance = generate(customers, 6, "low", 1)
    fleet = PAPER.fleet(instance.capacities[0], vehicles)
    return Problem(replace(instance, capacities=fleet), Variant(**variant))


def cases(group: str) -> list[tuple[Problem, Settings, str]]:
    """Problems and settings, each with its target in words."""
    if group == "large":
        return [
            (irpbench.load(label, vehicles=k), Settings(), f"below {bound}, a bound, under 2 GB")
            for label, k, bound in (("H6low1n200", 1, "32683.30"), ("H6high1n100", 3, "110146.00"))
        ]
    if group == "huge":
        return [(generated(2000, 5), Settings(heuristic_only=True), "a plan, under 2 GB")]
    overruns = [
        (generated(200, 5), Settings(time_limit=1)),
        (generated(200, 5), Settings(time_limit=10)),
        (generated(500, 2), Settings(time_limit=25)),
        (generated(50, 5), Settings(time_limit=10, formulation="paper")),
        (generated(100, 3), Settings(time_limit=20, formulation="paper")),
        (generated(200, 5), Settings(time_limit=5, formulation="paper")),
        (generated(100, 3, driver_consistency=True), Settings(time_limit=10)),
        (generated(200, 1, transshipment=0.01), Settings(time_limit=10)),
        (generated(2000, 5), Settings(time_limit=2, heuristic_only=True)),
    ]
    return [(*case, "an overrun of at most 3 s") for case in overruns]


def measure(problem: Problem, settings: Settings) -> str:
    warm_up()
    began = time.perf_counter()
    result = irpbench.solve(problem, settings)
    overrun = time.perf_counter() - began - settings.time_limit
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e6)
    return f"{result}\n  overrun {overrun:+.1f} s of {settings.time_limit:g} s, {gigabytes:.2f} GB"


def main() -> None:
    for group in sys.argv[1:] or ("large", "huge", "overrun"):
        for problem, settings, target in cases(group):
            with get_context("spawn").Pool(1) as pool:
                measured = pool.apply(measure, (problem, settings))
            what = (
                f"K={problem.instance.vehicles} {settings.formulation} {problem.variant.options()}"
            )
            print(f"{what} {measured}; target: {target}", flush=True)


if __name__ == "__main__":
    main()

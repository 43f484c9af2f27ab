"""Set the store's plans of our own against the best values of the DIMACS challenge.

With --time-limit, the solver goes on from our plans, with a new seed, where any shipped table has a
lower value. Those values choose the instances, and the solver does not see them.

Run: python benchmarks/challenge.py [--db FILE] [--time-limit S]
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from irpbench.campaign.runner import run_campaign
from irpbench.campaign.task import Execution, Task
from irpbench.db import DEFAULT_PATH, Store
from irpbench.problem import Number, Settings
from irpbench.problem.claim import Claim, Printed
from irpbench.problem.record import accounting_shift
from irpbench.shipped.known import best_known
from irpbench.shipped.literature import SOURCES, published

TREE_CUSTOMERS = 25  # up to which the tree finds better plans than the heuristic alone


class Standing(NamedTuple):
    """`cost` is that of the best plan of our `runs`, in the accounting of their `best`."""

    claim: Claim
    best: Printed
    cost: Number | None
    runs: int

    @property
    def behind(self) -> bool:
        return self.cost is None or self.cost > self.best.high

    @property
    def beaten(self) -> bool:
        """By the challenge's value or by a later one."""
        known = best_known(self.claim.problem)
        return self.behind or (known is not None and known.compare(self.cost) == "worse")

    @property
    def ahead(self) -> bool:
        return self.cost is not None and self.cost < self.best.low

    @property
    def percent(self) -> float:
        return math.inf if self.cost is None else float(100 * (self.cost / self.best.value - 1))


def standings(store: Store) -> list[Standing]:
    runs = defaultdict(list)
    for run in store.runs():
        if run.all_ours and run.outcome is not None:
            runs[run.problem.fingerprint].append(run)
    (claims,) = (published(s) for s in SOURCES if s.name == "dimacs-challenge-best")
    found = []
    for claim in claims:
        ours = runs[claim.problem.fingerprint]
        costs = (
            run.cost + accounting_shift(run.problem, claim.problem)
            for run in ours
            if run.cost is not None
        )
        assert claim.upper is not None, "the challenge's table lists only instances with a plan"
        found.append(Standing(claim, claim.upper, min(costs, default=None), len(ours)))
    return found


def next_task(row: Standing, seconds: float) -> Task:
    """Where the set relaxation fits, its tree finds plans that the heuristic alone misses."""
    problem = row.claim.problem
    tree = len(problem.instance.customers) <= TREE_CUSTOMERS
    settings = Settings(heuristic_only=not tree, time_limit=seconds, seed=row.runs)
    return Task(problem, settings, proof=tree, from_best=True)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", default=DEFAULT_PATH)
    parser.add_argument("--time-limit", type=float, help="seconds for each plan that is beaten")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args(arguments)
    store = Store(options.db)
    if options.time_limit:
        tasks = [next_task(row, options.time_limit) for row in standings(store) if row.beaten]
        if run_campaign(tasks, store, Execution(options.jobs), name="challenge").interrupted:
            raise SystemExit(130)
    rows = standings(store)
    planned = [row for row in rows if row.cost is not None]
    for row in sorted((row for row in planned if row.behind), key=lambda row: -row.percent):
        print(f"{row.claim.label} K={row.claim.vehicles}: {row.percent:+.4f} %")
    print(
        f"{len(planned)} of {len(rows)} instances have a plan; "
        f"{sum(not row.behind for row in rows)} are as good as the challenge's best, "
        f"and {sum(row.ahead for row in rows)} of those better"
    )


if __name__ == "__main__":
    main()

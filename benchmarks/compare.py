"""Time `irpbench compare` as a whole process, on 1,000 instances with 10 seeds.

They are the DIMACS ones, filled up from the appendix.
The store has the shipped results and literature, and 10,000 runs. Their plans are shipped ones with
two visits swapped, so each is valid and has its own cost. Filling it takes a few minutes; give a
file to keep it for the next time.

Run: python benchmarks/compare.py [STORE]
"""

import json
import random
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from processes import timed_command

from irpbench import Store, check, import_shipped
from irpbench.problem import DIMACS, Outcome, Plan, Problem, Progress, Settings
from irpbench.problem.claim import Source
from irpbench.problem.record import External, RunRecord

TARGET_SECONDS = 3
INSTANCES, SEEDS, REPEATS = 1000, 10, 3
NAMES = ("mine", "a-table", "irpbench-shipped")


def runs_on(problem: Problem, plan: Plan) -> Iterator[RunRecord]:
    for seed in range(SEEDS):
        chance, routes = random.Random(seed), list(plan.routes)
        place = chance.randrange(len(routes))
        visits = list(routes[place].visits)
        i, j = (chance.randrange(len(visits)) for _ in range(2))
        visits[i], visits[j] = visits[j], visits[i]
        routes[place] = replace(routes[place], visits=tuple(visits))
        own = Plan(routes)
        finding = check(problem, own)
        cost = float(finding.cost or 0)
        trajectory = tuple(Progress(t, cost * (1.1 - t / 100), None) for t in range(1, 11))
        outcome = Outcome("feasible", own, None, 10, "mine", "none", trajectory=trajectory)
        settings, external = Settings(seed=seed), External("finished", version="1")
        yield RunRecord(problem, settings, outcome, finding, source="mine", external=external)


def fill(store: Store) -> None:
    import_shipped(store, literature=True)
    plans = {record.problem.fingerprint: record.plan for record in store.plans()}
    claims = sorted(store.claims(), key=lambda claim: claim.problem.convention == DIMACS)
    rows = {c.problem.fingerprint: c for c in claims if c.problem.fingerprint in plans}
    chosen = sorted(rows.values(), key=lambda c: c.problem.convention != DIMACS)[:INSTANCES]
    store.add_claims(Source(NAMES[1]), chosen)
    store.add_runs(r for c in chosen for r in runs_on(c.problem, plans[c.problem.fingerprint]))


def timed(store: Path, file_format: str) -> tuple[float, float, bytes]:
    return timed_command("compare", *NAMES, "--db", str(store), "--format", file_format)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(sys.argv[1]) if sys.argv[1:] else Path(folder, "compare.duckdb")
        if not path.exists():
            fill(Store(path))
        for file_format in ("text", "csv", "markdown", "latex", "json"):
            seconds, used, output = sorted(timed(path, file_format) for _ in range(REPEATS))[1]
            print(f"{file_format}: {seconds:.2f} s ({used:.2f} s of CPU), the median of {REPEATS}")
    mine = json.loads(output)["summary"][0]
    print(f"{mine['runs']} runs on {mine['problems']} instances; target under {TARGET_SECONDS} s")


if __name__ == "__main__":
    main()

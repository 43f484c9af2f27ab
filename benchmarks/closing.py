"""Resume the store's open appendix rows whose trees look nearest to closing.

Run: python benchmarks/closing.py [PATTERN ...] [--db FILE] [--up-to S] [--time-limit S] [--dry-run]
"""

import argparse
import math
from collections import defaultdict

import numpy as np

from irpbench.campaign.runner import run_campaign
from irpbench.campaign.selection import Rows
from irpbench.campaign.task import Execution, Task
from irpbench.campaign.unsettled import unsettled
from irpbench.db import DEFAULT_PATH, Store
from irpbench.problem import Problem, Settings
from irpbench.problem.record import RunRecord, accounting_shift

LOOK_BACKS = (4, 1.5)  # the bound's pace is measured since the tree's time over each of these
LEAST_LIMIT = 60


def growth(problem: Problem, runs: list[RunRecord]) -> list[tuple[float, float]]:
    """The seconds and bounds of a problem's latest tree, over the runs that resumed it."""
    points: list[tuple[float, float]] = []
    for run in sorted(runs, key=lambda run: run.provenance.started):
        if run.proof_digest:
            points = points if "proof" in run.started_from else []
            before = points[-1][0] if points else 0.0
            shift = float(accounting_shift(run.problem, problem))
            moments = [m for m in run.outcome.trajectory if m.lower_bound]
            points += [(before + m.seconds, m.lower_bound + shift) for m in moments]
    return points


def seconds_to_close(problem: Problem, runs: list[RunRecord], kept: set[str]) -> float:
    """A bound gains about as much with each doubling of the time. Infinite if it has no pace.

    The slower pace counts, since the root's cuts raise a young tree's bound as nothing later does.
    A tree whose proof is not `kept`, as with a shipped one, has to be grown again first.
    """
    costs = [r.cost + accounting_shift(r.problem, problem) for r in runs if r.cost is not None]
    points = growth(problem, runs)
    if not costs or not points:
        return math.inf
    (now, bound), (times, bounds) = points[-1], zip(*points, strict=True)
    pace = min((bound - np.interp(now / k, times, bounds)) / math.log(k) for k in LOOK_BACKS)
    growths = (float(min(costs)) - bound) / pace if pace > 0 else math.inf
    saved = now if any(run.proof_digest in kept for run in runs) else 0.0
    return now * math.exp(growths) - saved if growths < 50 else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], help="labels, as for validate")
    parser.add_argument("--db", default=DEFAULT_PATH)
    parser.add_argument("--published", choices=["optimal", "open"])
    parser.add_argument("--up-to", type=float, default=600.0, help="the longest estimate to try")
    parser.add_argument("--time-limit", type=float, default=600.0, help="the most for one row")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--dry-run", action="store_true", help="only list the estimates")
    options = parser.parse_args()
    store, runs = Store(options.db), defaultdict(list)
    for run in store.runs():
        if run.all_ours and run.outcome is not None:
            runs[run.problem.fingerprint].append(run)
    claims = Rows(options.patterns, published=options.published).claims()
    still_open = unsettled([Task(claim.problem, Settings(), proof=True) for claim in claims], store)
    problems = [task.problem for task in still_open]
    kept = {proof.digest for proof in store.proofs() if proof.kept}
    estimates = [(seconds_to_close(p, runs[p.fingerprint], kept), p) for p in problems]
    tasks = []
    for seconds, problem in sorted(estimates, key=lambda pair: pair[0]):
        if seconds <= options.up_to:
            print(f"{problem.name} K={problem.instance.vehicles}: {seconds:.0f} s", flush=True)
            limit = min(options.time_limit, round(max(2 * seconds, LEAST_LIMIT)))
            settings = Settings(time_limit=limit, seed=len(runs[problem.fingerprint]))
            tasks.append(Task(problem, settings, proof=True, from_best=True))
    if not options.dry_run:
        campaign = run_campaign(tasks, store, Execution(options.jobs), name="closing")
        closed = sum(result.status == "optimal" for result in campaign.results)
        print(f"{closed} of {len(tasks)} rows closed")


if __name__ == "__main__":
    main()

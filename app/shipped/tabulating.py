"""The table that `known` reads: what is known from an archive, the appendix and the literature."""

from pathlib import Path

from irpbench.problem import DIMACS
from irpbench.problem.appendix import appendix
from irpbench.problem.contents import Contents
from irpbench.shipped.archive import read_archive
from irpbench.shipped.known import HEADING, KEY_LENGTH, Closing, Known
from irpbench.shipped.literature import TABLES, published
from irpbench.shipped.scope import shipped_rows, variant_rows
from irpbench.verify.claims.best import BestKnown, stated
from irpbench.verify.claims.knowledge import Knowledge


def tabulate(archive: Path) -> str:
    """Values leave the initial stock out.

    A variant that nobody has worked on has no line, unless other problems' results settle it:
    the basic problem's plan may be valid for it, but to beat that is no record.
    """
    runs = read_archive(archive)
    claims = [*appendix(), *(claim for table in TABLES for claim in published(table))]
    knowledge = Knowledge(Contents.of(runs, claims))
    problems = shipped_rows() | {claim.problem.fingerprint: claim.problem for claim in claims}
    tried = {run.problem.fingerprint for run in runs} | {c.problem.fingerprint for c in claims}
    lines = [HEADING]
    for key, problem in problems.items():
        best = knowledge.best(problem.restated(DIMACS))
        borrowed = best.status == "feasible" and key in variant_rows() and key not in tried
        if best.status != "unknown" and not borrowed:
            lines.append(f"{key[:KEY_LENGTH]}\t{_known(best, knowledge).line()}")
    return "\n".join([*lines, ""])


def _known(best: BestKnown, knowledge: Knowledge) -> Known:
    problem, cost = best.problem, best.cost
    passed = best.closed and best.bound is not None and best.bound.passed
    ours: Closing = "proof" if passed else "solver" if best.closed else None
    value, rival = knowledge.value(problem), knowledge.rival(problem)
    if cost is None or value is None or rival is None or best.status == "infeasible":
        return Known(None, 0, 0, False, ours, (), ())
    low, high = cost if best.closed else min(cost, rival.low), value.figure.high
    own = (
        c for c in knowledge.claims.looser(problem) if c.problem.fingerprint == problem.fingerprint
    )
    optima = (row for row in map(knowledge.standing, own) if row and row.optimal)
    said_by = {
        source
        for source, figure, _ in stated(problem, optima, "upper")
        if figure.low <= high and cost <= figure.high
    }
    holders, sayers = best.holders, tuple(sorted(said_by))
    return Known(cost, cost - low, high - cost, best.certified, ours, holders, sayers)

"""The table that `known` reads, derived from an archive, the appendix and the literature."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from irpbench.problem import DIMACS, Number
from irpbench.problem.appendix import appendix
from irpbench.problem.claim import Claim
from irpbench.problem.record import accounting_shift
from irpbench.shipped.archive import read_archive
from irpbench.shipped.known import HEADING, KEY_LENGTH, Closing, Known
from irpbench.shipped.literature import literature, variant_literature
from irpbench.shipped.scope import shipped_rows, variant_rows
from irpbench.verify.claims.audit import judge_claims
from irpbench.verify.claims.best import BestKnown, best_known, standing_claims
from irpbench.verify.claims.evidence import Comparable


def tabulate(archive: Path) -> str:
    """Values leave the initial stock out. Rows that the audit finds wrong are passed over.

    A variant that nobody has worked on has no line, unless other problems' results settle it:
    the basic problem's plan may be valid for it, but to beat that is no record.
    """
    runs = read_archive(archive)
    tables = literature() | variant_literature()
    claims = [*appendix(), *(claim for table in tables.values() for claim in table)]
    audit = judge_claims(claims, [record for run in runs if (record := run.plan_record)], runs)
    rows = [row.problem for row in shipped_rows().values()]
    problems = {p.fingerprint: p for p in (*rows, *(claim.problem for claim in claims))}
    standing = standing_claims(audit)
    tried = {run.problem.fingerprint for run in runs} | {c.problem.fingerprint for c in claims}
    lines = [HEADING]
    for best in best_known(audit, [replace(p, convention=DIMACS) for p in problems.values()]):
        key = best.problem.fingerprint
        borrowed = best.status == "feasible" and key in variant_rows() and key not in tried
        if best.status != "unknown" and not borrowed:
            lines.append(f"{key[:KEY_LENGTH]}\t{_known(best, standing).line()}")
    return "\n".join([*lines, ""])


def _known(best: BestKnown, standing: Comparable[Claim]) -> Known:
    closed = best.status in ("optimal", "infeasible")
    passed = closed and bool(best.bound and best.bound.run and best.bound.run.proof_digest)
    ours: Closing = "proof" if passed else "solver" if closed else None
    if best.cost is None or best.status == "infeasible":
        return Known(None, 0, 0, False, ours, (), ())
    ranges = _ranges(standing.tighter(best.problem), best)
    high = best.cost if best.certified else min(high for _, high in ranges)
    low = best.cost if closed else min([best.cost, *(low for low, _ in ranges)])
    same = (
        c
        for c in standing.looser(best.problem)
        if c.problem.fingerprint == best.problem.fingerprint
    )
    sayers = [claim for claim in same if claim.optimal]
    said_by = {
        claim.source
        for claim, (least, most) in zip(sayers, _ranges(sayers, best), strict=True)
        if least <= high and best.cost <= most
    }
    below, above = best.cost - low, high - best.cost
    return Known(
        best.cost, below, above, best.certified, ours, best.holders, tuple(sorted(said_by))
    )


def _ranges(claims: Sequence[Claim], best: BestKnown) -> list[tuple[Number, Number]]:
    """What the upper bounds of some rows may stand for, in the table's accounting."""
    shifts = ((c.upper, accounting_shift(c.problem, best.problem)) for c in claims if c.upper)
    return [(upper.low + shift, upper.high + shift) for upper, shift in shifts]

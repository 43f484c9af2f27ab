"""Loading the shipped results into a store."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from irpbench.db import Contents, Store, StoreLike
from irpbench.importing.proofs import take_proofs
from irpbench.problem import IrpbenchError, Problem
from irpbench.problem.appendix import APPENDIX
from irpbench.problem.record import SHIPPED_SOURCE, ProofRecord, RunRecord
from irpbench.shipped.archive import SHIPPED, ShippedCounts, count_runs, read_archive
from irpbench.shipped.literature import ORDER_UP_TO, SOURCES, published
from irpbench.shipped.places import ARCHIVE
from irpbench.shipped.proofs import (
    offered_proofs,
    packed_runs,
)
from irpbench.verify.claims.comparable import Comparable
from irpbench.verify.claims.knowledge import Knowledge


def import_shipped(
    store: StoreLike,
    archive: str | os.PathLike[str] | None = None,
    *,
    proofs: bool = False,
    literature: bool = False,
    variants: bool = False,
    jobs: int | None = None,
    proofs_for: Iterable[Problem] | None = None,
) -> ShippedCounts:
    """Load the results that ship with the package into a store, and check every plan again.

    By default these are our solver's runs on the rows of the paper's appendix. An audit calls their
    bounds recorded until a proof has been checked, and a campaign does not count them as work that
    it has done. Importing twice changes nothing.

    Args:
        store: The store to load them into. It is created if need be.
        archive: A file from `irpbench export shipped`, to load in place of the package's own.
        proofs: Also check the shipped proofs that the store lacks, and keep them.
        literature: Add later published tables, and our runs on the DIMACS instances.
        variants: Add our runs on the problems of the paper's Tables 4 to 6, and on those with one
            vehicle under the order-up-to policy, with their published table.
        jobs: The number of processes that check proofs. By default one for each core.
        proofs_for: With `proofs`, check only those that give a bound for one of these problems.
    """
    if archive is None and not ARCHIVE.is_file():
        raise IrpbenchError(f"this installation has no shipped results: {ARCHIVE} is missing")
    path = ARCHIVE if archive is None else Path(archive)
    runs = read_archive(path, challenge=literature, variants=variants)
    store = Store.open(store)
    added, claims = store.add_runs(runs), 0
    store.add_sources([APPENDIX, SHIPPED])
    for source in [*SOURCES] * literature + [ORDER_UP_TO] * variants:
        store.add_claims(source, rows := published(source))
        claims += len(rows)
    wanted = runs
    if proofs_for is not None:
        looser = Comparable(runs).looser
        wanted = list({run.id: run for problem in proofs_for for run in looser(problem)}.values())
    checked = _checked_proofs(store, path, wanted, jobs) if proofs else []
    faults = Knowledge(replace(Contents.of(runs), proofs=tuple(checked))).faults
    accepted = sum(record.valid for record in checked)
    return replace(count_runs(runs), added=added, faults=faults, proofs=accepted, claims=claims)


def _checked_proofs(
    store: Store, archive: Path, runs: list[RunRecord], jobs: int | None
) -> list[ProofRecord]:
    packed = packed_runs(archive, runs)
    known = {p.digest: p for p in store.proofs() if p.valid and p.source == SHIPPED_SOURCE}
    new = offered_proofs(archive, (run for run in packed if run.proof_digest not in known))
    done = take_proofs(store, new, SHIPPED_SOURCE, jobs, with_plans=False)
    return [*(known[r.proof_digest] for r in packed if r.proof_digest in known), *done.records]

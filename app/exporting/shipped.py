"""Writing a store's best plans, bounds and proofs as an archive of shipped results."""

import os
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from irpbench.db import Contents, Store, StoreLike
from irpbench.knowledge import open_knowledge
from irpbench.outputs import Destination, OutputKind
from irpbench.problem import InputError
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.record import RunRecord
from irpbench.shipped.archive import (
    ShippedCounts,
    count_runs,
    encode_archive,
    is_archive,
    read_archive,
)
from irpbench.shipped.choice import best_runs, unproved
from irpbench.shipped.known import HEADING
from irpbench.shipped.places import best_table
from irpbench.shipped.proofs import (
    MOST_BYTES,
    pack_proofs,
    packed_runs,
    remove_other_proofs,
)
from irpbench.shipped.scope import shipped_rows
from irpbench.shipped.tabulating import tabulate
from irpbench.verify.claims.knowledge import Knowledge
from irpbench.verify.claims.rechecking import restated

_ARCHIVE = OutputKind("an archive of results", "archive", is_archive)
_TABLE = OutputKind("a table of best values", "tsv", lambda old: old.startswith(HEADING.encode()))


def export_shipped(
    store: StoreLike,
    archive: str | os.PathLike[str],
    *,
    fresh: bool = False,
    proof_bytes: int = MOST_BYTES,
    overwrite: bool = False,
) -> ShippedCounts:
    """Write the best runs on each problem of `problem_classes`, and beside that archive the
    proofs that fit in `proof_bytes` and the table of best known values.

    The candidates are the store's own and shipped runs, and, unless `fresh`, those in the archive
    that is being replaced: so it can only improve. Runs that owe anything to someone else stay
    out, as does a bound that a checked plan contradicts.
    """
    path, opened = Path(archive), Store.open(store, "update")
    destination = Destination(path, _ARCHIVE, overwrite)
    table = Destination(best_table(path), _TABLE, overwrite)
    destination.require()
    table.require()
    contents = open_knowledge(opened).contents
    adding = not fresh and path.is_file() and is_archive(read_bytes(path))
    earlier = _earlier_runs(path) if adding else []
    rows = shipped_rows()
    runs = [r for r in (*contents.runs, *earlier) if r.all_ours and r.problem.fingerprint in rows]
    plans = contents.plans + Contents.of(earlier).plans
    knowledge = Knowledge(Contents(plans=plans, runs=tuple(runs), proofs=contents.proofs))
    rejected = {proof.digest for proof in contents.proofs if not proof.valid}
    by_problem = defaultdict(list)
    for run in sorted(runs, key=lambda run: (run.provenance.started, run.id)):
        if run.status != "failed":
            key = run.problem.fingerprint
            sound = not knowledge.wrong_bound(run) and run.proof_digest not in rejected
            by_problem[key].append(restated(run if sound else unproved(run), rows[key]))
    kept = {proof.digest: proof for proof in contents.proofs if proof.kept}
    before = {run.proof_digest for run in packed_runs(path, earlier)}
    chosen = [run for key in rows for run in best_runs(by_problem[key], before, kept)]
    if not chosen:
        raise InputError(
            f"{opened.path} holds no run on a problem that ships; make some with "
            "`irpbench validate`"
        )
    packed = pack_proofs(path, chosen, opened, kept, proof_bytes)
    destination.write(encode_archive(chosen))
    remove_other_proofs(path, packed)
    table.write(tabulate(path).encode())
    return replace(count_runs(chosen), faults=knowledge.faults, proofs=len(packed))


def _earlier_runs(path: Path) -> list[RunRecord]:
    try:
        return read_archive(path)
    except InputError as error:
        raise InputError(f"{error}; --fresh would overwrite it") from error

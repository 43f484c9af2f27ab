"""Merging a colleague's store into ours, taking nothing in it on trust."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from irpbench.checking.batch import Offered
from irpbench.checking.stored import stored_proof
from irpbench.db import Contents, Store, StoreError, StoreLike, require_free_name
from irpbench.importing.proofs import take_proofs
from irpbench.problem import InputError
from irpbench.problem.appendix import APPENDIX
from irpbench.problem.claim import Source
from irpbench.problem.display import Displayed
from irpbench.problem.grouping import grouped
from irpbench.problem.record import OWN_SOURCE, SHIPPED_SOURCE, PlanRecord, RunRecord
from irpbench.verify.claims import reasons
from irpbench.verify.claims.rechecking import recheck, recheck_run


@dataclass(frozen=True, slots=True, repr=False)
class StoreImport(Displayed):
    """What `import_store` took from the other store.

    Attributes:
        source: The name under which that store's own runs were stored.
        runs: How many runs were new.
        plans: How many plans were new, apart from those of runs.
        claims: How many published rows were new.
        checked: How many plans were checked, which is all that the other store has.
        invalid: How many of those the checker rejects.
        refusals: A sentence for each record that was not taken as the other store had it.
        proofs: How many proofs were new.
        proofs_checked: How many proofs were checked, which is all whose files that store has.
    """

    source: str
    runs: int
    plans: int
    claims: int
    checked: int
    invalid: int
    refusals: tuple[str, ...]
    proofs: int = 0
    proofs_checked: int = 0


def import_store(
    store: StoreLike,
    file: str | os.PathLike[str],
    source: str | None = None,
    *,
    about: str = "",
    credit: str = "",
) -> StoreImport:
    """Merge a colleague's store into this one, and check every plan and proof in it again.

    A lower bound without a proof counts as another source's claim: it can dispute a published row,
    but never confirm one. Other sources and other people's solvers keep their names, and bring
    their descriptions where this store has none. Importing twice changes nothing.

    Args:
        store: The store to merge into. It is created if need be.
        file: The other store, which is only read.
        source: The name under which its runs of irpbench's solver are stored. By default the file's
            name.
        about: A description of that source.
        credit: Whose results these are, and where they were published.
    """
    source = Path(file).name if source is None else source
    require_free_name(source)
    try:
        theirs = (other := Store(file, read_only=True)).contents()
    except StoreError as error:
        # The advice to use --db is for one's own store.
        raise StoreError(error.cause) from error
    ours = Store.open(store)
    if ours.path.samefile(file):
        raise InputError(f"{file} is the store itself; name the one to merge it into with --db")
    names = {name: f"{source}:{name}" for name in (SHIPPED_SOURCE, APPENDIX.name)}
    names[OWN_SOURCE] = source
    checked = [recheck(record) for record in theirs.plans]
    changed = [new for old, new in zip(theirs.plans, checked, strict=True) if new is not old]
    plans = ours.add_plans(
        replace(record, source=names.get(record.source, record.source))
        for record in replace(theirs, plans=tuple(checked)).imported_plans()
    )
    by_id = {record.id: record for record in checked}
    ours.add_plan_files(
        ((found, [by_id[key] for key in found.plans]) for found in theirs.plan_files), renew=False
    )
    runs = ours.add_runs(
        _copied(recheck_run(run) if changed else run, names) for run in theirs.runs
    )
    claims, conflicts = _merge_claims(ours, theirs)
    invalid = sum(not record.check.valid for record in checked)
    unproved: list[str] = []
    offers = _offers(other, theirs, names, unproved)
    proofs = take_proofs(ours, offers, source, with_plans=False)
    unproved += (
        f"{reasons.row(p.problem)}: proof {p.digest[:12]} is invalid: {p.fault}"
        for p in proofs.invalid
    )
    _merge_sources(ours, theirs, names, Source(source, about, credit=credit))
    refusals = (*map(_changed_finding, changed), *unproved, *conflicts)
    counts = runs, plans, claims, len(checked), invalid
    return StoreImport(source, *counts, refusals, proofs.added, len(proofs.records))


def _copied(run: RunRecord, names: dict[str, str]) -> RunRecord:
    external = run.external and replace(run.external, made_here=False)
    return replace(run, source=names.get(run.source, run.source), external=external)


def _merge_sources(ours: Store, theirs: Contents, names: dict[str, str], given: Source) -> None:
    here = {source.name for source in ours.sources()}
    renamed = (replace(s, name=names.get(s.name, s.name)) for s in theirs.sources)
    ours.add_sources((source for source in renamed if source.name in here), replace=False)
    if given.description or given.credit:
        ours.add_sources([given])


def _offers(
    store: Store, theirs: Contents, names: dict[str, str], lost: list[str]
) -> Iterator[Offered]:
    """The files alone: what that store's checker found is not taken over."""
    for record in theirs.proofs:
        if record.kept and (proof := stored_proof(store, record)):
            yield Offered(record.problem, proof, names.get(record.source, record.source))
        elif record.kept:
            lost.append(
                f"{reasons.row(record.problem)}: the file of proof {record.digest[:12]} "
                "is missing or altered"
            )


def _changed_finding(record: PlanRecord) -> str:
    check = record.check
    if check.violations or check.cost is None:
        finding = f"is invalid: {check.violations[0].message}"
    else:
        finding = f"costs {reasons.amount(check.cost)}"
    return (
        f"{reasons.row(record.problem)}: contrary to its stored check, plan {record.id} {finding}"
    )


def _merge_claims(ours: Store, theirs: Contents) -> tuple[int, list[str]]:
    """Every store has the appendix. Where other rows differ from ours, ours stay."""
    tables = grouped(theirs.claims, lambda claim: claim.source)
    added, conflicts = 0, []
    for source in theirs.sources:
        if source.name in tables and source.name != APPENDIX.name:
            counts = ours.add_claims(source, tables[source.name], replace=False)
            added += counts.added
            if counts.conflicting:
                conflicts.append(
                    f"{source.name}: {counts.conflicting} of its rows have other figures "
                    "in this store, and were left as they are here"
                )
    return added, conflicts

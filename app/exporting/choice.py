"""Which of a store's plans and proofs an export takes, and what it must not write over."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from irpbench.checking.stored import stored_proof
from irpbench.db import Contents, Store, StoreLike
from irpbench.knowledge import open_knowledge
from irpbench.problem import Convention, InputError, Problem
from irpbench.problem.claim import sources_named
from irpbench.problem.proof import Proof
from irpbench.problem.record import PlanFile, PlanRecord, ProofRecord, proof_merit
from irpbench.selection import Fleets, Selection, Words
from irpbench.verify.claims.evidence import Evidence


@dataclass(frozen=True)
class Choice:
    """The results in a store that are to be exported: all, or those that the other fields admit.

    The store is opened, and its plans are checked again, only when they are first needed.
    """

    store: StoreLike
    labels: Words = ()
    vehicles: Fleets = None
    source: str | None = None
    convention: Convention | None = None

    @cached_property
    def opened(self) -> Store:
        return Store.open(self.store, "update")

    @cached_property
    def contents(self) -> Contents:
        return open_knowledge(self.opened).contents

    @cached_property
    def selection(self) -> Selection:
        return Selection.of(self.labels, self.vehicles)

    def sources(self, records: Iterable[PlanRecord | ProofRecord], what: str) -> list[str]:
        """Those sources of the records that `source` selects."""
        known = list(dict.fromkeys(record.source for record in records))
        chosen = known if self.source is None else sources_named(self.source, known)
        if self.source is not None and not chosen:
            names = ", ".join(known) or "none yet"
            raise InputError(f"--source {self.source!r} has no {what} here; those that do: {names}")
        return chosen

    def plans(self, sources: list[str] | None = None) -> list[tuple[Problem, PlanRecord]]:
        """Each problem's cheapest exactly valid plan, which may have been made for another."""
        records = self.contents.plans
        sources = self.sources(records, "plans") if sources is None else sources
        evidence = Evidence((record for record in records if record.source in sources), ())
        problems = self.selection.problems(self.contents, self.convention)
        return [(p, witness.record) for p in problems if (witness := evidence.witness(p))]


def best_proofs(records: Iterable[ProofRecord], sources: list[str]) -> dict[str, ProofRecord]:
    """Each problem's best proof whose file is kept, by the problem's fingerprint."""
    kept = (record for record in records if record.kept and record.source in sources)
    return {record.problem.fingerprint: record for record in sorted(kept, key=proof_merit)}


def proof_of(store: Store, record: ProofRecord) -> Proof:
    proof = stored_proof(store, record)
    if proof is None:
        raise InputError(
            f"the file of proof {record.digest[:12]} in {store.path} is missing or altered; "
            "`irpbench audit --recheck-proofs` sets it aside"
        )
    return proof


def imported_files(
    records: Iterable[PlanRecord | ProofRecord], plan_files: Iterable[PlanFile] = ()
) -> dict[str, set[Path]]:
    """The files that records were read from, by their names without the folder."""
    files: dict[str, set[Path]] = {}
    given = (re.sub(r"(?<=.):[0-9]+$", "", record.file) for record in records)
    for path in map(Path, (*given, *(file.path for file in plan_files))):
        files.setdefault(path.name, set()).add(path)
    return files

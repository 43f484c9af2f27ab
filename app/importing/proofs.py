"""Other people's proofs: each is matched to its instance and checked, and then counts as ours."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from irpbench.checking.batch import Offered, check_all, left_unchecked
from irpbench.db import Store, StoreLike, require_free_name
from irpbench.loading.files import files_in
from irpbench.loading.matcher import Matcher
from irpbench.loading.options import ProblemOptions
from irpbench.problem import InputError
from irpbench.problem.claim import Source
from irpbench.problem.display import Displayed, Row
from irpbench.problem.formats.proof_file import is_proof, read_proof
from irpbench.problem.formats.text import located
from irpbench.problem.record import PlanRecord, ProofRecord

_BATCH_BYTES = 2**22
_log = logging.getLogger("irpbench")


@dataclass(frozen=True, slots=True, repr=False)
class ProofImport(Displayed):
    """What `import_proofs` read and stored.

    Attributes:
        source: The source's name.
        records: The checker's finding on each proof.
        added: How many proofs were new to the store.
        refused: An error for each file that could not be read, or that was too large to check.
    """

    source: str
    records: tuple[ProofRecord, ...]
    added: int
    refused: tuple[InputError, ...] = ()

    @property
    def invalid(self) -> list[ProofRecord]:
        """The proofs that the checker rejects."""
        return [record for record in self.records if not record.valid]

    def _rows(self) -> Iterable[object]:
        return self.records

    def _summary(self) -> Row:
        return {**Displayed._summary(self), "invalid": len(self.invalid)}


def import_proofs(
    store: StoreLike,
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    source: str,
    *,
    instance: str | Path | None = None,
    options: ProblemOptions | None = None,
    jobs: int | None = None,
    about: str = "",
    credit: str = "",
) -> ProofImport:
    """Check proofs from files, folders and zip archives, and store them with their plans.

    A file that cannot be read does not stop the others.

    Args:
        store: The store that keeps the proofs. It is created if need be.
        paths: One file, folder or zip archive, or several.
        source: The name to store the proofs under.
        instance: The instance of all proofs, or a folder of instance files to match by name. By
            default each proof names its instance.
        options: The fleet, convention and variant, in place of those that a proof states.
        jobs: The number of processes that check proofs. By default one for each core.
        about: A description of the source.
        credit: Whose results these are, and where they were published.
    """
    require_free_name(source)
    matcher = Matcher(instance, options or ProblemOptions())
    refused: list[InputError] = []

    def offers() -> Iterator[Offered]:
        for file in files_in([paths] if isinstance(paths, str | os.PathLike) else paths, "proof"):
            try:
                if isinstance(file, InputError):
                    raise file
                if not is_proof(data := file.read()):
                    raise InputError("is not a proof; `solve --proof FILE` writes one", file.name)
                proof = read_proof(data, file.name)
                with located(file.name):
                    problem = matcher.listed_problem(file) or matcher.problem_of_proof(proof)
            except InputError as error:
                refused.append(error)
            else:
                yield Offered(problem, proof, source)

    done = take_proofs(store, offers(), source, jobs, refuse=refused.append)
    if done.records and (about or credit):
        store = Store.open(store)
        store.add_sources([Source(source, about, credit=credit)])
    return replace(done, refused=tuple(refused))


def take_proofs(
    store: StoreLike,
    offers: Iterable[Offered],
    source: str,
    jobs: int | None = None,
    *,
    with_plans: bool = True,
    refuse: Callable[[InputError], None] = _log.warning,
) -> ProofImport:
    """Check proofs and keep them, a few MB at a time, so that an interruption loses little.

    One that passes a limit on work or memory is neither valid nor invalid, and goes to `refuse`.
    """
    records: list[ProofRecord] = []
    added = 0
    for proofs, plans in _batches(offers, jobs, refuse):
        store = Store.open(store)
        if plans and with_plans:
            store.add_plans(plans)
        added += store.add_proofs(proofs)
        records += (replace(record, data=b"") for record in proofs)
    return ProofImport(source, tuple(records), added)


def _batches(
    offers: Iterable[Offered], jobs: int | None, refuse: Callable[[InputError], None]
) -> Iterator[tuple[list[ProofRecord], list[PlanRecord]]]:
    proofs: list[ProofRecord] = []
    plans: list[PlanRecord] = []
    for offer, finding in check_all(offers, jobs):
        if error := left_unchecked(offer, finding):
            refuse(error)
            continue
        proofs.append(record := offer.record(finding))
        if offer.proof.plan is not None and finding.plan is not None:
            plan = offer.proof.plan
            plans.append(PlanRecord(offer.problem, plan, finding.plan, offer.source, record.file))
        if sum(proof.size for proof in proofs) > _BATCH_BYTES:
            yield proofs, plans
            proofs, plans = [], []
    if proofs:
        yield proofs, plans

"""The proofs in a store: reading their files back, and checking them again."""

from collections.abc import Iterator
from dataclasses import replace

from irpbench.checking.batch import Offered, check_all, left_unchecked
from irpbench.db import Store
from irpbench.problem import InputError
from irpbench.problem.formats.proof_file import read_proof
from irpbench.problem.proof import Proof
from irpbench.problem.record import ProofRecord


def stored_proof(store: Store, record: ProofRecord) -> Proof | None:
    """The proof, unless its file is gone or is not the one that was checked."""
    data = store.proof_file(record.digest)
    try:
        proof = None if data is None else read_proof(data, record.file or None)
    except InputError:
        return None
    return proof if proof is not None and proof.digest == record.digest else None


def rechecked(store: Store, records: tuple[ProofRecord, ...]) -> tuple[ProofRecord, ...]:
    """The records with today's findings.

    A superseded proof has no file. It stands only while the one that took its place shows as much.
    One that cannot be checked on this machine raises Unchecked, and so keeps its finding and file.
    """
    found = {record: _withdrawn(record, "its file is missing or altered") for record in records}

    def offers() -> Iterator[Offered]:
        for record in records:
            if record.kept and (proof := stored_proof(store, record)):
                yield Offered(record.problem, proof, record.source)

    for offer, finding in check_all(offers()):
        if error := left_unchecked(offer, finding):
            raise error
        new = replace(offer.record(finding), kept=finding.valid, data=b"")
        found |= {record: new for record in records if _identity(record) == _identity(new)}
    best = [found[record] for record in records if record.kept and found[record].valid]
    for record in records:
        if not record.kept:
            stands = not record.valid or any(_covers(other, record) for other in best)
            cause = "its file was not kept, and no checked proof shows as much"
            found[record] = record if stands else _withdrawn(record, cause)
    return tuple(found[record] for record in records)


def _identity(record: ProofRecord) -> tuple[str, str, str]:
    return record.digest, record.source, record.problem.fingerprint


def _covers(better: ProofRecord, record: ProofRecord) -> bool:
    if better.problem.fingerprint != record.problem.fingerprint:
        return False
    bound = better.bound_for(record.problem)
    return bound is None or (record.lower_bound is not None and bound >= record.lower_bound)


def _withdrawn(record: ProofRecord, cause: str) -> ProofRecord:
    return replace(
        record, lower_bound=None, infeasible=False, optimal=False, fault=cause, kept=False
    )

"""The shipped proofs: one file each, in a folder beside the archive.

A file is named by its content and never rewritten, so that git keeps each proof once.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from irpbench.checking.batch import Offered
from irpbench.checking.stored import stored_proof
from irpbench.db import Store
from irpbench.outputs import Destination
from irpbench.outputs.kinds import proof_kind
from irpbench.problem import InputError
from irpbench.problem.formats.proof_file import read_proof
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.grouping import grouped
from irpbench.problem.instance import Point
from irpbench.problem.record import SHIPPED_SOURCE, ProofRecord, RunRecord
from irpbench.shipped.choice import is_final
from irpbench.shipped.places import proof_folder
from irpbench.shipped.scope import challenge_rows, problem_classes

MOST_BYTES = 10_000_000
_SHARES = 32  # a class is sure of one such part of the room
_SET_CUSTOMERS = 25  # beyond them, the checker's table of tours takes minutes and gigabytes


def proof_path(archive: Path, run: RunRecord) -> Path:
    name = f"{run.problem.name}-K{run.problem.instance.vehicles}-{run.proof_digest[:12]}.proof"
    return proof_folder(archive) / name


def packed_runs(archive: Path, runs: Iterable[RunRecord]) -> list[RunRecord]:
    return [run for run in runs if run.proof_digest and proof_path(archive, run).is_file()]


def offered_proofs(archive: Path, runs: Iterable[RunRecord]) -> Iterator[Offered]:
    """Those with the same coordinates follow each other, and so share a table of tours."""
    for run in sorted(packed_runs(archive, runs), key=_places):
        path = proof_path(archive, run)
        proof = read_proof(read_bytes(path), path.name)
        if proof.digest != run.proof_digest:
            raise InputError("this is not the proof that the archive names", str(path))
        yield Offered(run.problem, proof, SHIPPED_SOURCE)


def _places(run: RunRecord) -> tuple[int, tuple[Point, ...]]:
    """The most customers come first, so that the checkers end together."""
    instance = run.problem.instance
    return -len(instance.customers), instance.coordinates or ()


def pack_proofs(
    archive: Path, runs: list[RunRecord], store: Store, kept: dict[str, ProofRecord], room: int
) -> list[RunRecord]:
    """Write the proofs of `runs` that fit, and give the runs that have one.

    Each class has a share of the `room` for its final proofs, the routes have one proof of each
    size, and the smallest final proofs take the rest. `kept` are the store's proofs with files, by
    digest.
    """
    at_hand = sorted(
        (
            run
            for run in runs
            if run.proof_digest
            and _is_quick_to_check(run)
            and (run.proof_digest in kept or proof_path(archive, run).is_file())
        ),
        key=lambda run: (run.proof_size, run.proof_digest),
    )
    final = list(filter(is_final, at_hand))
    share = room // _SHARES
    reserved = {*_within_shares(final, share), *_of_each_size(at_hand, share)}
    wanted = [run for run in at_hand if is_final(run) or run.proof_digest in reserved]
    packed = []
    for run in sorted(wanted, key=lambda run: run.proof_digest not in reserved):
        if run.proof_size > room:
            continue
        if not (path := proof_path(archive, run)).is_file():
            if (proof := stored_proof(store, kept[run.proof_digest])) is None:
                continue
            Destination(path, proof_kind(run.problem)).write(proof.data)
        packed.append(run)
        room -= run.proof_size
    return packed


def _is_quick_to_check(run: RunRecord) -> bool:
    on_sets = run.outcome is not None and run.outcome.formulation == "sets"
    return not on_sets or len(run.problem.instance.customers) <= _SET_CUSTOMERS


def _within_shares(smallest_first: list[RunRecord], share: int) -> Iterator[str]:
    """The digests of each class's smallest proof, and of as many more as fit in its share."""
    for rows in problem_classes().values():
        used = 0
        for run in smallest_first:
            if run.problem.fingerprint in rows and (not used or used + run.proof_size <= share):
                used += run.proof_size
                yield run.proof_digest


def _of_each_size(smallest_first: list[RunRecord], share: int) -> Iterator[str]:
    """The digest of a proof on the routes for each number of customers, if one fits a share.

    It need not be final. A DIMACS instance is preferred: a large check takes minutes, and
    `make validate` skips those.
    """
    small = (run for run in smallest_first if run.proof_size <= share)
    routes = (run for run in small if run.outcome and run.outcome.formulation == "routes")
    for alike in grouped(routes, lambda run: len(run.problem.instance.customers)).values():
        outside = (run for run in alike if run.problem.fingerprint in challenge_rows())
        yield next(outside, alike[0]).proof_digest


def remove_other_proofs(archive: Path, packed: list[RunRecord]) -> None:
    """Only files with a name that `proof_path` gives are ours to remove."""
    wanted = {proof_path(archive, run) for run in packed}
    for path in set(proof_folder(archive).glob(f"*-K?-{'[0-9a-f]' * 12}.proof")) - wanted:
        try:
            path.unlink()
        except OSError as error:
            raise InputError(f"cannot remove {path}: {error.strerror}") from error

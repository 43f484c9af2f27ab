"""Proof files: read them, check them against a problem, and write them."""

from pathlib import Path

from irpbench.checking.plans import other_problem
from irpbench.problem import InputError, Problem
from irpbench.problem.formats.proof_file import is_proof, read_proof
from irpbench.problem.formats.text import read_bytes
from irpbench.problem.machine import free_memory
from irpbench.problem.proof import CheckProgress, Proof, ProofCheck


def check_proof(
    problem: Problem,
    proof: Proof | str | Path,
    *,
    work_limit: bool = True,
    progress: CheckProgress | None = None,
) -> ProofCheck:
    """Check a proof of a lower bound, in integer arithmetic and without a solver.

    A proof that does not hold raises nothing: the result then has `violations`.

    Args:
        problem: The problem that the proof is for.
        proof: A proof, such as `Result.proof`, or the path of its file.
        work_limit: Give up on a proof that takes far more work than its size suggests.
        progress: Called often with the name of the stage, the steps done and the steps in all.

    Raises:
        InputError: The file is damaged, or the check ran out of memory or reached the work limit.
    """
    return check_proof_data(problem, *_content(proof), work_limit=work_limit, progress=progress)


def _content(proof: Proof | str | Path) -> tuple[bytes, str | None]:
    return (proof.data, proof.file) if isinstance(proof, Proof) else (read_bytes(proof), str(proof))


def check_proof_data(
    problem: Problem,
    data: bytes,
    file: str | None,
    *,
    work_limit: bool = True,
    progress: CheckProgress | None = None,
) -> ProofCheck:
    from irpbench.verify import proofs

    if not is_proof(data):
        raise InputError("this is not a proof; `solve --proof FILE` writes one", file)
    proof = read_proof(data, file)
    if proof.fingerprint != problem.fingerprint:
        return ProofCheck(violations=(other_problem(problem, proof),))
    return proofs.check_proof(
        problem, proof, work_limit=work_limit, progress=progress, free_memory=free_memory
    )


def checked_for_resuming(
    problem: Problem, proof: Proof | str | Path, progress: CheckProgress
) -> Proof:
    data, file = _content(proof)
    finding = check_proof_data(problem, data, file, progress=progress)
    if not finding.valid:
        raise InputError(f"--resume needs a valid proof: {finding.violations[0].message}", file)
    return read_proof(data, file)

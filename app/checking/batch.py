"""Checking many proofs, on all cores once that is worth a process."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby

from irpbench.checking.proofs import check_proof_data
from irpbench.problem import InputError, IrpbenchError, Problem, Violation
from irpbench.problem.machine import usable_cores
from irpbench.problem.proof import Proof, ProofCheck, Unchecked
from irpbench.problem.record import ProofRecord
from irpbench.workers import Answer, Job, open_pool

_UNCHECKED = "unchecked"
_BYTES_WORTH_A_PROCESS = 2**17
_BYTES_IN_A_LOT = 2**19  # beyond this, a second core gains more than a second table of tours costs


@dataclass(frozen=True, slots=True)
class Offered:
    """A proof that is yet to be checked, with its problem and its source."""

    problem: Problem
    proof: Proof
    source: str

    def record(self, finding: ProofCheck) -> ProofRecord:
        return ProofRecord.of(self.problem, self.proof, finding, self.source, self.proof.file or "")


_Checked = tuple[Offered, ProofCheck]
_Check = Callable[[Offered], ProofCheck]
_Findings = Future[Answer[list[ProofCheck]] | None]


@dataclass(frozen=True)
class CheckJob(Job[_Check, list[ProofCheck]]):
    lot: list[Offered]

    def run(self, loaded: _Check) -> list[ProofCheck]:
        return [loaded(offer) for offer in self.lot]


def check_all(offers: Iterable[Offered], jobs: int | None = None) -> Iterator[_Checked]:
    """The findings in order, with few files in memory at once. Damage counts as a violation.

    Ask `left_unchecked` of each, since one that passed a limit says nothing about its proof.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    jobs, seen = jobs or usable_cores(), 0
    waiting: deque[tuple[list[Offered], _Findings]] = deque()
    with closing(open_pool(jobs)) as pool:
        for lot in _lots(offers):
            seen += sum(len(offer.proof.data) for offer in lot)
            if jobs == 1 or seen < _BYTES_WORTH_A_PROCESS:
                yield from ((offer, _finding(offer)) for offer in lot)
                continue
            bare = [replace(offer, proof=replace(offer.proof, plan=None)) for offer in lot]
            waiting.append((lot, pool.submit(CheckJob(bare, load=_load, memory=math.inf))))
            if len(waiting) > 4 * jobs:
                yield from _answered(*waiting.popleft())
        for lot, findings in waiting:
            yield from _answered(lot, findings)


def left_unchecked(offer: Offered, finding: ProofCheck) -> Unchecked | None:
    causes = (violation.message for violation in finding.violations if violation.rule == _UNCHECKED)
    return next((Unchecked(cause, offer.proof.file) for cause in causes), None)


def _answered(lot: list[Offered], findings: _Findings) -> Iterator[_Checked]:
    """A worker that fails says nothing about a proof, so it ends the check with an error."""
    answer = findings.result()
    if answer is None or answer.value is None:
        cause = ((answer and answer.failure) or "stopped").splitlines()[0]
        raise IrpbenchError(
            f"the process that checked a proof for {lot[0].problem.name} ended without an "
            f"answer ({cause}); if memory ran out, try fewer --jobs"
        )
    return zip(lot, answer.value, strict=True)


def _lots(offers: Iterable[Offered]) -> Iterator[list[Offered]]:
    """Neighbours on one map go to one process, which then makes their table of tours once."""
    for _, alike in groupby(offers, _map):
        lot, size = [], 0
        for offer in alike:
            lot.append(offer)
            size += len(offer.proof.data)
            if size >= _BYTES_IN_A_LOT:
                yield lot
                lot, size = [], 0
        if lot:
            yield lot


def _map(offer: Offered) -> object:
    return offer.problem.instance.costs or offer.problem.instance.coordinates


def _finding(offer: Offered) -> ProofCheck:
    try:
        return check_proof_data(offer.problem, offer.proof.data, offer.proof.file)
    except Unchecked as error:
        return ProofCheck(violations=(Violation(_UNCHECKED, error.cause),))
    except InputError as error:
        place = f"line {error.line}: " if error.line else ""
        return ProofCheck(violations=(Violation("unreadable", place + error.cause),))


def _load() -> _Check:
    return _finding

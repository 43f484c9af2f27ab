"""Checking many proofs, on all cores once that is worth a process.

A checker's process runs this module, and answers pickled requests until its input ends. It is
no `multiprocessing` child, since that would import the user's script again.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

from irpbench.checking.proofs import check_proof_data
from irpbench.problem import InputError, IrpbenchError, Problem, Violation
from irpbench.problem.proof import Proof, ProofCheck
from irpbench.problem.record import ProofRecord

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


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def check_all(offers: Iterable[Offered], jobs: int | None = None) -> Iterator[_Checked]:
    """The findings in order, with few files in memory at once. Damage counts as a violation."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    jobs, seen = jobs or cores(), 0
    waiting: deque[Future[list[_Checked]]] = deque()
    with _Checkers(jobs) as checkers:
        for lot in _lots(offers):
            seen += sum(len(offer.proof.data) for offer in lot)
            if jobs == 1 or seen < _BYTES_WORTH_A_PROCESS:
                yield from ((offer, _finding(offer)) for offer in lot)
                continue
            waiting.append(checkers.submit(lot))
            if len(waiting) > 4 * jobs:
                yield from waiting.popleft().result()
        for answer in waiting:
            yield from answer.result()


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
    except InputError as error:
        place = f"line {error.line}: " if error.line else ""
        return ProofCheck(violations=(Violation("unreadable", place + error.cause),))


class _Checkers:
    """A thread for each process, which is started when it is first needed."""

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs, "irpbench-check")
        self._idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        self._all: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._all:
            process.kill()
        self._threads.shutdown()
        for process in self._all:
            with suppress(OSError), process:
                process.kill()

    def submit(self, lot: list[Offered]) -> Future[list[_Checked]]:
        return self._threads.submit(self._check, lot)

    def _check(self, lot: list[Offered]) -> list[_Checked]:
        try:
            process = self._idle.get_nowait()
        except queue.Empty:
            command = [sys.executable, "-P", "-m", __name__]
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self._all.append(process)
        checked = [(offer, _ask(process, offer)) for offer in lot]
        self._idle.put(process)
        return checked


def _ask(process: subprocess.Popen[bytes], offer: Offered) -> ProofCheck:
    assert process.stdin is not None and process.stdout is not None
    try:
        pickle.dump(replace(offer, proof=replace(offer.proof, plan=None)), process.stdin)
        process.stdin.flush()
        finding: ProofCheck = pickle.load(process.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        raise IrpbenchError(
            f"the process that checked a proof for {offer.problem.name} ended without an "
            "answer; if memory ran out, try fewer --jobs"
        ) from None
    return finding


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(_finding(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()

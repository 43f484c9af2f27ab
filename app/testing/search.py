"""One test: draw cases until one fails or the budget is spent, then shrink and repeat that one."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import chain, islice, takewhile

from irpbench.problem import InputError
from irpbench.testing.case import Case
from irpbench.testing.drawing import drawn
from irpbench.testing.shrinking import Judge, Shrinker
from irpbench.testing.subject import SKIPPED, UNDECIDED, Failure, Subject, Verdict

_REPEATS = 4


@dataclass(frozen=True, slots=True)
class Budget:
    """The search ends after `seconds` or `cases`. Shrinking then has `shrink_seconds` more."""

    seconds: float = math.inf
    cases: int | None = None
    shrink_seconds: float = 120.0

    def __post_init__(self) -> None:
        if not self.seconds > 0:
            raise InputError(f"--budget must be positive, not {self.seconds:g}")
        if self.cases is not None and self.cases < 1:
            raise InputError(f"--cases must be at least 1, not {self.cases}")
        if not self.shrink_seconds >= 0:
            raise InputError(f"--shrink-budget must not be negative: {self.shrink_seconds:g}")


@dataclass
class Findings:
    """The result of a test, or its state while it runs.

    Attributes:
        subject: What was tested: `solver`, `checker` or `inequality`.
        seed: The seed of the cases.
        passed: The cases that did not fail, counted by what they showed, such as `optimal`.
        seconds: The time of the search, without shrinking.
        first: The failure as it was found, or None.
        failure: The smallest failure that it was shrunk to, or None.
        shrink_runs: How many runs were made after the first failure.
        cut_short: Whether its budget or Ctrl-C ended the shrinking.
        failed: In how many of its `runs` the failing case failed when it was repeated.
        runs: How often the failing case was run.
        interrupted: Whether Ctrl-C ended the test.
    """

    subject: str
    seed: int
    passed: Counter[str] = field(default_factory=Counter)
    seconds: float = 0.0
    first: Failure | None = None
    failure: Failure | None = None
    shrink_runs: int = 0
    cut_short: bool = False
    failed: int = 0
    runs: int = 0
    interrupted: bool = False

    @property
    def cases(self) -> int:
        """How many were tried before shrinking."""
        return self.passed.total() - self.passed[SKIPPED] + (self.first is not None)

    @property
    def flaky(self) -> bool:
        return self.failed < self.runs


class FailureSearch:
    """Closes its subject when it has run. `show` hears of every case."""

    def __init__(
        self,
        subject: Subject,
        budget: Budget,
        seed: int = 0,
        show: Callable[[Findings], None] = lambda _: None,
    ) -> None:
        self._subject, self._budget, self._show = subject, budget, show
        self._threads = ThreadPoolExecutor(subject.jobs) if subject.jobs > 1 else None
        self._findings, self._began = Findings(subject.name, seed), time.monotonic()
        self._known_to_be_slow = False
        self._shrinker: Shrinker | None = None

    def run(self, first: Sequence[Case] = (), *, draw: bool = True) -> Findings:
        """Try the `first` cases, and then drawn ones. Ctrl-C gives what has been found so far."""
        subject, findings = self._subject, self._findings
        try:
            subject.prepare()
            self._began = time.monotonic()
            fresh = drawn(subject.cases(subject.scope), findings.seed) if draw else ()
            self._search(islice(chain(first, fresh), self._budget.cases))
        except KeyboardInterrupt:
            findings.interrupted = True
            if findings.failure is not None and findings.failure.timed:
                findings.failure = findings.first  # only that one has had the longer limit
        finally:
            subject.close()
            if self._threads is not None:
                self._threads.shutdown(cancel_futures=True)
        return findings

    def _search(self, cases: Iterable[Case]) -> None:
        findings = self._findings
        for verdict in self._try(self._judge, cases, self._began + self._budget.seconds):
            if isinstance(verdict, Failure):
                if not (verdict.timed and self._known_to_be_slow) and self._follow_up(verdict):
                    return
                findings.first = findings.failure = None
                self._known_to_be_slow, verdict = True, UNDECIDED
            findings.passed[verdict] += 1

    def _judge(self, case: Case) -> Verdict:
        verdict = self._subject.judge(case)
        hurried = isinstance(verdict, Failure) and verdict.timed
        return self._subject.judge(case, patient=True) if hurried else verdict

    def _follow_up(self, failure: Failure) -> bool:
        """Shrink a failure, and see how often it recurs. False if it was only slowness.

        A slow program shrinks to a case that it just fails to finish, and that more time mends.
        """
        findings = self._findings
        findings.first = findings.failure = failure
        findings.cut_short = True
        self._repeat(failure)
        tries = 3 if findings.flaky else 1
        shrinker = Shrinker(self._subject, failure, self._try, self._budget.shrink_seconds, tries)
        self._shrinker = shrinker
        try:
            shrinker.shrink(findings.seed, findings.cases)
        finally:
            findings.failure = smallest = shrinker.smallest
            self._shrinker = None
        findings.cut_short = shrinker.out_of_time and self._budget.shrink_seconds > 0
        if smallest is failure:
            return True
        if smallest.timed:
            if not isinstance(again := self._subject.judge(smallest.case, patient=True), Failure):
                findings.failed = findings.runs = 0
                return False
            findings.failure = smallest = again
        self._repeat(smallest)
        return True

    def _repeat(self, failure: Failure) -> None:
        """Count a case's failures, unless an earlier case has shown more of a flaky program."""
        if failure.timed:
            return
        again = list(self._try(self._judge, [failure.case] * _REPEATS, math.inf))
        failed = 1 + sum(isinstance(verdict, Failure) for verdict in again)
        if failed <= _REPEATS or not self._findings.flaky:
            self._findings.failed, self._findings.runs = failed, 1 + _REPEATS

    def _try(self, judge: Judge, cases: Iterable[Case], deadline: float) -> Iterator[Verdict]:
        """The verdict on each case that is begun before `deadline`, a time of `time.monotonic`."""
        findings, in_time = self._findings, takewhile(lambda _: time.monotonic() < deadline, cases)
        for verdict in self._in_order(judge, in_time):
            if findings.first is None:
                findings.seconds = time.monotonic() - self._began
            elif verdict != SKIPPED:
                findings.shrink_runs += 1
                if self._shrinker is not None:
                    findings.failure = self._shrinker.smallest
            self._show(findings)
            yield verdict

    def _in_order(self, judge: Judge, cases: Iterable[Case]) -> Iterator[Verdict]:
        """Try several cases at a time, or with one job in the caller's own thread."""
        if self._threads is None:
            yield from map(judge, cases)
            return
        begun: deque[Future[Verdict]] = deque()
        try:
            for case in cases:
                begun.append(self._threads.submit(judge, case))
                if len(begun) > self._subject.jobs:
                    yield begun.popleft().result()
            while begun:
                yield begun.popleft().result()
        finally:
            for future in begun:
                future.cancel()

"""Making a failure as small as it can be made.

Each try runs someone's program, so the steps are those of the problem, such as to drop a customer,
and not Hypothesis's own, which take thousands of tries and cannot run side by side.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from irpbench.testing.case import Case
from irpbench.testing.drawing import drawn
from irpbench.testing.reductions import number_reductions, size_of, with_fewer_parts
from irpbench.testing.scope import Scope
from irpbench.testing.subject import Failure, Subject, Verdict

Judge = Callable[[Case], Verdict]
Try = Callable[[Judge, Iterable[Case], float], Iterator[Verdict]]
"""Takes a judge, cases and a deadline, and gives their verdicts."""

_SIZES = ("customers", "periods", "vehicles")
_FEWEST_DRAWS = 150
_DRAWS_FOR_EACH_CASE_SEARCHED = 4


class Shrinker:
    """`smallest` is the smallest failure so far, of any kind. A case is given so many `tries`."""

    def __init__(
        self, subject: Subject, failure: Failure, run: Try, seconds: float, tries: int = 1
    ) -> None:
        self._subject, self._run, self._tries = subject, run, tries
        self._deadline, self._tried = time.monotonic() + seconds, {failure.case}
        self.smallest = failure

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self._deadline

    def shrink(self, seed: int, searched: int) -> None:
        """`searched` cases were needed to find the failure, which says how rare it is."""
        self._drop_parts()
        draws = max(_FEWEST_DRAWS, _DRAWS_FOR_EACH_CASE_SEARCHED * searched)
        for place in range(len(_SIZES)):  # where no one step leads to a smaller case, draw anew
            until = time.monotonic() + (self._deadline - time.monotonic()) / (2 + 2 * place)
            while (scope := self._scope_below(place)) is not None:
                fresh = drawn(self._subject.cases(scope), seed + 1)
                if not self._take(islice(fresh, draws // (1 + place)), until):
                    break
                self._drop_parts()
        while True:
            before = self.smallest
            for reduce in number_reductions(self.smallest.case):
                while self._take(reduce(self.smallest.case), self._deadline):
                    pass
            self._drop_parts()
            if self.smallest is before:
                return

    def _drop_parts(self) -> None:
        while True:
            failure, ours = self.smallest, self.smallest.reference
            plans = filter(None, (failure.case.plan, failure.plan, ours.plan if ours else None))
            if not self._take(with_fewer_parts(failure.case, plans), self._deadline):
                return

    def _scope_below(self, place: int) -> Scope | None:
        """The problems that are smaller in one of the sizes, and equal in those before it."""
        scope, sizes = self._subject.scope, size_of(self.smallest.case)
        fewer = [size for size in scope.sizes(_SIZES[place]) if size < sizes[place]]
        changes = dict(zip(_SIZES, [*sizes[:place], fewer], strict=False))
        return replace(scope, **changes) if fewer else None  # type: ignore[arg-type]

    def _take(self, cases: Iterable[Case], deadline: float) -> bool:
        """Go on from the first of the cases that fails, if one does."""
        size, scope = size_of(self.smallest.case), self._subject.scope
        waiting: list[Case] = []

        def worth_a_try(case: Case) -> bool:
            if case in self._tried or case in waiting:
                return False
            if useful := size_of(case) < size and scope.holds(case.problem):
                waiting.append(case)
            return useful

        for verdict in self._run(self._judge, filter(worth_a_try, cases), deadline):
            self._tried.add(waiting.pop(0))
            if isinstance(verdict, Failure):
                self.smallest = verdict
                return True
        return False

    def _judge(self, case: Case) -> Verdict:
        """A failure that is sure is never given up for one that more time might mend.

        Nor is one on a problem with a plan for a crash or a hang on one without, which would look
        like its cause.
        """
        for _ in range(self._tries):
            verdict = self._subject.judge(case)
            if isinstance(verdict, Failure) and verdict.timed and not self.smallest.timed:
                verdict = verdict if verdict.kind == "hang" else self._subject.judge(case, True)
                if isinstance(verdict, Failure) and verdict.timed:
                    return "too slow"
            if isinstance(verdict, Failure):
                misleads = verdict.kind in ("crash", "hang") and _has_no_plan(verdict)
                return "no plan" if misleads and not _has_no_plan(self.smallest) else verdict
        return verdict


def _has_no_plan(failure: Failure) -> bool:
    return failure.reference is not None and failure.reference.infeasible

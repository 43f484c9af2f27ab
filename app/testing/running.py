"""A whole test, as the command and the assertions make it."""

import logging
from collections.abc import Callable

from irpbench.problem import InputError, IrpbenchError
from irpbench.testing.saving import CaseFolder
from irpbench.testing.search import Budget, FailureSearch, Findings
from irpbench.testing.subject import Subject


def run_test(
    subject: Subject,
    budget: Budget,
    seed: int = 0,
    folder: CaseFolder | None = None,
    show: Callable[[Findings], None] = lambda _: None,
) -> Findings:
    """Search for a failure, beginning with the case in `folder`. The caller saves a new one."""
    first = []
    if folder is not None:
        folder.require()
        if (saved := folder.saved()) and subject.scope.holds(saved.problem):
            first.append(saved)
        elif saved:
            logging.getLogger("irpbench").warning(
                "The case in %s is not tried, since these options exclude its problem",
                folder.path,
            )
    findings = FailureSearch(subject, budget, seed, show).run(first)
    # A test in which nothing could have failed has not been passed.
    untried = findings.failure is None and not findings.interrupted
    if untried and (lack := subject.lack_of_evidence(+findings.passed)):
        raise IrpbenchError(f"nothing was tested in {findings.cases:,} cases: {lack}")
    return findings


def replay(subject: Subject, folder: CaseFolder, seed: int = 0) -> Findings:
    """Try the case in `folder` as it is, and no other."""
    if (saved := folder.saved()) is None:
        raise InputError(f"--replay {folder.path} holds no counterexample")
    findings = FailureSearch(subject, Budget(shrink_seconds=0), seed).run([saved], draw=False)
    if not findings.cases and not findings.interrupted:
        raise InputError(f"the case in {folder.path} does not apply to this {subject.name}")
    return findings

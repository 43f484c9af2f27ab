"""Assertions for pytest. Further keywords are the fields of `Scope`."""

import math
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irpbench.external.command import CommandLike
from irpbench.external.function import Function
from irpbench.external.solver import Solver
from irpbench.testing.case import Case
from irpbench.testing.checkers import Checker, CheckerSubject
from irpbench.testing.explaining import explain
from irpbench.testing.running import run_test
from irpbench.testing.saving import CaseFolder
from irpbench.testing.scope import Scope
from irpbench.testing.search import Budget, FailureSearch, Findings
from irpbench.testing.solvers import Demands, SolverSubject
from irpbench.testing.subject import Failure, Subject

if TYPE_CHECKING:
    from irpbench.testing.inequalities import AddRows


class Counterexample(AssertionError):
    """A test has failed. `failure` is the smallest case, and the text explains it.

    For an inequality that cuts off a plan, `lost_optimum` is the smallest problem found on which
    it cuts off every optimum, or None.
    """

    def __init__(self, findings: Findings, more: str = "", lost_optimum: Failure | None = None):
        assert findings.failure is not None
        super().__init__(f"{explain(findings)}\n\n{more}".strip())
        self.findings, self.failure, self.lost_optimum = findings, findings.failure, lost_optimum


def assert_solver(
    solver: Function | Solver | CommandLike,
    scope: Scope | None = None,
    *,
    exact: bool = False,
    gap: float = 0.0,
    feasible_only: bool = False,
    time_limit: float = 2.0,
    cases: int = 200,
    budget: float = math.inf,
    seed: int = 0,
    jobs: int = 1,
    output: str | Path | None = None,
    **changes: Any,
) -> Findings:
    """Raise `Counterexample` if the solver fails, as `irpbench test --solver` would say.

    It is a command, or a function of a problem, seconds and a seed, as for a campaign. The search
    ends after so many `cases`, or `budget` seconds. A failure is saved in the folder `output`, and
    is tried first the next time.
    """
    __tracebackhide__ = True
    if not isinstance(solver, Solver):
        solver = Solver("solver", solver, version="under test")
    demands = Demands(exact, gap, feasible_only, time_limit)
    subject = SolverSubject(solver, Scope.of(scope, changes), demands, seed, jobs)
    return _passed(_tested(subject, Budget(budget, cases), seed, output))


def assert_checker(
    checker: Checker | CommandLike,
    scope: Scope | None = None,
    *,
    skip_rules: Collection[str] = (),
    time_limit: float = 2.0,
    cases: int = 500,
    budget: float = math.inf,
    seed: int = 0,
    jobs: int = 1,
    output: str | Path | None = None,
    **changes: Any,
) -> Findings:
    """Raise `Counterexample` if the checker rejects a valid plan, or accepts an invalid one.

    It is a command, or a function of a problem and a plan that returns True to accept. It is shown
    no plan that breaks one of the `skip_rules`. The rest is as for `assert_solver`.
    """
    __tracebackhide__ = True
    subject = CheckerSubject(checker, Scope.of(scope, changes), skip_rules, time_limit, jobs)
    return _passed(_tested(subject, Budget(budget, cases), seed, output))


def assert_inequality(
    add_rows: "AddRows",
    scope: Scope | None = None,
    *,
    optimum_only: bool = False,
    cases: int = 300,
    budget: float = math.inf,
    seed: int = 0,
    output: str | Path | None = None,
    **changes: Any,
) -> Findings:
    """Raise `Counterexample` if the rows that `add_rows(model)` adds cut off a valid plan.

    Its text also says whether they cut off every optimum. With `optimum_only`, as for a dominance
    rule, only that is a failure. The rest is as for `assert_solver`.
    """
    from irpbench.testing.inequalities import InequalitySubject

    __tracebackhide__ = True
    scope, limits = Scope.of(scope, changes), Budget(budget, cases)
    findings = _tested(InequalitySubject(add_rows, scope, optimum_only), limits, seed, output)
    if findings.failure is None or findings.first is None or optimum_only:
        return _passed(findings)
    problem = findings.failure.case.problem
    subject = InequalitySubject(add_rows, scope, optimum_only=True)
    optima = FailureSearch(subject, limits, seed).run(
        [Case(problem), Case(findings.first.case.problem)]
    )
    if optima.interrupted:
        raise Counterexample(findings)
    if optima.failure is None:
        more = f"They keep an optimum of this problem, and of all {optima.cases} that were tried."
    elif optima.failure.case.problem == problem:
        more = optima.failure.message.partition("\n")[0]
    else:
        here = "also cut off every" if optima.cases == 1 else "keep an"
        more = f"They {here} optimum of this problem. The smallest on which they keep none:\n\n"
        more += explain(optima).partition("\n\n")[2]
    raise Counterexample(findings, more, optima.failure)


def _tested(subject: Subject, budget: Budget, seed: int, output: str | Path | None) -> Findings:
    folder = None if output is None else CaseFolder(Path(output))
    findings = run_test(subject, budget, seed, folder)
    if folder is not None and findings.failure is not None:
        folder.save(findings)
    if findings.interrupted:
        raise KeyboardInterrupt
    return findings


def _passed(findings: Findings) -> Findings:
    __tracebackhide__ = True
    if findings.failure is not None:
        raise Counterexample(findings)
    return findings

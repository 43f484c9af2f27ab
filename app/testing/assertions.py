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
    """The error that a failed test raises. Its text shows the smallest failing case that was found.

    Attributes:
        findings: The whole result of the test.
        failure: That smallest case, with its `kind`, `message` and `case.problem`.
        lost_optimum: For an inequality that cuts off a plan, the smallest failure found in which it
            cuts off every optimum, or None.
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
    """Run a solver on small generated problems, and raise `Counterexample` if it fails on one.

    It fails by an invalid plan, a wrong cost, a false bound or claim of infeasibility, a crash or a
    hang. This is the test that `irpbench test --solver` makes.

    Args:
        solver: A command, a `Solver`, or a function of a problem, seconds and a seed.
        scope: The problems to generate.
        exact: Also require an optimal plan wherever there is a plan.
        gap: With `exact`, the share of its cost by which a plan may exceed the optimum, such as
            1e-4.
        feasible_only: Skip the problems that have no plan.
        time_limit: The seconds that the solver is given for each problem.
        cases: The search ends after this many problems.
        budget: It also ends after this many seconds. Shrinking a failure takes extra time.
        seed: The seed of the problems, which the solver is given too.
        jobs: How many problems are tried at a time.
        output: A folder in which a failure is saved. A case that is saved there is tried first.
        changes: Fields of `Scope`, which take the place of those in `scope`.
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
    """Raise `Counterexample` if a checker rejects a valid plan or accepts an invalid one.

    It is shown plans that just keep the rules, and plans that just break one. The arguments that
    are not listed here are those of `assert_solver`.

    Args:
        checker: A command that exits with 0 to accept, or a function of a problem and a plan that
            returns True to accept.
        skip_rules: Rules that it is not meant to check. It is shown no plan that breaks one.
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
    """Raise `Counterexample` if constraints that you add to the model cut off a valid plan.

    The error's text also says whether they cut off every optimum. The arguments that are not listed
    here are those of `assert_solver`.

    Args:
        add_rows: A function that adds constraints, and perhaps variables, to a Pyomo model from
            `irpbench.model`.
        optimum_only: Fail only if every optimal plan is cut off, as suits a dominance rule.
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

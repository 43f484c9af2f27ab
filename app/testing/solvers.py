"""Someone's solver under test: it is run as by `run`, and its answer is set against ours."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from irpbench.checking.plans import admit
from irpbench.checking.repair import reach
from irpbench.external.job import ExternalJob, Report
from irpbench.external.solver import Solver
from irpbench.problem import InputError, Number, Problem, Settings
from irpbench.problem.numbers import exact, spell
from irpbench.testing.case import Case
from irpbench.testing.drawing import drawn
from irpbench.testing.functions import FunctionJob
from irpbench.testing.reference import Reference
from irpbench.testing.scope import Scope
from irpbench.testing.subject import PATIENCE, SKIPPED, UNDECIDED, Failure, Kind, Subject, Verdict
from irpbench.verify import distance
from irpbench.verify.claims.evidence import noise

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

NO_PLAN, INFEASIBLE = "with no plan though one exists", "infeasible"

_USUAL_GAP = Fraction(1, 10**4)
_GAVE_UP = re.compile(r"infeasible|\b(no|not) (\w+ )?(solution|plan|feasible|found)", re.IGNORECASE)
_SECONDS_FOR_A_SILENT_WORKER = 30.0


@dataclass(frozen=True, slots=True)
class Demands:
    """What a solver is held to. If `exact`, a plan may exceed the optimum by the share `gap`."""

    exact: bool = False
    gap: float = 0.0
    feasible_only: bool = False
    time_limit: float = 2.0

    def __post_init__(self) -> None:
        Settings(time_limit=self.time_limit)
        if not 0 <= self.gap < math.inf:
            raise InputError(f"--gap must not be negative, and is a share such as 1e-4: {self.gap}")
        if self.gap and not self.exact:
            raise InputError("--gap loosens --exact, which is not given")


class SolverSubject(Subject):
    name = "solver"

    def __init__(
        self, solver: Solver, scope: Scope, demands: Demands, seed: int = 0, jobs: int = 1
    ) -> None:
        solver.require_program()
        if solver.uses("archetti") and not scope.fits_text:
            raise InputError("{archetti} cannot hold the problems that you ask for; use {json}")
        super().__init__(scope, jobs)
        self._solver, self._demands, self._grace = solver, demands, 0.0
        self._settings = Settings(time_limit=demands.time_limit, seed=seed)
        self._knows_limit = solver.function is not None or solver.uses("seconds")

    def cases(self, scope: Scope) -> "SearchStrategy[Case]":
        from hypothesis import strategies as st

        from irpbench.testing.strategies import feasible_plans, problems

        free, fitted = problems(scope).map(Case), feasible_plans(scope).map(lambda x: Case(x[0]))
        return st.sampled_from([free, free, fitted]).flatmap(lambda strategy: strategy)

    def prepare(self) -> None:
        self._reference(self._simplest)

    def judge(self, case: Case, patient: bool = False) -> Verdict:
        problem = case.problem
        ours = self._reference(problem)
        if self._demands.feasible_only and ours.plan is None:
            return SKIPPED
        limit = self._demands.time_limit
        if not patient:
            return self._verdict(problem, ours, limit, self._grace)
        verdict = self._verdict(problem, ours, limit, max(PATIENCE * limit, 3 * self._grace))
        short = isinstance(verdict, Failure) and verdict.timed and verdict.kind != "hang"
        if short and self._knows_limit:
            return self._verdict(problem, ours, PATIENCE * limit, PATIENCE * limit)
        return verdict

    def _verdict(self, problem: Problem, ours: Reference, limit: float, grace: float) -> Verdict:
        """The solver is told the `limit`, and is stopped so much later."""
        report = self._report(problem, limit, grace)
        run = _Run(problem, report, ours, self._demands, limit)
        stopped, spent = report.ending == "time-out", report.exit.seconds if report.exit else 0.0
        if stopped and not self._runs_until_stopped:
            message = (
                f"It hangs: it had not ended {grace + 1:.0f} s after its limit of {limit:g} s."
            )
            return replace(run.failure("hang", message), timed=True)
        if not stopped:  # one that is slow, if only to start, is spared a second run for each case
            most = PATIENCE * self._demands.time_limit
            self._grace = max(self._grace, min(2 * (spent - limit), most))
        return run.verdict(hurried=stopped or (self._knows_limit and spent > limit / 2))

    def lack_of_evidence(self, passed: Counter[str]) -> str | None:
        if NO_PLAN in passed and passed.keys() <= {NO_PLAN, INFEASIBLE, SKIPPED, UNDECIDED}:
            return "the solver never gave a plan; it must write to {output}, or else print it"
        return super().lack_of_evidence(passed)

    @cached_property
    def _simplest(self) -> Problem:
        """The first problem that is drawn with a plan."""
        from irpbench.testing.strategies import feasible_plans

        fitted = feasible_plans(self.scope).map(lambda pair: Case(pair[0]))
        return (next(drawn(fitted, 0), None) or next(drawn(self.cases(self.scope), 0))).problem

    @cached_property
    def _runs_until_stopped(self) -> bool:
        """Whether it is a heuristic that never ends by itself, which `run` allows."""
        report = self._report(self._simplest, self._demands.time_limit, self._grace)
        return report.ending == "time-out" and report.plan is not None

    def _report(self, problem: Problem, limit: float, grace: float) -> Report:
        settings = replace(self._settings, time_limit=limit)
        solver = self._solver.with_grace(self._solver.grace + grace)
        if solver.function is not None:
            answer = self._run(FunctionJob.calling(solver, problem, settings))
            return answer.value or FunctionJob.report_of(answer.failure or "")
        job = ExternalJob.of(solver, problem, settings, _SECONDS_FOR_A_SILENT_WORKER, None)
        answer = self._run(replace(job, only_json=not self.scope.fits_text))
        if answer.value is None or answer.value.exit is None:  # which says nothing of the solver
            cause = answer.value.cause if answer.value else answer.failure
            raise InputError(f"the solver cannot be run: {cause}")
        return answer.value


@dataclass(frozen=True)
class _Run:
    """One answer beside ours. A failure rests on the checker's word, never on our solver's."""

    problem: Problem
    report: Report
    ours: Reference
    demands: Demands
    limit: float

    def verdict(self, hurried: bool) -> Verdict:
        """If the solver was `hurried`, it may have ended only for lack of time."""
        if wrong := self._crash() or self._invalid_plan() or self._false_claim():
            return wrong
        if not self.demands.exact or not (short := self._shortfall()):
            return self._passed()
        if not hurried:
            return short
        note = f" It may have been short of time: its limit was {self.limit:g} s."
        return replace(short, message=short.message + note, timed=True)

    def failure(self, kind: Kind, message: str, rule: str | None = None) -> Failure:
        report = self.report
        shown = report.rejected if kind in ("invalid plan", "wrong cost") else report.plan
        plan, finding, _ = (
            admit(self.problem, replace(shown, periods=None)) if shown else [None] * 3
        )
        case, cost = Case(self.problem), finding.cost if finding else None
        return Failure(
            kind, message, case, rule, plan, cost, self.ours, report.written, self._printed
        )

    @property
    def _printed(self) -> str:
        return self.report.exit.printed if self.report.exit else ""

    @cached_property
    def _cost(self) -> Number | None:
        """That of its best valid plan."""
        best = self.report.plan
        if best is None or best == self.report.rejected:
            return None
        return admit(self.problem, best)[1].cost

    @cached_property
    def _says_infeasible(self) -> bool:
        """In its `{bound}` file, or by that word alone in place of a plan."""
        last = self.report.written.strip().rpartition("\n")[2].strip(" .!").lower()
        return self.report.infeasible or (self.report.plan is None and last == "infeasible")

    def _crash(self) -> Failure | None:
        """An exit code is a fair way to say that there is no plan, if it also says so in words."""
        report = self.report
        if report.ending not in ("crash", "out of memory"):
            return None
        message = f"It fails: {report.cause}."
        if self.ours.plan is None and report.plan is None:
            last = self._printed.strip().rpartition("\n")[2]
            said = self._says_infeasible or (
                _GAVE_UP.search(last) and "Traceback" not in self._printed
            )
            if said and report.ending == "crash" and report.exit and report.exit.code > 0:
                return None
            message += (
                " Where there is no plan, write none and exit with 0;"
                " or leave such problems out with --feasible-only."
            )
        elif self._says_infeasible:
            return None  # which is the greater fault
        return self.failure("crash", message)

    def _invalid_plan(self) -> Failure | None:
        report = self.report
        if report.ending == "time-out" and (self._cost is not None or report.rejected is None):
            return None  # what it wrote last may be cut off
        if report.rejected is not None:
            try:
                first = admit(self.problem, report.rejected)[1].violations[0]
            except InputError as error:
                return self.failure("invalid plan", f"Its plan does not fit: {error.cause}.")
            kind: Kind = "wrong cost" if first.rule == "wrong-cost" else "invalid plan"
            return self.failure(kind, f"Its plan breaks {first.rule}: {first.message}.", first.rule)
        if report.ending != "invalid plan":
            return None
        if report.wrote_no_plan and (self.ours.plan is None or _GAVE_UP.search(report.written)):
            return None
        return self.failure("invalid plan", f"Its output cannot be read: {report.cause}.")

    def _false_claim(self) -> Failure | None:
        problem, bound = self.problem, self.report.bound
        cost = min((c for c in (self.ours.cost, self._cost) if c is not None), default=None)
        if cost is None:
            return None
        if self._says_infeasible:
            message = f"It calls the problem infeasible, but a valid plan costs {spell(cost, 2)}."
            return self.failure("false infeasibility", message)
        if bound is None or exact(bound) <= cost + self._slack(cost):
            return None
        message = f"Its lower bound lies above the cost of a valid plan, {spell(cost, 2)}. "
        message += " ".join(self.report.notes)
        if exact(bound) - problem.initial_holding <= cost:
            message += (
                " Does it count the holding cost of the initial stock? From a program that is"
                " given text, a bound must leave that out."
            )
        return self.failure("false bound", message)

    def _shortfall(self) -> Failure | None:
        best, cost = self.ours.cost, self._cost
        if best is None:
            return None
        ours = f"{'the optimum' if self.ours.proved else 'our plan'}, {spell(best, 2)}"
        if cost is None:
            return self.failure("no plan", f"It gives no plan, but there is one: {ours}.")
        if cost - best <= self._slack(best) + exact(self.demands.gap) * cost:
            return None
        message = f"Its plan costs {spell(cost, 2)}, which is {spell(cost - best, 2)} above {ours}."
        if cost - best <= _USUAL_GAP * cost:
            message += (
                " Many MILP solvers stop at a gap of 1e-4 unless told otherwise:"
                " set yours to 0, or allow that with --gap 1e-4."
            )
        return self.failure("dearer plan", message)

    def _slack(self, cost: Number) -> Number:
        """What float noise can add to a cost: each quantity may be off by a repair's reach."""
        instance, variant = self.problem.instance, self.problem.variant
        rates = instance.supplier.holding_cost + sum(c.holding_cost for c in instance.customers)
        legs = sum(distance(instance, 0, i) for i in range(instance.vertices))
        price = instance.periods * (rates + (variant.transshipment or 0) * legs)
        return noise(cost) + reach(self.problem) * price

    def _passed(self) -> str:
        if self._cost is None:
            return INFEASIBLE if self.ours.infeasible else NO_PLAN if self.ours.plan else UNDECIDED
        if not self.ours.proved or self.ours.cost is None:
            return UNDECIDED if self.demands.exact or self.report.bound else "valid"
        optimal = self._cost - self.ours.cost <= self._slack(self._cost)
        return "optimal" if optimal else "valid but dearer"

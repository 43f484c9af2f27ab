"""Someone's checker under test: it is shown plans that just keep the rules, or just break one."""

import math
import tempfile
import traceback
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irpbench.external.command import Command, CommandLike
from irpbench.external.instances import INSTANCE_FILES, INSTANCE_PLACEHOLDERS, write_instance
from irpbench.external.job import seconds_allowed
from irpbench.problem import Check, InputError, Plan, Problem, Settings
from irpbench.problem.certificate import Certificate, CostPart
from irpbench.problem.formats.json_plan import certificate_to_json
from irpbench.problem.formats.text_plan_writer import plan_to_dimacs
from irpbench.testing.case import Case
from irpbench.testing.rules import RULES, barely_broken, rules_in
from irpbench.testing.scope import Scope
from irpbench.testing.subject import PATIENCE, SKIPPED, Failure, Kind, Subject, Verdict
from irpbench.verify import check, trace
from irpbench.verify.plans.costs import cost_of
from irpbench.workers import Job
from irpbench.workers.lifetime import adopt_orphans
from irpbench.workers.process import exit_cause, program_environment
from irpbench.workers.program import Exit, Program, run_program

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Checker = Callable[[Problem, Plan], Any]
"""It accepts a plan by a true value, or by a result that is `valid`."""

_PLACEHOLDERS = (*INSTANCE_PLACEHOLDERS, "plan", "certificate", "here")
_NOT_IN_TEXT = ("unknown-period", "transshipment")
_PARTS: list[CostPart] = ["total", "travel", "customer_holding", "supplier_holding"]


class CheckerSubject(Subject):
    """A function is called in this process. It is shown no stated cost."""

    name = "checker"

    def __init__(
        self,
        checker: Checker | CommandLike,
        scope: Scope,
        skipped_rules: Collection[str] = (),
        time_limit: float = 2.0,
        jobs: int = 1,
    ) -> None:
        super().__init__(scope, jobs)
        self._limit = Settings(time_limit=time_limit).time_limit
        skipped = rules_in(replace(scope, features=["all"]), skipped_rules)
        if callable(checker):
            self._checker: Checker | Command = checker
            self._as_json, skipped = True, [*skipped, "wrong-cost"]
        else:
            self._checker = Command(checker, Path.cwd(), _PLACEHOLDERS)
            self._checker.require_program()
            if not (used := self._checker.placeholders) & set(INSTANCE_FILES):
                raise InputError("the checker's command needs {instance} or {json}")
            if "archetti" in used and not scope.fits_text:
                raise InputError("{archetti} cannot hold the problems that you ask for; use {json}")
            sends = scope.variant.transshipment is not None or "transshipment" in scope.features
            self._as_json = sends or "certificate" in used
            skipped += () if self._as_json else _NOT_IN_TEXT
        self._rules = rules_in(scope, [rule for rule in RULES if rule not in skipped])

    def cases(self, scope: Scope) -> "SearchStrategy[Case]":
        from hypothesis import strategies as st

        from irpbench.testing.strategies import broken_plans, feasible_plans

        kinds = [feasible_plans(scope).map(lambda pair: Case(*pair))] * 4
        if set(self._rules) - {"wrong-cost"}:
            kinds += [broken_plans(scope, self._rules).map(lambda found: Case(*found[:2]))] * 7
        if "wrong-cost" in self._rules:
            parts = st.sampled_from(_PARTS[:1] if self._as_json else _PARTS)
            kinds.append(st.builds(lambda case, p: replace(case, misstated=p), kinds[0], parts))
        return st.sampled_from(kinds).flatmap(lambda strategy: strategy)

    def judge(self, case: Case, patient: bool = False) -> Verdict:
        if case.plan is None:
            return SKIPPED
        finding = check(case.problem, case.plan)
        if finding.valid:
            rule = "wrong-cost" if case.misstated else None
        elif case.misstated or (rule := barely_broken(case)) is None:
            return SKIPPED
        if rule and rule not in self._rules:
            return SKIPPED
        shown = plan_file(case, self._as_json) if isinstance(self._checker, Command) else ""
        ended = self._shown(case, shown, self._limit * (PATIENCE if patient else 1))

        def failure(kind: Kind, message: str) -> Failure:
            shows = {"written": shown, "printed": ended.printed, "timed": kind == "hang"}
            return Failure(kind, message, case, rule, cost=finding.cost, **shows)  # type: ignore[arg-type]

        if ended.stop == "time":
            return failure("hang", f"It hangs: it was stopped after {ended.seconds:.0f} s.")
        if ended.stop or ended.code < 0:
            cause = (
                "it ran out of memory" if ended.stop else f"it ended with {exit_cause(ended.code)}"
            )
            return failure("crash", f"It fails: {cause}.")
        if ended.code and not rule:
            return failure("valid plan rejected", "It rejects this plan, which is valid.")
        if rule and not ended.code:
            message = f"It accepts this plan, which breaks {rule}: {_breach(case, finding)}."
            advice = " If it is not meant to check costs, give --skip-rule wrong-cost."
            return failure("invalid plan accepted", message + advice * (rule == "wrong-cost"))
        return f"rejected for {rule}" if rule else "accepted"

    def _shown(self, case: Case, plan: str, limit: float) -> Exit:
        """How the checker ends. A function that raises an error rejects, as a program does."""
        assert case.plan is not None
        if isinstance(self._checker, Command):
            files = case.problem, plan, self._as_json, not self.scope.fits_text
            job = _CheckerJob(self._checker, *files, limit, load=adopt_orphans)
            if (answer := self._run(job)).value is None:
                raise InputError(f"the checker cannot be run: {answer.failure}")
            return answer.value
        try:
            said = self._checker(case.problem, case.plan)
        except Exception:
            return Exit(1, None, 0.0, traceback.format_exc())
        if said is None:
            raise InputError("the checker returned None; it must return True or False")
        return Exit(0 if getattr(said, "valid", said) else 1, None, 0.0, "")


def _breach(case: Case, finding: Check) -> str:
    if case.misstated is None:
        return finding.violations[0].message
    part = (
        "" if case.misstated == "total" else f", like the {case.misstated.replace('_', ' ')} cost,"
    )
    return f"the total cost{part} is stated {float(_excess(case)):g} too high"


def _excess(case: Case) -> Fraction:
    """The least error in a stated cost that no rounding explains."""
    assert case.plan is not None
    if case.misstated == "travel":
        return Fraction(1)
    in_cents = (100 * (check(case.problem, case.plan).cost or 0)).denominator == 1
    return Fraction(1 if in_cents else 2, 100)


def plan_file(case: Case, as_json: bool) -> str:
    """The plan with its costs. Stops at customers that do not exist are left out of those."""
    problem, plan, instance = case.problem, case.plan, case.problem.instance
    assert plan is not None
    cost = cost_of(problem, trace(instance, plan))
    if case.misstated:  # the total is the sum of the parts, and has no line of its own to change
        part = "driver_penalty" if case.misstated == "total" else case.misstated
        cost = replace(cost, **{part: getattr(cost, part) + _excess(case)})
    if as_json:
        total = cost.total(problem.convention.initial_stock)
        return certificate_to_json(Certificate.of(problem, plan, total))
    lines = max([instance.vehicles, *(route.vehicle for route in plan.routes)])
    return plan_to_dimacs(replace(instance, capacities=(1,) * lines), plan, cost)


@dataclass(frozen=True)
class _CheckerJob(Job[None, Exit]):
    command: Command
    problem: Problem
    plan: str
    plan_is_json: bool
    only_json: bool
    limit: float

    def run(self, loaded: None) -> Exit:
        with tempfile.TemporaryDirectory(prefix="irpbench-", ignore_cleanup_errors=True) as name:
            folder, used = Path(name), self.command.placeholders
            values, _ = write_instance(self.problem, used, folder, only_json=self.only_json)
            plan = folder / f"out_{self.problem.name}.{'json' if self.plan_is_json else 'txt'}"
            plan.write_text(self.plan, encoding="utf-8")
            values |= {"plan": plan, "certificate": plan}
            program = Program(
                self.command.line(values),
                folder,
                program_environment(1, our_modules=False),
                seconds_allowed(self.limit),
                self.memory or math.inf,
                stdin=None if used & {"plan", "certificate"} else plan,
            )
            return run_program(program, lambda _: False)

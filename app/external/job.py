"""One run of someone else's solver: made in a worker, and checked again by the coordinator."""

import math
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import ClassVar

from irpbench.checking.plans import admit
from irpbench.external import function
from irpbench.external.instances import INSTANCE_FILES, write_instance
from irpbench.external.output import Output, stated_bound
from irpbench.external.solver import Solver
from irpbench.problem import InputError, Outcome, Problem, Progress, Settings
from irpbench.problem.certificate import Submission
from irpbench.problem.claim import Printed
from irpbench.problem.record import Ending, External, RunRecord
from irpbench.workers import Answer, Job
from irpbench.workers.lifetime import adopt_orphans
from irpbench.workers.process import exit_cause, program_environment
from irpbench.workers.program import SECONDS_TO_GET_READY, Exit, Program, run_program


def seconds_allowed(time_limit: float) -> float:
    """A solver that keeps to its limit still needs a moment to start, and to write its plan."""
    return 1.01 * time_limit + 1


@dataclass(frozen=True, slots=True)
class Report:
    """`plan` is the best valid one, or else the last. `cause` explains the `ending`.

    `rejected` is the last plan, if that is invalid. `written` is the end of the output, and
    `wrote_no_plan` says that nothing in it even begins as a plan.
    """

    ending: Ending
    cause: str
    exit: Exit | None = None
    plan: Submission | None = None
    trajectory: tuple[Progress, ...] = ()
    bound: float | None = None
    notes: tuple[str, ...] = ()
    rejected: Submission | None = None
    written: str = ""
    wrote_no_plan: bool = False
    infeasible: bool = False


@dataclass(frozen=True)
class ExternalJob(Job[None, Report | None]):
    solver: Solver
    problem: Problem
    settings: Settings
    only_json: bool = False
    limits_own_memory: ClassVar[bool] = True

    @staticmethod
    def of(
        solver: Solver, problem: Problem, settings: Settings, grace: float, memory: float | None
    ) -> "ExternalJob":
        seconds = 1.2 * seconds_allowed(settings.time_limit) + 5 + grace + solver.grace
        seconds += SECONDS_TO_GET_READY * (solver.function is not None)
        return ExternalJob(
            solver, problem, settings, load=adopt_orphans, seconds=seconds, memory=memory
        )

    def run(self, loaded: None) -> Report | None:
        with tempfile.TemporaryDirectory(prefix="irpbench-", ignore_cleanup_errors=True) as name:
            plan, bound = Path(name, "plan.txt"), Path(name, "bound.txt")
            program, counts_initial_stock = self._program(Path(name), plan, bound)
            with closing(Output(self.problem, plan)) as output:
                try:
                    ended = self.execute(program, (plan, bound), output.look)
                except OSError as error:
                    return Report("crash", f"cannot start {program.words[0]}: {error.strerror}")
                output.finish(ended.seconds)
            stated = stated_bound(bound)
        if ended.stop == "interrupt" and output.best is None:
            return None
        no_plan = output.last is None and "there is no plan" in (output.fault or "")
        if program.stdout is not None:
            ended = replace(ended, printed=output.end + ended.printed)
            if no_plan:
                output.fault = None  # it only talked
        ending, cause = self._ending(ended, output)
        report = Report(ending, cause, ended, output.best or output.last, tuple(output.trajectory))
        report = replace(
            report, rejected=output.rejected, written=output.end, wrote_no_plan=no_plan
        )
        return self._with_bound(report, stated, counts_initial_stock)

    def execute(
        self, program: Program, files: tuple[Path, Path], look: Callable[[float], bool]
    ) -> Exit:
        """Run the solver, which writes its plans and its bound to the two `files`."""
        return run_program(program, look)

    def _program(self, folder: Path, plan: Path, bound: Path) -> tuple[Program, bool]:
        """The program, and whether the costs that it is told about count the initial stock."""
        solver, problem, settings = self.solver, self.problem, self.settings
        included = problem.convention.initial_stock == "included"
        program = Program(
            (),
            folder,
            program_environment(settings.threads, our_modules=solver.function is not None),
            seconds_allowed(settings.time_limit) + solver.grace,
            self.memory or math.inf,
        )
        if solver.program is None:
            call, ready = folder / "call.pickle", folder / "ready"
            arguments = problem, settings.time_limit, settings.seed
            call.write_bytes(pickle.dumps((solver.function, *arguments)))
            files = map(os.fspath, (call, ready, plan, bound))
            words = [sys.executable, "-P", "-u", "-m", function.__name__, *files]
            return replace(program, words=words, folder=None, ready=ready), included
        used = solver.program.placeholders
        values, as_text = write_instance(problem, used, folder, only_json=self.only_json)
        values |= {"output": plan, "bound": bound}
        seconds = f"{settings.time_limit:f}".rstrip("0").rstrip(".")
        numbers = {"seconds": seconds, "seed": settings.seed, "threads": settings.threads}
        program = replace(
            program,
            words=solver.program.line({**values, **numbers}),
            stdin=None if used & set(INSTANCE_FILES) else Path(str(values["instance"])),
            stdout=None if "output" in used else plan,
        )
        return program, included and not as_text

    def _ending(self, ended: Exit, output: Output) -> tuple[Ending, str]:
        fault = f"; its output is invalid: {output.fault}" * bool(output.fault and not output.best)
        if ended.stop == "interrupt":
            return "finished", ""
        if ended.stop == "memory":
            return "out of memory", f"it took more than {self.memory:.2f} GB, the --memory-limit"
        if ended.stop == "time":
            limit = self.settings.time_limit
            return "time-out", f"it was stopped, over its limit of {limit:g} s{fault}"
        if ended.code and ended.stop is None:
            return "crash", f"it ended with {exit_cause(ended.code)}"
        if output.fault:
            return "invalid plan", output.fault
        return ("finished", "") if output.best else ("no plan", "it ended without writing one")

    def _with_bound(
        self, report: Report, stated: Printed | float | str | None, included: bool
    ) -> Report:
        """Keep the least value that rounds to the stated one, so that rounding disputes nothing."""
        if isinstance(stated, float):
            answered = replace(report, ending="finished", cause="")
            report = answered if report.ending == "no plan" else report
            return replace(report, infeasible=True, notes=("It states that there is no plan.",))
        if not isinstance(stated, Printed):
            return replace(report, notes=(f"Its bound was not read: {stated}.",) * bool(stated))
        shift = self.problem.convention.initial_stock == "included" and not included
        bound = float(max(Fraction(0), stated.low) + shift * self.problem.initial_holding)
        return replace(report, bound=bound, notes=(f"It states the lower bound {stated}.",))

    def record(self, answer: Answer[Report | None]) -> RunRecord:
        """The plan is checked here, whatever the worker found. No such run is `optimal`."""
        report = answer.value or Report("crash", f"its worker failed: {answer.failure}")
        ending, cause = report.ending, report.cause
        plan, finding, repair = None, None, None
        try:
            if report.plan is not None:
                plan, finding, repair = admit(self.problem, report.plan)
        except InputError:
            pass  # it is for another horizon, as the cause says
        valid = finding is not None and finding.valid
        answered = valid or (report.infeasible and report.plan is None and ending != "invalid plan")
        if not answered and ending == "finished":
            ending, cause = "invalid plan", "the worker accepted a plan that the checker rejects"
        notes = [f"{ending.capitalize()}: {cause}."] * bool(cause)
        notes += [f"Its plan was repaired, by {repair}."] * bool(repair)
        solver, outcome, ended = self.solver, None, report.exit
        if ended is not None or solver.grace:  # a run that never started keeps its grace too
            outcome = Outcome(
                "infeasible" if report.infeasible else "feasible" if valid else "unknown",
                plan,
                report.bound,
                ended.seconds if ended else 0.0,
                engine="external",
                formulation="none",
                interrupted=ended is not None and ended.stop == "interrupt",
                trajectory=report.trajectory if valid else (),
                statistics={"grace_seconds": solver.grace} if solver.grace else {},
                notes=(*notes, *report.notes),
            )
        code, printed = (ended.code, ended.printed) if ended else (None, "")
        return RunRecord(
            self.problem,
            self.settings,
            outcome,
            finding,
            answer.provenance,
            failure=None if answered else f"{ending}: {cause}",
            source=solver.name,
            external=External(
                ending,
                solver.words,
                solver.version,
                code,
                printed,
                build=solver.build,
                repaired=repair is not None,
            ),
        )

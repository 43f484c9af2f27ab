"""Solving one problem: the solver proposes, the checker decides, the store remembers."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from irpbench.checking.plans import admit, encode_plan, plan_format, read_plan
from irpbench.checking.proofs import checked_for_resuming
from irpbench.db import Store
from irpbench.loading.problems import load
from irpbench.outputs import Destination
from irpbench.problem import (
    InputError,
    Instance,
    IrpbenchError,
    Number,
    Plan,
    Problem,
    Progress,
    Settings,
)
from irpbench.problem.certificate import Submission
from irpbench.problem.proof import CheckProgress, Proof
from irpbench.problem.record import RunRecord
from irpbench.problem.run import Stage, throttled
from irpbench.solving.checkpoints import ProofFile
from irpbench.solving.destinations import destinations
from irpbench.solving.result import Result, SolverFault, checked_run
from irpbench.solving.sharing import require_solvable, solve_shared
from irpbench.workers.interrupts import held_interrupt
from irpbench.workers.provenance import provenance

_STAGE_SECONDS = 1.0


class NotSaved(IrpbenchError):
    """A finished run could not be written everywhere that was asked. Here is its `result`."""

    def __init__(self, cause: str, result: Result | None = None) -> None:
        super().__init__(cause)
        self.result = result


def solve(
    problem: Problem | Instance | str | Path,
    settings: Settings | None = None,
    *,
    start: Plan | str | Path | None = None,
    store: Store | str | Path | None = None,
    output: str | Path | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    proof: str | Path | bool | None = None,
    resume: Proof | str | Path | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    inputs: Iterable[str | Path] = (),
    **changes: Any,
) -> Result:
    """Solve one problem, and check the plan and any proof.

    At the time limit, and after Ctrl-C, you get the best plan and bound found so far. The lower
    bound is checked only if there is a proof.

    Args:
        problem: A problem, or anything that `load` accepts.
        settings: How to solve it. By default `Settings()`.
        start: A feasible plan to start from, or its file.
        store: A store, or the path of one, to add the run to. By default the run is not stored.
        output: A file for the plan: DIMACS text if it ends in `.txt`, and otherwise JSON.
        on_progress: Called with the time and the current bounds as the search goes on.
        proof: True to get a proof of the bound in the result, or a file to write it to as well. The
            file is also saved every few minutes. If it already holds a better proof, that one is
            kept.
        resume: A proof, or its file, whose search is continued. The file is updated unless `proof`
            is given.
        scheduler: The address of a Dask scheduler whose workers share the search.
        overwrite: Replace a file even if it is not irpbench's plan or proof for this problem.
        inputs: Files that must not be replaced, even with `overwrite`. The store and the files of
            `problem` and `start` never are.
        **changes: Fields of `Settings`, as in `solve("H3low-1n5", time_limit=10)`.

    Raises:
        IrpbenchError: The input is bad, or the checker contradicts the solver. In the second case
            the error is a `SolverFault`, and the run is stored as failed.
    """
    place = store.path if isinstance(store, Store) else store
    read = [file for file in (problem, start, place, *inputs) if isinstance(file, str | PathLike)]
    if not isinstance(problem, Problem):
        problem = load(problem)
    settings = replace(settings or Settings(), **changes)
    first, first_cost, notes = (None, None, ()) if start is None else _checked_start(problem, start)
    if proof is None and not isinstance(resume, Proof):
        proof = resume
    target = None if proof is None or isinstance(proof, bool) else Path(proof)
    require_solvable(problem, settings, bool(proof), resume is not None, scheduler)
    checking = _as_stages(on_progress, Progress(0.0, None, None))
    earlier = None if resume is None else checked_for_resuming(problem, resume, progress=checking)
    resumed = None if isinstance(resume, Proof) else resume
    for_plan, for_proof = destinations(problem, output, target, resumed, read, overwrite)
    store = None if store is None else Store.open(store)
    file = ProofFile(problem, for_proof, earlier, scheduler is not None) if for_proof else None
    warm, origin = first is not None or earlier is not None, provenance()
    try:
        outcome = solve_shared(
            problem,
            settings,
            scheduler,
            start=first,
            on_progress=on_progress,
            proof=bool(proof),
            resume=earlier,
            on_checkpoint=None if file is None else file.checkpoint,
        )
    except Exception as error:
        if store is not None and not isinstance(error, IrpbenchError):
            failure = f"crashed: {error!r}"
            store.add_run(
                RunRecord(problem, settings, None, None, origin, failure, warm_start=warm)
            )
        raise
    with held_interrupt():
        last = outcome.trajectory[-1] if outcome.trajectory else Progress(0.0, None, None)
        checking = _as_stages(on_progress, last)
        outcome = replace(outcome, notes=(*notes, *outcome.notes))
        run = checked_run(problem, settings, outcome, origin, first_cost, checking)
        result = Result(replace(run, task="", warm_start=True) if warm else run)
        try:
            _keep(result, store, for_plan, file)
        except IrpbenchError as error:
            raise NotSaved(str(error), result) from error
    if result.status == "failed":
        others = {"the resumed proof": earlier, "a worker's answer": scheduler}
        blame = "".join(f" or in {name}" for name, used in others.items() if used)
        raise SolverFault(
            f"{result.run.failure}. This is a defect in irpbench{blame}: please report it"
        )
    return result


def _as_stages(show: Callable[[Progress], None] | None, last: Progress) -> CheckProgress:
    """A check that takes long shows as stages of the run, after its `last` point."""

    def report(stage: str, done: int, total: int) -> None:
        if show is not None:
            name, share = f"checking the {stage}", done / max(total, 1)
            show(Stage(last.seconds, last.upper_bound, last.lower_bound, name, share))

    return throttled(report, _STAGE_SECONDS)


def _checked_start(
    problem: Problem, start: Plan | str | Path
) -> tuple[Plan, Number | None, tuple[str, ...]]:
    """The plan, its cost, and a note for the run if it had to be repaired."""
    given = start if isinstance(start, Plan) else read_plan(problem, start)
    plan, finding, repair = admit(problem, Submission(given))
    if not finding.valid:
        raise InputError(
            f"the --start plan is not feasible for this problem: {finding.violations[0].message}",
            None if isinstance(start, Plan) else str(start),
        )
    return plan, finding.cost, (f"The start plan was repaired, by {repair}.",) if repair else ()


def _keep(
    result: Result, store: Store | None, output: Destination | None, proof: ProofFile | None
) -> None:
    """Write the proof and the plan, and store the run. If one fails, the others are still done."""
    with ExitStack() as steps:
        if store is not None:
            steps.callback(store.add_run, result.run)
        if output is not None and result.plan is not None:
            effort = result.run.provenance.processor, result.seconds or 0.0
            data = encode_plan(result.problem, result.plan, plan_format(output.path), *effort)
            steps.callback(output.write, data)
        if proof is not None and result.proof is not None:
            steps.callback(proof.finish, result.proof)

"""The answers that a store has to a campaign's tasks, whether they were made now or before."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from irpbench.campaign.task import Task
from irpbench.db import Store
from irpbench.knowledge import open_knowledge
from irpbench.problem import Problem
from irpbench.problem.record import RunRecord
from irpbench.solving.result import Result
from irpbench.verify.claims.knowledge import Knowledge
from irpbench.verify.claims.rechecking import restated


def stored_knowledge(store: Store, tasks: Iterable[Task]) -> Knowledge:
    """What the store alone knows of the tasks' problems: shipped results spare no run unasked."""
    return open_knowledge(
        store, [task.problem for task in tasks], store_only=True, check_plans=False
    )


def unsettled(tasks: Sequence[Task], store: Store) -> list[Task]:
    """The tasks on problems that no bound of ours in the store closes.

    For a task that asks for a proof, the bound must have passed the checker, here or as shipped.
    """
    closing = stored_knowledge(store, tasks).closing
    return [
        t for t in tasks if not any(bound.passed or not t.proof for bound in closing(t.problem))
    ]


def stored_results(tasks: Sequence[Task], knowledge: Knowledge) -> dict[str, Result]:
    """By task key, the latest run made here that ended well, or failing that the latest at all.

    A task that a stored proof made needless gets the run behind that proof, if there is one.
    """
    wanted = {task.key: task for task in tasks}
    runs = knowledge.contents.runs
    results = [Result(run) for run in runs if run.task in wanted and run.made_here]
    results.sort(key=lambda result: result.status != "failed" and not result.interrupted)
    latest = {result.run.task: result.run for result in results}
    for key, task in wanted.items():
        closing = knowledge.closing_runs(task.problem) if task.proof else []
        proved = [run for run in closing if run.proof_check]
        if proved and latest.get(key) not in closing:
            latest[key] = proved[-1]
    return {
        key: Result(_restated(run, wanted[key].problem), knowledge.wrong_bound(run))
        for key, run in latest.items()
    }


def _restated(run: RunRecord, problem: Problem) -> RunRecord:
    """A plan that was rejected for a wrong stated cost must not pass now that it stands alone."""
    again = restated(run, problem)
    return again if run.check is None or run.check.valid else replace(again, check=run.check)

"""Rerunning the paper's Tables 4, 5 and 6, and averaging the runs as those tables do."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from irpbench.campaign.runner import Observer, run_campaign
from irpbench.campaign.state import Campaign
from irpbench.campaign.stored import stored_knowledge, stored_results
from irpbench.campaign.task import Execution, Task
from irpbench.db import DEFAULT_PATH, Store, StoreLike
from irpbench.problem import InputError, Number, Problem, Settings
from irpbench.problem.display import Displayed, Row
from irpbench.problem.record import RunRecord
from irpbench.problem.studies import BASIC, DEFAULT_BETA, Group, StudyCase, cases, printed
from irpbench.reports.comparison.entries import Entry
from irpbench.reports.views.study_row import StudyRow
from irpbench.solving.result import Result
from irpbench.verify.claims.rechecking import restated

Blocks = dict[tuple[Group, StudyCase], list[Task]]


@dataclass(frozen=True, slots=True, repr=False)
class Experiment(Displayed):
    """What `experiment` returns.

    Attributes:
        campaign: The runs that were made now, and the count of those that the store had already.
        rows: The table's rows. Each has our averages over five instances beside the paper's.
    """

    campaign: Campaign
    rows: tuple[StudyRow, ...]

    def _summary(self) -> Row:
        return {"rows": len(self.rows), **self.campaign._summary()}

    def _rows(self) -> Iterable[Row]:
        return (row.as_json() for row in self.rows)


def study_groups(
    table: int,
    customers: Collection[int] = (5,),
    *,
    vehicles: Collection[int] = (),
    periods: Collection[int] = (),
) -> list[Group]:
    """Return the rows of the paper's Table 4, 5 or 6 that have these sizes, to give to
    `experiment`.

    An empty collection of `customers`, `vehicles` or `periods` allows every size.
    """
    if table not in (4, 5, 6):
        raise InputError(f"the paper's studies are Tables 4, 5 and 6, not Table {table}")
    groups = list(dict.fromkeys(group for group, _ in printed(table)))
    for size, chosen in (("customers", customers), ("vehicles", vehicles), ("periods", periods)):
        offered = sorted({getattr(group, size) for group in groups})
        groups = [group for group in groups if not chosen or getattr(group, size) in chosen]
        if not groups:
            raise InputError(
                f"Table {table} has no row with that --{size}; "
                f"choose from {', '.join(map(str, offered))}"
            )
    return groups


def tables_with(names: Collection[str], tables: Iterable[int]) -> list[int]:
    """Those of the tables that have one of these cases. No names admit all."""
    offered = {case.name: table for table in tables for case in cases(table)}
    for name in names:
        if name not in offered:
            raise InputError(f"--case is one of {', '.join(offered)}; not {name!r}")
    return list(dict.fromkeys(t for name, t in offered.items() if not names or name in names))


def experiment(
    table: int,
    store: StoreLike = DEFAULT_PATH,
    groups: Iterable[Group] | None = None,
    settings: Settings | None = None,
    execution: Execution | None = None,
    *,
    beta: Number = DEFAULT_BETA,
    force: bool = False,
    on_progress: Observer | None = None,
    proofs: bool = False,
    from_best: bool = False,
    unsettled: bool = False,
    only: Collection[str] = (),
) -> Experiment:
    """Rerun the paper's Table 4, 5 or 6, and average the runs as that table does.

    The runs are stored as the campaign `table-N`, and the same call resumes it. Where `proofs` or
    `unsettled` skips a problem, the earlier run that closed it counts in the averages.

    Args:
        table: 4 (symmetry breaking and unequal vehicles), 5 (transshipment) or 6 (consistency).
        store: The store that keeps the runs. It is created if need be.
        groups: The rows to run, from `study_groups`. By default those with five customers.
        settings: The solver's settings for each run.
        execution: Where the runs execute, and how many at a time.
        beta: The price of transshipment in Table 5, for each unit of goods and of distance.
        force: Make each run again, even if the store has it.
        on_progress: A function that is called with the `Campaign` several times a second.
        proofs: Prove each bound, and skip the problems that a proof checked here has closed.
        from_best: Start each run from our own best plan in the store.
        unsettled: Skip the problems that an earlier run of ours has closed.
        only: The names of the cases to run, such as `unequal`. By default all of the table's.
    """
    chosen = study_groups(table) if groups is None else list(groups)
    blocks = study_tasks(table, chosen, settings or Settings(), beta, proofs, from_best, only)
    tasks = [task for block in blocks.values() for task in block]
    store = Store.open(store)
    spared = _closed(table, blocks, store, unsettled) if unsettled or (proofs and not force) else {}
    tasks = [task for task in tasks if task.key not in spared]
    campaign = run_campaign(
        tasks,
        store,
        execution,
        name=f"table-{table}",
        force=force,
        on_progress=on_progress,
        skip_closed=False,  # a proof for a looser problem gives the table no time
    )
    campaign.total += len(spared)
    campaign.skipped += len(spared)
    latest = stored_results(tasks, stored_knowledge(store, tasks)) | spared

    def entries(group: Group, case: StudyCase) -> list[Entry]:
        keys = (task.key for task in blocks.get((group, case), ()))
        return [_entry(latest[key]) for key in keys if key in latest]

    rows = (
        StudyRow(table, group, case.name, entries(group, case), entries(group, BASIC))
        for group, case in blocks
        if case != BASIC
    )
    return Experiment(campaign, tuple(rows))


def study_tasks(
    table: int,
    groups: Iterable[Group],
    settings: Settings,
    beta: Number = DEFAULT_BETA,
    proofs: bool = False,
    from_best: bool = False,
    only: Collection[str] = (),
) -> Blocks:
    """The five runs behind each average. Table 6 needs the basic problem's too."""
    if table == 4 and settings.heuristic_only:
        raise InputError("Table 4 studies symmetry breaking, and so needs an exact method")

    def task(case: StudyCase, problem: Problem) -> Task:
        if not _times_the_papers_method(table, case):
            return Task(problem, settings, proofs, from_best=from_best)
        breaking = settings.symmetry_breaking and case.symmetry_breaking
        return Task(problem, replace(settings, formulation="paper", symmetry_breaking=breaking))

    chosen = tuple(case for case in cases(table, beta) if not only or case.name in only)
    if not chosen:
        raise InputError(f"Table {table} has none of the cases {', '.join(only)}")
    return {
        (group, case): [task(case, case.problem(m, group.vehicles)) for m in group.members()]
        for group in groups
        for case in (BASIC,) * (table == 6) + chosen
    }


def _times_the_papers_method(table: int, case: StudyCase) -> bool:
    """Only the paper's formulation has a symmetry between vehicles to break."""
    return table == 4 and not case.unequal


def _closed(table: int, blocks: Blocks, store: Store, unsettled: bool) -> dict[str, Result]:
    """By task key, a run of ours that closed the task's very problem; its own, if that did.

    Without `unsettled`, only a proof that was checked here spares a run.
    """
    knowledge = stored_knowledge(store, (task for block in blocks.values() for task in block))

    def serves(run: RunRecord, case: StudyCase, task: Task) -> bool:
        if task.proof:
            return bool(run.proof_digest) and (unsettled or run.proof_check is not None)
        if _times_the_papers_method(table, case):
            method = replace(run.settings, time_limit=task.settings.time_limit)
            return unsettled and method == task.settings and not run.warm_start
        return unsettled

    found = {}
    for (_, case), block in blocks.items():
        for task in block:
            usable = [
                run
                for run in knowledge.closing_runs(task.problem)
                if run.all_ours and serves(run, case, task)
            ]
            if usable:
                own = [run for run in usable if run.task == task.key]
                found[task.key] = Result(restated((own or usable)[-1], task.problem))
    return found


def _entry(result: Result) -> Entry:
    return Entry(
        None if result.cost is None else float(result.cost),
        result.lower_bound,
        solved=result.status in ("optimal", "infeasible"),
        seconds=result.run.total_seconds if result.run.all_ours else None,
    )

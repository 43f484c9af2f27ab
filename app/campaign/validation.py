"""The main job: solve rows of the paper's appendix or of another source, and judge them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from irpbench.auditing import audit
from irpbench.campaign.runner import Observer, run_campaign
from irpbench.campaign.selection import Rows
from irpbench.campaign.state import Campaign
from irpbench.campaign.stored import unsettled
from irpbench.campaign.task import Execution, Task
from irpbench.db import DEFAULT_PATH, Store, StoreLike
from irpbench.importing.shipped import import_shipped
from irpbench.problem import InputError, Settings
from irpbench.problem.appendix import APPENDIX
from irpbench.problem.claim import Claim
from irpbench.problem.display import Displayed, Row, RowTuple
from irpbench.verify.claims.audit import Audit
from irpbench.verify.claims.verdict import Judgement


@dataclass(frozen=True, slots=True, repr=False)
class Validation(Displayed):
    """What `validate` returns. Its table and data frame hold the verdicts.

    Attributes:
        campaign: The runs that were made or skipped.
        audit: The verdicts on the chosen rows.
    """

    campaign: Campaign
    audit: Audit

    def _summary(self) -> Row:
        runs = {"runs": len(self.campaign.results), "failed": len(self.campaign.failed) or None}
        return {**self.audit._summary(), **runs, "interrupted": self.campaign.interrupted or None}

    def _rows(self) -> Iterable[Judgement]:
        return self.audit


def validate(
    store: StoreLike = DEFAULT_PATH,
    rows: Rows | None = None,
    settings: Settings | None = None,
    execution: Execution | None = None,
    *,
    force: bool = False,
    shipped: bool = False,
    proofs: bool = False,
    from_best: bool = False,
    on_progress: Observer | None = None,
) -> Validation:
    """Solve published problems again, and judge their bounds by what the store then holds.

    The solver is given each row's problem, but none of the published figures. For another source
    than the paper, only the undecided rows are solved, with a proof wherever the solver can write
    one. The runs are stored as the campaign `validate`.

    Args:
        store: A store, or the path of its file, which is created if it does not exist.
        rows: Which rows to solve. By default a quick selection from the paper's appendix.
        settings: How to solve each problem, such as the time limit.
        execution: How many runs to make at a time, and where.
        force: Repeat the runs that the store already has.
        shipped: First import the results that come with irpbench, which otherwise do not count. The
            whole appendix is then judged, unless `rows` names another source.
        proofs: Prove each bound, continuing any unfinished proof in the store.
        from_best: Start each run from irpbench's best plan in the store.
        on_progress: Called with the `Campaign` several times a second.
    """
    rows, settings = rows or Rows(), settings or Settings()
    claims, store = rows.claims() if rows.source is None else [], Store.open(store)
    if shipped:
        import_shipped(store)
    if rows.source is not None:
        before = _audit_of_source(store, rows, rows.source)
        tasks = _deciding(before, store, settings, proofs, from_best)
    elif proofs or from_best:
        tasks = [Task(claim.problem, settings, proofs, from_best=from_best) for claim in claims]
    else:
        tasks = _tasks(rows, claims, settings, set() if force else store.finished_tasks())
    if rows.unsettled:
        asked = [replace(task, proof=proofs) for task in tasks]
        left = {task.problem.fingerprint for task in unsettled(asked, store)}
        tasks = [task for task in tasks if task.problem.fingerprint in left]
        claims = [claim for claim in claims if claim.problem.fingerprint in left]
    campaign = run_campaign(
        tasks,
        store,
        execution,
        name="validate",
        force=force,
        on_progress=on_progress,
        afresh=not proofs and rows.source is None,
    )
    if rows.source is not None:
        after = _audit_of_source(store, rows, rows.source) if tasks else before
        return Validation(campaign, after)
    return Validation(campaign, _judge(store, None if shipped else claims))


def _audit_of_source(store: Store, rows: Rows, source: str) -> Audit:
    whole = audit(store, source=source, store_only=True)
    if not whole.judgements:
        raise InputError(f"{source} has no claims to validate; `import claims` reads a table")
    chosen = {id(claim) for claim in rows.claims([judged.claim for judged in whole])}
    return replace(whole, judgements=RowTuple(j for j in whole if id(j.claim) in chosen))


def _deciding(
    judged: Audit, store: Store, settings: Settings, proofs: bool, from_best: bool
) -> list[Task]:
    """A run without a proof adds nothing to a problem that a bound of ours has closed."""
    problems = {j.claim.problem.fingerprint: j.claim.problem for j in judged if _undecided(j)}
    plain = [Task(problem, settings, from_best=from_best) for problem in problems.values()]
    tasks = [replace(task, proof=proofs or task.proof_obstacle() is None) for task in plain]
    left = {task.key for task in unsettled([task for task in tasks if not task.proof], store)}
    return [task for task in tasks if task.proof or task.key in left]


def _undecided(judged: Judgement) -> bool:
    """A row that a plan attains is still undecided if it calls its value optimal."""
    if judged.verdict == "attained":
        return judged.claim.optimal
    return judged.verdict in ("open", "disputed")


def _judge(store: Store, claims: list[Claim] | None) -> Audit:
    whole = audit(store, source=APPENDIX.name, store_only=True)
    if claims is None:
        return whole
    chosen = {(claim.label, claim.vehicles) for claim in claims}
    return replace(whole, judgements=RowTuple(j for j in whole if (j.label, j.vehicles) in chosen))


def _tasks(rows: Rows, claims: list[Claim], settings: Settings, done: set[str]) -> list[Task]:
    """A row that the store has solved under the plain settings is not given to another engine."""
    plain = [rows.task(claim, settings) for claim in claims]
    return [
        task if task.key in done else rows.spread(claim, settings)
        for claim, task in zip(claims, plain, strict=True)
    ]

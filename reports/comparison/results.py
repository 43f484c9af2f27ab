"""What comparisons are made from: the figures of each result, and what is known of each problem."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from irpbench.problem import Problem
from irpbench.problem.claim import Claim, Printed, Source
from irpbench.problem.contents import Contents
from irpbench.problem.record import PlanRecord, RunRecord
from irpbench.reports.aliases import Aliases
from irpbench.reports.names import setting_of
from irpbench.verify.claims.knowledge import Knowledge
from irpbench.verify.claims.verdict import Verdict

_LINE = re.compile(r":[0-9]+$")


class Setup(NamedTuple):
    """What the runs of one setting share. `name` spells the setting, as in `scip,60s`."""

    name: str
    time_limit: float
    made_here: bool
    version: str | None  # this and the rest are said of someone else's solver
    command: tuple[str, ...] = ()
    build: str = ""


class SourceResult(NamedTuple):
    """A run, an imported plan or a published row.

    `upper` is the cost of an exactly valid plan, or a published bound. Costs hold the initial
    stock's if `included`, and published ones may be off by their `slack`. `status` is a run's, or
    a row's `infeasible`. `seconds` include `earlier_seconds`, and so do the `trajectory`'s.
    A run with a `wrong_bound`, which is false or disputed, has proved nothing.
    """

    kind: Literal["run", "plan", "claim"]
    source: str
    problem: str
    name: str
    included: bool
    upper: float | None
    seconds: float | None
    lower: float | None = None
    status: str = ""
    invalid: bool = False
    seed: int | None = None
    processor: str = ""
    file: str = ""
    earlier_seconds: float = 0.0
    setup: Setup | None = None
    trajectory: Sequence[tuple[float, float]] = ()
    upper_slack: float = 0.0
    lower_slack: float = 0.0
    repaired: bool = False
    wrong_bound: Verdict | None = None


@dataclass(frozen=True)
class Results:
    """Each kind of `results` is in the order of arrival, without interrupted runs.

    The rows that an audit finds wrong or in doubt are `invalid`, and have no figures.
    """

    knowledge: Knowledge
    results: Sequence[SourceResult]

    @staticmethod
    def of(knowledge: Knowledge, judged: Collection[str] | None = None) -> "Results":
        """With `judged`, only the rows on those problems are, which is quicker."""
        contents = knowledge.contents
        runs = [
            run_result(run, knowledge)
            for run in contents.runs
            if run.origin == "shipped" or not (run.outcome and run.outcome.interrupted)
        ]
        return Results(knowledge, [*runs, *_imported_results(contents)]).judging(judged)

    def judging(self, problems: Collection[str] | None) -> "Results":
        """The results with the rows on some problems judged, or on all. Others stay as printed."""
        results = [result for result in self.results if result.kind != "claim"]
        for claim in self.knowledge.contents.claims:
            judged = problems is None or claim.problem.fingerprint in problems
            results.append(
                _claim_result(claim, self.knowledge.standing(claim) if judged else claim)
            )
        return replace(self, results=results)

    @cached_property
    def aliases(self) -> Aliases:
        return Aliases(Contents())

    @cached_property
    def sources(self) -> Mapping[str, Source]:
        return {source.name: source for source in self.knowledge.contents.sources}

    @cached_property
    def problems(self) -> Mapping[str, Problem]:
        return {problem.fingerprint: problem for problem in self.knowledge.contents.problems}


def run_result(run: RunRecord, knowledge: Knowledge) -> SourceResult:
    outcome, external = run.outcome if run.status != "failed" else None, run.external
    wrong, earlier = knowledge.wrong_bound(run), run.earlier_seconds
    rejected = run.check is not None and not run.check.exactly_valid
    setup = Setup(setting_of(run), run.settings.time_limit, run.made_here, None)
    if external is not None:
        setup = setup._replace(
            version=external.version, command=external.command, build=external.build
        )
    return SourceResult(
        *("run", run.source, *_about(run.problem)),
        upper=float(run.cost) if outcome and run.cost is not None else None,
        seconds=run.total_seconds,
        lower=outcome.lower_bound if outcome and not wrong else None,
        status="unknown" if wrong and outcome else run.status,
        invalid=rejected or (external is not None and external.ending == "invalid plan"),
        seed=run.settings.seed,
        processor=run.provenance.processor,
        earlier_seconds=earlier,
        setup=setup,
        repaired=external is not None and external.repaired,
        wrong_bound=wrong.verdict if wrong else None,
        trajectory=[
            (min(point.seconds, outcome.seconds) + earlier, point.upper_bound)
            for point in outcome.trajectory
            if point.upper_bound is not None
        ]
        if outcome
        else (),
    )


def _plan_result(record: PlanRecord) -> SourceResult:
    cost = record.check.cost if record.check.exactly_valid else None
    return SourceResult(
        *("plan", record.source, *_about(record.problem)),
        upper=None if cost is None else float(cost),
        seconds=record.stated_seconds,
        invalid=cost is None,
        seed=record.seed,
        processor=record.stated_processor,
        file=record.file,
        repaired=record.repaired,
    )


def _imported_results(contents: Contents) -> Iterator[SourceResult]:
    """One result for each imported file, in the order of arrival: that of its cheapest plan.

    A later import of a path takes the place of an earlier one. Plans that no file lists came from
    an earlier release or from a proof, and have only the name that their file was given by, with a
    line if it held several.
    """
    files, plans = contents.plan_files, {record.id: record for record in contents.plans}
    listed = {key for file in files for key in file.plans}
    renewed = {(file.source, file.problem.fingerprint, file.file) for file in files}
    by_file: dict[tuple[str, str, object], list[SourceResult]] = {}
    key: tuple[str, str, object]
    for place, record in enumerate(contents.imported_plans()):
        plan, name = _plan_result(record), _LINE.sub("", record.file)
        if record.id not in listed and (plan.source, plan.problem, name) not in renewed:
            earlier = by_file.pop(
                key := (plan.source, plan.problem, (plan.seed, name or place)), []
            )
            by_file[key] = [*earlier, plan] if name != plan.file else [plan]
    for file in files:
        unread = SourceResult("plan", file.source, *_about(file.problem), None, None, invalid=True)
        own = [_plan_result(plans[plan]) for plan in file.plans]
        by_file.pop(key := (file.source, file.problem.fingerprint, file.path), None)
        by_file[key] = own or [unread._replace(seed=file.seed, file=file.path)]
    for own in by_file.values():
        yield min(own, key=lambda result: math.inf if result.upper is None else result.upper)


def _claim_result(row: Claim, claim: Claim | None) -> SourceResult:
    """`claim` is the row as it stands, if it does."""
    about = _about(row.problem)
    if claim is None:
        return SourceResult("claim", row.source, *about, None, None, invalid=True)
    return SourceResult(
        *("claim", row.source, *about),
        upper=float(claim.upper.value) if claim.upper else None,
        seconds=claim.seconds,
        lower=float(claim.lower.value) if claim.lower else None,
        status="infeasible" if claim.infeasible else "",
        upper_slack=_slack(claim.upper),
        lower_slack=_slack(claim.lower),
    )


def _about(problem: Problem) -> tuple[str, str, bool]:
    return problem.fingerprint, problem.name, problem.convention.initial_stock == "included"


def _slack(figure: Printed | None) -> float:
    return float(figure.unit) / 2 if figure else 0.0

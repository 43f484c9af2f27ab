"""A set of records: what a store holds, or what the package ships."""

from collections.abc import Iterable
from dataclasses import dataclass

from irpbench.problem.claim import Claim, Source
from irpbench.problem.display import Displayed, RowTuple
from irpbench.problem.problem import Problem
from irpbench.problem.record import PlanFile, PlanRecord, ProofRecord, RunRecord


@dataclass(frozen=True, repr=False)
class Contents(Displayed):
    """All the records of a store. Each kind is in the order in which it was added.

    Attributes:
        problems: Each problem once, under the name and convention that it first came with.
        plans: The imported plans, and those of the runs.
        proofs: The results of checking proofs, without the proofs' files.
    """

    sources: tuple[Source, ...] = ()
    problems: tuple[Problem, ...] = ()
    plans: tuple[PlanRecord, ...] = ()
    runs: tuple[RunRecord, ...] = ()
    claims: tuple[Claim, ...] = ()
    proofs: tuple[ProofRecord, ...] = ()
    plan_files: tuple[PlanFile, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update({kind: RowTuple(records) for kind, records in vars(self).items()})

    @staticmethod
    def of(runs: Iterable[RunRecord], claims: Iterable[Claim] = ()) -> "Contents":
        """Some runs with their plans, and published rows."""
        runs, claims = tuple(runs), tuple(claims)
        plans = tuple(record for run in runs if (record := run.plan_record))
        records: list[RunRecord | Claim] = [*runs, *claims]
        problems = {record.problem.fingerprint: record.problem for record in reversed(records)}
        return Contents((), tuple(problems.values()), plans, runs, claims)

    def imported_plans(self) -> list[PlanRecord]:
        """The plans that no run holds. Records read together share their plan objects."""
        of_runs = {id(run.plan) for run in self.runs}
        return [record for record in self.plans if id(record.plan) not in of_runs]

    def __add__(self, other: "Contents") -> "Contents":
        return Contents(**{kind: own + getattr(other, kind) for kind, own in vars(self).items()})

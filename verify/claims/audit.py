"""An audit: the verdicts on many claims, and whatever is amiss in the evidence itself."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from irpbench.problem import Problem
from irpbench.problem.claim import Claim
from irpbench.problem.proof import ProofCheck
from irpbench.problem.record import (
    OWN_SOURCE,
    SHIPPED_SOURCE,
    PlanRecord,
    ProofRecord,
    RunRecord,
    accounting_shift,
)
from irpbench.verify.claims import reasons
from irpbench.verify.claims.conventions import KnownValue
from irpbench.verify.claims.evidence import Evidence
from irpbench.verify.claims.flags import flag_rows
from irpbench.verify.claims.judge import Judge
from irpbench.verify.claims.standings import Standing
from irpbench.verify.claims.verdict import Judgement, Verdict, count_verdicts
from irpbench.verify.plans.checker import check


@dataclass(frozen=True)
class Audit:
    """Judgements in their sources' order; iterating gives them.

    `faults` are results of our own solver that the checker contradicts, and must be shown to the
    user. `warnings` concern other people's runs and stored checks. `evidence` gives the best plan
    and bound of any problem, claimed or not. `plans` counts the checked plans, invalid ones too.
    `standings` are those of the plans of the sources that were asked for.
    """

    judgements: tuple[Judgement, ...]
    evidence: Evidence = field(repr=False, compare=False)
    faults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    plans: int = 0
    invalid_plans: int = 0
    standings: tuple[Standing, ...] = ()

    def __iter__(self) -> Iterator[Judgement]:
        return iter(self.judgements)

    def __len__(self) -> int:
        return len(self.judgements)

    def __getitem__(self, index: int) -> Judgement:
        return self.judgements[index]

    @property
    def counts(self) -> dict[Verdict, int]:
        return count_verdicts(self.judgements)

    @property
    def slight(self) -> dict[Verdict, int]:
        """How many of the `counts` are adverse by no more than 0.01 %."""
        return count_verdicts(judgement for judgement in self.judgements if judgement.slight)

    def as_json(self) -> list[dict[str, object]]:
        return [judgement.as_json() for judgement in self.judgements]


def judge_claims(
    claims: Sequence[Claim],
    plans: Sequence[PlanRecord],
    runs: Sequence[RunRecord],
    only: Callable[[Claim], bool] | None = None,
    proofs: Sequence[ProofRecord] = (),
    known: KnownValue | None = None,
) -> Audit:
    """Judge `only` some claims, or all, taking the records' checks as they are.

    `plans` must include those of the runs. Claims that are not judged still serve as evidence.
    """
    evidence = Evidence(plans, runs, proofs)
    judge = Judge(evidence, claims, known)
    judgements = tuple(
        judge.judge(claim, flags)
        for claim, flags in zip(claims, flag_rows(claims), strict=True)
        if only is None or only(claim)
    )
    amiss = list(_amiss(evidence, runs, proofs))
    faults = tuple(text for ours, text in amiss if ours)
    warnings = tuple(text for ours, text in amiss if not ours)
    invalid = sum(not record.check.valid for record in plans)
    return Audit(judgements, evidence, faults, warnings, len(plans), invalid)


def _amiss(
    evidence: Evidence, runs: Iterable[RunRecord], proofs: Iterable[ProofRecord]
) -> Iterator[tuple[bool, str]]:
    """What is wrong, and whether irpbench is to blame. It is for any proof that it accepted."""

    def about(record: RunRecord | ProofRecord, what: str) -> tuple[bool, str]:
        if isinstance(record, RunRecord):
            ours, name = record.origin != "imported", f"run {record.id}"
        else:
            ours, name = True, f"proof {record.digest[:12]}"
        return ours, f"{reasons.row(record.problem)}: {what}; {name} proves no bound"

    for bound, witness in evidence.contradicted:
        problem = bound.record.problem
        cited, plan = reasons.bound(bound, problem), reasons.plan(witness, problem)
        yield about(bound.record, f"{cited} is wrong, since {plan}")
    for proof in proofs:
        if not proof.valid and proof.source in (OWN_SOURCE, SHIPPED_SOURCE):
            yield about(proof, f"a proof from {proof.source} does not hold ({proof.fault})")
    for run in runs:
        if run.check is not None and not run.check.exactly_valid:
            cause = (*run.check.violations, *run.check.tolerated)[0].message
            yield about(run, f"the checker rejects a plan from {run.source} ({cause})")


def recheck(record: PlanRecord) -> PlanRecord:
    """The record with the checker's finding of today.

    A new check never promotes a plan: its file may have had faults, such as a wrong stated cost,
    that the plan alone does not show.
    """
    old, new = record.check, check(record.problem, record.plan, tolerance=record.tolerance)
    if old.violations:
        new = replace(new, violations=old.violations)
    if old.tolerated:
        new = replace(new, tolerated=old.tolerated)
    return record if new == old else replace(record, check=new)


def recheck_run(run: RunRecord) -> RunRecord:
    """The run with its plan checked again."""
    record = run.plan_record
    return run if record is None else replace(run, check=recheck(record).check)


def restated(run: RunRecord, problem: Problem) -> RunRecord:
    """The run under another name and accounting of its problem, with its plan checked again."""
    shift, outcome, proved = accounting_shift(run.problem, problem), run.outcome, run.proof_check
    if outcome is not None and shift:
        bound = None if outcome.lower_bound is None else outcome.lower_bound + float(shift)
        if proved is not None and proved.lower_bound is not None:
            proved = ProofCheck(proved.lower_bound + shift)
            bound = float(proved.lower_bound or 0)
        outcome = replace(outcome, lower_bound=bound, trajectory=())
    finding = None if run.plan is None else check(problem, run.plan)
    return replace(run, problem=problem, outcome=outcome, check=finding, proof_check=proved)

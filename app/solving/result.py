"""What a run comes to once the checker has spoken. Single solves and campaigns share it."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, replace

from irpbench.checking.proofs import check_proof
from irpbench.problem import (
    Check,
    InputError,
    IrpbenchError,
    Number,
    Outcome,
    Plan,
    Problem,
    Settings,
)
from irpbench.problem.display import Displayed, Row, html_image
from irpbench.problem.numbers import rounded, rounded_down
from irpbench.problem.proof import CheckProgress, Proof, ProofCheck, Unchecked
from irpbench.problem.record import Provenance, RunRecord, without_bound
from irpbench.shipped.known import best_known
from irpbench.verify import check, trace
from irpbench.verify.claims.evidence import noise
from irpbench.verify.claims.verdict import WrongBound

FAULT = "solver fault"
"""How the failure of a run begins when the checker contradicts the solver."""

_MOST_PERIODS_DRAWN = 12


class SolverFault(IrpbenchError):
    """The checker contradicts the solver. This is a defect of irpbench, not of the input."""


@dataclass(frozen=True, slots=True, repr=False)
class Result(Displayed):
    """A solver's run after checking. All costs and bounds are in the problem's convention.

    A notebook shows its figures and the routes of up to 12 periods.

    Attributes:
        run: The full record, as the store keeps it.
        wrong_bound: For someone else's solver, the evidence against the bound that it reported, if
            any.
    """

    run: RunRecord
    wrong_bound: WrongBound | None = None

    def __repr__(self) -> str:
        cost = None if self.cost is None else rounded(self.cost)
        return (
            f"Result({self.problem.name!r}, status={self.status!r}, cost={cost}, "
            f"lower_bound={self.lower_bound}, convention={self.problem.convention.name!r})"
        )

    @property
    def problem(self) -> Problem:
        """The problem that was solved."""
        return self.run.problem

    @property
    def status(self) -> str:
        """`optimal`, `feasible`, `infeasible` or `unknown`; in a campaign also `failed`."""
        return self.run.status

    @property
    def plan(self) -> Plan | None:
        """The best plan, if the checker found it valid."""
        return None if self.cost is None else self.run.plan

    @property
    def check(self) -> Check | None:
        """The checker's finding on the run's plan, valid or not."""
        return self.run.check

    @property
    def cost(self) -> Number | None:
        """The exact cost of the plan, as the checker computed it."""
        return self.run.cost

    @property
    def lower_bound(self) -> float | None:
        """The lower bound. It equals the cost if they differ only by floating-point error."""
        if self.status in ("failed", "infeasible") or self.run.outcome is None:
            return None
        bound = self.run.outcome.lower_bound
        if bound is None or self.cost is None or self.wrong_bound:
            return bound
        met = self.status == "optimal" or bound > self.cost
        return float(self.cost) if met and abs(bound - self.cost) <= noise(self.cost) else bound

    @property
    def proof(self) -> Proof | None:
        """The checked proof of the bound, if there is one. Its `data` is the file's content."""
        return self.run.outcome.proof if self.bound_checked and self.run.outcome else None

    @property
    def bound_checked(self) -> bool:
        """Whether the bound, or the infeasibility, has been checked exactly."""
        return self.status != "failed" and self.run.proof_check is not None

    @property
    def gap_percent(self) -> float | None:
        """The difference between cost and lower bound, as a percentage of the cost."""
        if self.cost is None or self.lower_bound is None:
            return None
        cost = float(self.cost)
        return 100 * (cost - self.lower_bound) / cost if cost else 0.0

    @property
    def seconds(self) -> float | None:
        """The solver's run time."""
        return self.run.outcome.seconds if self.run.outcome else None

    @property
    def engine(self) -> str | None:
        """What ran the search: `cplex`, `scip`, `heuristic`, or `highs` for irpbench's own tree."""
        return self.run.outcome.engine if self.run.outcome else None

    @property
    def formulation(self) -> str | None:
        """The formulation that was used, as in `Settings`."""
        return self.run.outcome.formulation if self.run.outcome else None

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run."""
        return self.run.outcome is not None and self.run.outcome.interrupted

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks for the user, such as why the problem is infeasible."""
        return self.run.outcome.notes if self.run.outcome else ()

    def as_json(self) -> dict[str, object]:
        """The result as `irpbench solve --json` prints it."""
        known = best_known(self.problem)
        return {
            "status": self.status,
            "cost": None if self.cost is None else float(self.cost),
            "lower_bound": self.lower_bound,
            "bound_checked": self.bound_checked,
            "seconds": None if self.seconds is None else round(self.seconds, 3),
            "engine": self.engine,
            "formulation": self.formulation,
            "convention": self.problem.convention.name,
            "interrupted": self.interrupted,
            "notes": list(self.notes),
            "best_known": known and known.as_json(self.cost),
        }

    def _summary(self) -> Row:
        row = {**self.run._summary(), "lower_bound": self.lower_bound}
        row |= {"bound_checked": self.bound_checked, "gap_percent": self.gap_percent}
        return row | {"wrong_bound": self.wrong_bound and self.wrong_bound.word}

    def _repr_html_(self) -> str:
        """Its figures, and the routes of its plan's first periods."""
        from irpbench.reports.charts.routes import route_chart
        from irpbench.reports.charts.svg import chart_svg

        table, instance = Displayed._repr_html_(self), self.problem.instance
        if self.plan is None:
            return table
        periods = range(1, min(instance.periods, _MOST_PERIODS_DRAWN) + 1)
        chart = route_chart(instance, trace(instance, self.plan), periods)
        return table + html_image(chart_svg(chart))


def task_key(problem: Problem, settings: Settings) -> str:
    """Runs with one key repeat each other, whatever their problems are called."""
    text = json.dumps([problem.fingerprint, asdict(settings)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def checked_run(
    problem: Problem,
    settings: Settings,
    outcome: Outcome,
    provenance: Provenance,
    start_cost: Number | None = None,
    progress: CheckProgress | None = None,
) -> RunRecord:
    """Check an outcome. A run that the checker contradicts is failed, and loses its bound."""
    finding = None if outcome.plan is None else check(problem, outcome.plan)
    fault, proved = _fault(outcome, finding, start_cost), None
    if fault is None and outcome.proof is not None:
        try:
            fault, proved = _proof_fault(problem, outcome.proof, progress)
        except Unchecked as error:
            notes = (*outcome.notes, f"No bound is given, since {error.cause}.")
            outcome = replace(without_bound(outcome), notes=notes)
    if fault is None and proved is not None:
        outcome = _as_proved(outcome, proved, finding)
        fault = _fault(outcome, finding, start_cost)
    if fault is not None:
        outcome, proved = replace(outcome, lower_bound=None, trajectory=(), proof=None), None
    elif outcome.status == "optimal" and not _meets(outcome.lower_bound, finding):
        doubt = "The engine's bound falls short of the checked cost, so optimality is not proved."
        outcome = replace(outcome, status="feasible", notes=(*outcome.notes, doubt))
    return RunRecord(
        problem,
        settings,
        outcome,
        finding,
        provenance,
        failure=fault and f"{FAULT}: {fault}",
        task=task_key(problem, settings) if start_cost is None else "",
        warm_start=start_cost is not None,
        proof_check=proved,
    )


def _proof_fault(
    problem: Problem, proof: Proof, progress: CheckProgress | None
) -> tuple[str | None, ProofCheck | None]:
    """The file is read again, so that what is checked is what is kept."""
    try:
        proved = check_proof(problem, proof, work_limit=False, progress=progress)
    except Unchecked:
        raise
    except InputError as error:
        return f"the checker cannot read the solver's proof: {error}", None
    if not proved.valid:
        return f"the checker rejects the solver's proof: {proved.violations[0].message}", None
    return None, proved


def _as_proved(outcome: Outcome, proved: ProofCheck, finding: Check | None) -> Outcome:
    """With a proof, the status and the bound are the checker's and no more."""
    if proved.lower_bound is None:
        return replace(outcome, status="infeasible", lower_bound=None)
    unproved = "There seems to be no plan, but the proof does not show it yet: "
    notes = tuple(re.sub("^Infeasible: ", unproved, note) for note in outcome.notes)
    outcome = replace(outcome, lower_bound=float(proved.lower_bound), notes=notes)
    if finding is None or finding.cost == proved.lower_bound:
        return replace(outcome, status="unknown" if finding is None else "optimal")
    if outcome.status == "optimal" and finding.cost is not None:
        lack = float(finding.cost - proved.lower_bound)
        note = (
            f"The costs lie on too fine a grid to prove optimality; the bound is {lack:.1e} short."
        )
        outcome = replace(outcome, notes=(*outcome.notes, note))
    return replace(outcome, status="feasible")


def _meets(bound: float | None, finding: Check | None) -> bool:
    if bound is None or finding is None or finding.cost is None:
        return False
    return bound >= finding.cost - noise(finding.cost)


def _fault(outcome: Outcome, finding: Check | None, start_cost: Number | None) -> str | None:
    if finding is None and outcome.status in ("optimal", "feasible"):
        return f"the status is {outcome.status}, but there is no plan"
    if finding is not None and not finding.valid:
        first = finding.violations[0]
        return f"the checker rejects the solver's plan: {first.message} ({first.rule})"
    for cost in (finding.cost if finding else None, start_cost):
        if cost is None:
            continue
        if outcome.status == "infeasible":
            return f"the status is infeasible, but a checked plan costs {rounded(cost)}"
        if outcome.lower_bound is not None and not outcome.lower_bound <= cost + noise(cost):
            return (
                f"the lower bound {rounded_down(outcome.lower_bound, 4)} lies above "
                f"a checked plan's cost of {rounded(cost, 4)}"
            )
    return None

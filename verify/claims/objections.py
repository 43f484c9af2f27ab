"""What the evidence, or a row itself, says against that row as it is read."""

from dataclasses import dataclass

from irpbench.problem.claim import Claim, Printed
from irpbench.verify.claims import reasons
from irpbench.verify.claims.evidence import Evidence, exceeds
from irpbench.verify.claims.margin import with_margin
from irpbench.verify.claims.verdict import Bound, Verdict


@dataclass(frozen=True, slots=True)
class Objection:
    """An adverse verdict. It is `slight` where the figures are within 0.01 % of each other."""

    verdict: Verdict
    reason: str
    slight: bool = False


def objection(claim: Claim, evidence: Evidence) -> Objection | None:
    """The gravest one that plans, proofs and runs raise. Other sources' rows have no say here."""
    return disproof(claim, evidence) or _dispute(claim, evidence)


def firm_objection(claim: Claim, evidence: Evidence) -> Objection | None:
    """The gravest one that rounding cannot explain."""
    return objection(claim, evidence) and objection(with_margin(claim), evidence)


def disproof(claim: Claim, evidence: Evidence) -> Objection | None:
    """The two verdicts that are certain, after which a row is no evidence against another."""
    if contradiction := _contradiction(claim):
        return contradiction
    proved = claim.upper and evidence.checked_bound(claim.problem)
    if claim.upper and proved and exceeds(proved, claim.upper.high):
        return _ruled_out("refuted", proved, claim, claim.upper)
    witness = evidence.witness(claim.problem)
    if witness and claim.infeasible:
        plan = reasons.plan(witness, claim.problem)
        return Objection("refuted", f"it says infeasible, but {plan}")
    if witness and claim.lower and witness.cost < claim.lower.low:
        note = reasons.small_difference(witness.cost, claim.lower)
        reason = f"{reasons.plan(witness, claim.problem)}, below its lower bound {claim.lower}"
        return Objection("refuted", reason + note, bool(note))
    return None


def is_attained(claim: Claim, evidence: Evidence) -> bool:
    """Whether a checked plan costs no more than its upper bound, which ends any dispute."""
    witness = evidence.witness(claim.problem)
    return bool(witness and claim.upper and witness.cost <= claim.upper.high)


def _dispute(claim: Claim, evidence: Evidence) -> Objection | None:
    """Our own bound is cited before a colleague's."""
    upper, problem = claim.upper, claim.problem
    if upper is None or is_attained(claim, evidence):
        return None
    for bound in filter(None, (evidence.bound(problem), *evidence.bounds(problem))):
        if exceeds(bound, upper.high):
            return _ruled_out("disputed", bound, claim, upper)
    return None


def _ruled_out(verdict: Verdict, bound: Bound, claim: Claim, upper: Printed) -> Objection:
    verb = "contradicts" if bound.infeasible else "exceeds"
    note = reasons.small_difference(bound.value, upper)
    reason = f"{reasons.bound(bound, claim.problem)} {verb} its upper bound {upper}{note}"
    return Objection(verdict, reason, bool(note))


def _contradiction(claim: Claim) -> Objection | None:
    upper, lower = claim.upper, claim.lower
    if upper is None:
        return None
    if claim.infeasible:
        return Objection("inconsistent", f"it says infeasible, yet gives the upper bound {upper}")
    if lower and lower.low > upper.high:
        note = reasons.small_difference(lower.value, upper)
        reason = f"its lower bound {lower} exceeds its upper bound {upper}{note}"
        return Objection("inconsistent", reason, bool(note))
    if upper.value < 0:
        return Objection("inconsistent", f"its upper bound {upper} is negative, and no cost is")
    return None

"""The rules that give a claim its verdict.

The doubt always favours the claim. A verdict is adverse only if it survives every innocent
reading: of the row's last digits, of its convention, and of a zero that stands for no value.
"""

from collections.abc import Iterable
from dataclasses import replace

from irpbench.problem import Number
from irpbench.problem.claim import Claim, Printed
from irpbench.problem.record import accounting_shift
from irpbench.problem.restriction import restricts
from irpbench.verify.claims import reasons
from irpbench.verify.claims.conventions import Conventions, KnownValue
from irpbench.verify.claims.evidence import Comparable, Evidence, meets
from irpbench.verify.claims.margin import printed_from, with_margin
from irpbench.verify.claims.objections import Objection, disproof, is_attained, objection
from irpbench.verify.claims.verdict import Flag, Judgement, Verdict, Witness

Finding = tuple[Verdict, str]

_ROUNDING = Flag("rounding", "a difference that rounding can explain is taken for none")
_CONVENTION = Flag("convention", "state the table's convention, or each row's, to decide it")


class Judge:
    """Judges claims by the evidence, and by the lower bounds in other sources' `claims`."""

    def __init__(
        self, evidence: Evidence, claims: Iterable[Claim], known: KnownValue | None = None
    ) -> None:
        claims = list(claims)
        self.evidence = evidence
        self._conventions = Conventions(claims, evidence, known)
        self._standing = Comparable(
            (claim.problem, claim)
            for claim in claims
            if (claim.lower or claim.infeasible)
            and not (disproof(claim, evidence) and disproof(with_margin(claim), evidence))
        )

    def judge(self, claim: Claim, flags: tuple[Flag, ...] = ()) -> Judgement:
        """The first verdict that applies."""
        witness = self.evidence.witness(claim.problem)
        given = claim
        if claim.has_placeholder and not is_attained(claim, self.evidence):
            given = replace(claim, upper=None)
        read, against = self._reading(given)
        standing, slight = None, False
        if against is None:
            verdict, reason = self._finding(read, witness)
            standing, flags = read, flags + (_ROUNDING,) * (read is not given)
            if verdict == "improved" and (other := self._conventions.best_known_as(given)):
                verdict, reason = "open", reasons.best_elsewhere(reason, given, other)
                flags += (_CONVENTION,)
        else:
            verdict, reason = self._in_other_conventions(given, against)
            slight = against.slight and verdict != "open"
            flags += (_CONVENTION,) * (verdict != against.verdict)
        if given is not claim:
            reason += f"; its {claim.upper} is taken for a placeholder"
        tolerated = self.evidence.tolerated(claim.problem)
        if tolerated and (witness is None or tolerated.cost < witness.cost):
            reason += (
                f"; a plan from {tolerated.record.source} at {reasons.amount(tolerated.cost)} "
                "is valid only within a tolerance, and so is no evidence"
            )
        reason = "; ".join((reason, *(flag.message for flag in flags)))
        bound = self.evidence.bound(claim.problem)
        return Judgement(claim, verdict, reason, witness, bound, flags, slight, standing)

    def _reading(self, claim: Claim) -> tuple[Claim, Objection | None]:
        """The row with as much of its margin as it needs, and what is said against it even so."""
        if witness := self.evidence.witness(claim.problem):
            cost, upper, lower = witness.cost, claim.upper, claim.lower
            upper = upper and printed_from(upper, cost, claim.problem)
            if lower and cost < lower.value:
                lower = printed_from(lower, cost, claim.problem)
            if upper is not claim.upper or lower is not claim.lower:
                claim = replace(claim, upper=upper, lower=lower)
        if not (objection(claim, self.evidence) or self._opponents(claim)):
            return claim, None
        claim = with_margin(claim)
        ours, theirs = objection(claim, self.evidence), self._dispute(claim)
        if ours and theirs and ours.verdict == "disputed" and ours.slight and not theirs.slight:
            return claim, theirs
        return claim, ours or theirs

    def _opponents(self, claim: Claim) -> list[Claim]:
        """The rows of other sources whose figures, as printed, rule its upper bound out."""
        if claim.upper is None or is_attained(claim, self.evidence):
            return []
        looser = self._standing.looser(claim.problem)
        return [row for row in looser if row.source != claim.source and _rules_out(row, claim)]

    def _dispute(self, claim: Claim) -> Objection | None:
        """By the highest of them that does so under every innocent reading of its own."""
        firm = [
            other
            for other in self._opponents(claim)
            if all(
                restricts(claim.problem, row.problem) and _rules_out(with_margin(row), claim)
                for row in (other, *self._conventions.by_own_rows(other))
            )
        ]
        if not firm or claim.upper is None:
            return None
        other = max(firm, key=lambda row: (row.infeasible, _least(row, claim) or 0))
        shift = accounting_shift(other.problem, claim.problem)
        cited = reasons.published(other, claim.problem, shift)
        if other.infeasible or other.lower is None:
            return Objection("disputed", f"{cited} contradicts its upper bound {claim.upper}")
        note = reasons.small_difference(other.lower.value + shift, claim.upper)
        reason = f"{cited} exceeds its upper bound {claim.upper}{note}"
        return Objection("disputed", reason, bool(note))

    def _in_other_conventions(self, claim: Claim, against: Objection) -> Finding:
        """What is left of an objection where the table speaks for another convention too.

        Its own method's rows can clear a row. Other methods may well be in another convention
        than this one, so they only make a refutation uncertain.
        """
        if against.verdict == "inconsistent":
            return against.verdict, against.reason
        own = [(row, self._reading(row)[1]) for row in self._conventions.by_own_rows(claim)]
        if cleared := next((row for row, fate in own if fate is None), None):
            return "open", reasons.cleared(against.reason, claim, cleared)
        others = self._conventions.by_other_methods(claim)
        fates = [*own, *((row, self._reading(row)[1]) for row in others)]
        for row, fate in sorted(fates, key=lambda pair: pair[1] is not None):
            if fate is None or (fate.verdict, against.verdict) == ("disputed", "refuted"):
                return "disputed", against.reason + reasons.inferred(claim, row, fate is None)
        return against.verdict, against.reason

    def _finding(self, claim: Claim, witness: Witness | None) -> Finding:
        if claim.upper is None:
            return self._without_upper_bound(claim, witness)
        return self._against_plan(claim, claim.upper, witness)

    def _against_plan(self, claim: Claim, upper: Printed, witness: Witness | None) -> Finding:
        if witness is None:
            return "open", f"no checked plan is known to attain its upper bound {upper}"
        plan = reasons.plan(witness, claim.problem)
        if witness.cost > upper.high:
            note = reasons.small_difference(witness.cost, upper)
            return "open", f"at best {plan}, above its upper bound {upper}{note}"
        bound = self.evidence.bound(claim.problem)
        if witness.cost < upper.low:
            reason = f"{plan}, below its upper bound {upper}"
            if bound and meets(bound, witness.cost):
                reason += f", and is optimal by {reasons.bound(bound, claim.problem)}"
            return "improved", reason + reasons.small_difference(witness.cost, upper)
        attains = f"{plan}, which attains its upper bound {upper}"
        # With a bound inside the printed range too, the optimum itself rounds to the figure.
        if bound and bound.value is not None and bound.value >= upper.low:
            precision = "" if meets(bound, witness.cost) else " to the precision printed"
            cited = reasons.bound(bound, claim.problem)
            return "confirmed", f"{attains}, and {cited} meets it{precision}"
        return "attained", f"{attains}; optimality is not proved here"

    def _without_upper_bound(self, claim: Claim, witness: Witness | None) -> Finding:
        if claim.infeasible:
            bound = self.evidence.bound(claim.problem)
            if bound and bound.infeasible:
                cited = reasons.bound(bound, claim.problem)
                return "confirmed", f"it says infeasible, and {cited} agrees"
            return "open", "it says infeasible, which is not proved here"
        known = f"; {reasons.plan(witness, claim.problem)}" if witness else ""
        return "open", f"it gives no upper bound{known}"


def _least(other: Claim, claim: Claim) -> Number | None:
    """The least that a row's lower bound stands for, in the accounting of `claim`."""
    if other.lower is None:
        return None
    return other.lower.low + accounting_shift(other.problem, claim.problem)


def _rules_out(other: Claim, claim: Claim) -> bool:
    least = _least(other, claim)
    return other.infeasible or bool(claim.upper and least is not None and least > claim.upper.high)

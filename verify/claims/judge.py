"""The rules that give a claim its verdict.

The doubt always favours the claim. A verdict is adverse only if it survives every innocent
reading: of the row's last digits, of its convention, and of a zero that stands for no value.
"""

from collections.abc import Iterator
from dataclasses import replace

from irpbench.problem import Number, Problem
from irpbench.problem.claim import Claim, Printed
from irpbench.problem.record import accounting_shift
from irpbench.problem.restriction import restricts
from irpbench.verify.claims import reasons
from irpbench.verify.claims.comparable import Comparable
from irpbench.verify.claims.conventions import Conventions
from irpbench.verify.claims.evidence import Evidence, exceeds, meets
from irpbench.verify.claims.margin import printed_from, with_margin
from irpbench.verify.claims.objections import Objection, disproof, is_attained, objection
from irpbench.verify.claims.verdict import Bound, Flag, Judgement, Verdict, Witness

Finding = tuple[Verdict, str]

_ROUNDING = Flag("rounding", "a difference that rounding can explain is ignored")
_CONVENTION = Flag("convention", "state the table's convention, or each row's, to decide it")


class Judge:
    """Judges claims by the evidence, and by other sources' `claims`.

    Two unchecked figures that conflict dispute each other: a lower bound and an upper one.
    """

    def __init__(
        self, evidence: Evidence, claims: Comparable[Claim], conventions: Conventions
    ) -> None:
        self.evidence, self._claims, self._conventions = evidence, claims, conventions
        self._unchecked = Comparable((), self._unchecked_uppers)
        # By identity, since rows are slow to hash. Each entry keeps its row alive.
        self._readings: dict[int, tuple[Claim, tuple[Claim, Objection | None]]] = {}

    def standing(self, claim: Claim) -> Claim | None:
        """The row as it may hold a record, with its margin where that was needed.

        None if it is wrong or in doubt.
        """
        read, against = self._reading(self._given(claim))
        return None if against else read

    def disputed_uppers(self, problem: Problem) -> list[Claim]:
        """The rows that would give a problem a value, if other people's claims let them stand."""
        rows = (row for row in self._unchecked.tighter(problem) if not self.standing(row))
        return [with_margin(row) for row in rows if self.judge(row).verdict == "disputed"]

    def undercutting(self, bound: Bound) -> Claim | None:
        """A row whose upper bound disputes a bound that someone else's solver states."""

        def conflict(row: Claim) -> bool:
            shifted = bound.shifted(accounting_shift(bound.problem, row.problem))
            below = row.upper is not None and exceeds(shifted, row.upper.high)
            return below and restricts(row.problem, bound.problem)

        rows = self._unchecked.tighter(bound.problem) if bound.origin == "imported" else ()
        return next((row for row in rows if all(map(conflict, self._innocent(row)))), None)

    def judge(self, claim: Claim, flags: tuple[Flag, ...] = ()) -> Judgement:
        """The first verdict that applies."""
        witness, given = self.evidence.witness(claim.problem), self._given(claim)
        read, against = self._reading(given)
        slight = False
        if against is None:
            verdict, reason = self._finding(read, witness)
            flags += (_ROUNDING,) * (read is not given)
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
        return Judgement(
            claim, verdict, reason, witness, bound, flags, slight, self.standing(claim)
        )

    def _given(self, claim: Claim) -> Claim:
        """The row without a zero that stands for no value."""
        if claim.has_placeholder and not is_attained(claim, self.evidence):
            return replace(claim, upper=None)
        return claim

    def _reading(self, claim: Claim) -> tuple[Claim, Objection | None]:
        """The row with as much of its margin as it needs, and what is said against it even so."""
        if id(claim) not in self._readings:
            self._readings[id(claim)] = claim, self._read(claim)
        return self._readings[id(claim)][1]

    def _read(self, claim: Claim) -> tuple[Claim, Objection | None]:
        if witness := self.evidence.witness(claim.problem):
            cost, upper, lower = witness.cost, claim.upper, claim.lower
            upper = upper and printed_from(upper, cost, claim.problem)
            if lower and cost < lower.value:
                lower = printed_from(lower, cost, claim.problem)
            if upper is not claim.upper or lower is not claim.lower:
                claim = replace(claim, upper=upper, lower=lower)
        if not (objection(claim, self.evidence) or self._above(claim) or self._below(claim)):
            return claim, None
        claim = with_margin(claim)
        ours, theirs = objection(claim, self.evidence), self._dispute(claim)
        if ours and theirs and ours.verdict == "disputed" and ours.slight and not theirs.slight:
            return claim, theirs
        return claim, ours or theirs

    def _unchecked_uppers(self, problem: Problem) -> Iterator[Claim]:
        """The rows whose upper bounds no plan attains, and nothing checked or ours rules out."""
        for row in self._claims.on_network(problem):
            if row.upper and not row.has_placeholder and not is_attained(row, self.evidence):
                read, ours = with_margin(row), self.evidence.bound(row.problem)
                ruled_out = ours and read.upper and exceeds(ours, read.upper.high)
                if not ruled_out and not disproof(read, self.evidence):
                    yield row

    def _above(self, claim: Claim) -> list[Claim]:
        """The rows of other sources whose figures, as printed, rule its upper bound out."""
        if claim.upper is None or is_attained(claim, self.evidence):
            return []
        return [
            row
            for row in self._claims.looser(claim.problem)
            if row.source != claim.source
            and _rules_out(row, claim)
            and not disproof(with_margin(row), self.evidence)
        ]

    def _below(self, claim: Claim) -> list[Claim]:
        """The rows of other sources whose upper bounds, as printed, it rules out."""
        rows = self._unchecked.tighter(claim.problem) if claim.lower or claim.infeasible else ()
        return [row for row in rows if row.source != claim.source and _rules_out(claim, row)]

    def _innocent(self, row: Claim) -> Iterator[Claim]:
        """Every innocent reading of a row. It disputes another only if each of them does."""
        return map(with_margin, (row, *self._conventions.by_own_rows(row)))

    def _dispute(self, claim: Claim) -> Objection | None:
        """By the row that lies furthest above its upper bound, or below its lower one."""
        above = [
            other
            for other in self._above(claim)
            if all(_conflict(row, claim) for row in self._innocent(other))
        ]
        below = [
            other
            for other in self._below(claim)
            if all(_conflict(claim, row) for row in self._innocent(other))
        ]
        found = []
        if above:
            highest = max(above, key=lambda row: (row.infeasible, _least(row, claim) or 0))
            found.append(reasons.below_lower(claim, highest))
        if below:
            found.append(reasons.above_upper(claim, min(below, key=lambda row: _most(row, claim))))
        disputes = (Objection("disputed", reason + note, bool(note)) for reason, note in found)
        return min(disputes, key=lambda dispute: dispute.slight, default=None)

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
            if bound and self.evidence.closing(claim.problem):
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


def _most(other: Claim, claim: Claim) -> Number:
    """The most that a row's upper bound stands for, in the accounting of `claim`."""
    assert other.upper is not None, "only a row with an upper bound lies below another"
    return other.upper.high + accounting_shift(other.problem, claim.problem)


def _conflict(bounding: Claim, bounded: Claim) -> bool:
    return restricts(bounded.problem, bounding.problem) and _rules_out(bounding, bounded)

"""The phrases in which a verdict names its evidence."""

from fractions import Fraction
from typing import Literal

from irpbench.problem import Number, Problem
from irpbench.problem.claim import Claim, Printed
from irpbench.problem.numbers import rounded, rounded_down, spell
from irpbench.problem.record import (
    OWN_SOURCE,
    ProofRecord,
    RunRecord,
    accounting_shift,
    label_options,
)
from irpbench.verify.claims.verdict import Bound, Witness

SOLVER_GAP = Fraction(1, 10_000)


def amount(value: Number) -> str:
    return rounded(value, _places(value))


def _places(value: Number) -> int:
    """Two decimals, or six where two would hide on which side of a bound the value lies."""
    return 2 if 100 % value.denominator == 0 else 6


def row(problem: Problem) -> str:
    """A problem in a sentence."""
    parts = [problem.name or "an unnamed instance", f"K = {problem.instance.vehicles}"]
    parts += filter(None, [label_options(problem), f"{problem.convention.name} convention"])
    return f"{parts[0]} ({', '.join(parts[1:])})"


def plan(witness: Witness, problem: Problem) -> str:
    """Such as "a checked plan from lab-b costs 12.00"."""
    origin = carried(witness.origin, problem)
    return f"a checked plan from {witness.record.source}{origin} costs {amount(witness.cost)}"


def bound(found: Bound, problem: Problem) -> str:
    """Such as "our lower bound 12.00". It always says where the bound was computed."""
    what = "claim of infeasibility" if found.origin == "imported" else "proof of infeasibility"
    if found.value is not None:
        what = f"lower bound {rounded_down(found.value, _places(found.value))}"
    origin = carried(found.problem, problem)
    if found.checked and found.record.source != OWN_SOURCE:
        return f"the {what}{origin} from {found.record.source} ({found.trust})"
    if found.origin == "proved":
        return f"our {what}{origin} ({found.trust})"
    if found.origin == "recorded":
        return f"our recorded {what}{origin} (a shipped result, not proved on this machine)"
    return f"the {what}{origin} in the runs of {found.record.source}"


def no_bound(record: RunRecord | ProofRecord, why: str) -> str:
    """That a run or a proof counts for nothing."""
    name = f"run {record.id}" if isinstance(record, RunRecord) else f"proof {record.digest[:12]}"
    return f"{row(record.problem)}: {why}; {name} proves no bound"


def false_bound(stated: Bound, witness: Witness) -> str:
    cited, cheaper = bound(stated, stated.problem), plan(witness, stated.problem)
    return no_bound(stated.record, f"{cited} is false, since {cheaper}")


def disputed_bound(stated: Bound, other: Claim) -> str:
    cited, upper = bound(stated, stated.problem), published(other, "upper", stated.problem)
    return no_bound(stated.record, f"{cited} is disputed, since {upper} contradicts it")


def published(other: Claim, side: Literal["upper", "lower"], problem: Problem) -> str:
    """Another source's bound, restated where its accounting differs."""
    figure, shift = getattr(other, side), accounting_shift(other.problem, problem)
    restated = f", or {amount(figure.value + shift)} in this convention," if shift else ""
    return f"the {side} bound {figure} of {other.source}{carried(other.problem, problem)}{restated}"


def below_lower(claim: Claim, other: Claim) -> tuple[str, str]:
    """That another row rules out a row's upper bound, and any note on a small difference."""
    problem, upper = claim.problem, claim.upper
    if other.infeasible or other.lower is None or upper is None:
        cited = f"the claim of infeasibility by {other.source}{carried(other.problem, problem)}"
        return f"{cited} contradicts its upper bound {upper}", ""
    note = small_difference(other.lower.value + accounting_shift(other.problem, problem), upper)
    return f"{published(other, 'lower', problem)} exceeds its upper bound {upper}", note


def above_upper(claim: Claim, other: Claim) -> tuple[str, str]:
    """That a row rules out another row's upper bound, and any note on a small difference."""
    cited, lower = published(other, "upper", claim.problem), claim.lower
    if claim.infeasible or lower is None or other.upper is None:
        return f"{cited} contradicts its claim of infeasibility", ""
    value = other.upper.value + accounting_shift(other.problem, claim.problem)
    return f"{cited} is below its lower bound {lower}", small_difference(value, lower)


def inferred(claim: Claim, other: Claim, vanishes: bool) -> str:
    """That a verdict rests on a row's inferred convention, and what `other` would leave of it."""
    return (
        f"; this verdict rests on its inferred convention ({claim.problem.convention.name}), and "
        f"would {'vanish' if vanishes else 'not be certain'} under "
        f"{other.problem.convention.name}, which rows of its table appear to use"
    )


def cleared(objection: str, claim: Claim, other: Claim) -> str:
    """That a row is wrong as it was inferred, and right as `other`."""
    return (
        f"under its inferred convention ({claim.problem.convention.name}), {objection}; but it "
        f"stands under {other.problem.convention.name}, which rows of its table appear to use"
    )


def best_elsewhere(finding: str, claim: Claim, other: Claim) -> str:
    """That a row is beaten as it was inferred, and is the best known value as `other`."""
    return (
        f"under its inferred convention ({claim.problem.convention.name}), {finding}; but it is "
        f"the best known value under {other.problem.convention.name}"
    )


def small_difference(value: Number | None, printed: Printed) -> str:
    """A note where the two differ by no more than solvers commonly leave open."""
    if value is None:
        return ""
    low, high = sorted((value, printed.value))
    if high - low > SOLVER_GAP * high:
        return ""
    return f"; the difference of {amount(high - low)} is within the usual solver gap of 1e-4"


def carried(origin: Problem, target: Problem) -> str:
    """The problem that some evidence is from, as far as it differs from the one in hand."""
    if origin.fingerprint == target.fingerprint:
        return ""
    fleet, parts = origin.instance.capacities, []
    if fleet != target.instance.capacities:
        count = "" if len(fleet) == target.instance.vehicles else f"{len(fleet)} "
        capacities = ", ".join(map(spell, fleet[:1] if len(set(fleet)) == 1 else fleet))
        vehicles = "one vehicle" if count == "1 " else f"{count}vehicles"
        parts.append(f"{vehicles} of capacity {capacities}")
    if origin.variant != target.variant:
        options = origin.variant.options()
        parts.append(f"the problem with {options}" if options else "the basic problem")
    return f" (for {' in '.join(parts)})"

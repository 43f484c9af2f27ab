"""What an audit finds: a verdict on each claim, with the evidence that it rests on."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from irpbench.problem import InputError, Number, Problem
from irpbench.problem.claim import Claim
from irpbench.problem.display import Displayed, Row
from irpbench.problem.proof import CHECKED, RECORDED, SOLVERS_WORD
from irpbench.problem.record import PlanRecord, ProofRecord, RunRecord, label_options

Verdict = Literal[
    "inconsistent", "refuted", "disputed", "improved", "confirmed", "attained", "open"
]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
"""In order of precedence: a claim gets the first that applies."""

ADVERSE: tuple[Verdict, ...] = ("inconsistent", "refuted", "disputed")
"""The verdicts that say that a row is wrong, or may be."""

FAULT_HEADING = "FAULT IN IRPBENCH, please report it"


def verdict_label(verdict: str) -> str:
    """A verdict as people read it. To them, "open" is a problem with no proved optimum."""
    return "undecided" if verdict == "open" else verdict


def verdict_named(word: str, option: str) -> Verdict:
    """The verdict that an option names, by its key or its label."""
    for verdict in VERDICTS:
        if word.lower() in (verdict, verdict_label(verdict)):
            return verdict
    labels = ", ".join(map(verdict_label, VERDICTS))
    raise InputError(f"{option} is one of {labels} (or open), not {word!r}")


@dataclass(frozen=True, slots=True)
class Witness:
    """An exactly valid plan that serves as evidence for a problem.

    Attributes:
        cost: Its cost for that problem, in that problem's convention.
        record: The plan, its check and its source.
        origin: The problem that it was stored for, which may have another fleet, variant or
            convention.
    """

    cost: Number
    record: PlanRecord
    origin: Problem


@dataclass(frozen=True, slots=True)
class Bound:
    """A lower bound that serves as evidence for a problem.

    Attributes:
        value: The bound in that problem's convention, or None if the problem is said to be
            infeasible.
        run: The run that found it. A proof that was imported alone has none.
        proof: The proof of it that was checked on this machine, if there is one.
    """

    value: Number | None
    run: RunRecord | None
    proof: ProofRecord | None = None

    @property
    def infeasible(self) -> bool:
        """Whether it says that the problem has no plan."""
        return self.value is None

    @property
    def checked(self) -> bool:
        """Whether its proof was checked on this machine."""
        return self.proof is not None

    @property
    def record(self) -> ProofRecord | RunRecord:
        """Its proof, or else its run."""
        record = self.proof or self.run
        assert record is not None, "a bound comes from a proof or a run"
        return record

    @property
    def problem(self) -> Problem:
        """The problem that it was found for, which may be a looser one."""
        return self.record.problem

    @property
    def passed(self) -> bool:
        """Whether its proof passed the checker, here or on the machine that made it."""
        return self.checked or bool(self.run and self.run.proof_digest)

    def shifted(self, shift: Number) -> "Bound":
        """The same bound in another accounting."""
        if self.value is None or not shift:
            return self
        return Bound(self.value + shift, self.run, self.proof)

    @property
    def origin(self) -> Literal["proved", "recorded", "imported"]:
        """`proved` if found or checked with this store, `recorded` if shipped, else `imported`."""
        if self.proof or self.run is None or self.run.origin == "local":
            return "proved"
        return "recorded" if self.run.origin == "shipped" else "imported"

    @property
    def trust(self) -> str:
        """How far it was checked, in the words that commands and reports print."""
        if self.checked:
            return CHECKED
        if self.run and self.run.external:
            return f"{self.run.source}'s word"
        return {"proved": SOLVERS_WORD, "recorded": RECORDED}.get(self.origin, "a colleague's word")


@dataclass(frozen=True, slots=True)
class WrongBound:
    """A bound or finding of infeasibility in a `run` that is `refuted` or `disputed`, and why."""

    run: RunRecord
    verdict: Verdict
    reason: str

    @property
    def word(self) -> str:
        """`false` or `disputed`."""
        return "false" if self.verdict == "refuted" else self.verdict


@dataclass(frozen=True, slots=True)
class Flag:
    """A sign of a slip in a table, or of a doubt that was resolved in a row's favour."""

    kind: Literal["repeat", "gap", "rounding", "convention"]
    message: str


@dataclass(frozen=True, slots=True, repr=False)
class Judgement(Displayed):
    """The verdict on one published row. Its figures are in that row's convention.

    Attributes:
        claim: The row as it was published.
        verdict: `inconsistent`, `refuted`, `disputed`, `improved`, `confirmed`, `attained` or
            `open`, which is printed as undecided.
        reason: The evidence for the verdict, in a sentence.
        witness: The cheapest checked plan for the row's problem.
        bound: The best lower bound from irpbench's own runs or from a checked proof.
        flags: Signs of a slip in the table, and doubts that were resolved in the row's favour.
        slight: Whether the row is wrong or disputed by at most 0.01 %.
        standing: The row as it counts towards the best known values, with more room for rounding if
            it needed that. None if it is wrong or in doubt.
    """

    claim: Claim
    verdict: Verdict
    reason: str
    witness: Witness | None = None
    bound: Bound | None = None
    flags: tuple[Flag, ...] = ()
    slight: bool = False
    standing: Claim | None = None

    @property
    def source(self) -> str:
        """Who published the row."""
        return self.claim.source

    @property
    def problem(self) -> Problem:
        """The problem that the row is about."""
        return self.claim.problem

    @property
    def label(self) -> str:
        """The paper's label of the instance, or else its name."""
        return self.claim.label

    @property
    def vehicles(self) -> int:
        """The number of vehicles."""
        return self.claim.vehicles

    @property
    def options(self) -> str:
        """The row's variant as command-line options, with its fleet if that is unusual."""
        return label_options(self.claim.problem)

    @property
    def cost(self) -> Number | None:
        """The cost of `witness`."""
        return self.witness.cost if self.witness else None

    @property
    def lower_bound(self) -> Number | None:
        """The value of `bound`."""
        return self.bound.value if self.bound else None

    @property
    def bound_checked(self) -> bool:
        """Whether `bound` comes from a proof that was checked on this machine."""
        return self.bound is not None and self.bound.checked

    def as_json(self) -> dict[str, object]:
        """The row that `audit --json` prints. All figures are in the claim's convention."""
        claim = self.claim
        return {
            "source": self.source,
            "label": self.label,
            "vehicles": self.vehicles,
            "verdict": self.verdict,
            "published_upper": claim.upper and float(claim.upper.value),
            "published_lower": claim.lower and float(claim.lower.value),
            "cost": None if self.cost is None else float(self.cost),
            "lower_bound": None if self.lower_bound is None else float(self.lower_bound),
            "reason": self.reason,
            "convention": claim.problem.convention.name,
            "lower_bound_origin": self.bound and self.bound.origin,
            "bound_checked": self.bound_checked,
            "flags": [flag.kind for flag in self.flags],
            "options": self.options,
            "slight": self.slight,
        }

    def _summary(self) -> Row:
        return self.as_json()


def count_verdicts(judgements: Iterable[Judgement]) -> dict[Verdict, int]:
    """How often each verdict is given, in their order and with zeros."""
    counts = Counter(judgement.verdict for judgement in judgements)
    return {verdict: counts[verdict] for verdict in VERDICTS}

"""What the store remembers: checked plans and proofs, and runs with their provenance."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Literal, get_args

from irpbench.problem.benchmark import Benchmark, find_benchmark, network_of
from irpbench.problem.check import Check
from irpbench.problem.convention import DIMACS, PAPER
from irpbench.problem.display import Displayed, Row
from irpbench.problem.errors import InputError
from irpbench.problem.numbers import Number, spell
from irpbench.problem.plan import Plan
from irpbench.problem.problem import Problem
from irpbench.problem.proof import Proof, ProofCheck, Relaxation
from irpbench.problem.run import Outcome, Settings, Status

OWN_SOURCE = "irpbench"
"""The source of the runs made with this store, and of their plans."""

SHIPPED_SOURCE = "irpbench-shipped"
"""The source of the recorded results that come with the package."""

Origin = Literal["local", "shipped", "imported"]
StartedFrom = Literal["", "plan", "proof", "plan and proof"]
Ending = Literal["finished", "time-out", "out of memory", "crash", "no plan", "invalid plan"]

_OUTPUT_CHARACTERS = 4000


@dataclass(frozen=True, slots=True)
class Provenance:
    """When, on what and with what a run was made. `versions` maps package names to versions."""

    started: datetime = field(default_factory=lambda: datetime.now(UTC))
    versions: Mapping[str, str] = field(default_factory=dict)
    platform: str = ""
    processor: str = ""
    cores: int | None = None
    memory_bytes: int | None = None
    host: str = ""


@dataclass(frozen=True, slots=True)
class External:
    """How someone else's solver was called, and how it ended.

    `command` has the words as the user gave them, or a callable's name. `output` keeps the end of
    what it printed. `made_here` is false once the run has been copied to another store.
    `build` is a digest of the program, where its version was stated. `repaired` says that its
    plan was, as in `PlanRecord`.
    """

    ending: Ending
    command: tuple[str, ...] = ()
    version: str = ""
    exit_code: int | None = None
    output: str = ""
    made_here: bool = True
    build: str = ""
    repaired: bool = False

    def __post_init__(self) -> None:
        if self.ending not in get_args(Ending):
            endings = ", ".join(get_args(Ending))
            raise InputError(f"a run's ending is one of {endings}, not {self.ending!r}")
        object.__setattr__(self, "command", tuple(self.command))
        object.__setattr__(self, "output", self.output[-_OUTPUT_CHARACTERS:])


@dataclass(frozen=True, slots=True, repr=False)
class PlanRecord(Displayed):
    """A plan with the checker's finding, valid or not, and who supplied it.

    `tolerance` is the one that `check` was made with. The store sets `id`. `seed`,
    `stated_seconds` and `stated_processor` are the supplier's word on the run that made the plan.
    `repaired` says that `plan` is not quite the one supplied, whose float noise broke a rule.
    """

    problem: Problem
    plan: Plan
    check: Check
    source: str
    file: str = ""
    stated_cost: Number | None = None
    tolerance: Number = 0
    id: str = field(default="", compare=False)
    seed: int | None = None
    stated_seconds: float | None = None
    stated_processor: str = ""
    repaired: bool = False

    def _summary(self) -> Row:
        finding: dict[str, object] = {"valid": self.check.valid, "cost": self.check.cost}
        finding |= {"exactly_valid": self.check.exactly_valid}
        return _summary_of(self, finding, "stated_cost", "seed", "repaired", "file")


@dataclass(frozen=True, slots=True)
class PlanFile:
    """An imported file, which counts as one run. Equal plans of several files are stored once.

    `path` is absolute, and `file` is as the user gave it. `plans` are the ids of its plans, which
    the store sets. `fault` says why some of it, or all, could not be read.
    """

    problem: Problem
    source: str
    path: str
    file: str
    seed: int | None = None
    fault: str | None = None
    plans: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, repr=False)
class ProofRecord(Displayed):
    """The checker's finding on a proof, in the problem's convention, and who supplied the proof.

    A valid proof has a `lower_bound` or shows the problem `infeasible`; any other has a `fault`.
    `size` is in bytes. `data` is the file on its way into a store, and is not read back with the
    record: `kept` says whether `Store.proof_file` has it.
    """

    problem: Problem
    digest: str
    size: int
    nodes: int
    relaxation: Relaxation
    lower_bound: Number | None
    infeasible: bool
    optimal: bool
    fault: str | None
    source: str
    file: str = ""
    kept: bool = field(default=False, compare=False)
    data: bytes = field(default=b"", repr=False, compare=False)

    @staticmethod
    def of(
        problem: Problem, proof: Proof, finding: ProofCheck, source: str, file: str = ""
    ) -> "ProofRecord":
        return ProofRecord(
            *(problem, proof.digest, len(proof.data), proof.nodes, proof.relaxation),
            *(finding.lower_bound, finding.infeasible, finding.optimal),
            fault=None if finding.valid else finding.violations[0].message,
            source=source,
            file=file,
            data=proof.data,
        )

    @property
    def valid(self) -> bool:
        return self.fault is None

    @property
    def final(self) -> bool:
        """Whether it leaves nothing to search: its plan is optimal, or there is none."""
        return self.valid and (self.optimal or self.infeasible)

    def bound_for(self, problem: Problem) -> Number | None:
        """The lower bound in the accounting of another statement of the problem."""
        if self.lower_bound is None:
            return None
        return self.lower_bound + accounting_shift(self.problem, problem)

    def _summary(self) -> Row:
        names = (
            "valid",
            "lower_bound",
            "infeasible",
            "optimal",
            "fault",
            "nodes",
            "size",
            "digest",
        )
        return _summary_of(self, {}, *names)


@dataclass(frozen=True, slots=True, repr=False)
class RunRecord(Displayed):
    """One run of a solver: its outcome and the check of its plan, or why it failed.

    `campaign` names the campaign or study that it belongs to, and `task` is the key by which a
    campaign knows that it is done. `warm_start` says that the solver was handed a plan.
    `started_from` says what it was handed, where that was all our own earlier work.

    `proof_check` is the finding of the checker here on the run's proof. `proof_digest` and
    `proof_size` name a proof that passed the checker where the run was made.

    A run of someone else's solver has `external`, and that solver's name as its `source`.
    """

    problem: Problem
    settings: Settings
    outcome: Outcome | None
    check: Check | None = None
    provenance: Provenance = field(default_factory=Provenance)
    failure: str | None = None
    campaign: str = ""
    task: str = ""
    warm_start: bool = False
    source: str = OWN_SOURCE
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    proof_check: ProofCheck | None = None
    proof_digest: str = ""
    proof_size: int = 0
    started_from: StartedFrom = ""
    external: External | None = None

    def __post_init__(self) -> None:
        if self.external and self.source in (OWN_SOURCE, SHIPPED_SOURCE):
            raise InputError(f"the name {self.source} is reserved; give the solver another")
        if self.outcome is None and self.failure is None:
            raise InputError("a run needs an outcome, or the cause of its failure")
        if (self.plan is None) != (self.check is None):
            raise InputError("a run's plan and its check come together")
        if self.outcome and self.outcome.proof and self.proof_check and not self.proof_digest:
            object.__setattr__(self, "proof_digest", self.outcome.proof.digest)
            object.__setattr__(self, "proof_size", len(self.outcome.proof.data))

    @property
    def status(self) -> Status | Literal["failed"]:
        """The solver's status, or `failed` after a failure or where the checker said no."""
        rejected = self.check is not None and not self.check.exactly_valid
        if self.outcome is None or self.failure is not None or rejected:
            return "failed"
        return self.outcome.status

    @property
    def plan(self) -> Plan | None:
        return self.outcome.plan if self.outcome else None

    @property
    def cost(self) -> Number | None:
        """The checker's cost of a valid plan, in the problem's convention."""
        return self.check.cost if self.check and self.check.exactly_valid else None

    @property
    def origin(self) -> Origin:
        """Our solver's, with this store or shipped; or `imported`, which is anyone else's word.

        That is a run from a colleague's store, and any run of someone else's solver.
        """
        if self.source == OWN_SOURCE:
            return "local"
        return "shipped" if self.source == SHIPPED_SOURCE else "imported"

    @property
    def made_here(self) -> bool:
        """Whether it was made with this store, by any solver."""
        return self.external.made_here if self.external else self.origin == "local"

    @property
    def plan_record(self) -> PlanRecord | None:
        if self.plan is None or self.check is None:
            return None
        repaired = self.external is not None and self.external.repaired
        return PlanRecord(self.problem, self.plan, self.check, self.source, repaired=repaired)

    @property
    def proof_record(self) -> ProofRecord | None:
        """The proof that a run has in hand when it has just been made."""
        if self.outcome is None or self.outcome.proof is None or self.proof_check is None:
            return None
        return ProofRecord.of(self.problem, self.outcome.proof, self.proof_check, self.source)

    @property
    def all_ours(self) -> bool:
        """Whether the run owes nothing to anyone else's plan or proof."""
        return self.origin != "imported" and (not self.warm_start or bool(self.started_from))

    @property
    def earlier_seconds(self) -> float:
        """The time that went into the plan or proof that it started from."""
        spent = self.outcome.statistics.get("earlier_seconds", 0.0) if self.outcome else 0.0
        return spent if spent > 0 else 0.0

    @property
    def total_seconds(self) -> float | None:
        """The time to use wherever times are compared."""
        return None if self.outcome is None else self.outcome.seconds + self.earlier_seconds

    def _summary(self) -> Row:
        names = ("lower_bound", "seconds", "engine", "formulation")
        found: dict[str, object] = {"status": self.status, "cost": self.cost}
        found |= {name: getattr(self.outcome, name, None) for name in names}
        found |= {"bound_checked": self.proof_check is not None, "seed": self.settings.seed}
        return _summary_of(self, found, "campaign", "failure")


def _summary_of(record: PlanRecord | ProofRecord | RunRecord, figures: Row, *names: str) -> Row:
    own = {name: getattr(record, name) for name in names}
    return {"source": record.source, **problem_columns(record.problem), **figures, **own}


def without_bound(outcome: Outcome) -> Outcome:
    """The outcome with its plan alone."""
    status: Status = "unknown" if outcome.plan is None else "feasible"
    trajectory = tuple(replace(point, lower_bound=None) for point in outcome.trajectory)
    return replace(outcome, status=status, lower_bound=None, trajectory=trajectory, proof=None)


def proof_merit(record: ProofRecord) -> tuple[bool, Number, bool, int]:
    """Orders the valid proofs of one problem: by bound, and final ones by smallness."""
    bound = record.lower_bound or 0
    if record.problem.convention.initial_stock == "included" and not record.infeasible:
        bound -= record.problem.initial_holding
    return record.infeasible, bound, record.final, -record.size if record.final else 0


def accounting_shift(origin: Problem, target: Problem) -> Number:
    """What to add to a value for `origin` to state it in the accounting of `target`."""
    if origin.convention.initial_stock == target.convention.initial_stock:
        return 0
    sign = 1 if target.convention.initial_stock == "included" else -1
    return sign * origin.initial_holding


def benchmark_of(problem: Problem) -> Benchmark | None:
    """The benchmark whose name and content the problem has."""
    found = find_benchmark(problem.name)
    same = found is not None and network_of(found[0]) == problem.network_fingerprint
    return found[0] if found and same else None


def label_of(problem: Problem) -> str:
    """The paper's label where the problem has a benchmark's name and numbers, else its name."""
    benchmark = benchmark_of(problem)
    return benchmark.label if benchmark else problem.name


def problem_columns(problem: Problem) -> dict[str, object]:
    """The four columns that name a problem in a table of results."""
    return {
        "label": label_of(problem),
        "vehicles": problem.instance.vehicles,
        "options": label_options(problem),
        "convention": problem.convention.name,
    }


def label_options(problem: Problem) -> str:
    """What a label and a number of vehicles leave unsaid: the variant, and an unusual fleet."""
    fleet, found = problem.instance.capacities, find_benchmark(problem.name)
    usual = len(set(fleet)) == 1
    if usual and found:
        [whole] = found[0].instance.capacities
        usual = whole >= len(fleet) and any(
            convention.fleet(whole, len(fleet)) == fleet for convention in (PAPER, DIMACS)
        )
    capacities = "" if usual else "--capacities " + ",".join(map(spell, fleet))
    return f"{capacities} {problem.variant.options()}".strip()

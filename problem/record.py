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
    """A stored plan, valid or not, with its check and its source.

    Attributes:
        stated_cost: The cost that its file gives.
        tolerance: The tolerance with which `check` was made.
        id: Its key in the store.
        seed: The seed of the run that made it, according to its source. Likewise `stated_seconds`
            and `stated_processor`.
        repaired: Whether `plan` differs from the one supplied, in which floating-point error broke
            a rule.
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
    """The stored result of checking a proof, in the problem's convention.

    Attributes:
        digest: The SHA-256 of its file, by which `Store.proof_file` finds it.
        size: The bytes of that file.
        lower_bound: The bound that a valid proof shows, unless it shows the problem `infeasible`.
        optimal: Whether it shows that its own plan is optimal.
        fault: Why it does not hold, or None.
        kept: Whether the store still has its file.
        data: The file's content, but only on its way into a store.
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
        """Whether the proof holds."""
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
    """One stored run of a solver: its outcome and the check of its plan, or why it failed.

    Attributes:
        provenance: When, on what hardware and with what software it ran.
        campaign: The name of its campaign or study.
        task: The key by which a campaign knows that this run is done.
        warm_start: Whether the solver was given a plan or proof to start from.
        started_from: Which of those it was given, if all of it was irpbench's own earlier work.
        source: `irpbench`, or the name of someone else's solver or store.
        proof_check: The check of its proof on this machine.
        proof_digest: The SHA-256 of a proof that passed the checker where the run was made.
            `proof_size` is its bytes.
        external: For someone else's solver, how it was called and how it ended.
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
        """The solver's plan, valid or not."""
        return self.outcome.plan if self.outcome else None

    @property
    def cost(self) -> Number | None:
        """The checker's cost of a valid plan, in the problem's convention."""
        return self.check.cost if self.check and self.check.exactly_valid else None

    @property
    def engine_name(self) -> str | None:
        """The engine as people read it. Its key for irpbench's own tree is `highs`."""
        engine = self.outcome.engine if self.outcome else None
        return "irpbench's own tree" if engine == "highs" and not self.external else engine

    @property
    def origin(self) -> Origin:
        """`local` or `shipped` for a run of irpbench's solver, and otherwise `imported`.

        Imported are the runs from a colleague's store, and all runs of other solvers.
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
        """Its plan and check as a record of their own."""
        if self.plan is None or self.check is None:
            return None
        repaired = self.external is not None and self.external.repaired
        return PlanRecord(self.problem, self.plan, self.check, self.source, repaired=repaired)

    @property
    def proof_record(self) -> ProofRecord | None:
        """Its proof as a record. Only a run that was just made has one."""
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
        """Its run time plus `earlier_seconds`, which is the time to use in comparisons."""
        return None if self.outcome is None else self.outcome.seconds + self.earlier_seconds

    def _summary(self) -> Row:
        names = ("lower_bound", "seconds", "formulation")
        found: dict[str, object] = {"status": self.status, "cost": self.cost}
        found |= {name: getattr(self.outcome, name, None) for name in names}
        found |= {"engine": self.engine_name, "seed": self.settings.seed}
        found |= {"bound_checked": self.proof_check is not None}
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

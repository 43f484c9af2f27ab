"""One run of our own exact method: a first plan, a relaxation, and its tree."""

from collections.abc import Callable
from dataclasses import dataclass

from irpbench.problem import Settings
from irpbench.problem.proof import Proof
from irpbench.solver.clock import Clock, OutOfTimeError
from irpbench.solver.compiling import load_for_run
from irpbench.solver.heuristic.primal import Primal
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.layers import Layers
from irpbench.solver.own_tree import racing
from irpbench.solver.own_tree.choice import proof_obstacle, usable_relaxations
from irpbench.solver.parallel.coordinator import Coordinator, Workers
from irpbench.solver.proofs.checkpoints import Checkpoints
from irpbench.solver.proofs.hints import seconds_in
from irpbench.solver.proofs.node_log import ProofLog
from irpbench.solver.proofs.replay import ForeignProofError
from irpbench.solver.proofs.resuming import resumed
from irpbench.solver.proofs.writer import ProofWriter, require_few_digits
from irpbench.solver.relaxations.edges.relaxation import EdgeRelaxation
from irpbench.solver.relaxations.registry import RELAXATIONS
from irpbench.solver.search.primal_scheduler import PrimalScheduler
from irpbench.solver.search.relaxation import Relaxation
from irpbench.solver.search.search import Search
from irpbench.solver.search.tree import Tree


@dataclass(frozen=True, slots=True)
class Proving:
    """What a run does about proofs. `save` is given one every few minutes."""

    wanted: bool = False
    resume: Proof | None = None
    save: Callable[[Proof], None] | None = None
    workers: Workers | None = None


class OwnTree:
    """All that it finds goes to the incumbent."""

    def __init__(
        self,
        settings: Settings,
        proving: Proving,
        writer: ProofWriter,
        clock: Clock,
        incumbent: Incumbent,
    ) -> None:
        self._settings, self._proving, self._writer = settings, proving, writer
        self._clock, self._incumbent, data = clock, incumbent, incumbent.data
        self._kinds = usable_relaxations(incumbent, settings, proving.resume)
        if proving.wanted:
            require_few_digits(self._kinds[0].new_goal(incumbent))
        # Jobs and answers travel as proofs.
        workers = None if proof_obstacle(data.problem, settings) else proving.workers
        self._coordinator = Coordinator(workers, writer, incumbent, clock)
        self._checkpoints = Checkpoints(writer, clock, proving.resume, proving.save)
        self._primal = Primal(data, settings, clock, incumbent)
        self._search: Search | None = None

    @property
    def first_relaxation(self) -> str:
        if (resume := self._proving.resume) is not None:
            return resume.relaxation
        return racing.first_leader(self._kinds, self._incumbent.data).name

    @property
    def formulation(self) -> str:
        standing = self._checkpoints.standing
        planned = RELAXATIONS[standing.relaxation] if standing else self._kinds[-1]
        kind = type(self._search.relaxation) if self._search else planned
        return kind.formulation(self._incumbent.data.problem, self._settings)

    def proof(self) -> Proof | None:
        """There is one if it is wanted, or if others' work is in the bound and must be checked."""
        if not self._proving.wanted and not self._incumbent.statistics["jobs"]:
            return None
        began, search = self._clock.elapsed, self._search
        proof = self._checkpoints.latest(search)
        seconds = self._clock.elapsed - began + (search.log.seconds if search and search.log else 0)
        self._incumbent.statistics["writing_ms"] += round(1000 * seconds)
        return proof

    def run(self, *, feasible: bool = True) -> None:
        """Where counting has shown that the problem is not `feasible`, no plan is looked for."""
        incumbent, clock, resume = self._incumbent, self._clock, self._proving.resume
        if resume is not None:
            self._writer.take_plan(resume)
            incumbent.statistics["earlier_seconds"] = round(seconds_in(resume))
            incumbent.raise_bound(self._writer.bound_of(resume))
        if not feasible:  # counting is within the reach of the smallest relaxation's root
            self._kinds = self._kinds[-1:]
        if incumbent.best is not None:
            self._primal.share(incumbent.best.routes)
        if feasible and (resume is None or incumbent.best is None):
            self._primal.open(self._settings.threads)
        self._scheduler = PrimalScheduler(self._primal, self._settings, incumbent, clock, feasible)
        try:
            if resume is None or not incumbent.closed:
                self._grow_or_begin_again(resume)
        except OutOfTimeError:
            if self._search is None and not clock.interrupted:
                incumbent.notes.append("The time limit left no room for branching.")
        if feasible and not incumbent.closed and not clock.expired():
            self._primal.work(clock.remaining, self._settings.threads)
        if self._search is not None:
            self._search.report()
        if incumbent.statistics["unresolved_nodes"] and not incumbent.closed:
            incumbent.notes.append("Floating-point precision was not enough to close some nodes.")

    def _grow_or_begin_again(self, resume: Proof | None) -> None:
        try:
            run = self._incumbent, self._settings, self._clock
            if resume is not None and not self._writer.can_continue(resume):
                raise ForeignProofError
            self._grow(None if resume is None else resumed(resume, *run))
        except ForeignProofError:
            note = "The tree so far is not one of ours, so a new one was begun."
            self._incumbent.notes.append(note)
            self._coordinator.dismiss()
            self._grow(None)

    def _grow(self, search: Search | None) -> None:
        self._search = search
        if search is None or search.on_trial:
            race = racing.Race(self._begin, self._work, self._incumbent, self._clock)
            for leader in race.leaders(self._kinds, self._proving.wanted, search):
                self._handed_over(leader)
        assert self._search is not None
        self._work(self._search, lambda: False)
        self._coordinator.finish()
        if self._search.exhausted and not self._clock.expired():
            self._incumbent.statistics["pooled_nodes"] = self._incumbent.statistics["nodes"]
            self._grow(self._handed_over(self._begin(EdgeRelaxation, exact=True)))

    def _begin(self, kind: type[Relaxation], *, exact: bool = False) -> Search:
        """Vehicles are told apart no more than they must be, at first."""
        load_for_run(self._incumbent, self._clock, kind.name)
        problem = self._incumbent.data.problem
        layers = Layers.exact(problem) if exact else Layers.fewest(problem)
        if self._settings.formulation == "paper":
            layers = Layers.by_vehicle(problem)
        log = ProofLog() if self._proving.wanted or self._coordinator.has_workers else None
        relaxation = kind(self._incumbent, self._settings, self._clock, layers)
        return Search(relaxation, Tree(), self._incumbent, self._clock, log)

    def _handed_over(self, search: Search) -> Search:
        if self._search is not None and self._search.tree.bound > search.tree.bound:
            self._checkpoints.standing = self.proof()
        self._search = search
        return search

    def _work(self, search: Search, pause: Callable[[], bool]) -> None:
        """Search, with all that is due between two nodes, until the end or a pause."""

        def between_nodes() -> bool:
            self._scheduler.run_due(search)
            if self._checkpoints.save_if_due(search):
                self._scheduler.restart()
            return pause() or search.exhausted

        self._coordinator.run(search, self._scheduler, between_nodes)

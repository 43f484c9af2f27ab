"""Our own exact method: a first plan, the choice of a relaxation, and the tree."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from irpbench.problem import IrpbenchError, Settings
from irpbench.problem.proof import Proof, beyond_proofs
from irpbench.solver.clock import Clock, OutOfTimeError
from irpbench.solver.data import Data
from irpbench.solver.heuristic.primal import Primal
from irpbench.solver.models.formulation import Formulation
from irpbench.solver.record import Record
from irpbench.solver.search import rivalry
from irpbench.solver.search.choice import sets_obstacle
from irpbench.solver.search.edges import Edges
from irpbench.solver.search.exchange import Exchange
from irpbench.solver.search.goal import Goal
from irpbench.solver.search.hints import is_on_trial, seconds_in, take_hints
from irpbench.solver.search.lending import Helpers, Lending
from irpbench.solver.search.relaxation import Relaxation
from irpbench.solver.search.scribe import Scribe, require_few_digits, tree_of
from irpbench.solver.search.search import Search
from irpbench.solver.search.sets import Sets, largest_reduced_cost
from irpbench.solver.search.starts import ForeignProofError
from irpbench.solver.search.tree import Tree

CHECKPOINT_SECONDS = 180.0
_SLOW_SAVE = 18.0  # seconds; saves that take longer come more rarely


@dataclass(frozen=True, slots=True)
class Proving:
    """What a run does about proofs. `save` is given one every few minutes."""

    wanted: bool = False
    resume: Proof | None = None
    save: Callable[[Proof], None] | None = None
    helpers: Helpers | None = None


def new_relaxation(
    name: str, record: Record, settings: Settings, clock: Clock, scale: int | None = None
) -> Relaxation:
    data = record.data
    if name == "sets":
        return Sets(data, record, clock, settings.seed, scale)
    formulation = Formulation.choose(data.problem, settings)
    formulation.require_time(data.problem, clock)
    return Edges(data, formulation, record, clock, settings.seed, scale)


class OwnTree:
    """One run. All that it finds goes to the record."""

    def __init__(
        self, settings: Settings, proving: Proving, scribe: Scribe, clock: Clock, record: Record
    ) -> None:
        self._data: Data = record.data
        self._settings, self._scribe, self._clock, self._record = settings, scribe, clock, record
        plain = beyond_proofs(self._data.problem) is None and settings.formulation != "paper"
        self._proving = proving if plain else replace(proving, helpers=None)
        self._primal = Primal(self._data, settings, clock, record)
        self._search: Search | None = None
        self._overtaken: Proof | None = proving.resume  # it stands until the search passes it
        self._lending: Lending | None = None
        self._earlier = 0.0 if proving.resume is None else seconds_in(proving.resume)
        self._save_at = CHECKPOINT_SECONDS
        goal = Goal(self._data, record, None, largest_reduced_cost(self._data))
        if proving.wanted:
            require_few_digits(goal.scale, goal.ceiling)
        obstacle = sets_obstacle(self._data, goal) if plain else "it is another problem"
        resumed = proving.resume is not None and proving.resume.relaxation == "sets"
        if obstacle and (settings.formulation == "sets" or resumed):
            raise IrpbenchError(
                f"--formulation sets cannot be used: {obstacle}; use --formulation auto"
            )
        self._may_choose = settings.formulation == "auto" and obstacle is None

    @property
    def formulation(self) -> str:
        planned = self._overtaken.relaxation if self._overtaken else self._settings.formulation
        if (self._search.relaxation.name if self._search else planned) == "sets":
            return "sets"
        return Formulation.choose(self._data.problem, self._settings).name

    def proof(self) -> Proof | None:
        """There is one if it is wanted, or if others' work is in the bound and must be checked."""
        if not self._proving.wanted and not self._record.statistics["jobs"]:
            return None
        began, proof = self._clock.elapsed, self._latest_proof()
        seconds = self._clock.elapsed - began + (self._search.writing if self._search else 0.0)
        self._record.statistics["writing_ms"] += round(1000 * seconds)
        return proof

    def _latest_proof(self) -> Proof:
        proof = self._scribe.proof(self._search, self._earlier + self._clock.elapsed)
        other, bound_of = self._overtaken, self._scribe.bound_of
        if other is not None and (self._search is None or bound_of(other) > bound_of(proof)):
            return self._scribe.with_best_plan(other)
        return proof

    def run(self, *, feasible: bool = True) -> None:
        """Where counting has shown that the problem is not `feasible`, no plan is looked for."""
        record, resume = self._record, self._proving.resume
        if resume is not None:
            self._scribe.take_plan(resume)
            record.statistics["earlier_seconds"] = round(self._earlier)
        if record.best is not None:
            self._primal.share(record.best.routes)
        if feasible and (resume is None or record.best is None):
            self._primal.open(self._settings.threads)
        self._exchange = Exchange(self._primal, self._settings, record, self._clock, feasible)
        try:
            self._grow(resume)
        except OutOfTimeError:
            if self._search is None and not self._clock.interrupted:
                record.notes.append("The time limit left no room for branching.")
        if feasible and not record.closed and not self._clock.expired():
            self._primal.work(self._clock.remaining, self._settings.threads)
        if self._search is not None:
            self._search.report()
        if record.statistics["unresolved_nodes"] and not record.closed:
            record.notes.append("Floating-point precision was not enough to close some nodes.")

    def _grow(self, resume: Proof | None) -> None:
        try:
            resumed = resume is not None and self._resume(resume)
            if not resumed or (self._may_choose and self._search and self._search.on_trial):
                self._choose()
            self._finish()
        except ForeignProofError:
            self._record.notes.append("The tree so far is not one of ours, so a new one was begun.")
            self._search, self._proving = None, replace(self._proving, helpers=None)
            self._choose()
            self._finish()

    def _begin(self, name: str, tree: Tree | None = None) -> Search:
        scale = None if tree is None else tree.scale
        relaxation = new_relaxation(name, self._record, self._settings, self._clock, scale)
        logging = self._proving.wanted or self._proving.helpers is not None
        tree = tree or Tree(relaxation.goal.scale)
        return Search(relaxation, tree, self._record, self._clock, logging=logging)

    def _resume(self, proof: Proof) -> bool:
        """False if the proof has nothing to go on from: no bound yet, or no node marked as open."""
        tree, record = tree_of(proof), self._record
        record.raise_bound(self._scribe.bound_of(proof))
        finished = record.closed
        if tree.root.line is None or not (tree.queued or finished):
            return False
        if not finished:
            self._search = self._begin(proof.relaxation, tree)
            if not self._search.relaxation.goal.suits:
                raise ForeignProofError
            take_hints(self._search, proof)
            self._search.on_trial = is_on_trial(proof)
        return True

    def _choose(self) -> None:
        if not self._may_choose:
            self._search = self._begin("sets" if self._settings.formulation == "sets" else "edges")
            return
        for search in rivalry.leaders(
            self._begin, self._work, self._record, self._clock, self._proving.wanted, self._search
        ):
            if self._search is not None and self._search.tree.bound > search.tree.bound:
                self._overtaken = self.proof()
            self._search = search

    def _work(self, search: Search, pause: Callable[[], bool]) -> None:
        """Search, with all that is due between two nodes, until the end or a pause."""
        helpers = self._proving.helpers
        if helpers and (self._lending is None or self._lending.search is not search):
            self._lending = Lending(helpers, search, self._scribe, self._record, self._clock)
        lending, paused = helpers and self._lending, False

        def between_nodes() -> bool:
            nonlocal paused
            if lending:
                lending.attend()
            self._exchange.trade(search)
            self._save_if_due()
            return (paused := pause())

        def within_a_node() -> None:
            if lending:
                lending.scout()
            self._exchange.trade(search)

        search.meanwhile = within_a_node
        search.run(between_nodes)
        while lending and not paused and not self._clock.expired() and lending.reclaim():
            search.run(between_nodes)

    def _finish(self) -> None:
        if self._search is not None:
            self._work(self._search, lambda: False)
        if self._proving.helpers and self._lending is not None:
            self._lending.finish()

    def _save_if_due(self) -> None:
        save, clock = self._proving.save, self._clock
        if save is not None and (began := clock.elapsed) >= self._save_at and not clock.expired():
            save(self._latest_proof())
            slowness = max(1.0, (clock.elapsed - began) / _SLOW_SAVE)
            self._save_at = clock.elapsed + CHECKPOINT_SECONDS * slowness
            self._exchange.restart()

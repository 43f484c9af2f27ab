"""The coordinator's side of a shared tree: open nodes go out as jobs, and come back as subtrees."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Protocol

from irpbench.problem import InputError
from irpbench.problem.proof import Proof
from irpbench.solver.clock import Clock
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.parallel.grafting import graft
from irpbench.solver.proofs.node_log import root_of
from irpbench.solver.proofs.writer import ProofWriter
from irpbench.solver.search.primal_scheduler import PrimalScheduler
from irpbench.solver.search.search import Search
from irpbench.solver.search.tree import TreeNode

_FIRST_JOB = 0.5  # seconds of branching before a worker is worth starting
_SHORTEST, _LONGEST = 1.0, 30.0
_MOST_NODES = 64
_CHOICE = 4  # a job's nodes are chosen from this many times as many, of the lowest
_MOST_FAILURES = 10


class Workers(Protocol):
    """Other processes. Each answers a job, as `worker.run_job` does, or fails with None."""

    def slots(self) -> int: ...
    def submit(self, job: Proof, seconds: float) -> "Future[Proof | None]": ...


class Coordinator:
    """It searches too. With nothing else to do it takes up nodes that are out with a worker, so
    that one which is slow, lost or still starting costs no time."""

    def __init__(
        self, workers: Workers | None, writer: ProofWriter, incumbent: Incumbent, clock: Clock
    ) -> None:
        self._workers, self._writer, self._incumbent = workers, writer, incumbent
        self._clock = clock
        self._jobs: _Jobs | None = None

    @property
    def has_workers(self) -> bool:
        return self._workers is not None

    def dismiss(self) -> None:
        """Go on alone."""
        self._workers = self._jobs = None

    def run(
        self, search: Search, scheduler: PrimalScheduler, between_nodes: Callable[[], bool]
    ) -> None:
        """Search until the end, or until `between_nodes` asks for a pause."""
        if self._workers and (self._jobs is None or self._jobs.search is not search):
            self._jobs = _Jobs(self._workers, search, self._writer, self._incumbent, self._clock)
        jobs, paused = self._jobs, False

        def pause() -> bool:
            nonlocal paused
            if jobs:
                jobs.attend(scheduler.share)
            scheduler.helped = jobs is not None and jobs.finding_plans
            return (paused := between_nodes())

        def meanwhile() -> None:
            if jobs:
                jobs.ask_for_plans()
            scheduler.helped = jobs is not None and jobs.finding_plans
            scheduler.run_due(search)

        search.meanwhile = meanwhile
        search.run(pause)
        while jobs and not paused and not self._clock.expired() and jobs.reclaim():
            search.run(pause)

    def finish(self) -> None:
        if self._jobs is not None:
            self._jobs.finish()


class _Jobs:
    """The jobs of one search."""

    def __init__(
        self,
        workers: Workers,
        search: Search,
        writer: ProofWriter,
        incumbent: Incumbent,
        clock: Clock,
    ) -> None:
        self._workers, self.search, self._writer = workers, search, writer
        self._incumbent, self._clock = incumbent, clock
        self._out: dict[Future[Proof | None], list[TreeNode]] = {}
        self._plan_jobs: list[Future[Proof | None]] = []
        self._batch, self._began = 1, clock.elapsed

    @property
    def finding_plans(self) -> bool:
        """Whether some worker is known to be looking for plans."""
        return bool(self._plan_jobs and self._incumbent.statistics["plan_jobs"])

    def attend(self, for_plans: float = 0.0) -> None:
        """Take answers in and hand jobs out. One spare job waits, so that no worker does.

        If the share of the time `for_plans` comes to most of a process, workers do only that: a
        node that changes hands loses its columns, but a plan loses nothing.
        """
        for answer in [answer for answer in self._out if answer.done()]:
            self._take_in(answer.result(), self._out.pop(answer))
        self._take_plans()
        slots = self._slots()
        planners = min(slots, int(for_plans * (slots + 1) + 0.3))
        self._keep_planning(planners + (0 < planners == slots))
        if not (slots := slots - planners):
            return
        tree, clock, statistics = self.search.tree, self._clock, self._incumbent.statistics
        seconds = self._length(slots)
        spare = bool(statistics["jobs"]) and clock.remaining > 3 * seconds
        while seconds > 0.2 and tree.queued > 1 and len(self._out) < slots + spare:
            if nodes := self._next_nodes(seconds, slots):
                self._out[self._submit(nodes, seconds)] = nodes

    def ask_for_plans(self) -> None:
        """While a node lasts long, all workers with no job look for plans."""
        self._take_plans()
        self._keep_planning(self._slots() - sum(not answer.done() for answer in self._out))

    def _keep_planning(self, count: int) -> None:
        """Keep so many jobs out that have no nodes, and so ask for plans."""
        seconds = min(max(_SHORTEST, self._clock.elapsed / 20), _LONGEST, self._clock.remaining / 3)
        while seconds >= _SHORTEST / 2 and len(self._plan_jobs) < count:
            self._plan_jobs.append(self._submit([], seconds))

    def _slots(self) -> int:
        statistics = self._incumbent.statistics
        failing = statistics["failed_jobs"] > _MOST_FAILURES + statistics["jobs"]
        early = self._clock.elapsed - self._began < _FIRST_JOB
        return 0 if early or failing else self._workers.slots()

    def _length(self, slots: int) -> float:
        """What a job leaves open must be replayed, so it is as long as the queue allows."""
        clock, ahead = self._clock, self.search.tree.queued * self._pace / (slots + 1)
        seconds = max(_SHORTEST, clock.elapsed / 20, min(clock.elapsed / 6, ahead))
        return min(seconds, _LONGEST, clock.remaining - 0.5)

    @property
    def _pace(self) -> float:
        """The seconds that a node takes here."""
        return self._clock.elapsed / max(self._incumbent.statistics["nodes"], 1)

    def _next_nodes(self, seconds: float, slots: int) -> list[TreeNode]:
        """Nodes with no start go first: they would have to be replayed here too.

        A search that plunges gets as many as it can close. One that always takes the lowest node
        gets as many as it can settle, or it would raise a few subtrees far above all others.
        """
        tree = self.search.tree
        if self.search.relaxation.tuning.plunge:
            count, choice = min(self._batch, max(1, tree.queued // (2 * slots + 2))), _CHOICE
        else:
            count = max(1, min(int(seconds / self._pace), tree.queued // (slots + 2)))
            choice = slots + 1
        lowest = [node for _ in range(choice * count) if (node := tree.take()) is not None]
        lowest.sort(key=lambda node: node.start is not None)
        for node in lowest[count:]:
            tree.queue(node)
        return lowest[:count]

    def _submit(self, nodes: list[TreeNode], seconds: float) -> "Future[Proof | None]":
        job = self._writer.proof(self.search, 0.0, nodes, packed=False)
        return self._workers.submit(job, seconds)

    def _take_plans(self) -> None:
        for answer in [answer for answer in self._plan_jobs if answer.done()]:
            self._plan_jobs.remove(answer)
            found = answer.result()
            self._incumbent.statistics["failed_jobs" if found is None else "plan_jobs"] += 1
            if found is not None:
                self._writer.take_plan(found)

    def reclaim(self) -> bool:
        """With no node queued: queue those that are out again, and say whether there were any."""
        self.attend()
        tree = self.search.tree
        for nodes in self._out.values() if not tree.queued else ():
            for node in nodes:
                if node.line is None and node in tree.aside:
                    tree.queue(node)
        return bool(tree.queued)

    def finish(self) -> None:
        """At the time limit the jobs end too, and their answers are worth a moment's wait."""
        if self._out and not self._incumbent.closed and not self._clock.interrupted:
            wait(self._out, 0.3, FIRST_COMPLETED)
        for answer, nodes in self._out.items():
            if answer.done():
                self._take_in(answer.result(), nodes)
        self._take_plans()
        self.search.report()

    def _take_in(self, answer: Proof | None, nodes: list[TreeNode]) -> None:
        tree, statistics = self.search.tree, self._incumbent.statistics
        try:
            root = None if answer is None else root_of(answer)
        except InputError:
            root = None
        statistics["failed_jobs" if root is None else "jobs"] += 1
        if answer is not None and root is not None:
            self._writer.take_plan(answer)
            for node in nodes:
                start, gained = node.start, graft(tree, node, root)
                statistics["lent_nodes"] += gained
                if node.line is not None:
                    self.search.forget(start)
            if all(node.line is not None for node in root.subtree()):  # it had time to spare
                self._batch = min(2 * self._batch, _MOST_NODES)
            else:
                self._batch = max(1, self._batch * 2 // 3)
        for node in nodes:
            if node.line is None and node in tree.aside and not self.search.is_at(node):
                tree.queue(node)

"""One tree on many cores: open nodes are lent to other processes, and come back as subtrees."""

from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Protocol

from irpbench.problem import InputError
from irpbench.problem.formats.proof_file import proof_nodes
from irpbench.problem.proof import Proof
from irpbench.solver.clock import Clock
from irpbench.solver.record import Record
from irpbench.solver.search.hints import take_hints
from irpbench.solver.search.scribe import Scribe
from irpbench.solver.search.search import Search
from irpbench.solver.search.tree import Node

_FIRST_LOAN = 0.5  # seconds of branching before a helper is worth starting
_SHORTEST, _LONGEST = 1.0, 30.0
_MOST_NODES = 64
_CHOICE = 4  # a job's nodes are chosen from this many times as many, of the lowest
_MOST_FAILURES = 10


class Helpers(Protocol):
    """Other processes. Each answers a job, as `search_part` does, or fails with None."""

    def slots(self) -> int: ...
    def submit(self, job: Proof, seconds: float) -> "Future[Proof | None]": ...


class Lending:
    """The lender searches too. With nothing else to do it takes lent nodes up itself, so that a
    helper that is slow, lost or still starting costs no time."""

    def __init__(
        self, helpers: Helpers, search: Search, scribe: Scribe, record: Record, clock: Clock
    ) -> None:
        self._helpers, self.search, self._scribe = helpers, search, scribe
        self._record, self._clock = record, clock
        self._loans: dict[Future[Proof | None], list[Node]] = {}
        self._scouts: list[Future[Proof | None]] = []
        self._batch, self._began = 1, clock.elapsed

    def attend(self) -> None:
        """Take answers in and hand jobs out. One spare job waits, so that no helper does."""
        for answer in [answer for answer in self._loans if answer.done()]:
            self._take_in(answer.result(), self._loans.pop(answer))
        self._hear_scouts()
        if not (slots := self._slots()):
            return
        tree, clock, statistics = self.search.tree, self._clock, self._record.statistics
        seconds = self._length(slots)
        spare = bool(statistics["jobs"]) and clock.remaining > 3 * seconds
        while seconds > 0.2 and tree.queued > 1 and len(self._loans) < slots + spare:
            if nodes := self._lent(min(self._batch, max(1, tree.queued // (2 * slots + 2)))):
                self._loans[self._submit(nodes, seconds)] = nodes

    def scout(self) -> None:
        """While a node lasts long, helpers with no job get empty ones, and look for plans."""
        self._hear_scouts()
        if self._clock.remaining > 2 * _SHORTEST:
            busy = sum(not answer.done() for answer in (*self._loans, *self._scouts))
            self._scouts += [self._submit([], _SHORTEST) for _ in range(self._slots() - busy)]

    def _slots(self) -> int:
        statistics = self._record.statistics
        failing = statistics["failed_jobs"] > _MOST_FAILURES + statistics["jobs"]
        early = self._clock.elapsed - self._began < _FIRST_LOAN
        return 0 if early or failing else self._helpers.slots()

    def _length(self, slots: int) -> float:
        """What a job leaves open must be replayed, so it is as long as the queue allows."""
        clock, pace = self._clock, self._clock.elapsed / max(self._record.statistics["nodes"], 1)
        ahead = self.search.tree.queued * pace / (slots + 1)
        seconds = max(_SHORTEST, clock.elapsed / 20, min(clock.elapsed / 6, ahead))
        return min(seconds, _LONGEST, clock.remaining - 0.5)

    def _lent(self, count: int) -> list[Node]:
        """Nodes with no start go first: they would have to be replayed here too."""
        tree = self.search.tree
        lowest = [node for _ in range(_CHOICE * count) if (node := tree.take()) is not None]
        lowest.sort(key=lambda node: node.start is not None)
        for node in lowest[count:]:
            tree.queue(node)
        return lowest[:count]

    def _submit(self, nodes: list[Node], seconds: float) -> "Future[Proof | None]":
        job = self._scribe.proof(self.search, 0.0, nodes, packed=False)
        return self._helpers.submit(job, seconds)

    def _hear_scouts(self) -> None:
        for answer in [answer for answer in self._scouts if answer.done()]:
            self._scouts.remove(answer)
            found = answer.result()
            self._record.statistics["failed_jobs" if found is None else "plan_jobs"] += 1
            if found is not None:
                self._scribe.take_plan(found)

    def reclaim(self) -> bool:
        """With no node queued: queue the lent ones again, and say whether there were any."""
        self.attend()
        tree = self.search.tree
        for nodes in self._loans.values() if not tree.queued else ():
            for node in nodes:
                if node.line is None and node in tree.aside:
                    tree.queue(node)
        return bool(tree.queued)

    def finish(self) -> None:
        """At the time limit the jobs end too, and their answers are worth a moment's wait."""
        if self._loans and not self._record.closed and not self._clock.interrupted:
            wait(self._loans, 0.3, FIRST_COMPLETED)
        for answer, nodes in self._loans.items():
            if answer.done():
                self._take_in(answer.result(), nodes)
        self._hear_scouts()
        self.search.report()

    def _take_in(self, answer: Proof | None, nodes: list[Node]) -> None:
        tree, statistics = self.search.tree, self._record.statistics
        try:
            root = None if answer is None else tree.parsed(proof_nodes(answer))
        except InputError:
            root = None
        statistics["failed_jobs" if root is None else "jobs"] += 1
        if answer is not None and root is not None:
            self._scribe.take_plan(answer)
            take_hints(self.search, answer)
            for node in nodes:
                start, gained = node.start, tree.graft(node, root)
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

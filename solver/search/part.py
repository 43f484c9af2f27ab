"""A helper's side of a shared tree: it searches the open nodes of a job for a few seconds."""

from functools import lru_cache

from irpbench.problem import Problem, Settings
from irpbench.problem.proof import Proof
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.heuristic.primal import Primal
from irpbench.solver.preflight.units import scaled_problem, suitable_factor
from irpbench.solver.record import Record
from irpbench.solver.search.exchange import Exchange
from irpbench.solver.search.hints import take_hints
from irpbench.solver.search.method import new_relaxation
from irpbench.solver.search.scribe import Scribe, tree_of
from irpbench.solver.search.search import Search
from irpbench.solver.search.starts import Start
from irpbench.solver.search.tree import Node, Tree

_KEPT_BYTES = 2**26

_Path = tuple[tuple[bytes | None, int], ...]


class _Helper:
    """What is kept from one job to the next of the same tree: tables, pseudo-costs and cuts, and
    the starts of the nodes that it left open, in case they come back."""

    def __init__(self, problem: Problem, seed: int, relaxation: str, scale: int) -> None:
        factor, settings, self.clock = suitable_factor(problem), Settings(seed=seed), Clock(1e9)
        self._record = record = Record(Data.of(scaled_problem(problem, factor)), self.clock)
        self.scribe = Scribe(problem, factor, record)
        relaxed = new_relaxation(relaxation, record, settings, self.clock, scale)
        self.search = Search(relaxed, Tree(scale), record, self.clock, logging=True)
        self.search.depth_first = True  # which leaves few open nodes to be replayed elsewhere
        self._primal = Primal(record.data, settings, self.clock, record)
        self._exchange = Exchange(self._primal, settings, record, self.clock, True)
        self._starts: dict[_Path, Start] = {}

    def look_for_plans(self, seconds: float) -> None:
        if self._record.best is not None:
            self._primal.share(self._record.best.routes)
        self._primal.work(seconds)

    def grow(self, end: float) -> None:
        search, root = self.search, self.search.tree.root
        for node in root.subtree():
            if node.line is None:
                node.start = self._starts.pop(_path(node), None)
        self._exchange.restart()

        def time_is_up() -> bool:
            self._exchange.trade(search)
            return self.clock.elapsed >= end

        search.run(time_is_up)
        search.interrupt()
        self._starts |= {_path(n): n.start for n in root.subtree() if n.line is None and n.start}
        held = sum(start.bytes for start in self._starts.values())
        while held > _KEPT_BYTES:  # the oldest go first
            held -= self._starts.pop(next(iter(self._starts))).bytes


_helper = lru_cache(maxsize=1)(lambda _run, *arguments: _Helper(*arguments))


def _path(node: Node) -> _Path:
    steps = []
    while (above := node.parent) is not None:
        steps.append((above.line, above.children.index(node)))
        node = above
    return tuple(steps)


def search_part(problem: Problem, job: Proof, seconds: float, seed: int) -> Proof:
    """The job's tree, grown for about that long. Its head claims nothing of use but the plan.

    A job with no open node asks for a better plan alone. `job.file` names the run that it is from,
    and nothing is carried from one run to another.
    """
    tree, helper = tree_of(job), _helper(job.file, problem, seed, job.relaxation, job.scale)
    search, clock = helper.search, helper.clock
    end = clock.elapsed + seconds
    clock.limit, clock.interrupted, search.tree = end + 10 + seconds, False, tree
    helper.scribe.take_plan(job)
    with clock.catching_interrupts():
        if tree.queued:
            take_hints(search, job)
            helper.grow(end)
        else:
            helper.look_for_plans(seconds)
    return helper.scribe.proof(search, 0.0, packed=False)

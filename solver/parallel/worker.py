"""A worker's side of a shared tree: it searches the open nodes of a job for a few seconds."""

from collections.abc import Hashable

from irpbench.problem import Problem, Settings
from irpbench.problem.proof import Proof
from irpbench.solver.clock import Clock
from irpbench.solver.compiling import load_for_run
from irpbench.solver.heuristic.primal import Primal
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.preflight.working import WorkingProblem
from irpbench.solver.proofs.node_log import tree_of
from irpbench.solver.proofs.resuming import search_of
from irpbench.solver.proofs.writer import ProofWriter
from irpbench.solver.search.primal_scheduler import PrimalScheduler
from irpbench.solver.search.starts import Start
from irpbench.solver.search.tree import Tree, TreeNode

_KEPT_BYTES = 2**28

_Path = tuple[tuple[bytes | None, int], ...]


class _Worker:
    """What is kept from one job to the next of the same tree: tables, cuts, and the starts of
    the nodes that it left open, in case they come back."""

    def __init__(self, problem: Problem, seed: int, head: Proof) -> None:
        working, settings, self.clock = WorkingProblem.of(problem), Settings(seed=seed), Clock(1e9)
        self._incumbent = incumbent = Incumbent(working.data, self.clock)
        self.writer = ProofWriter(working, incumbent)
        load_for_run(incumbent, self.clock, head.relaxation)
        self.search = search_of(head, Tree(), incumbent, settings, self.clock)
        # That leaves few open nodes to be replayed elsewhere.
        self.search.depth_first = self.search.relaxation.tuning.plunge > 0
        self._primal = Primal(incumbent.data, settings, self.clock, incumbent)
        self._scheduler = PrimalScheduler(self._primal, settings, incumbent, self.clock, True)
        self._scheduler.helped = True
        self._starts: dict[_Path, Start] = {}

    def look_for_plans(self, seconds: float) -> None:
        if self._incumbent.best is not None:
            self._primal.share(self._incumbent.best.routes)
        self._primal.work(seconds)

    def grow(self, end: float) -> None:
        search, root = self.search, self.search.tree.root
        for node in root.subtree():
            if node.line is None:
                node.start = self._starts.pop(_path(node), None)
        self._scheduler.restart()

        def time_is_up() -> bool:
            self._scheduler.run_due(search)
            return self.clock.elapsed >= end

        search.run(time_is_up)
        search.interrupt()
        self._starts |= {_path(n): n.start for n in root.subtree() if n.line is None and n.start}
        held = sum(start.bytes for start in self._starts.values())
        while held > _KEPT_BYTES:  # the oldest go first
            held -= self._starts.pop(next(iter(self._starts))).bytes


_latest: dict[Hashable, _Worker] = {}


def _worker(problem: Problem, seed: int, job: Proof) -> _Worker:
    key = job.file, problem, seed, job.relaxation, job.layers, job.scale
    if key not in _latest:
        _latest.clear()
        _latest[key] = _Worker(problem, seed, job)
    return _latest[key]


def _path(node: TreeNode) -> _Path:
    steps = []
    while (above := node.parent) is not None:
        steps.append((above.line, above.children.index(node)))
        node = above
    return tuple(steps)


def run_job(problem: Problem, job: Proof, seconds: float, seed: int) -> Proof:
    """The job's tree, grown for about that long. Its head claims nothing of use but the plan.

    A job with no open node asks for a better plan alone. `job.file` names the run that it is from,
    and nothing is carried from one run to another.
    """
    tree, worker = tree_of(job), _worker(problem, seed, job)
    search, clock = worker.search, worker.clock
    end = clock.elapsed + seconds
    clock.limit, clock.interrupted, search.tree = end + 10 + seconds, False, tree
    worker.writer.take_plan(job)
    with clock.catching_interrupts():
        if tree.queued:
            worker.grow(end)
        else:
            worker.look_for_plans(seconds)
    return worker.writer.proof(search, 0.0, packed=False)

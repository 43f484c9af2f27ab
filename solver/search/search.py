"""Branch-and-cut over one relaxation: the lowest node first, with plunges."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from irpbench.problem import limits
from irpbench.solver.clock import Clock, OutOfTimeError
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.search.branching import Branch
from irpbench.solver.search.pricing import Priced, narrowed
from irpbench.solver.search.relaxation import Domain, Point, Relaxation
from irpbench.solver.search.starts import NodeLog, RowNumbers, Start, Starts
from irpbench.solver.search.tree import EMPTY_LINE, Tree, TreeNode

_LONG_NODE = 1.0  # seconds
_START_BYTES = 2**30  # beyond this the search goes depth first, which needs few starts


class Search:
    """Works on a tree for as long as it is let. Without a `log` it proves nothing."""

    def __init__(
        self,
        relaxation: Relaxation,
        tree: Tree,
        incumbent: Incumbent,
        clock: Clock,
        log: NodeLog | None,
    ) -> None:
        self.relaxation, self.tree = relaxation, tree
        self._incumbent, self._clock, self.log = incumbent, clock, log
        self._goal, self.master = relaxation.goal, relaxation.new_master(incumbent, clock)
        self._starts = Starts(relaxation, self.master)
        self.depth_first = False
        self.on_trial = False  # whether the other relaxation may yet take over
        self.root_bound = math.inf  # the lowest bound of a node that was branched on
        self.point: Point | None = None  # the latest fractional solution
        self._domain: Domain | None = None  # its node's, while the program still holds it
        self.done = 0.0  # the share of the tree that is closed, with each branch counted as a half
        self._next: TreeNode | None = None
        self._held, self._node_began = 0, 0.0
        self._unresolved = math.inf  # the lowest bound of a node that could not be branched on
        self.meanwhile: Callable[[], None] = lambda: None  # called within a node that lasts long
        self.master.between_rounds = self._between_rounds

    def run(self, pause: Callable[[], bool]) -> None:
        """Search until no node is queued, or `pause()` says so between two nodes."""
        try:
            while self.unfinished:
                self.step()
                self.report()
                if pause():
                    return
        except OutOfTimeError:
            self.interrupt()
            self.report()

    @property
    def unfinished(self) -> bool:
        return self._next is not None or self.tree.queued > 0

    @property
    def at_root(self) -> bool:
        """Whether the node in hand holds all that is left of the search."""
        return bool(self._next and self._next.start and self._next.start.trunk)

    @property
    def exhausted(self) -> bool:
        """Whether the relaxation is not exact, and has given all the bound that it can."""
        lowest = not self.relaxation.exact and self._unresolved <= self.tree.bound
        return lowest and self._unresolved <= self._goal.cutoff

    def share_closed(self, root_bound: float) -> float:
        """How much of the root's gap the tree's bound has gained."""
        gap = self._goal.cutoff - root_bound
        return min(1.0, (self.tree.bound - root_bound) / gap) if gap > 0 else 1.0

    def report(self) -> None:
        claim = self._goal.claim(self.tree.bound)
        self._incumbent.raise_bound(math.inf if claim is None else float(claim))

    @property
    def can_dive(self) -> bool:
        return self._domain is not None and self.master.dives

    def dive(self, rng: np.random.Generator) -> Point:
        """Dive from the node that was just branched on."""
        assert self._domain is not None and self.point is not None
        domain, self._domain = self._domain, None
        self.interrupt()
        self._incumbent.statistics["dives"] += 1
        return self.master.dive(self.point, domain, rng)

    def _between_rounds(self) -> None:
        if self._clock.elapsed - self._node_began > _LONG_NODE:
            if (best := self.master.best) is not None and self.at_root:
                self._incumbent.raise_bound(float(self._goal.claim(best.bound) or 0))
            self.meanwhile()

    def is_at(self, node: TreeNode) -> bool:
        return node is self._next

    def interrupt(self) -> None:
        """End the plunge, so that the program may be put to other use."""
        if self._next is not None and self._next.line is None:
            self.tree.queue(self._next)
        self._next = None

    def step(self) -> None:
        self._domain, self._node_began = None, self._clock.elapsed
        plunging = self._next is not None and self._next.line is None
        deep = self.depth_first or self._held > _START_BYTES
        node = self._next = self._next if plunging else self.tree.take(latest=deep)
        if node is None:
            return
        if node.bound > self._goal.cutoff or (start := self._start_of(node)) is None:
            self.release(node)
            self.done += 0.5**node.depth
            node.close()
            self._next = None
            return
        domain, scope = self._starts.domain(start), start.scope
        if not plunging:
            self.master.load(start.snapshot, domain)
        if start.row is not None:
            self.master.add_rows([start.row])
            scope = scope.extended([start.row])
        self._settle(node, start, domain, scope)
        self._incumbent.statistics["nodes"] += 1

    def _start_of(self, node: TreeNode) -> Start | None:
        """None if the lines above the node turn out to close it."""
        if node.start is None and self.log is not None:
            return self.log.replay(node, self._starts)
        node.start = node.start or self._starts.root()
        return node.start

    def _settle(self, node: TreeNode, start: Start, domain: Domain, scope: RowNumbers) -> None:
        depth, floor = (0, -math.inf) if start.trunk else (node.depth, node.bound)
        try:
            priced, point = self.master.settle(domain, depth, floor)
            if priced is not None and priced.bound > self._goal.cutoff:
                self._write(node, priced, scope)
                self.done += 0.5**node.depth
                self._next = None
            elif (
                priced is None
                or point is None
                or not self._branch(node, domain, scope, priced, point)
            ):
                self._incumbent.statistics["unresolved_nodes"] += self.relaxation.exact
                self.tree.aside.add(node := self._keep_best(node, scope))
                self._unresolved = min(self._unresolved, node.bound)
                self._next = None
        except OutOfTimeError:
            self._next = self._keep_best(node, scope)
            raise

    def _keep_best(self, node: TreeNode, scope: RowNumbers) -> TreeNode:
        """Log the best multipliers of an unfinished node, and return what is left open of it."""
        best = self.master.best
        if best is None or best.bound <= node.bound or node.depth >= limits.PROOF_DEPTH:
            return node
        start = node.start
        self._write(node, best, scope, again=True)
        child = node.child(best.bound)
        if self.log is None and start is not None:  # there is no line to replay
            child.start = replace(start, counted=False)
        return child

    def _write(
        self,
        node: TreeNode,
        priced: Priced,
        scope: RowNumbers,
        branch: Branch | None = None,
        again: bool = False,
    ) -> RowNumbers:
        self.release(node)
        node.line = EMPTY_LINE
        if self.log is not None:
            node.line, scope = self.log.line(priced, scope, branch, again)
        return scope

    def release(self, node: TreeNode) -> None:
        """Forget a node's start. If it is needed after all, it is made again."""
        self.forget(node.start)
        node.start = None

    def forget(self, start: Start | None) -> None:
        """Stop counting the memory of a start that its node no longer holds."""
        if start is not None and start.counted:
            self._held -= start.bytes

    def _branch(
        self, node: TreeNode, domain: Domain, scope: RowNumbers, priced: Priced, point: Point
    ) -> bool:
        self.point, trunk = point, node.start is not None and node.start.trunk
        self.root_bound = min(self.root_bound, priced.bound)
        domain = narrowed(self.relaxation, priced, domain)
        if trunk:
            self._starts.settle_for(node.depth, domain)
        branch = self.master.branch(point, domain)
        self.master.tidy(priced, domain)
        if branch is None or node.depth >= limits.PROOF_DEPTH:
            return False
        scope = self._write(node, priced, scope, branch)
        snapshot = self.master.snapshot()
        starts = self._starts.children(
            snapshot, domain, scope.trimmed(snapshot.rows), branch.form, branch.k
        )
        for start in starts:
            child = node.child(priced.bound)
            child.start = replace(start, counted=True)
            self._held += child.start.bytes
        self._domain = domain
        first = branch.nearer_side
        self.tree.queue(node.children[1 - first])
        self.tree.aside.add(node.children[first])
        self._next, lowest = node.children[first], self.tree.bound
        allowed = lowest + self.relaxation.tuning.plunge * (self._goal.cutoff - lowest)
        if self._next.bound > allowed and not self.depth_first and self._held <= _START_BYTES:
            self.interrupt()
        return True

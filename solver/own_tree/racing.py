"""`--formulation auto`: which relaxation gets the tree, by the problem's size and root bounds.

The strongest one that is cheap and promising goes first. If it looks to need longer than a rival
would take to start, the rival's root is solved too, and wins if its gap is much smaller.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.search.relaxation import Relaxation
from irpbench.solver.search.search import Search

_LEAST_TRIAL = 3.0
_PROMISING = 1.0  # the head start from which a root alone is likely to beat the leader's tree
_LOPSIDED = 0.5  # of a tree, which a few branches with one easy side close in no time


def first_leader(kinds: Sequence[type[Relaxation]], data: Data) -> type[Relaxation]:
    cheap = [kind for kind in kinds if kind.setup_seconds(data) <= kind.head_start(data)]
    names = {kind.name for kind in cheap}
    return next((kind for kind in cheap if kind.yields_to(data) not in names), kinds[-1])


@dataclass(frozen=True, slots=True)
class _Root:
    """A leader's root: its bound, the seconds that it took, and the time at which it ended."""

    bound: float
    seconds: float
    ended: float


@dataclass(frozen=True, slots=True)
class Race:
    """`work` runs a search until it ends or is told to pause."""

    begin: Callable[[type[Relaxation]], Search]
    work: Callable[[Search, Callable[[], bool]], None]
    incumbent: Incumbent
    clock: Clock

    def leaders(
        self, kinds: Sequence[type[Relaxation]], checked: bool, resumed: Search | None
    ) -> Iterator[Search]:
        """Yield each search as it takes the lead. A `resumed` one goes first, whichever it is.

        If the bound is to be `checked`, the checker will have to set the relaxation up too, though
        after the time limit.
        """
        data, clock, began = self.incumbent.data, self.clock, self.clock.elapsed
        leader = resumed or self.begin(first_leader(kinds, data))
        rivals = [kind for kind in kinds if not isinstance(leader.relaxation, kind)]
        rivals = [kind for kind in rivals if kind.setup_seconds(data) < math.inf]
        rivals.sort(key=lambda kind: kind.setup_seconds(data))
        leader.on_trial = bool(rivals)
        yield leader
        if not rivals:
            return
        self.work(leader, lambda: True)
        bound = min(leader.tree.bound, resumed.root_bound) if resumed else leader.tree.bound
        root, undecided = _Root(bound, clock.elapsed - began, clock.elapsed), False
        for kind in rivals:
            if (challenge := kind.challenges.get(leader.relaxation.name)) is None:
                continue
            if not self._wait_for(kind, leader, root, checked):
                undecided = True
                continue
            began, rival = clock.elapsed, self.begin(kind)
            rival.run(lambda: True)
            bound = rival.tree.bound
            cutoff = min(rival.relaxation.goal.cutoff, 1.05 * max(root.bound, bound))
            undecided |= clock.expired()
            if cutoff - bound < challenge.share * (cutoff - root.bound) or self.incumbent.closed:
                leader, root = rival, _Root(bound, clock.elapsed - began, clock.elapsed)
                leader.on_trial = True
                yield leader
        leader.on_trial = undecided

    def _wait_for(self, kind: type[Relaxation], leader: Search, root: _Root, checked: bool) -> bool:
        """Let the leader work until a rival is worth a try, and return whether there is time."""
        data, clock = self.incumbent.data, self.clock
        setup = kind.setup_seconds(data)
        start = setup + 2 * root.seconds if setup else max(_LEAST_TRIAL, 5 * root.seconds)
        cost = start + checked * kind.checking_seconds(data)

        def worth_a_try() -> bool:
            """Whether the tree has had some time, and looks to need more than the rival's start."""
            spent = clock.elapsed - root.ended
            done = max(min(leader.done, _LOPSIDED), leader.share_closed(root.bound) ** 2, 0.01)
            affordable = min(cost, clock.remaining)
            return spent >= start / (4 if setup else 1) and spent * (1 - done) > affordable * done

        def over() -> bool:
            return self.incumbent.closed or not leader.unfinished or leader.exhausted

        if not over() and not clock.expired():
            self.work(leader, worth_a_try)
        margin = 1.5 if kind.head_start(data) >= _PROMISING else 4
        margin *= kind.challenges[leader.relaxation.name].reserve
        return not over() and clock.remaining >= margin * start

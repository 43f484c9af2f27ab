"""`--formulation auto`: which relaxation gets the tree, by the problem's size and root bounds.

The strongest one that is cheap and promising goes first. If it looks to need longer than the other
would take to start, the other's root is solved too, and wins if its gap is much smaller.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from irpbench.solver.clock import Clock
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.search.relaxation import Relaxation
from irpbench.solver.search.search import Search

_LEAST_TRIAL = 3.0
_PROMISING = 1.0  # the head start from which a root alone is likely to beat the leader's tree
_LOPSIDED = 0.5  # of a tree, which a few branches with one easy side close in no time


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
        """Each search as it takes the lead. A `resumed` one goes first, whichever it is.

        If the bound is to be `checked`, the checker will have to set the relaxation up too, though
        after the time limit.
        """
        data, clock, began = self.incumbent.data, self.clock, self.clock.elapsed
        cheap = [kind for kind in kinds if kind.setup_seconds(data) <= kind.head_start(data)]
        leader = resumed or self.begin((cheap or kinds)[0])
        others = [kind for kind in kinds if not isinstance(leader.relaxation, kind)]
        leader.on_trial = bool(others)
        yield leader
        if not others:
            return
        self.work(leader, lambda: True)
        rooted, root_bound = clock.elapsed, leader.tree.bound
        if resumed and resumed.root_bound < root_bound:
            root_bound = resumed.root_bound
        setup = others[0].setup_seconds(data)
        start = setup + 2 * (rooted - began) if setup else max(_LEAST_TRIAL, 5 * (rooted - began))
        cost = start + checked * others[0].checking_seconds(data)

        def worth_a_try() -> bool:
            """Whether the tree has had some time, and looks to need more than the rival's start."""
            spent = clock.elapsed - rooted
            done = max(min(leader.done, _LOPSIDED), leader.share_closed(root_bound) ** 2, 0.01)
            affordable = min(cost, clock.remaining)
            return spent >= start / (4 if setup else 1) and spent * (1 - done) > affordable * done

        self.work(leader, worth_a_try)
        over = self.incumbent.closed or not leader.unfinished or leader.exhausted
        margin = 1.5 if others[0].head_start(data) >= _PROMISING else 4
        if over or clock.remaining < margin * start:
            return
        rival = self.begin(others[0])
        rival.run(lambda: True)
        cutoff = min(rival.relaxation.goal.cutoff, 1.05 * max(root_bound, rival.tree.bound))
        stronger = cutoff - rival.tree.bound < rival.relaxation.takes_over * (cutoff - root_bound)
        leader.on_trial = stronger or clock.expired()
        if stronger or self.incumbent.closed:
            yield rival

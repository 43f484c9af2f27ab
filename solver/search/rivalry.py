"""`--formulation auto`: which relaxation gets the tree, by the problem's size and root bounds.

The one that is cheaper to start goes first. If it has not finished by the time that the other
would take to start, the other's root is solved too, and takes over if its gap is much smaller.
"""

from collections.abc import Callable, Iterator

from irpbench.solver.clock import Clock
from irpbench.solver.record import Record
from irpbench.solver.search.search import Search

Work = Callable[[Search, Callable[[], bool]], None]

_SECONDS_PER_SET = 1e-7  # for the table of tours; a scan of one period takes a tenth of that
_CHEAP = 0.4  # seconds, up to which the sets go first
_LEAST_TRIAL = 3.0
_TAKES_OVER = {"sets": 0.75, "edges": 0.6}  # with a root gap below this share of the other's


def leaders(
    begin: Callable[[str], Search],
    work: Work,
    record: Record,
    clock: Clock,
    checked: bool,
    resumed: Search | None = None,
) -> Iterator[Search]:
    """Each search as it takes the lead. `work` runs one until it ends or is told to pause.

    If the bound is to be `checked`, the checker will need a table of tours too. A `resumed` search
    goes first, whichever it is.
    """
    data, began = record.data, clock.elapsed
    table = _SECONDS_PER_SET * 2 ** (data.vertices - 1) * (1 + data.periods / 10)
    leader = resumed or begin("sets" if table <= _CHEAP else "edges")
    leader.on_trial, second = True, "edges" if leader.relaxation.name == "sets" else "sets"
    yield leader
    work(leader, lambda: True)
    rooted, root_bound = clock.elapsed, leader.tree.bound
    if resumed and resumed.branching.root_bound < root_bound:
        root_bound = resumed.branching.root_bound
    cost = table * (1 + checked) if second == "sets" else max(_LEAST_TRIAL, 5 * (rooted - began))

    def worth_a_try() -> bool:
        """Whether the tree has had some time, and looks to need more than the rival's start."""
        spent = clock.elapsed - rooted
        done = max(leader.done, leader.share_closed(root_bound) ** 2, 0.01)
        return spent >= cost / (4 if second == "sets" else 1) and spent * (1 - done) > cost * done

    work(leader, worth_a_try)
    if record.closed or not leader.unfinished or clock.remaining < 1.5 * cost:
        return
    rival = begin(second)
    rival.run(lambda: True)
    cutoff = min(rival.relaxation.goal.cutoff, 1.05 * max(root_bound, rival.tree.bound))
    stronger = cutoff - rival.tree.bound < _TAKES_OVER[second] * (cutoff - root_bound)
    leader.on_trial = stronger or clock.expired()
    if stronger or record.closed:
        yield rival

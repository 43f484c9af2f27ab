"""Which relaxations a race begins, with stand-ins whose trees never close."""

from types import SimpleNamespace

import pytest

from irpbench.solver.own_tree.racing import Race


def kind(setup, head_start, root_bound):
    class Kind:
        takes_over, goal, bound = 0.75, SimpleNamespace(cutoff=100.0), root_bound
        setup_seconds = staticmethod(lambda _: setup)
        checking_seconds = staticmethod(lambda _: 0.0)

    Kind.head_start = staticmethod(lambda _: head_start)
    return Kind


def begin(relaxation):
    return SimpleNamespace(
        relaxation=relaxation(),
        tree=SimpleNamespace(bound=relaxation.bound),
        unfinished=True,
        exhausted=False,
        run=lambda _: None,
    )


@pytest.mark.parametrize(
    ("head_start", "remaining", "bounds"),
    [(1.0, 25, [97]), (1.0, 45, [97, 99]), (0.1, 45, [97]), (0.1, 90, [97, 99])],
)
def test_a_rival_that_promises_little_needs_more_time_to_be_tried(head_start, remaining, bounds):
    clock = SimpleNamespace(elapsed=0.0, remaining=remaining, expired=lambda: False)
    race = Race(begin, lambda *_: None, SimpleNamespace(data=None, closed=False), clock)
    kinds = [kind(20.0, head_start, 99), kind(0.0, 1e9, 97)]
    assert [leader.tree.bound for leader in race.leaders(kinds, False, None)] == bounds


@pytest.mark.parametrize(("gap_closed", "tried_after"), [(0.5, 21), (0.99, None)])
def test_only_the_bound_can_put_off_a_rival_for_longer_than_it_costs(gap_closed, tried_after):
    clock = SimpleNamespace(elapsed=0.0, remaining=1000, expired=lambda: False)

    def work(search, pause):
        search.done, search.share_closed = 0.99, lambda _: gap_closed
        while search.unfinished and not pause():
            clock.elapsed += 1
            search.unfinished = clock.elapsed < 200

    race = Race(begin, work, SimpleNamespace(data=None, closed=False), clock)
    kinds = [kind(20.0, 1.0, 99), kind(0.0, 1e9, 97)]
    leads = [clock.elapsed for _ in race.leaders(kinds, False, None)]
    assert leads[1:] == [tried_after] * bool(tried_after)

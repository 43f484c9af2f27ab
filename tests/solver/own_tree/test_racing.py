"""Which relaxations a race begins, with stand-ins whose trees never close."""

import math
from fractions import Fraction
from types import MappingProxyType, SimpleNamespace

import pytest
from solving import benchmark

import irpbench
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.own_tree.racing import Race
from irpbench.solver.relaxations.registry import RELAXATIONS
from irpbench.solver.search.relaxation import Challenge


def kind(setup, head_start, root_bound):
    class Kind:
        name, challenges = "any", MappingProxyType({"any": Challenge(0.75)})
        goal, bound = SimpleNamespace(cutoff=100.0), root_bound
        setup_seconds = staticmethod(lambda _: setup)
        yields_to = staticmethod(lambda _: None)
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


@pytest.mark.parametrize(
    ("rivals", "bounds"),
    [
        ([(20.0, 99.5), (5.0, 99)], [97, 99, 99.5]),
        ([(20.0, 99.1), (5.0, 99)], [97, 99]),
        ([(20.0, 99), (5.0, 96)], [97, 99]),
        ([(math.inf, 99.9), (5.0, 99)], [97, 99]),
    ],
)
def test_rivals_are_tried_cheapest_first_each_against_the_leader_of_the_time(rivals, bounds):
    clock = SimpleNamespace(elapsed=0.0, remaining=1000, expired=lambda: False)
    race = Race(begin, lambda *_: None, SimpleNamespace(data=None, closed=False), clock)
    kinds = [*(kind(setup, 1.0, bound) for setup, bound in rivals), kind(0.0, 1e9, 97)]
    leaders = list(race.leaders(kinds, False, None))
    assert [leader.tree.bound for leader in leaders] == bounds and not leaders[-1].on_trial


@pytest.mark.parametrize(
    ("label", "vehicles", "first"),
    [
        ("H6low-1n15", 3, "sets"),
        ("H6low-1n20", 2, "sets"),
        ("H6low-1n20", 4, "routes"),
        ("H6low-1n30", 1, "edges"),
        ("H3low-1n50", 2, "edges"),
        ("H3low-1n50", 4, "routes"),
        ("H6low-1n30", 2, "routes"),
        ("H6high1n200", 3, "routes"),
    ],
)
def test_the_relaxation_that_goes_first(label, vehicles, first):
    incumbent = SimpleNamespace(data=Data.of(benchmark(label, vehicles)))
    race = Race(
        lambda kind: SimpleNamespace(relaxation=kind.__new__(kind)), None, incumbent, Clock(60)
    )
    assert next(race.leaders(list(RELAXATIONS.values()), False, None)).relaxation.name == first


def test_with_too_many_units_in_a_load_the_routes_say_so_and_the_edges_serve():
    problem = irpbench.load("H3low-1n5", capacities=(144, Fraction(144_001, 1000)))
    with pytest.raises(irpbench.IrpbenchError, match="has 144,001 of them; the limit is 32,768"):
        irpbench.solve(problem, formulation="routes")
    assert irpbench.solve(problem).status == "optimal"

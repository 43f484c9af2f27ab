from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product

import pytest
from brute_force import optimum
from hypothesis import given, settings
from hypothesis import strategies as st
from neighbours import cost_there, neighbours
from records import shop
from strategies import instances, solved_problems, variants_for

from irpbench.problem import DIMACS, Problem, Variant
from irpbench.problem.restriction import assign_vehicles, restricts

HALF = Fraction(1, 2)


def problem(capacities=(10, 10), **features):
    instance = shop().instance
    [customer] = instance.customers
    instance = replace(
        instance,
        supplier=replace(instance.supplier, production=(5,) * 4),
        customers=(replace(customer, demand=(5,) * 4),),
        capacities=capacities,
    )
    return Problem(instance, Variant(**features))


@pytest.mark.parametrize(
    ("tight", "loose", "forwards", "backwards"),
    [
        ({"policy": "ou"}, {}, True, False),
        ({"policy": "ou"}, {"policy": "ou", "split_deliveries": True}, True, False),
        ({"policy": "ou", "split_deliveries": True}, {}, False, False),
        ({}, {"transshipment": 9}, True, False),
        ({"transshipment": 1}, {"transshipment": 0}, True, False),
        ({"quantity_consistency": (1, 2)}, {"quantity_consistency": (HALF, 2)}, True, False),
        ({"quantity_consistency": (1, 3)}, {"quantity_consistency": (HALF, 2)}, False, False),
        ({"driver_penalty": 5}, {"driver_penalty": 4}, True, False),
        ({"driver_consistency": True}, {"driver_penalty": 10**6}, True, False),
        ({"driver_consistency": True, "split_deliveries": True}, {}, True, False),
        ({"driver_penalty": 5, "split_deliveries": True}, {}, False, False),
        ({"visit_spacing": (1, 2)}, {"visit_spacing": (0, 3)}, True, False),
        ({"visit_spacing": (1, 3)}, {"visit_spacing": (0, 2)}, False, False),
        ({"visit_spacing": (0, 3)}, {}, True, False),
        ({"visit_spacing": (0, 4)}, {}, True, True),
        ({"visit_spacing": (3, 4)}, {"visit_spacing": (9, 9)}, True, True),
        ({"capacities": (4, 9)}, {"capacities": (9, 4)}, True, True),
        ({"capacities": (10,)}, {}, True, False),
        ({"capacities": (20,)}, {}, False, False),
        ({"capacities": (9,)}, {"capacities": (9,), "driver_consistency": True}, True, True),
        ({"min_fill": HALF}, {"capacities": (11, 11)}, True, False),
        ({"min_fill": HALF}, {"capacities": (11, 11), "min_fill": HALF}, False, False),
        ({"min_fill": 1}, {"capacities": (20, 21, 10), "min_fill": HALF}, True, False),
    ],
)
def test_the_order(tight, loose, forwards, backwards):
    tight, loose = problem(**tight), problem(**loose)
    assert (restricts(tight, loose), restricts(loose, tight)) == (forwards, backwards)


def test_the_accounting_is_no_restriction_and_another_network_is_none():
    assert restricts(shop(convention=DIMACS), shop()) and restricts(shop(), shop(convention=DIMACS))
    assert not restricts(shop("100"), shop("101"))


def test_a_new_feature_needs_a_rule():
    """Until it has one, a bound with the feature would count for problems without it."""
    assert set(Variant.__dataclass_fields__) == {
        *("policy", "transshipment", "quantity_consistency", "min_fill", "driver_consistency"),
        *("driver_penalty", "visit_spacing", "split_deliveries"),
    }


@given(
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)).map(sorted).map(tuple), max_size=3),
    st.lists(st.integers(1, 9), min_size=1, max_size=4),
    st.sampled_from([0, HALF, Fraction(1, 4)]),
)
def test_vehicles_are_assigned_whenever_they_can_be(loads, fleet, fill):
    possible = [
        [k + 1 for k in chosen]
        for chosen in permutations(range(len(fleet)), len(loads))
        if all(
            fill * fleet[k] <= least and most <= fleet[k]
            for k, (least, most) in zip(chosen, loads, strict=True)
        )
    ]
    assert assign_vehicles(loads, problem(tuple(fleet), min_fill=fill)) in (possible or [None])


@settings(max_examples=30)
@given(st.data())
def test_a_restriction_never_has_a_lower_optimum(data):
    instance = data.draw(instances(customers=(2, 2), periods=(2, 2), vehicles=(2, 2)))
    start = Problem(instance, data.draw(variants_for(instance)))
    problems = {p.fingerprint: p for p in data.draw(neighbours(start, 6))}.values()
    for (tight, high), (loose, low) in product([(p, optimum(p)) for p in problems], repeat=2):
        if restricts(tight, loose) and high is not None:
            assert low is not None and low <= high + 1e-6


@settings(max_examples=60)
@given(st.data())
def test_a_plan_of_a_restriction_is_a_plan_of_the_problem_and_no_dearer(data):
    start, plan = data.draw(solved_problems(variants=True))
    problems = data.draw(neighbours(Problem(start.instance, start.variant), 8))
    costs = [(p, cost_there(p, plan)) for p in problems]
    for (tight, high), (loose, low) in product(costs, repeat=2):
        if restricts(tight, loose) and high is not None:
            assert low is not None and low <= high

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from brute_force import Quantities
from hypothesis import given, settings
from hypothesis import strategies as st
from solving import benchmark
from strategies import decimal_problems, solved_problems

from irpbench.problem import Customer, Instance, Problem, Supplier, Variant
from irpbench.solver.data import Data
from irpbench.solver.plans.completion import complete, routes_of
from irpbench.solver.plans.lanes import spanning_tree
from irpbench.verify import check


@settings(max_examples=200)
@given(solved_problems(variants=True))
def test_feasible_routes_get_exact_quantities_that_cost_no_more(solved):
    problem, plan = solved
    data = Data.of(problem)
    solution = complete(data, routes_of(plan))
    verdict = check(problem, solution.plan)
    assert verdict.exactly_valid
    assert verdict.cost <= check(problem, plan).cost
    assert solution.objective + data.offset == pytest.approx(float(verdict.cost))


def assert_cheapest(problem, routes):
    """The cost of goods, or that there is no plan, as a linear program of all lanes has it."""
    instance, data = problem.instance, Data.of(problem)
    periods, fleet = range(instance.periods), range(instance.vehicles)
    pattern = [
        [[k for k in fleet if i in routes.get((t, k), ())] for t in periods]
        for i in range(1, instance.vertices)
    ]
    expected, solution = Quantities(problem).cost(pattern), complete(data, routes)
    if expected == math.inf:
        assert solution is None
    else:
        assert check(problem, solution.plan).exactly_valid
        assert solution.objective - solution.travel == pytest.approx(expected, abs=1e-6)
    return solution


@settings(max_examples=300)
@given(decimal_problems(shapes=((3, 2, 2), (4, 3, 1), (2, 3, 3))), st.integers(0, 2**32))
def test_any_routes_get_the_cheapest_quantities_of_any_variant(problem, seed):
    of_visits = {"driver_consistency": False, "driver_penalty": None, "visit_spacing": None}
    problem = replace(problem, variant=replace(problem.variant, **of_visits))
    instance, rng, routes = problem.instance, random.Random(seed), {}
    for t in range(instance.periods):
        for i in range(1, instance.vertices):
            most = min(instance.vehicles, 1 + problem.variant.split_deliveries)
            for k in rng.sample(range(instance.vehicles), rng.choice([0, 1, 1, 1, most, most])):
                routes[t, k] = (*routes.get((t, k), ()), i)
    assert_cheapest(problem, routes)


@pytest.mark.parametrize("policy", ["ml", "ou"])
def test_lanes_beyond_the_first_are_used_where_they_pay(policy):
    problem = replace(benchmark("H3low-1n40"), variant=Variant(policy, Fraction(1, 100)))
    sent = assert_cheapest(problem, {(1, 0): (3, 17)}).plan.transshipments
    first = {frozenset(lane + 1) for lane in spanning_tree(Data.of(problem).travel[1:, 1:])}
    assert any(w.origin and frozenset((w.origin, w.destination)) not in first for w in sent)


def test_goods_reach_a_far_cluster_that_only_other_customers_can_supply():
    full, empty = [Customer(2, 2, (0,), 0)] * 60, [Customer(0, 2, (2,), 0)] * 60
    points = [(0, 0), *((i, 0) for i in range(60)), *((1000 + i, 0) for i in range(60))]
    instance = Instance(Supplier(0, (0,), 0), full + empty, (1,), coordinates=points)
    solution = complete(Data.of(Problem(instance, Variant(transshipment=1))), {})
    assert solution.objective == 120 * 1000


def two_customers(capacity, hair):
    customers = [Customer(0, 9, (Fraction(1, 3) + hair,), 1), Customer(0, 9, (Fraction(2, 3),), 1)]
    points = ((0, 0), (1, 0), (2, 0))
    return Problem(Instance(Supplier(5, (0,), 0), customers, (capacity,), coordinates=points))


def test_data_finer_than_floats_is_decided_exactly():
    hair, routes = Fraction(1, 10**30), {(0, 0): (1, 2)}
    fits = two_customers(1 + hair, hair)
    assert check(fits, complete(Data.of(fits), routes).plan).exactly_valid
    assert complete(Data.of(two_customers(1, hair)), routes) is None


@pytest.mark.parametrize(
    "variant",
    [Variant(driver_consistency=True), Variant(visit_spacing=(1, 2)), Variant(min_fill=1)],
)
def test_routes_that_break_a_variant_get_no_plan(variant):
    problem = benchmark("H3low-1n5", 2)
    routes = {(0, 0): (1,), (1, 0): (1, 2, 4, 5), (1, 1): (3,), (2, 0): (3,)}
    assert complete(Data.of(problem), routes) is not None
    assert complete(Data.of(replace(problem, variant=variant)), routes) is None

"""Our own tree, with no heuristic: what it proves is what brute force finds."""

from fractions import Fraction

import pytest
import second_checker
from brute_force import optimum
from hypothesis import given, settings
from hypothesis import strategies as st
from proof_cases import (
    FORMULATIONS,
    each_relaxation,
    finding,
    in_units,
    proof_lines,
    provable_problems,
    provable_variants,
    proved,
)
from solving import benchmark
from strategies import instances

from irpbench.problem import Customer, Instance, Problem, Supplier, Variant
from irpbench.solver.relaxations.sets import pricing


def proved_value(problem, relaxation):
    """The checked bound and the cost of the plan, or None for a proof that there is no plan."""
    result = proved(problem, relaxation)
    found = finding(problem, result.proof.data)
    assert found.valid and second_checker.verdict(problem, proof_lines(result)) == "holds"
    assert result.status == (
        "infeasible" if found.infeasible else "optimal" if found.optimal else "feasible"
    )
    return None if found.infeasible else (found.lower_bound, found.cost)


def assert_exact(problem, relaxation, expected):
    value = proved_value(problem, relaxation)
    assert (value is None) == (expected is None)
    if value is not None:
        assert value[0] == value[1]
        assert float(value[0]) == pytest.approx(expected, rel=1e-9, abs=0 if expected else 1e-9)


@each_relaxation
@settings(max_examples=50)
@given(problem=provable_problems())
def test_the_proved_value_is_the_optimum(relaxation, problem):
    assert_exact(problem, relaxation, optimum(problem))


@each_relaxation
@settings(max_examples=100)
@given(data=st.data())
def test_the_proved_value_of_any_variant_is_the_optimum(relaxation, data):
    problem = data.draw(provable_variants(relaxation))
    assert_exact(problem, relaxation, optimum(problem))


@each_relaxation
@settings(max_examples=50)
@given(
    problem=provable_problems(),
    goods=st.sampled_from([Fraction(1, 10), Fraction(1, 3), Fraction(7, 10**12), 10**15, 1]),
    money=st.sampled_from([1, Fraction(7, 100), Fraction(1, 3), Fraction(1, 10**4), 10**9]),
    free=st.sampled_from([(1, 1), (1, 0), (0, 1), (0, 0)]),
)
def test_in_any_units_and_with_free_travel_or_storage(relaxation, problem, goods, money, free):
    problem = in_units(problem, 1, *free)
    best = optimum(problem)
    assert_exact(in_units(problem, goods, money, money), relaxation, best and best * money)


@each_relaxation
@settings(max_examples=20)
@given(
    problem=provable_problems(),
    travel=st.sampled_from([Fraction("1.414213562373095"), Fraction(10**12 + 1, 10**12)]),
)
def test_on_too_fine_a_grid_the_bound_falls_just_short(relaxation, problem, travel):
    problem = in_units(problem, travel=travel)
    best, value = optimum(problem), proved_value(problem, relaxation)
    assert (value is None) == (best is None)
    if value is not None:
        assert value[0] <= value[1]
        assert list(map(float, value)) == pytest.approx([best, best], rel=1e-6)


def test_sets_that_are_scanned_and_not_listed_give_the_same_optimum(monkeypatch):
    problem = benchmark("H3low-1n15", 2)
    monkeypatch.setattr(pricing, "LISTED", 10)
    monkeypatch.setattr(pricing, "SAMPLE", 500)
    over_sets, over_edges = proved(problem, "sets"), proved(problem, "edges")
    assert (over_sets.status, over_sets.cost) == ("optimal", over_edges.cost)


@settings(max_examples=8)
@given(
    instance=instances(customers=(4, 6), periods=(3, 4), vehicles=(1, 3), equal=True),
    policy=st.sampled_from(["ml", "ml", "ou"]),
)
def test_beyond_brute_force_all_relaxations_prove_the_same(instance, policy):
    results = [proved(Problem(instance, Variant(policy)), name) for name in FORMULATIONS]
    ((status, _),) = {(result.status, result.cost) for result in results}
    assert status in ("optimal", "infeasible")


@each_relaxation
@pytest.mark.parametrize(
    ("goods", "demand", "minimum"), [(Fraction(1, 3), 5, 2), (Fraction(11, 10), 3, 1)]
)
def test_round_off_in_a_row_that_is_exactly_empty_cuts_off_no_plan(
    relaxation, goods, demand, minimum
):
    """The first customer's capacity less its demand and minimum is 0, but not in floats."""
    full = demand + minimum
    customers = Customer(full - 1, full, (demand,), 1, minimum), Customer(0, 10, (2,), 1)
    instance = Instance(Supplier(30, (0,), 0), customers, (30,), ((0, 0), (3, 4), (-3, 4)))
    problem = Problem(instance, Variant("ou"))
    assert_exact(in_units(problem, goods), relaxation, optimum(problem))

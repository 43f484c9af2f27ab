"""Whatever row the checker can be made to build holds for every feasible plan."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

import pytest
from definitions import Spelt, definitions, families, is_branch
from hypothesis import example, given, settings
from hypothesis import strategies as st
from proof_cases import ONE, each_relaxation, feasible_plans, in_units, provable_problems
from second_checker import RELAXATIONS
from solving import benchmark

from irpbench.problem import Customer, InputError, Plan, Problem, Route, Variant, Visit
from irpbench.verify import check
from irpbench.verify.proofs import definitions as checkers

seeds = st.integers(0, 2**32)
BELOW_ITS_MINIMUM = Problem(replace(ONE.instance, customers=[Customer(0, 3, (2,), 0, 1)]))


def values_of(plan, spec):
    """The variables of both relaxations, as the specification defines them."""
    values = Counter({("one",): 1})
    for route in plan.routes:
        t, stops = route.period, [visit.customer for visit in route.visits]
        values["route", t, frozenset(stops)] += 1
        values.update(("y", t, v) for v in (0, *stops))
        values.update(("x", t, *sorted(leg)) for leg in pairwise((0, *stops, 0)))
        for visit in route.visits:
            values["q", t, visit.customer] += visit.quantity / spec.unit
    had = Counter()
    for t in spec.periods:
        for i in spec.customers:
            before, had[i] = had[i], had[i] + values["q", t, i]
            values["s", t, i] = spec.I[i] + had[i] - spec.D(i, 1, t)
            for e, (customer, size, end, _, _) in spec.stretches.items():
                if customer == i:
                    values["w", t, e] = max(0, min(end, had[i]) - max(end - size, before))
        values["s", t, 0] = spec.I[0] - spec.D(0, 1, t) - had.total()
    return values


@each_relaxation
@settings(max_examples=80)
@given(case=feasible_plans(), seed=seeds)
@example(case=(BELOW_ITS_MINIMUM, Plan([Route(1, 1, [Visit(1, 3)])])), seed=0)
def test_every_row_holds_for_every_plan_and_every_branch_is_even(relaxation, case, seed):
    problem, plan = case
    assert check(problem, plan).exactly_valid
    ours, values = Spelt(problem, relaxation), values_of(plan, RELAXATIONS["edges"](problem, 1))
    for definition in definitions(problem, relaxation, random.Random(seed), 6):
        value = sum(factor * values[key] for key, factor in ours.form(definition).items())
        if is_branch(definition):
            assert value % 2 == 0, definition
        else:
            assert value == 0 if ours.row(definition).equation else value >= 0, definition


@each_relaxation
@settings(max_examples=60)
@given(case=feasible_plans(), scale=st.sampled_from([1, 7, 10**30]))
def test_a_plan_keeps_the_bounds_and_its_objective_is_its_cost(relaxation, case, scale):
    problem, plan = case
    spec = RELAXATIONS["edges"](problem, 1)
    values = values_of(plan, spec)
    cost = check(problem, plan).cost
    cost -= problem.initial_holding if problem.convention.initial_stock == "included" else 0
    legs = [key for key in values if key[0] == "x"]
    travel = sum(values[key] * spec.c[key[2:]] for key in legs) if relaxation == "sets" else 0

    def objective(scale):
        ours = Spelt(problem, relaxation, scale)
        model, total = ours.model, ours.model.constant + scale * travel
        for variable, key in ours.names.items():
            assert model.lower[variable] <= values[key] <= model.upper[variable], key
            total += int(model.cost[variable]) * values[key]
        return total

    assert objective(scale) <= scale * cost <= scale * Spelt(problem, relaxation).goods.ceiling
    assert objective(spec.grid.denominator) == spec.grid.denominator * cost


@each_relaxation
@settings(max_examples=40)
@given(
    problem=provable_problems(),
    goods=st.sampled_from([1, Fraction(1, 3), 10**25]),
    scale=st.sampled_from([1, 1000, 10**30]),
    seed=seeds,
)
def test_the_model_is_that_of_the_specification(relaxation, problem, goods, scale, seed):
    problem = in_units(problem, goods, Fraction(2, 7))
    ours, spec = Spelt(problem, relaxation, scale), RELAXATIONS[relaxation](problem, scale)
    model, names = ours.model, ours.names.items()
    assert (ours.goods.grid, ours.goods.ceiling) == (spec.grid, spec.ceiling)
    assert {key: (model.lower[j], model.upper[j]) for j, key in names} == spec.bounds
    assert all(model.cost[j] == spec.objective[key] for j, key in names)
    assert model.constant == spec.objective.get(("one",), 0)
    for definition in definitions(problem, relaxation, random.Random(seed), 3):
        if is_branch(definition):
            assert ours.form(definition) == spec.build("branch_", definition)
        else:
            assert (ours.form(definition), ours.row(definition).equation) == spec.row(definition)


def test_these_tests_know_every_family():
    known = {name for r in checkers.RELAXATIONS.values() for name in (*r.rows, *r.branches)}
    assert set(families(RELAXATIONS["edges"](ONE, 1), random.Random(0))) == known


@each_relaxation
def test_no_argument_takes_a_value_of_another_kind(relaxation):
    problem = Problem(benchmark("H3low-1n5").instance, Variant("ou"))
    ours = Spelt(problem, relaxation, version=1)
    strangers = [
        True,
        False,
        None,
        1.0,
        -1,
        99,
        2**64,
        "1",
        "1 0",
        "1１100",
        "0x110",
        {},
        [1],
        [[]],
    ]
    for definition in definitions(problem, relaxation, random.Random(0), 3, version=1):
        wrong = [definition[:-1], [*definition, 1]]
        for place, stranger in product(range(len(definition)), strangers):
            wrong.append([*definition[:place], stranger, *definition[place + 1 :]])
        for changed in wrong:
            with pytest.raises(InputError):
                ours.form(changed)


@pytest.mark.parametrize(
    ("definition", "cause"),
    [
        ([], "no such family"),
        (["fleet", 1], "no such family"),
        (["entries", "111", "11000", 0], "no such family"),
        (["filling", 1, 1], "only under order-up-to"),
        (["filled", 1, 1, 1], "only under order-up-to"),
        (["room", 1, 0], "out of range"),
        (["room", 0, 1], "out of range"),
        (["room", 4, 1], "out of range"),
        (["until", 2, 1, 1], "lies before the first"),
        (["window", [[1, "11000", 0]] * 4], "out of range"),
        (["window", [[True, "11000", 0]]], "out of range"),
        (["subtour", 1, "11000", 0, 3], "not a member"),
        (["subtour", 1, "11000", 3, 1], "out of range"),
        (["load", 1, "11000", 0, "01000"], "is a member"),
        (["load", 1, "11000", 0, "00500"], "out of range"),
        (["load", 2, "11000", 0, "00400"], "after the horizon"),
        (["blossom", 1, "11000", 0, []], "odd in number"),
        (["blossom", 1, "11000", 0, [[1, 3], [2, 4]]], "odd in number"),
        (["blossom", 1, "11000", 0, [[1, 3]] * 3], "distinct"),
        (["blossom", 1, "11000", 0, [[1, 0]]], "out of range"),
        (["blossom", 1, "11000", 0, [[1, 2]]], "does not lead out"),
        (["blossom", 1, "11000", 0, [[3, 1]]], "does not lead out"),
    ],
)
def test_a_definition_that_would_give_a_false_row_is_refused(definition, cause):
    with pytest.raises(InputError, match=cause):
        Spelt(benchmark("H3low-1n5"), "edges").row(definition)


def test_a_loop_is_no_edge_to_branch_on():
    with pytest.raises(InputError, match="two different vertices"):
        Spelt(ONE, "edges").form(["edge", "1", 1, 1])

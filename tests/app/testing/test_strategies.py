import subprocess
import sys
from dataclasses import replace
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import WIDE

from irpbench import InputError, Variant, check
from irpbench.problem.formats.detect import parse_problem
from irpbench.problem.formats.text_instance import instance_to_dimacs
from irpbench.testing import Scope, broken_plans, feasible_plans, problems
from irpbench.testing.case import Case
from irpbench.testing.drawing import drawn
from irpbench.testing.reductions import number_reductions, size_of, with_fewer_parts
from irpbench.testing.reference import reference_for
from irpbench.testing.rules import RULES
from irpbench.verify import route_load

EVERYTHING = replace(WIDE, decimals=True, features="all")
FIXED = Scope(variant=Variant(policy="ou", visit_spacing=(0, 2), min_fill=0.25), vehicles=[1, 3])


def sample(strategy, count, seed=0):
    return list(islice(drawn(strategy, seed), count))


@settings(max_examples=60)
@given(st.sampled_from([Scope(), EVERYTHING, FIXED]), st.data())
def test_what_is_drawn_lies_in_its_scope_and_plans_are_valid(scope, data):
    problem, plan = data.draw(feasible_plans(scope))
    assert scope.holds(problem) and scope.holds(data.draw(problems(scope)))
    assert plan.routes and check(problem, plan).exactly_valid


@settings(max_examples=30)
@given(problems() | feasible_plans().map(lambda pair: pair[0]))
def test_dimacs_text_holds_the_default_problems(problem):
    assert parse_problem(instance_to_dimacs(problem.instance)) == problem


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "wrong-cost"])
def test_each_rule_is_broken_alone_and_by_at_most_one(rule):
    found = sample(broken_plans(features="all", rules=[rule]), 3)
    assert len(found) == 3
    for problem, plan, named in found:
        violations = check(problem, plan).violations
        assert {v.rule for v in violations} == {rule} == {named}
        assert max(v.size for v in violations) <= 1


@pytest.mark.parametrize(
    "switch",
    [
        *("varying_demand", "minimum_stocks", "unequal_fleets"),
        *("cost_matrices", "supplier_capacity", "decimals"),
    ],
)
def test_each_switch_adds_problems(switch):
    assert not all(map(Scope().holds, sample(problems(**{switch: True}), 10)))


def test_the_problems_reach_the_edges():
    seen = set()
    for problem in sample(problems(customers=[1, 2, 3]), 80):
        ours, instance = reference_for(problem), problem.instance
        assert ours.proved
        rates = [c.holding_cost for c in instance.customers]
        edges = {
            "no plan": ours.infeasible,
            "dear supplier": instance.supplier.holding_cost > max(rates),
            "tie": instance.supplier.holding_cost in rates,
            "full": ours.plan and instance.capacities[0] in map(route_load, ours.plan.routes),
            "scarce": instance.supplier.initial_stock == 0,
        }
        seen |= {edge for edge, reached in edges.items() if reached}
    assert seen == set(edges)


def test_a_seed_decides_the_cases_and_they_end_when_none_is_new():
    assert sample(problems(), 25) == sample(problems(), 25) != sample(problems(), 25, seed=1)
    assert sorted(drawn(st.integers(1, 3), 0)) == [1, 2, 3]


@settings(max_examples=10)
@given(feasible_plans(EVERYTHING))
def test_no_reduction_makes_a_case_larger_or_loses_its_plan(pair):
    case = Case(*pair)
    parts = list(with_fewer_parts(case, [case.plan]))
    assert parts and all(size_of(smaller) < size_of(case) for smaller in parts)
    for smaller in (*parts, *(x for reduce in number_reductions(case)[:12] for x in reduce(case))):
        assert check(smaller.problem, smaller.plan).cost is not None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"customers": range(0, 3)}, "from 1 to 20, not 0"),
        ({"periods": []}, "no number"),
        ({"features": ["time-windows"]}, "is not a feature"),
    ],
)
def test_a_bad_scope_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        Scope(**changes)


def test_hypothesis_is_imported_only_to_draw():
    code = "import sys, irpbench.cli; from irpbench.testing import assert_solver, Scope\n"
    code += "sys.exit('hypothesis' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

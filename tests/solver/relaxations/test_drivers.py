from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from proof_cases import proved
from solving import benchmark

from irpbench.problem import Variant
from irpbench.solver.data import Data
from irpbench.solver.relaxations.drivers import broken_chains, with_regular_drivers


def pairs(routes):
    return len({(i, k) for (_, k), tour in routes.items() for i in tour})


@pytest.mark.parametrize("seed", range(6))
def test_routes_get_the_vehicles_with_which_customers_see_fewest_drivers(seed):
    problem = replace(benchmark("H3low-1n10", 3), variant=Variant(driver_penalty=1))
    drawn = np.random.default_rng(seed).integers(4, size=(3, 10))
    tours = {(t, k): tuple(1 + np.flatnonzero(drawn[t] == k)) for t, k in np.ndindex(3, 3)}
    routes = {key: tour for key, tour in tours.items() if tour}
    fewest = min(
        pairs({(t, orders[t][k]): tour for (t, k), tour in routes.items()})
        for orders in product(permutations(range(3)), repeat=3)
    )
    found = with_regular_drivers(Data.of(problem), routes)
    assert pairs(found) == fewest
    assert {(t, r) for (t, _), r in found.items()} == {(t, r) for (t, _), r in routes.items()}


def test_a_chain_leads_over_other_periods_from_one_route_to_another():
    together, apart = np.zeros((2, 3, 3, 3))
    together[0, 0, 1] = together[0, 1, 0] = together[1, 1, 2] = together[1, 2, 1] = 1
    assert not list(broken_chains(together, apart, 0.5))
    apart[2, 0, 2] = apart[2, 2, 0] = 1
    assert list(broken_chains(together, apart, 0.5)) == [(2, 0, [(0, 1), (1, 2)])]


@pytest.mark.parametrize("relaxation", ["edges", "sets"])
def test_vehicles_are_told_apart_only_where_the_pooled_model_is_not_enough(relaxation):
    basic = benchmark("H3low-3n5", 3)
    consistent = proved(replace(basic, variant=Variant(driver_consistency=True)), relaxation)
    assert (consistent.status, float(consistent.cost)) == ("optimal", 3205.08)
    assert consistent.proof.layers == ()
    penalised = proved(replace(basic, variant=Variant(driver_penalty=20)), relaxation)
    assert (penalised.status, float(penalised.cost)) == ("optimal", 3017.44)
    assert penalised.proof.layers == (1, 2, 3) and not penalised.notes

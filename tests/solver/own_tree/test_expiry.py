"""Time may run out at any step. The clock here counts how often it is asked."""

import math
from dataclasses import replace
from itertools import count

import pytest
from proof_cases import without_heuristic
from solving import benchmark

import irpbench
from irpbench.problem import Variant
from irpbench.solver import warm_up
from irpbench.solver.clock import Clock
from irpbench.solver.own_tree import racing
from irpbench.solver.relaxations.edges.relaxation import Edges


@pytest.mark.parametrize(
    ("variant", "cost", "proof"),
    [(Variant(), 2438.02, False), (Variant(driver_penalty=20), 3017.44, True)],
)
def test_an_expiry_at_any_step_leaves_a_true_bound(variant, cost, proof, monkeypatch):
    """The first run goes through the race of the relaxations, and the second to a vehicle index."""
    problem = replace(benchmark("H3low-3n5", 3 if proof else 2), variant=variant)
    warm_up()
    monkeypatch.setattr(racing, "_LEAST_TRIAL", 0.0)
    monkeypatch.setattr(Clock, "elapsed", 0.0)
    monkeypatch.setattr(Edges, "takes_over", math.inf)
    endings = set()
    for last in count():
        asked = count()
        monkeypatch.setattr(
            Clock, "remaining", property(lambda _, a=asked, n=last: 60.0 * (next(a) < n))
        )
        with without_heuristic():
            result = irpbench.solve(problem, proof=proof)
        assert result.bound_checked == proof and (result.lower_bound or 0) <= cost + 1e-6
        if result.lower_bound:
            endings.add(result.formulation)
        if next(asked) <= last:
            break
    assert (result.status, float(result.cost)) == ("optimal", cost)
    assert len(endings) == 2

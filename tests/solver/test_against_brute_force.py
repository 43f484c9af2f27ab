from dataclasses import replace
from fractions import Fraction

import pytest
from brute_force import optimum
from hypothesis import given, settings
from hypothesis import strategies as st
from proof_cases import without_heuristic
from solving import ENGINES, proved_optimum, rescaled
from strategies import problems, variants_for

from irpbench.problem import Variant
from irpbench.solver.engines.sharing import WorkPool
from irpbench.solver.heuristic.primal import Primal


def tiny(**options):
    shapes = [
        ((3, 3), (2, 2), (1, 2)),
        ((2, 2), (3, 3), (1, 2)),
        ((3, 4), (1, 1), (2, 3)),
        ((1, 2), (4, 4), (1, 1)),
    ]
    return st.one_of(problems(customers=n, periods=p, vehicles=k, **options) for n, p, k in shapes)


def assert_optimal(problem, **choices):
    expected, found = optimum(problem), proved_optimum(problem, **choices)
    assert (found if found is None else float(found)) == pytest.approx(expected, abs=1e-5)


@pytest.fixture
def no_heuristic(monkeypatch):
    """A heuristic's optimal plan would hide a model that has lost the optimum."""
    monkeypatch.setattr(Primal, "work", lambda *_: None)


@pytest.mark.usefixtures("no_heuristic")
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("formulation", ["paper", "aggregated"])
@settings(max_examples=60)
@given(problem=tiny(equal=True))
def test_basic_problem(problem, formulation, engine):
    assert_optimal(problem, formulation=formulation, engine=engine)


@pytest.mark.usefixtures("no_heuristic")
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("formulation", ["paper", "auto"])
@settings(max_examples=75)
@given(problem=tiny(variants=True, most_features=4), symmetry=st.sampled_from([True, True, False]))
def test_combinations_of_variants(problem, symmetry, formulation, engine):
    assert_optimal(problem, formulation=formulation, engine=engine, symmetry_breaking=symmetry)


@pytest.mark.usefixtures("no_heuristic")
@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=50)
@given(
    problem=tiny(variants=True),
    unit=st.sampled_from([Fraction(1, 10), Fraction(7, 100), 1000]),
    holding=st.sampled_from([0, 0, 1]),
    formulation=st.sampled_from(["auto", "paper"]),
)
def test_threads_decimal_costs_and_free_storage(problem, unit, holding, formulation, engine):
    with pytest.MonkeyPatch.context() as patch:  # so small a tree must be shared at once
        patch.setattr("irpbench.solver.engines.scip_plugins._SPARE_NODES", 1)
        patch.setattr(WorkPool, "hungry", True)
        scaled = rescaled(problem, unit, holding)
        assert_optimal(scaled, engine=engine, formulation=formulation, threads=3)


@pytest.mark.parametrize("formulation", ["paper", "aggregated", "sets"])
@settings(max_examples=25)
@given(problem=tiny(equal=True), policy=st.sampled_from(["ml", "ou"]))
def test_our_own_tree_under_either_policy(problem, policy, formulation):
    with without_heuristic():
        problem = replace(problem, variant=Variant(policy))
        assert_optimal(problem, formulation=formulation, engine="highs")


@pytest.mark.parametrize("formulation", ["paper", "edges", "auto"])
@settings(max_examples=60)
@given(problem=tiny(variants=True, most_features=4), symmetry=st.sampled_from([True, True, False]))
def test_our_own_tree_on_combinations_of_variants(problem, symmetry, formulation):
    with without_heuristic():
        assert_optimal(problem, formulation=formulation, engine="highs", symmetry_breaking=symmetry)


@settings(max_examples=60)
@given(problem=tiny(variants=True))
def test_default_settings(problem):
    assert_optimal(problem)


@settings(max_examples=60)
@given(
    problem=problems(customers=(3, 5), periods=(2, 4), vehicles=(1, 3), variants=True),
    data=st.data(),
)
def test_restrictions_never_lower_the_optimum_and_relaxations_never_raise_it(problem, data):
    extra = data.draw(variants_for(problem.instance, 2))
    before = proved_optimum(problem)
    for name in Variant.__dataclass_fields__:
        off = getattr(Variant(), name)
        if getattr(extra, name) != off and getattr(problem.variant, name) == off:
            variant = replace(problem.variant, **{name: getattr(extra, name)})
            after = proved_optimum(replace(problem, variant=variant))
            relaxation = name in ("transshipment", "split_deliveries")
            loose, tight = (after, before) if relaxation else (before, after)
            assert tight is None or (loose is not None and loose <= tight)

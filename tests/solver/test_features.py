from dataclasses import fields, replace
from fractions import Fraction

import pytest
from solving import benchmark

import irpbench
from irpbench.problem import IrpbenchError, Variant
from irpbench.solver.features import FEATURES, UNEQUAL_VEHICLES, features_of

SWITCHED_ON = {
    "policy": "ou",
    "transshipment": 0,
    "quantity_consistency": (0, 2),
    "min_fill": Fraction(1, 2),
    "driver_consistency": True,
    "driver_penalty": 1,
    "visit_spacing": (0, 2),
    "split_deliveries": True,
}


def with_only(name):
    return replace(benchmark("H3low-1n5", 2), variant=Variant(**{name: SWITCHED_ON[name]}))


def test_each_field_of_a_variant_is_one_feature():
    """A field without one would reach relaxations that know nothing of it."""
    found = [features_of(with_only(field.name)) for field in fields(Variant)]
    assert sorted(FEATURES.index(feature) for (feature,) in found) == list(range(1, len(FEATURES)))
    assert FEATURES[0] is UNEQUAL_VEHICLES and not features_of(benchmark("H3low-1n5", 2))


@pytest.mark.parametrize("name", ["transshipment", "min_fill", "split_deliveries"])
def test_the_sets_refuse_what_they_would_ignore(name):
    with pytest.raises(IrpbenchError, match=f"cannot express --{name.replace('_', '-')}"):
        irpbench.solve(with_only(name), formulation="sets")

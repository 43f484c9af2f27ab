"""The shared types refuse what makes no sense, and their fingerprints never change."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from irpbench.problem import (
    DIMACS,
    PAPER,
    Convention,
    Customer,
    InputError,
    Problem,
    Settings,
    Variant,
    find_benchmark,
    unequal_fleet,
)
from irpbench.problem.numbers import exact, rounded, spell

SMALL = find_benchmark("H3low-1n5")[0].problem(2)
EVERYTHING = Variant("ou", "0.1", (1, 3), "0.5", True, 20, (0, 2), True)


def changed(**changes):
    return replace(SMALL.instance, **changes)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Variant(min_fill=1.5), "--min-fill is a fraction of at most 1, not 1.5"),
        (lambda: Variant(quantity_consistency=(3, 1)), "g_l 3 above g_u 1"),
        (lambda: Variant(transshipment=-0.1), "--transshipment must not be negative"),
        (lambda: Variant(driver_penalty=float("nan")), "--driver-penalty must be a finite"),
        (lambda: Variant(visit_spacing=(2, 1)), "--visit-spacing needs"),
        (lambda: Variant(visit_spacing=(0.5, 1)), "--visit-spacing takes two whole"),
        (lambda: Variant(policy="jit"), "--policy"),
        (lambda: Problem(SMALL.instance, Variant(visit_spacing=[(0, 1)])), "1 pairs for 5"),
        (lambda: PAPER.fleet(289, 0), "--vehicles must be at least 1"),
        (lambda: DIMACS.fleet(3, 4), "--vehicles 4 leaves each vehicle a capacity of 0"),
        (lambda: Convention.named("other"), "unknown convention"),
        (lambda: changed(capacities=()), "no vehicle"),
        (lambda: changed(capacities=(5, 0)), "vehicle 2 has a capacity of 0"),
        (lambda: changed(customers=()), "at least one customer"),
        (lambda: changed(coordinates=None), "either coordinates or a cost matrix"),
        (lambda: changed(coordinates=None, costs=[range(6)] * 6), "not symmetric"),
        (lambda: changed(customers=[Customer(0, 1, (1,), 0)] * 5), "demands for 1 periods"),
        (lambda: Customer(9, 5, (1,), 0), "initial stock 9 exceeds the capacity 5"),
        (lambda: Customer(0, 5, (-1,), 0), "demand must not be negative"),
        (lambda: Settings(time_limit=float("inf")), "--time-limit"),
        (lambda: Settings(threads=0), "--threads"),
        (lambda: Settings(engine="other"), "--engine"),
    ],
)
def test_senseless_settings_are_refused_by_name(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_the_conventions_split_a_capacity_differently():
    assert (PAPER.fleet(289, 5), DIMACS.fleet(289, 5)) == ((58,) * 5, (57,) * 5)
    assert PAPER.fleet(289, 2) == (145, 145)
    assert unequal_fleet(456, 3) == (228, 137, 91)


def test_fingerprints_are_pinned_since_stores_and_certificates_hold_them():
    assert (
        SMALL.network_fingerprint
        == "27517c185437bbacadf868e388979eaf966b3b2dd9939a8f0b0131d4229951e9"
    )
    assert SMALL.fingerprint == "2f520d982bd1e6f9ac1e3b277cc4a28bdd6a278c083c820a4796a052e932ea6f"
    assert (
        replace(SMALL, variant=EVERYTHING).fingerprint
        == "bff5fd8142ed4349eee7ca5c14be50ad9331cf2cd0a59ef3bf204dc5db555d8c"
    )


def test_a_fingerprint_ignores_the_name_and_the_accounting():
    other = Problem(changed(name="other"), convention=Convention("nearest", "excluded"))
    assert other.fingerprint == SMALL.fingerprint


def test_every_feature_and_the_fleet_change_the_fingerprint():
    features = [Variant(**{name: getattr(EVERYTHING, name)}) for name in Variant.__slots__]
    problems = [SMALL, Problem(changed(capacities=(145, 144)))]
    problems += [replace(SMALL, variant=variant) for variant in features]
    assert len({problem.fingerprint for problem in problems}) == 10


@given(st.fractions() | st.decimals(-1000, 1000, places=4).map(Fraction))
def test_a_number_is_spelt_without_loss(number):
    assert exact(spell(number)) == exact(spell(number, 2)) == number


def test_floats_stand_for_their_decimals_and_halves_round_up():
    assert exact(0.1) == Fraction(1, 10)
    assert [rounded(Fraction(text)) for text in ("0.125", "-0.001", "7")] == [
        "0.13",
        "0.00",
        "7.00",
    ]

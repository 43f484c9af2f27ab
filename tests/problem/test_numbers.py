from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irpbench.problem.numbers import round_down, rounded_down, rounded_up


@pytest.mark.parametrize(
    ("value", "down", "up"),
    [
        (Fraction("1396.33"), "1396.33", "1396.33"),
        (1396.33, "1396.33", "1396.33"),
        (np.float64(1396.33), "1396.33", "1396.33"),
        (1396.3299999999997, "1396.33", "1396.33"),
        (1396.3300000000004, "1396.33", "1396.33"),
        (1396.329999, "1396.32", "1396.33"),
        (Fraction("1396.3299999999997"), "1396.32", "1396.33"),
        (1e12 + 0.005, "1000000000000.00", "1000000000000.01"),
        (Fraction(-1, 1000), "-0.01", "0.00"),
        (7, "7.00", "7.00"),
        (float("-inf"), "-inf", "-inf"),
    ],
)
def test_bounds_round_outwards_but_float_error_costs_no_cent(value, down, up):
    assert (rounded_down(value), rounded_up(value)) == (down, up)


@given(st.fractions(), st.integers(0, 6))
def test_an_exact_bound_is_rounded_to_the_nearest_figure_below(value, places):
    assert 0 <= value - round_down(value, places) < Fraction(1, 10**places)

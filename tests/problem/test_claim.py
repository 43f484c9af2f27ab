from fractions import Fraction

import pytest

from irpbench.problem import InputError
from irpbench.problem.claim import Printed


@pytest.mark.parametrize(
    ("text", "significant", "unit"),
    [
        ("1235.92", None, "0.01"),
        ("2973", None, "1"),
        ("81.0", None, "0.1"),
        (".03", None, "0.01"),
        ("1.2345e4", None, "1"),
        ("988.66", 6, "0.01"),
        ("1235.92", 6, "0.01"),
        ("10063.50", 6, "0.1"),
        ("110146.00", 6, "1"),
        ("0.00", 6, "0.01"),
    ],
)
def test_a_figure_stands_for_half_a_unit_either_way(text, significant, unit):
    figure, half = Printed.parse(text, significant), Fraction(unit) / 2
    assert (figure.low, figure.high) == (Fraction(text) - half, Fraction(text) + half)


@pytest.mark.parametrize("text", ["", ".", "nan", "inf", "1/3", "1,5", "1e999", "1_0"])
def test_only_decimals_are_figures(text):
    with pytest.raises(InputError, match="not a decimal"):
        Printed.parse(text)

from fractions import Fraction

from records import appendix_row

from irpbench.problem import PAPER
from irpbench.problem.appendix import appendix


def test_the_appendix_has_940_distinct_problems_of_which_568_are_called_optimal():
    claims = appendix()
    assert len({claim.problem.fingerprint for claim in claims}) == len(claims) == 940
    assert sum(claim.optimal for claim in claims) == 568
    assert {claim.problem.convention for claim in claims} == {PAPER}


def test_errors_stay_as_printed():
    row = appendix_row("H6high-5n5", 5)
    assert (row.upper.text, row.lower.text, row.table) == ("0.00", "8179.58", "Table 26")
    assert appendix_row("H6low-5n5", 5).infeasible


def test_padding_zeros_are_no_precision():
    assert appendix_row("H3low-1n5").upper.unit == Fraction(1, 100)
    assert appendix_row("H6high1n100", 3).upper.unit == 1

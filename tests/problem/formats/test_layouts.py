from pathlib import Path

import pytest
from samples import INSTANCE, PLAN

from irpbench.problem import InputError
from irpbench.problem.formats.detect import parse_problem

DATA = Path(__file__).parents[2] / "data"
PRODUCTION = (DATA / "production-routing.prp").read_text()
TWO_DEPOTS = (DATA / "two-depots.dat").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PRODUCTION, "looks like a production-routing instance"),
        ("NAME : x\nNODE_COORD_SECTION\n1 5 5\n2 8 9\n3 1 4\n", "looks like a TSPLIB"),
        (TWO_DEPOTS, "line 3: lines 2 to 3 each have the 6 values .* several depots"),
        (TWO_DEPOTS.replace("2 20.0 15.0 100 50 0.3\n", ""), "line 3: a customer .* there are 11"),
        (PLAN, "looks like a plan"),
        ("Dear colleague,\nhere is my instance.\n", "there is no header"),
        ("3 2 12\n1 2\n3 4\n5 6\n", "the supplier has 6 values"),
    ],
)
def test_another_layout_is_refused_with_those_that_are_read(text, cause):
    listed = "(not a layout that|cannot read as an instance).*Archetti.*DIMACS.*Skålnes.*JSON"
    with pytest.raises(InputError, match=f"theirs.txt.*{cause}.*{listed}"):
        parse_problem(text, "theirs.txt")


def test_a_slip_in_a_known_layout_is_not_called_another_layout():
    with pytest.raises(InputError, match=r"line 2: the supplier has 6 values .* there are 5$"):
        parse_problem(INSTANCE.replace("20 6 0.10", "20 6"), "mine.dat")


def test_a_lone_line_like_a_suppliers_may_be_a_slip_or_a_depot_whatever_the_header_counts():
    text = INSTANCE.replace("0.10\n", "0.10\n1 5 5 20 6 0.10\n")
    with pytest.raises(InputError, match=r"line 3: a customer has 8 values .* several depots$"):
        parse_problem(text, "mine.dat")

"""When a node stops looking for cuts."""

from types import SimpleNamespace

import pytest

from irpbench.solver.relaxations.sets.tuning import SETS
from irpbench.solver.search.bounding import _TailingOff


@pytest.mark.parametrize(
    ("objectives", "cutting"),
    [([50, 70, 70.1], [True, True, False]), ([50, 50.1, 20, 20], [True, False, True, False])],
)
def test_cuts_go_on_while_they_gain_and_after_pricing_has_undone_them(objectives, cutting):
    tailing = _TailingOff(SETS, 5)
    rounds = [SimpleNamespace(objective=o, gap=100 - o, is_steady=lambda: True) for o in objectives]
    assert [bool(tailing.effort(pricing)) for pricing in rounds] == cutting

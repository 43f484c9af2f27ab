from statistics import mean

import pytest

from irpbench.problem import studies


def column(table, case, figure, vehicles):
    figures = studies.printed(table).items()
    return [getattr(f, figure) for (g, c), f in figures if (c, g.vehicles) == (case, vehicles)]


@pytest.mark.parametrize(
    ("table", "case", "vehicles", "figure", "average"),
    [
        (4, "symmetry", 3, "seconds", 581.4),
        (4, "no-symmetry", 4, "gap_percent", 8.92),
        (4, "unequal", 3, "solved", 4.28),
        (5, "transshipment", 1, "seconds", 2696.3),
        (6, "quantity", 3, "increase_percent", 1.27),
        (6, "order-up-to", 3, "increase_percent", 8.60),
    ],
)
def test_the_figures_give_the_averages_that_the_paper_prints(
    table, case, vehicles, figure, average
):
    assert float(mean(column(table, case, figure, vehicles))) == pytest.approx(average, rel=5e-3)


@pytest.mark.parametrize(("table", "groups"), [(4, 14), (5, 32), (6, 7)])
def test_every_group_has_five_instances_and_figures_for_every_case(table, groups):
    found = {group for group, _ in studies.printed(table)}
    assert len(found) == groups
    assert {len(group.members()) for group in found} == {5}
    assert set(studies.printed(table)) == {(g, c.name) for g in found for c in studies.cases(table)}


def test_the_unequal_fleet_splits_the_single_vehicle():
    first = studies.Group(3, 3, "low", 5).members()[0]
    assert studies.cases(4)[2].problem(first, 3).instance.capacities == (145, 87, 58)

from fractions import Fraction

import pytest
import skalnes
import skalnes_bounds

import irpbench

ROW = {
    "instance": "a",
    "cost": "20000.00",
    "lower_bound": "19000.00",
    "skalnes_lower_bound": "",
    "skalnes_cost": "21000",
    "hgs_irp_cost": "20500",
}


@pytest.mark.parametrize(
    ("column", "figure", "conflicts"),
    [
        ("skalnes_lower_bound", "20000.04", 0),
        ("skalnes_lower_bound", "20000.1", 1),
        ("hgs_irp_cost", "18999.96", 0),
        ("hgs_irp_cost", "18999.9", 1),
        ("skalnes_cost", "7.6", 1),
    ],
)
def test_a_published_figure_conflicts_only_beyond_its_rounding(column, figure, conflicts):
    assert len(list(skalnes_bounds.conflicts([ROW | {column: figure}]))) == conflicts


@pytest.mark.parametrize(("value", "cheaper"), [(20000.04, 0), (20000.1, 1)])
def test_a_plan_is_cheaper_only_beyond_the_published_rounding(value, cheaper):
    row = ROW | {"customers": "10", "status": "feasible"}
    (line,) = skalnes_bounds.summary([row], {"a": value})
    assert line.endswith(f"; {cheaper} cheaper plans")


def test_the_list_has_the_costs_of_its_plans_and_the_published_figures(public):
    rows = skalnes_bounds.listed(skalnes_bounds.LIST)
    cells = skalnes.rows_of(public / "tables" / "skalnes-results.csv")
    assert rows
    for row in rows:
        problem = irpbench.load(public / "skalnes-instances" / f"{row['instance']}.txt")
        plan = irpbench.read_plan(problem, skalnes_bounds.PLANS / f"{row['instance']}.txt")
        check = irpbench.check(problem, plan)
        assert check.valid
        assert Fraction(row["lower_bound"]) <= check.cost == Fraction(row["cost"])
        for name, key in skalnes_bounds.PUBLISHED.items():
            assert (row[name] or "-") == cells[row["instance"]][key]

from fractions import Fraction

import numpy as np
import pytest
from tours import cheapest_tours, length, members_of, random_matrix

from irpbench.solver.clock import Clock, OutOfTimeError
from irpbench.solver.relaxations.sets import tours
from irpbench.solver.relaxations.sets.tours import ordered, tour_costs


@pytest.mark.parametrize("customers", [1, 2, 7, 8, 11])
@pytest.mark.parametrize("most", [0, 99, 2**24 // 12, 10**12])
def test_the_table_holds_the_cheapest_tours(customers, most, monkeypatch):
    monkeypatch.setattr(tours, "_BLOCKS_BETWEEN_CLOCK_CHECKS", 3)
    costs = random_matrix(customers, 0, most)
    table = tour_costs(np.array(costs, float), Fraction(1), Clock(600))
    assert table.tolist() == [np.inf, *cheapest_tours(costs)]


def test_decimal_costs_lose_nothing_to_single_precision():
    costs = random_matrix(9, 0, 10**6)
    table = tour_costs(np.array(costs) / 1000, Fraction(1, 1000), Clock(600))
    assert table[1:] * 1000 == pytest.approx(cheapest_tours(costs), rel=1e-14)


def test_each_set_is_put_in_an_order_of_the_tables_cost():
    costs = random_matrix(10, 0, 99)
    for members, cost in enumerate(cheapest_tours(costs), 1):
        order = ordered(np.array(costs, float), members, float(cost))
        assert (sorted(order), length(costs, order)) == (members_of(members), cost)


def test_the_table_gives_way_to_the_time_limit():
    with pytest.raises(OutOfTimeError):
        tour_costs(np.zeros((3, 3)), Fraction(1), Clock(0))

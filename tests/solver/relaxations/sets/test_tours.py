from fractions import Fraction

import numpy as np
import pytest
from tours import cheapest_tours, length, members_of, random_matrix

import irpbench
from irpbench.problem.run import Stage
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.relaxations.sets import tours
from irpbench.solver.relaxations.sets.ordering import ordered
from irpbench.solver.relaxations.sets.tours import tabulate


def all_costs(costs, unit=Fraction(1), report=lambda _: None):
    made = tabulate(np.array(costs, float), unit, report)
    return made.of(np.arange(1, len(made.table))).tolist()


@pytest.mark.parametrize("customers", [1, 2, 7, 8, 11])
@pytest.mark.parametrize("most", [0, 99, 2**24 // 12, 10**12])
def test_the_table_holds_the_cheapest_tours(customers, most, monkeypatch):
    monkeypatch.setattr(tours, "BLOCKS_AT_A_TIME", 3)
    costs = random_matrix(customers, 0, most)
    assert all_costs(costs) == cheapest_tours(costs)


@pytest.mark.parametrize("leg", [5460, 5461, 5462, 5958])
def test_tours_at_the_end_of_sixteen_bits_are_not_cut_off(leg):
    costs = leg * (1 - np.eye(11))
    assert all_costs(costs)[-1] == 11 * leg


def test_decimal_costs_lose_nothing_to_single_precision():
    costs = random_matrix(9, 0, 10**6)
    table = np.array(all_costs(np.array(costs) / 1000, Fraction(1, 1000)))
    assert table * 1000 == pytest.approx(cheapest_tours(costs), rel=1e-14)


def test_each_set_is_put_in_an_order_of_the_tables_cost():
    costs = random_matrix(10, 0, 99)
    for members, cost in enumerate(cheapest_tours(costs), 1):
        order = ordered(np.array(costs, float), members, float(cost))
        assert (sorted(order), length(costs, order)) == (members_of(members), cost)


def test_the_table_shows_its_progress_and_gives_way_to_the_time_limit(monkeypatch):
    class Stop(Exception):
        pass

    def watch(point):
        if isinstance(point, Stage) and point.done >= 0.5:
            raise Stop(point.name)

    monkeypatch.setattr(tours, "BLOCKS_AT_A_TIME", 1)
    monkeypatch.setattr("irpbench.solver.incumbent._STAGE_SECONDS", 0.0)
    with pytest.raises(Stop, match="table of tours"):
        irpbench.solve("H3low-1n10", formulation="sets", on_progress=watch)
    monkeypatch.setattr(Incumbent, "show", lambda self, *_: setattr(self._clock, "limit", 0.0))
    assert irpbench.solve("H3low-1n10", formulation="sets").lower_bound is None


def test_a_table_stops_when_others_take_the_memory_that_it_needs(monkeypatch):
    monkeypatch.setattr(tours, "BLOCKS_AT_A_TIME", 1)

    def take_all(*_):
        monkeypatch.setattr("irpbench.solver.preflight.memory.free_memory", lambda: 100)

    monkeypatch.setattr(Incumbent, "show", take_all)
    with pytest.raises(irpbench.IrpbenchError, match="the rest of the table of tours needs"):
        irpbench.solve("H3low-1n10", formulation="sets")

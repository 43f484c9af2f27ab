import pytest
from tours import cheapest_tours, random_matrix

from irpbench.problem import InputError
from irpbench.verify.proofs import tours
from irpbench.verify.proofs.tours import tour_table


def assert_cheapest(costs):
    table, unit, beyond = tour_table(costs)
    found = [unit * cost for cost in table[1:].tolist()]
    assert found == cheapest_tours(costs)
    assert max(found) < beyond


@pytest.mark.parametrize("customers", [1, 2, 3, 8, 11])
def test_the_table_holds_the_cheapest_tours(customers, monkeypatch):
    monkeypatch.setattr(tours, "_CHUNK", 100)
    assert_cheapest(random_matrix(customers, 0, 99))


@pytest.mark.parametrize("bits", [8, 16, 32, 62, 63, 64, 200])
@pytest.mark.parametrize("legs", [1, 5, 6, 7, 8])
def test_no_type_overflows_at_its_edge(bits, legs):
    dearest = 2**bits // legs
    for most in (dearest - 1, dearest, dearest + 1):
        assert_cheapest(random_matrix(5, most - 1, most))
        assert_cheapest(random_matrix(5, 0, most))


def test_costs_with_a_common_factor_or_all_zero():
    assert_cheapest([[10**30 * cost for cost in row] for row in random_matrix(4, 0, 9)])
    assert_cheapest(random_matrix(4, 0, 0))


def test_a_table_serves_again_only_for_the_same_costs_in_another_unit():
    costs = random_matrix(6, 1, 99)
    first, tripled = tour_table(costs), [[3 * cost for cost in row] for row in costs]
    assert tour_table(tripled).table is first.table and not first.table.flags.writeable
    assert_cheapest(tripled)
    costs[0][1] = costs[1][0] = costs[0][1] + 1
    assert_cheapest(costs)


def test_many_sets_in_long_integers_are_refused():
    with pytest.raises(InputError, match=r"131,072 sets .* 64 bits .* limit of 65,536"):
        tour_table(random_matrix(17, 0, 2**62))

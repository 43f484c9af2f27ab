import pytest
from tours import cheapest_tours, random_matrix

from irpbench.problem import InputError
from irpbench.verify.proofs import tours
from irpbench.verify.proofs.tours import tour_table as reporting_table
from irpbench.verify.proofs.work import Work


def tour_table(costs):
    return reporting_table(costs, Work())


def assert_cheapest(costs):
    table, unit, beyond = tour_table(costs)
    found = [unit * cost for cost in table[1:].tolist()]
    assert found == cheapest_tours(costs)
    assert max(found) < beyond


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(tours, "_last", {})
    monkeypatch.setattr(tours, "LOW_BITS", 2)


@pytest.mark.parametrize("customers", [1, 2, 3, 8, 10])
@pytest.mark.parametrize("low", [1, 4, 7, 15])
def test_the_table_holds_the_cheapest_tours(customers, low, monkeypatch):
    monkeypatch.setattr(tours, "LOW_BITS", low)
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


@pytest.mark.parametrize(("dearest", "need"), [(700, "4.0"), (10**6, "8.0"), (10**12, "16.0")])
def test_a_table_that_does_not_fit_is_refused_before_any_work(dearest, need, monkeypatch):
    monkeypatch.delattr(tours, "_held_karp")
    with pytest.raises(MemoryError, match=f"needs {need} GB, of 3.0 GB free"):
        reporting_table(random_matrix(30, 0, dearest), Work(free_memory=lambda: 3 * 2**30))

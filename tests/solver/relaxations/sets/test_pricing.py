"""The pricing of sets, on a shortlist, in lists and in the table, against a plain scan."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irpbench.solver.clock import Clock
from irpbench.solver.relaxations.sets import pricing, scan, screening
from irpbench.solver.relaxations.sets.lists import ListedSets, SetLists
from irpbench.solver.relaxations.sets.pricing import SetPricer
from irpbench.solver.relaxations.sets.tours import TourTable

FLEET = [2, 1]


def table_of(customers, rng, kind=np.uint16):
    return TourTable(rng.integers(1, 400, 2**customers).astype(kind), 0.25)


def priced(tours, rows, rng):
    """Rows of both signs that reach their cap or not, and the cost of each key."""
    n, shifts = len(tours.table).bit_length() - 1, len(FLEET)
    weights = rng.random((rows, shifts, n)) * rng.choice([0, 0.05, 0.4, 1.5], (rows, 1, 1))
    prices = rng.uniform(-30, 40, rows) * (rng.random(rows) < 0.9)
    gains = rng.choice([1, 0.5, -1, 0], (rows, shifts, 1))
    members = np.arange(2**n)[:, None] >> np.arange(n) & 1
    paid = [np.minimum(1, members @ weights[:, s].T) @ (prices * gains[:, s, 0]) for s in (0, 1)]
    costs = tours.table * tours.unit - np.array(paid)
    costs[:, 0] = np.inf
    return (np.concatenate([weights, gains], axis=2), prices), costs.ravel()


@pytest.mark.parametrize("customers", [1, 2, 4, 9])
@pytest.mark.parametrize("rows", [0, 3, 40])
def test_listed_sets_have_their_plain_costs(customers, rows):
    rng = np.random.default_rng(customers + rows)
    pricer = SetPricer(table_of(customers, rng), FLEET, 0, 100.0, Clock(600))
    prices, plain = priced(pricer.tours, rows, rng)
    found = pricer.price(*prices, pricer.everything(None), False)
    assert found.complete and found.keys.tolist() == np.flatnonzero(plain < np.inf).tolist()
    assert found.costs == pytest.approx(plain[found.keys])


@settings(max_examples=60)
@given(
    customers=st.integers(7, 13),
    seed=st.integers(0, 999),
    budget=st.sampled_from([10**3, 10**4, 10**6]),
    kind=st.sampled_from([np.uint16, np.uint16, np.float32, np.float64]),
)
def test_down_a_path_no_active_set_is_lost_and_no_bound_is_too_high(customers, seed, budget, kind):
    rng = np.random.default_rng(seed)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"LISTED": 0, "SHORTLIST": 4, "_TABLE_AS_A_LIST": 0.5}.items():
            patch.setattr(pricing, name, value)
        patch.setattr(pricing, "_MOST_BYTES", 8 * budget)
        patch.setattr(screening, "SETS_AT_A_TIME", scan.BLOCKS << 5)
        pricer = SetPricer(table_of(customers, rng, kind), FLEET, 0, 100.0, Clock(600))
        live, keys = pricer.everything(np.array([1])), np.arange(2 << customers)
        alive = np.ones(len(keys), bool)
        for _ in range(7):
            prices, plain = priced(pricer.tours, rng.choice([0, 3, 40]), rng)
            found = pricer.price(*prices, live, True)
            least = np.sort(np.where(alive, np.minimum(plain, 0), 0).reshape(2, -1))
            assert found.complete and found.costs == pytest.approx(plain[found.keys])
            assert found.bound <= least[0, :2].sum() + least[1, 0] + 1e-9
            if alive.all():  # then it is also no lower than if both shifts had two vehicles
                assert found.bound >= least[:, :2].sum() - 0.1
            gap = float(np.quantile(plain[plain < np.inf], rng.uniform(0.2, 0.7)))
            live, alive = pricer.surviving(live, found, gap), alive & (plain <= gap)
            barred = rng.integers(2, size=2) << rng.integers(customers, size=2)
            live, alive = (
                pricer.without(live, barred),
                alive & (keys & barred[keys >> customers] == 0),
            )
            source = SetLists.serving(live.source)
            if live.complete or source is not None:
                held = (
                    live.keys if live.complete else pricer._keys_of([s.sets for s in source.shifts])
                )
                assert np.isin(keys[alive], held).all()


@pytest.mark.parametrize("sample", [1, 500])
def test_widening_admits_only_active_sets_that_are_negative(sample, monkeypatch):
    """A sample of one set leaves all to the neighbours of the set in use."""
    for name, value in {
        "LISTED": 0,
        "SHORTLIST": 4,
        "_TABLE_AS_A_LIST": 1,
        "SAMPLE": sample,
    }.items():
        monkeypatch.setattr(pricing, name, value)
    rng = np.random.default_rng(3)
    pricer = SetPricer(table_of(11, rng), FLEET, 0, 100.0, Clock(600))
    live, (prices, plain) = pricer.everything(np.array([1])), priced(pricer.tours, 3, rng)
    gap = float(np.median(plain)) + 0.01
    live = pricer.surviving(live, pricer.price(*prices, live, True), gap)
    live, keys = pricer.without(live, np.array([4, 0])), np.arange(len(plain))
    alive = (plain <= gap) & ((keys >> 11 == 1) | (keys & 4 == 0))
    prices = np.ones((1, 2, 12)), np.array([30.0])
    negative = np.tile(pricer.tours.table * pricer.tours.unit < 30, 2) & alive
    pricer.used = np.array([2**11 + 0b1011])
    before = pricer.price(*prices, live, False).keys
    assert pricer.widen(*prices, live)
    after = pricer.price(*prices, live, False).keys
    near = np.bitwise_count(keys ^ pricer.used[0]) <= 2
    assert set(keys[negative & near & (keys >> 11 == 1)]) <= set(after)
    added = np.setdiff1d(after, before)
    assert negative[added].all() and (~near[added]).sum() >= sample // 20


@pytest.mark.parametrize("share", [0.001, 0.1, 0.9])
@pytest.mark.parametrize("rows", [0, 3, 40])
def test_the_scan_of_the_table_lists_just_the_cheap_sets(share, rows):
    rng = np.random.default_rng(rows)
    tours = table_of(13, rng)
    prices, plain = priced(tours, rows, rng)
    most = float(np.quantile(plain[plain < np.inf], share))
    scanning = screening.Screening(tours, *prices, np.zeros(2, int), Clock(600))
    first, second = scanning.table_up_to(most / tours.unit, 10**6)
    keys = np.append(first.sets, second.sets + 2**13)
    assert set(np.flatnonzero(plain <= most)) <= set(keys) and plain[keys].max() < most + 0.1
    assert (first.tours == tours.table[first.sets]).all() and (np.diff(keys) > 0).all()
    assert scanning.table_up_to(most / tours.unit, len(keys) - 1) is None


def test_the_list_that_saves_least_gives_way_and_the_one_above_it_serves():
    lists = SetLists(1000, 10_000)

    def add(size, parent):
        return lists.add([ListedSets(np.zeros(size), np.zeros(size))], parent)

    root = add(500, None)
    near = add(340, root)
    far = add(100, near)
    other = add(120, root)
    assert [lists.serving(kept) for kept in (root, near, far, other)] == [root, root, far, other]

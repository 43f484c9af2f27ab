"""The pricing of sets, in lists and block by block, against a plain scan."""

import numpy as np
import pytest

from irpbench.solver.clock import Clock
from irpbench.solver.relaxations.sets import living, scan
from irpbench.solver.relaxations.sets.living import Pricer

PERIODS = 2


def priced(customers, rows):
    """A pricer, rows of both signs that reach their cap or not, and the cost of each key."""
    rng = np.random.default_rng(customers + rows)
    tours = np.append(np.inf, rng.uniform(0, 100, 2**customers - 1))
    weights = rng.random((rows, PERIODS, customers)) * rng.choice([0, 0.05, 0.4, 1], (rows, 1, 1))
    prices = rng.uniform(-30, 50, rows) * (rng.random(rows) < 0.9)
    members = np.arange(2**customers)[:, None] >> np.arange(customers) & 1
    gains = rng.choice([1, 0.5, -1, 0], (rows, PERIODS, 1))
    paid = (
        np.minimum(1, members @ weights[:, t].T) @ (prices * gains[:, t, 0]) for t in range(PERIODS)
    )
    costs, weights = [tours - amounts for amounts in paid], np.concatenate([weights, gains], axis=2)
    return Pricer(tours, PERIODS, Clock(600)), (weights, prices), np.concatenate(costs)


@pytest.mark.parametrize("customers", [1, 2, 4, 9])
@pytest.mark.parametrize("rows", [0, 3, 40])
def test_listed_sets_have_their_plain_costs(customers, rows):
    pricer, prices, plain = priced(customers, rows)
    keys = np.flatnonzero(np.isfinite(plain)).astype(np.int32)
    assert pricer.costs(*prices, keys) == pytest.approx(plain[keys])
    assert pricer.costs(*prices, keys[-1:]) == pytest.approx(plain[-1:])


@pytest.mark.parametrize("beyond", [1, 4])
@pytest.mark.parametrize("rows", [0, 3, 40])
@pytest.mark.parametrize("share", [0.001, 0.1, 0.9])
def test_the_block_scan_misses_no_set(beyond, rows, share, monkeypatch):
    monkeypatch.setattr(living, "_BATCH", 2 << scan.LOW)
    pricer, prices, plain = priced(scan.LOW + beyond, rows)
    most = float(np.quantile(plain[np.isfinite(plain)], share))
    keys, costs = pricer.all_up_to(*prices, most)
    assert keys.tolist() == np.flatnonzero(plain <= most).tolist()
    assert costs == pytest.approx(plain[keys])


def test_a_shortlist_has_the_cheapest_sets_of_each_period(monkeypatch):
    monkeypatch.setattr(living, "_BATCH", 2 << scan.LOW)
    monkeypatch.setattr(living, "SHORTLIST", 20)
    pricer, prices, plain = priced(scan.LOW + 4, 20)
    keys, _ = pricer.cheapest_of_all(*prices, 1e6, 3)
    cheapest = np.sort(np.argsort(plain.reshape(PERIODS, -1))[:, :20])
    assert keys.tolist() == (cheapest + (np.arange(PERIODS)[:, None] << pricer.n)).ravel().tolist()


def test_too_many_sets_are_not_listed_in_part(monkeypatch):
    monkeypatch.setattr(living, "_MOST_LISTED", 100)
    pricer, prices, _ = priced(scan.LOW + 1, 3)
    assert pricer.all_up_to(*prices, 1e6) is None

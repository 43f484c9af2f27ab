import random
import tracemalloc

import numpy as np
import pytest
from tours import random_matrix

from irpbench.problem import InputError
from irpbench.verify.proofs import scan
from irpbench.verify.proofs.forms import Routes, safe_type
from irpbench.verify.proofs.scan import Scan, Unlisted
from irpbench.verify.proofs.tours import Tours, tour_table
from irpbench.verify.proofs.work import Work

ROOM = 2**30


def scan_of(tours, terms, active):
    return Scan(tours, terms, active, 1, Work())


def random_terms(customers, count, factor, cap, seed):
    """Factors of both signs, with weights that reach their cap soon, late or never."""
    rng, terms = random.Random(seed), []
    for _ in range(count):
        most = rng.choice([cap, cap // 3, cap // (2 * customers)])
        weights = [rng.randint(0, most) * (rng.random() < 0.7) for _ in range(customers)]
        terms.append(
            Routes(1, rng.randint(-factor, 2 * factor), cap, np.array(weights, safe_type(cap)))
        )
    return terms


def plain_scan(tours, terms):
    costs = [tours.unit * cost for cost in tours.table.tolist()]
    for _, factor, cap, weights in terms:
        sums = [0]
        for weight in weights.tolist():
            sums += [before + weight for before in sums]
        costs = [cost - factor * min(cap, load) for cost, load in zip(costs, sums, strict=True)]
    return dict(enumerate(costs[1:], 1))


def listed(batches):
    pairs = [pair for s, costs in batches for pair in zip(s.tolist(), costs.tolist(), strict=True)]
    return sorted(pairs)


@pytest.mark.parametrize(("customers", "free"), [(1, 0), (5, 0), (5, 4), (10, 3), (11, 6)])
@pytest.mark.parametrize(
    ("count", "factor", "cap"),
    [
        (0, 1, 1),
        (1, 300, 1),
        (8, 3, 60),
        (9, 3, 2**13),
        (4, 2**25, 2**29),
        (4, 2**31, 2**32),
        (3, 5, 10**30),
    ],
)
def test_the_scan_finds_what_a_plain_one_does(customers, free, count, factor, cap, monkeypatch):
    for name, size in {"FIXED_BITS": 1, "FREE_BITS": free, "BATCH": 99, "CELLS": 200}.items():
        monkeypatch.setattr(scan, name, size)
    unit = max(1, factor * cap // 200)
    tours = tour_table([[unit * c for c in row] for row in random_matrix(customers, 0, 99)], Work())
    terms = random_terms(customers, count, factor, cap, seed=customers)
    plain = plain_scan(tours, terms)
    ranked, some = sorted(plain.values()), np.arange(1, 2**customers, 7, dtype=np.uint32)
    for most in (ranked[0] - 1, ranked[0], ranked[len(ranked) // 20], 10**50, -(10**50)):
        expected = [(members, cost) for members, cost in plain.items() if cost <= most]
        assert listed(scan_of(tours, terms, Unlisted()).up_to(most)) == expected
        active = [(members, cost) for members, cost in expected if members % 7 == 1]
        assert listed(scan_of(tours, terms, some).up_to(most)) == active
        for sets, kept in ((Unlisted(), expected), (some.copy(), active)):
            found, _ = scan_of(tours, terms, sets).narrowed(most, ROOM)
            assert sorted(found.tolist()) == [members for members, _ in kept]
    assert listed(scan_of(tours, terms, some[:0]).up_to(10**50)) == []


@pytest.mark.parametrize("rooms", [(ROOM, 0, 0, 0), (0, 0, ROOM, 0), (0, 900, 900, 900), (0,) * 4])
def test_the_same_sets_live_along_a_path_whether_or_not_they_fit_a_list(rooms, monkeypatch):
    monkeypatch.setattr(scan, "FIXED_BITS", 4)
    tours = tour_table(random_matrix(9, 0, 99), Work())
    path = [(Unlisted(), set(range(1, 2**9)))]
    for depth, room in enumerate(rooms):
        (active, expected), terms = path[-1], random_terms(9, 5, 2, 30, depth)
        plain, barred = plain_scan(tours, terms), (2**8, 2, 0, 0)[depth]
        most = sorted(map(plain.get, expected))[len(expected) * 2 // 3]
        active, size = scan_of(tours, terms, active).narrowed(most, room)
        if isinstance(path[-1][0], np.ndarray):
            assert size == 0 and np.shares_memory(active, path[-1][0])
        else:
            assert size <= room if isinstance(active, np.ndarray) else room < ROOM
        expected = {bits for bits in expected if plain[bits] <= most}
        path.append((active, expected))
        path.append((scan.without(active, barred), {s for s in expected if not s & barred}))
        for active, expected in path:
            found = listed(scan_of(tours, [], active).up_to(10**9))
            assert [bits for bits, _ in found] == sorted(expected)


@pytest.mark.parametrize(("active", "kind"), [(2**16, np.ndarray), (2**19, Unlisted)])
def test_a_large_share_of_the_table_is_not_listed(active, kind):
    tours = Tours((np.arange(2**20) >= active).astype(np.uint8), 1, 2)
    assert isinstance(scan_of(tours, [], Unlisted()).narrowed(0, ROOM)[0], kind)


def test_many_active_sets_in_long_integers_are_refused():
    tours = Tours(np.zeros(2**17, np.uint8), 1, 1)
    terms = [Routes(1, 2**62, 1, np.ones(17, np.int64))]
    with pytest.raises(InputError, match="limit of 65,536"):
        scan_of(tours, terms, Unlisted())
    assert listed(scan_of(tours, terms, np.array([3], np.uint32)).up_to(0)) == [(3, -(2**62))]


def test_the_tables_of_many_rows_stay_small():
    tours = Tours(np.zeros(2**24, np.uint8), 1, 1)
    terms = [Routes(1, 1, 1, np.ones(24, np.int64))] * 4096
    tracemalloc.start()
    found = scan_of(tours, terms, np.arange(1, 2**14 + 1, dtype=np.uint32))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert {cost for _, cost in listed(found.up_to(0))} == {-4096}
    assert peak < 64 * 2**20

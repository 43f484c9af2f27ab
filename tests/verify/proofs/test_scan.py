import random
import tracemalloc

import numpy as np
import pytest
from tours import random_matrix

from irpbench.problem import InputError, limits
from irpbench.verify.proofs import scan
from irpbench.verify.proofs.forms import Routes, safe_type
from irpbench.verify.proofs.scan import Scan
from irpbench.verify.proofs.tours import Tours, tour_table
from irpbench.verify.proofs.work import Work


def scan_of(tours, terms, living):
    return Scan(tours, terms, living, 1, Work())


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
        assert listed(scan_of(tours, terms, None).up_to(most)) == expected
        living = [(members, cost) for members, cost in expected if members % 7 == 1]
        assert listed(scan_of(tours, terms, some).up_to(most)) == living
        for sets, kept in ((None, expected), (some.copy(), living)):
            found, _ = scan_of(tours, terms, sets).narrowed(most, 0)
            assert sorted(found.tolist()) == [members for members, _ in kept]
    assert listed(scan_of(tours, terms, some[:0]).up_to(10**50)) == []


def test_narrowing_takes_no_set_from_an_ancestor_and_no_more_memory():
    tours = tour_table(random_matrix(8, 0, 99), Work())
    lists, held = [None], 0
    for seed in range(4):
        terms = random_terms(8, 5, 2, 30, seed)
        most = int(
            np.median([cost for _, cost in listed(scan_of(tours, terms, lists[-1]).up_to(10**9))])
        )
        before = [set(sets.tolist()) for sets in lists[1:]]
        sets, held = scan_of(tours, terms, lists[-1]).narrowed(most, held)
        assert [set(sets.tolist()) for sets in lists[1:]] == before
        lists.append(sets)
    assert 0 < len(lists[-1]) < len(lists[-2]) and np.shares_memory(lists[1], lists[-1])
    assert held == 8 * len(lists[1])


def test_too_many_living_sets_are_refused_before_all_are_listed(monkeypatch):
    monkeypatch.setattr(scan, "BATCH", 1)
    monkeypatch.setattr(limits, "PROOF_MEMORY", 2**17)
    with pytest.raises(InputError, match="196,600 bytes of rows, bounds and sets"):
        scan_of(Tours(np.zeros(2**20, np.uint8), 1, 1), [], None).narrowed(0, 0)


def test_many_living_sets_in_long_integers_are_refused():
    tours = Tours(np.zeros(2**17, np.uint8), 1, 1)
    terms = [Routes(1, 2**62, 1, np.ones(17, np.int64))]
    with pytest.raises(InputError, match="limit of 65,536"):
        scan_of(tours, terms, None)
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

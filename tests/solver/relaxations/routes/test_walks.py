"""The solver's recursion, the columns that it gives, and the growth of memories."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from walks import cheapest_ng_route, pricings

from irpbench.solver.masters.proximal.columns import SparseColumns
from irpbench.solver.relaxations.routes import graph, local_search, memories, recursion, walks
from irpbench.verify.proofs.recursion import cheapest_walk
from irpbench.verify.proofs.work import Work

FIRST_VISIT, FIRST_EDGE = 100, 200


def variables_of(case):
    size = len(case.lengths)
    parts, sizes = np.arange(3 * (size - 1)).reshape(-1, 3), np.zeros((size - 1, 3), np.int64)
    visit, edge = (
        FIRST_VISIT + np.arange(size),
        FIRST_EDGE + np.arange(size * size).reshape(size, -1),
    )
    edge, reduced = np.minimum(edge, edge.T), np.zeros(FIRST_EDGE + size * size)
    reduced[edge] = case.lengths
    for i, own in case.parts.items():
        reduced[parts[i - 1, : len(own)]] = [-worth for worth, _ in own]
        sizes[i - 1, : len(own)] = [units for _, units in own]
    return reduced, edge, visit, graph.stops_of(reduced, parts, sizes, 1.0)


def priced(case, kind):
    """The cheapest walk's cost, the columns, and the reduced costs of their variables."""
    reduced, edge, visit, stops = variables_of(case)
    lengths = graph.edge_lengths(reduced, edge, visit)
    via = graph.shorten(lengths)
    moves = graph.moves_of(stops.vertex, lengths, case.memories, np.zeros(0, kind))
    table = np.full(moves.first[-1] * recursion.row_size(case.load), -777.0, kind)
    recursion.fill(table, stops, moves, case.load)
    joined = recursion.join(table, stops, moves, case.load, 0.0)
    traced = walks.cheapest_walks(table, stops, moves, case.load, joined, 0.0, 9, 9)
    columns = SparseColumns(*walks.loaded(*traced, stops, case.load, via, edge, visit))
    return min(0, joined[0].min()), columns, reduced


each_precision = pytest.mark.parametrize("kind", [np.float32, np.float64])


@each_precision
@settings(max_examples=100)
@given(case=(pricings(most_load=8) | pricings(3, 20, 22)).filter(lambda case: case.parts))
def test_the_recursion_finds_the_cheapest_of_all_ng_routes(kind, case):
    assert priced(case, kind)[0] == cheapest_ng_route(case)


@each_precision
@settings(max_examples=150)
@given(case=(pricings(1, 90, 400) | pricings(17, 90, 400)).filter(lambda case: case.parts))
def test_with_long_loads_it_equals_the_checker_and_its_columns_are_such_walks(kind, case):
    cheapest, columns, reduced = priced(case, kind)
    assert cheapest == cheapest_walk(case.lengths, case.parts, case.memories, case.load, Work())[0]
    assert bool(len(columns)) == (cheapest < 0)
    assert columns.sums(reduced).min(initial=0) <= cheapest
    assert (columns.sums(1.0 * (np.arange(len(reduced)) < FIRST_VISIT)) <= case.load).all()
    assert memories.allowed(
        case.memories[None], columns.starts, columns.variables, FIRST_VISIT
    ).all()
    degrees = np.zeros(len(reduced))
    for v in range(size := len(case.lengths)):
        degrees[:] = 0
        degrees[[FIRST_EDGE + min(u, v) * size + max(u, v) for u in range(size)]] = 1
        degrees[FIRST_EDGE + v * size + v], degrees[FIRST_VISIT + v] = 2, -2
        assert not columns.sums(degrees).any()


def as_columns(*stops):
    variables = np.array([FIRST_VISIT + v for own in stops for v in (*own, 0)], np.int32)
    starts = np.cumsum([0, *(len(own) + 1 for own in stops)])
    return SparseColumns(starts, variables, np.ones(len(variables), np.float32))


@given(stops=st.lists(st.integers(1, 6), min_size=1, max_size=9))
def test_memories_grow_to_forbid_exactly_the_walks_with_a_cycle(stops):
    stops = [b for a, b in pairwise([0, *stops]) if a != b]
    columns, empty = as_columns(stops), np.zeros((1, 7, 8), np.int16)
    assert memories.allowed(empty, columns.starts, columns.variables, FIRST_VISIT).all()
    grown = memories.grown(empty, columns, np.ones(1), FIRST_VISIT, 10**6, 1e6)
    (allowed,) = memories.allowed(grown, columns.starts, columns.variables, FIRST_VISIT)
    assert allowed == (len(set(stops)) == len(stops)) != grown.any()


@pytest.mark.parametrize(
    ("shares", "budget", "price", "owners"),
    [
        ([1, 1], 99, 9, [2, 4, 5]),
        ([1, 1], 8, 9, [2]),
        ([0.1, 1], 8, 99, [4, 5]),
        ([1, 1], 99, 1, [2]),
    ],
)
def test_the_cycles_that_are_used_most_for_their_states_go_first(shares, budget, price, owners):
    columns, empty = as_columns([1, 2, 1], [3, 4, 5, 3]), np.zeros((1, 7, 8), np.int16)
    grown = memories.grown(empty, columns, 1.0 * np.array(shares), FIRST_VISIT, budget, price)
    assert np.argwhere(grown)[:, 1].tolist() == owners


@settings(max_examples=100)
@given(case=pricings(1, 30, 90).filter(lambda case: case.parts), seed=st.integers(0, 99))
def test_the_local_search_gives_allowed_walks_that_are_no_dearer(case, seed):
    (reduced, edge, visit, stops), rng = variables_of(case), np.random.default_rng(seed)
    lengths, direct = graph.edge_lengths(reduced, edge, visit), np.zeros_like(edge)
    order = rng.permutation(len(stops.vertex))[: rng.integers(len(stops.vertex)) + 1]
    loading = stops, case.load, direct, edge, visit
    begun = SparseColumns(*walks.loaded(np.array([0, len(order)]), order, *loading))
    pool, problem = (begun.starts, begun.variables), (stops, lengths, case.memories, case.load)
    *traced, least = local_search.improved(pool, FIRST_VISIT, *problem, np.inf, 4)
    found = SparseColumns(*walks.loaded(*traced, *loading))
    (cost,) = found.sums(reduced)
    assert cost <= begun.sums(reduced)[0] and least == pytest.approx(min(cost, 0))
    assert memories.allowed(case.memories[None], found.starts, found.variables, FIRST_VISIT).all()

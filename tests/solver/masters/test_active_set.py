"""The active-set method reaches the optimum of the proximal program, whatever its start."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from irpbench.solver.masters.proximal import active_set
from irpbench.solver.masters.proximal.factor import Factor, Matrix


def compressed(dense):
    matrix = sparse.csc_array(dense)
    return Matrix(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


def assert_optimal(factor, dense, costs, shares, target, step):
    found = active_set.minimise(factor, compressed(dense), costs, shares, target, step, 1e-9, 10**4)
    duals = target - step * dense @ shares
    reduced = costs - duals @ dense
    assert shares.min() >= 0 and reduced.min() > -1e-6 and abs(reduced @ shares) < 1e-5
    assert found[0] == pytest.approx(duals, abs=1e-6)


@settings(max_examples=120)
@given(
    rows=st.integers(1, 45),
    seed=st.integers(0, 2**32),
    step=st.sampled_from([0.01, 1.0, 100.0]),
    begun=st.sampled_from([0.0, 0.1, 1.0]),
)
def test_with_dependent_columns_and_then_from_another_centre(rows, seed, step, begun):
    rng = np.random.default_rng(seed)
    dense = 1.0 * (rng.random((rows, 3 * rows)) < 0.3)
    dense = np.hstack([dense, dense[:, :rows], dense[:, :rows] + dense[:, -rows:]])
    costs, target = 1.0 * rng.integers(0, 9, dense.shape[1]), 9 * rng.random(rows) + step
    shares, factor = 1.0 * (rng.random(len(costs)) < begun), Factor.empty(rows)
    active_set.factorise(factor, compressed(dense), shares)
    assert_optimal(factor, dense, costs, shares, target, step)
    target += rng.normal(size=rows)
    assert_optimal(factor, dense, costs, shares, target, step)

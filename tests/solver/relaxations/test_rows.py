"""Each of the solver's rows is the checker's row of the same definition, up to its unit."""

import json
from fractions import Fraction

import numpy as np
import pytest
from definitions import BRANCHES, Spelt
from hypothesis import given, settings
from hypothesis import strategies as st
from proof_cases import FORMULATIONS, each_relaxation, in_units, provable_problems, proved
from scipy.optimize import linprog
from second_checker import ONE, total
from solving import benchmark

from irpbench.problem import Problem, Settings, Variant
from irpbench.solver import warm_up
from irpbench.solver.clock import Clock
from irpbench.solver.data import Data
from irpbench.solver.incumbent import Incumbent
from irpbench.solver.relaxations.edges.relaxation import Edges
from irpbench.solver.relaxations.registry import RELAXATIONS
from irpbench.solver.relaxations.sets.relaxation import Sets


def columns_of(relaxed):
    """For each column, its variable as a form in the checker's whole units."""
    unit = float(relaxed.goal.unit)
    if relaxed.name == "sets":
        parts = relaxed._rows.parts
        arrays = [("w", parts.column[:, parts.real], (1, 1), unit), ("y", parts.visit, (1, 1), 1)]
    else:
        layout = relaxed._layout
        arrays = [
            ("x", np.where(np.tri(layout.edge.shape[-1]), -1, layout.edge[:, 0]), (1, 0, 0), 1),
            ("y", layout.visit[:, 0], (1, 0), 1),
            ("q", layout.quantity[:, 0], (1, 0), unit),
            ("s", layout.stock, (0, 0), unit),
        ]
    columns = {
        column: {(name, *np.add(index, firsts).tolist()): factor}
        for name, array, firsts, factor in arrays
        for index, column in np.ndenumerate(array)
    }
    for column in relaxed._layout.stock[0] if relaxed.name == "edges" else ():
        columns[column] = {ONE: relaxed.variables.lower[column]}
    return columns


def assert_same(row, columns, ours):
    definition = json.loads(json.dumps(row.definition))
    terms = [
        (value, columns[column]) for column, value in zip(row.columns, row.values, strict=True)
    ]
    for t, weights in enumerate(() if row.weights is None else row.weights.tolist(), 1):
        loads = {("route", t, R): min(1, sum(weights[i - 1] for i in R)) for R in ours.sets}
        terms.append((row.gain, loads))
    found, expected = total((row.unit, total(-row.lower, *terms))), ours.form(definition)
    keys = list({*found, *expected})
    assert [found.get(key, 0) for key in keys] == pytest.approx(
        [expected.get(key, 0) for key in keys], abs=1e-7
    ), definition
    if definition[0] not in BRANCHES:
        assert row.equation <= ours.model.row(definition).equation


def relaxation_of(problem, name):
    clock = Clock(600)
    settings = Settings(formulation=FORMULATIONS[name])
    return RELAXATIONS[name](Incumbent(Data.of(problem), clock), settings, clock)


@each_relaxation
@settings(max_examples=25)
@given(problem=provable_problems(), goods=st.sampled_from([1, 6, Fraction(1, 10)]))
def test_the_models_rows_and_the_forms_to_branch_on(relaxation, problem, goods):
    problem = in_units(problem, goods)
    relaxed, ours = relaxation_of(problem, relaxation), Spelt(problem, relaxation)
    forms = [relaxed.form(number) for number in range(len(relaxed.kin))]
    columns = columns_of(relaxed)
    for row in [*relaxed._named.values(), *forms]:
        assert_same(row, columns, ours)
        assert_same(relaxed.rebuild(row.definition), columns, ours)


@pytest.mark.parametrize(
    ("kind", "families"), [(Edges, {"load", "subtour", "window"}), (Sets, {"carry", "rounded"})]
)
def test_the_cuts_of_a_search_and_the_same_cuts_rebuilt(kind, families, monkeypatch):
    separate, cuts, seen = kind.cuts, [], set()

    def watched(relaxed, point, effort):
        rows = separate(relaxed, point, effort)
        cuts.extend(rows)
        return rows

    warm_up()  # which solves another problem
    monkeypatch.setattr(kind, "cuts", watched)
    monkeypatch.setattr(kind, "settle_for", lambda *_: None)  # which would leave dead edges out
    for policy in ("ml", "ou"):
        problem = Problem(in_units(benchmark("H3low-1n10", 2), 2).instance, Variant(policy))
        assert proved(problem, kind.name).status == "optimal"
        relaxed, ours = relaxation_of(problem, kind.name), Spelt(problem, kind.name)
        columns = columns_of(relaxed)
        for family in {row.definition[0] for row in cuts}:
            rows = [row for row in cuts if row.definition[0] == family]
            for row in rows[:: len(rows) // 8 + 1]:
                assert_same(row, columns, ours)
                assert_same(relaxed.rebuild(row.definition), columns, ours)
            seen.add(family)
        cuts.clear()
    assert seen >= families


@settings(max_examples=15)
@given(problem=provable_problems(), seed=st.integers(0, 99))
def test_the_rows_that_the_set_program_leaves_out_follow_from_the_others(problem, seed):
    relaxed = relaxation_of(problem, "sets")
    variables, kept = relaxed.variables, [*relaxed.permanent, *relaxed.lazy]

    def dense(row):
        return np.bincount(row.columns, row.values, len(variables.cost))

    plain = [row for row in kept if row.weights is None]
    sides = [(-dense(row), -row.lower) for row in plain]
    sides += [(dense(row), row.lower) for row in plain if row.equation]
    matrix, limits = zip((np.zeros(len(variables.cost)), 0), *sides, strict=True)
    bounds = np.column_stack([variables.lower, variables.upper])
    left_out = [row for row in relaxed._named.values() if row not in kept]
    for place in np.random.default_rng(seed).permutation(len(left_out))[:12]:
        row = left_out[place]
        least = linprog(dense(row), matrix, limits, bounds=bounds)
        assert least.status == 2 or least.fun >= row.lower - 1e-6, row.definition

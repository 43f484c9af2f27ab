import csv
from dataclasses import replace
from types import SimpleNamespace

import gaps
import pytest
import standing
from records import appendix_row, checked, claim_of, daily_plan, known_from, run_of

from irpbench.problem import Variant
from irpbench.problem.record import SHIPPED_SOURCE
from irpbench.verify.claims.comparable import Comparable
from irpbench.verify.claims.verdict import Bound

PROBLEM = appendix_row("H3low-1n5").problem
PLAN = daily_plan(PROBLEM)
COST = checked(PROBLEM, PLAN).check.cost
PROOF = {"proof_digest": "a" * 64, "proof_size": 1}


def audit_of(runs, claims=(), plans=()):
    runs = [replace(run, source=SHIPPED_SOURCE) for run in runs]
    return known_from(claims, [*(r.plan_record for r in runs if r.plan), *plans], runs)


def figure(difference):
    return f"{float(COST) + difference:.2f}"


@pytest.mark.parametrize(
    ("proof", "upper", "lower", "flags"),
    [
        (PROOF, 50, -50, (1, 1, 1)),
        (PROOF, 0, -50, (1, 1, 0)),
        (PROOF, 50, -0.1, (1, 0, 1)),
        (PROOF, 0, 0, None),
        (PROOF, -50, -50, (1, 1, 0)),
        ({}, 50, -50, (0, 1, 1)),
        ({}, 0, -50, None),
    ],
)
def test_what_counts_as_proved_open_and_ours_alone(proof, upper, lower, flags):
    run = run_of(PROBLEM, PLAN, float(COST), "optimal", **proof)
    claims = [claim_of(PROBLEM, figure(upper), figure(lower))]
    plans = [checked(PROBLEM, PLAN)] * (upper < 0)
    lines = [line for line in standing.records(audit_of([run], claims, plans)) if line[1] == 1]
    assert lines == ([("H3low-1n5", 1, "paper", figure(0), *flags)] if flags else [])


def test_a_variant_is_optimal_only_by_a_proof_and_its_bound_is_rounded_down(tmp_path):
    variant = replace(PROBLEM, variant=Variant(transshipment="0.01"))

    def listed(run):
        standing.publish(audit_of([run]), tmp_path)
        rows = list(csv.DictReader((tmp_path / "variants.csv").read_text().splitlines()))
        assert len(rows) == 495
        [row] = [r for r in rows if (r["class"], r["label"]) == ("transshipment", "H3low-1n5")]
        return row["status"], row["lower_bound"]

    assert listed(run_of(variant, PLAN, float(COST), "optimal")) == ("feasible", "")
    assert listed(run_of(variant, PLAN, 99.99999, **PROOF)) == ("feasible", "99.9999")
    assert listed(run_of(variant, PLAN, float(COST), "optimal", **PROOF))[0] == "optimal"


def test_a_bound_above_a_checked_plan_stops_everything(tmp_path):
    audit = audit_of([run_of(PROBLEM, bound=float(COST) + 1)], plans=[checked(PROBLEM, PLAN)])
    with pytest.raises(SystemExit, match="H3low-1n5"):
        standing.publish(audit, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_an_increase_is_proved_only_if_all_its_costs_are():
    class Known:
        """Each variant costs 110 for 100, and one basic problem rests on a solver's word."""

        def witness(self, problem):
            return SimpleNamespace(cost=100 if problem.variant == Variant() else 110)

        def bounds(self, problem):
            word = (problem.name, problem.variant) == ("H3low-4n10", Variant())
            return [Bound(self.witness(problem).cost, run_of(problem, **{} if word else PROOF))]

    lines = list(standing.increases(Known()))
    assert len(lines) == 21 and all("ours 9.09 %" in line for line in lines)
    assert "small-5-3-low, quantity: the paper 8.58 %" in lines[0]
    assert ["not proved" in line for line in lines] == ["small-10-" in line for line in lines]


def sides_of(run, *claims):
    claims = Comparable(claims)
    return gaps.sides(PROBLEM, audit_of([run]).evidence, claims, claims)


def test_both_gaps_are_to_the_cheaper_plan():
    run = run_of(PROBLEM, PLAN, float(COST) - 200, **PROOF)
    sides = sides_of(run, claim_of(PROBLEM, figure(-100), figure(-300)))
    best = float(COST) - 100
    assert sides.gap(sides.bound) == pytest.approx(100 * 100 / best, abs=0.01)
    assert sides.gap(sides.their_bound) == pytest.approx(100 * 200 / best, abs=0.01)
    assert next(gaps.dimacs_lines([sides])) == "a published plan is cheaper on 1"


@pytest.mark.parametrize(("proof", "proved"), [(PROOF, 1), ({}, 0)])
def test_only_a_checked_bound_counts(proof, proved):
    sides = sides_of(run_of(PROBLEM, PLAN, float(COST), "optimal", **proof))
    assert sides.gap(sides.bound) == pytest.approx(100 * (1 - proved), abs=1e-6)
    assert next(gaps.proved_lines("rows", [sides])) == f"{proved} of 1 rows are proved optimal"


@pytest.mark.parametrize(
    ("seconds", "start", "quickly"),
    [(120.4, "plan", True), (130, "plan", False), (60, "plan and proof", False)],
)
def test_a_quick_proof_is_one_short_run(seconds, start, quickly):
    run = run_of(PROBLEM, PLAN, float(COST), "optimal", started_from=start, **PROOF)
    sides = sides_of(replace(run, outcome=replace(run.outcome, seconds=seconds)))
    assert (sides.proved, sides.quickly) == (True, quickly)

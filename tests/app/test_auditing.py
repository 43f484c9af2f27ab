from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from neighbours import neighbours
from proving import finding
from records import checked, claim_of, delivery, new_store, run_of, shop, tamper
from strategies import instances, variants_for

from irpbench.auditing import audit, best
from irpbench.importing import import_claims, import_plans
from irpbench.knowledge import open_knowledge
from irpbench.problem import DIMACS, Problem
from irpbench.problem.appendix import APPENDIX
from irpbench.problem.claim import Source
from irpbench.problem.record import label_options
from irpbench.problem.restriction import restricts

SHOP = shop()


@pytest.fixture
def store(tmp_path):
    store = new_store(tmp_path)
    store.add_run(run_of(SHOP, delivery(), 100.0, "optimal"))
    store.add_claims(Source("lab-a"), [claim_of(SHOP, "100.00", "100.00")])
    return store


def test_one_row_is_judged_as_in_a_whole_audit(store):
    [row] = audit(store, source="lab-a")
    assert row.verdict == "confirmed"
    assert open_knowledge(store, [row.problem]).judgement(row.claim) == row


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ("UPDATE plans SET content = replace(content, '[5]', '[4]')", "open"),
        ("UPDATE checks SET breakdown = replace(breakdown, '91', '1')", "confirmed"),
    ],
)
def test_stored_checks_are_not_believed_and_get_corrected(store, change, verdict):
    tamper(store, change)
    first, second = (audit(store, source="lab-a") for _ in range(2))
    assert (first[0].verdict, len(first.warnings)) == (verdict, 1)
    assert (second[0].verdict, second.warnings) == (verdict, ())


def test_a_wrong_stated_cost_stays_wrong(tmp_path):
    store = new_store(tmp_path)
    store.add_plans([checked(SHOP, stated_cost=99)])
    store.add_claims(Source("lab-a"), [claim_of(SHOP, "100.00")])
    result = audit(store, source="lab-a")
    assert (result[0].verdict, result.invalid_plans, result.warnings) == ("open", 1, ())


@pytest.mark.parametrize(
    ("quantity", "published", "expected"),
    [
        (5, None, "alone"),
        (5, "100.4", "new best"),
        (5, "1.0e2", "equal"),
        (6, "100.00", "dearer"),
        (4, "100.00", "invalid"),
    ],
)
def test_how_the_plans_of_a_source_stand(tmp_path, quantity, published, expected):
    store = new_store(tmp_path)
    store.add_plans([checked(SHOP, delivery(quantity)), checked(SHOP, delivery(3))])
    store.add_claims(Source("lab-b"), [claim_of(SHOP, "50.00", source="lab-b")])
    store.add_claims(Source("lab-a"), [claim_of(SHOP, published, None if published else "1")])
    result = audit(store, source="lab-b")
    assert [row.source for row in result] == ["lab-b"]
    assert [standing.finding for standing in result.standings] == [expected]


def assert_view_equals_best(store, but=()):
    """The view lets a row stand whose lower bound is disputed, so those are left out."""
    sql = "SELECT label, vehicles, options, convention, cost, certified, holders FROM best_known"
    view = [(*r[:4], Fraction(r[4]), r[5], tuple(r[6])) for r in store.query(sql).rows]
    rows = [
        (
            *(row.label, row.problem.instance.vehicles, label_options(row.problem)),
            *(row.problem.convention.name, row.cost, row.certified, row.holders),
        )
        for row in best(store, store_only=True)
        if row.cost is not None
    ]
    assert sorted(row for row in view if row[:2] not in but) == sorted(rows)


def test_the_view_of_best_values_follows_the_verdicts(store):
    small, filled = shop(capacity=9, convention=DIMACS), shop(min_fill=Fraction(9, 10))
    store.add_claims(Source("low"), [claim_of(small, "92.00"), claim_of(filled, "90")])
    store.add_claims(Source("high"), [claim_of(SHOP, "120", "110"), claim_of(filled, "100")])
    store.add_runs([run_of(filled, bound=95.0), run_of(SHOP, status="infeasible")])
    store.add_plans([checked(small, delivery(6)), checked(SHOP, delivery(4))])
    assert_view_equals_best(store)


def test_a_bound_for_the_basic_problem_refutes_a_restriction_and_unseats_it(store):
    tight, loose = shop(driver_consistency=True, policy="ou"), shop(transshipment=1)
    store.add_proofs([finding(SHOP, 100)])
    store.add_claims(
        Source("lab-c"), [claim_of(p, "10.00", source="lab-c") for p in (tight, loose)]
    )
    assert [row.verdict for row in audit(store, source="lab-c")] == ["refuted", "open"]
    costs = {label_options(row.problem): row.cost for row in best(store, "shop")}
    assert [options for options, cost in costs.items() if cost == 10] == ["--transshipment 1"]
    assert_view_equals_best(store)


def test_the_view_of_comparable_problems_holds_only_restrictions(tmp_path):
    problems = {}

    @settings(max_examples=50)
    @given(st.data())
    def collect(data):
        instance = data.draw(instances(customers=(2, 2), periods=(3, 3), vehicles=(2, 2)))
        start = Problem(instance, data.draw(variants_for(instance)))
        problems.update({p.fingerprint: p for p in data.draw(neighbours(start, 8))})

    collect()
    store = new_store(tmp_path)
    store.add_runs(run_of(problem, status="infeasible") for problem in problems.values())
    rows = store.query("SELECT tight, loose FROM comparable_problems WHERE tight <> loose").rows
    found = {pair for pair in rows if pair[0] in problems}
    true = {(a, b) for a, b in permutations(problems, 2) if restricts(problems[a], problems[b])}
    assert found <= true
    assert len(found) > 0.8 * len(true) > 50


def test_the_public_plans_and_tables(tmp_path, public):
    store = new_store(tmp_path)
    import_plans(store, [public / "solutions"], source="plaisir")
    result = audit(store, source=APPENDIX.name, store_only=True)
    assert [result.counts[v] for v in ("refuted", "improved", "attained")] == [1, 191, 212]
    wrong = {r.verdict: (r.label, r.vehicles) for r in result}
    assert (wrong["refuted"], wrong["inconsistent"]) == (("H3low-4n35", 5), ("H6high-5n5", 5))

    for name in ("single-vehicle", "dimacs-best", "dimacs-branch-and-cut", "branch-price-and-cut"):
        import_claims(store, public / "claims" / f"{name}.csv", source=name)
    [row] = audit(store, "H6high1n100", source="single-vehicle")
    assert row.verdict == "disputed"
    assert_view_equals_best(store, but={("H6high1n100", 1)})


def test_best_takes_a_convention_by_its_name(store):
    assert len(best(store, "shop", convention="paper")) == 1

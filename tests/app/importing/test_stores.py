import pytest
from records import checked, claim_of, delivery, new_store, run_of, shop, tamper

from irpbench.auditing import audit
from irpbench.db import StoreError
from irpbench.importing.stores import import_store
from irpbench.problem import InputError
from irpbench.problem.claim import Source
from irpbench.problem.record import SHIPPED_SOURCE

SHOP = shop()


@pytest.fixture
def ours(tmp_path):
    return new_store(tmp_path)


@pytest.fixture
def theirs(tmp_path):
    store = new_store(tmp_path, "lab-c.duckdb")
    proof = (SHOP, delivery(), 100.0, "optimal")
    store.add_runs([run_of(*proof, task="a"), run_of(*proof, source=SHIPPED_SOURCE)])
    store.add_plans([checked(SHOP, delivery(6))])
    store.add_claims(Source("lab-a"), [claim_of(SHOP, "100.00")])
    return store


def test_their_plans_count_and_their_bounds_prove_nothing_here(ours, theirs):
    before = theirs.path.read_bytes()
    first, second = (import_store(ours, theirs.path, "lab-c") for _ in range(2))
    assert (first.runs, first.plans, first.claims, first.checked) == (2, 1, 1, 3)
    assert (second.runs, second.plans, second.claims, second.refusals) == (0, 0, 0, ())
    [row] = audit(ours, source="lab-a")
    assert (row.verdict, row.witness.record.source, row.bound) == ("attained", "lab-c", None)
    assert ours.finished_tasks() == set()
    assert theirs.path.read_bytes() == before
    back = import_store(theirs, ours.path)
    assert (back.runs, back.plans, back.claims) == (0, 0, 0)


def test_their_checks_are_not_believed(ours, theirs):
    tamper(theirs, "UPDATE plans SET content = replace(content, '[5]', '[4]')")
    result = import_store(ours, theirs.path)
    assert (result.invalid, len(result.refusals)) == (2, 2)
    assert [record.check.valid for record in ours.plans()] == [True, False, False]


def test_our_claims_win_a_conflict(ours, theirs):
    ours.add_claims(Source("lab-a"), [claim_of(SHOP, "101.00")])
    [refusal] = import_store(ours, theirs.path).refusals
    assert "lab-a" in refusal
    assert [claim.upper.text for claim in ours.claims([SHOP])] == ["101.00"]


def test_a_wrong_file_is_refused(ours, tmp_path):
    with pytest.raises(InputError, match="the store itself"):
        import_store(ours, ours.path)
    with pytest.raises(StoreError, match=r"no store at .*typo$"):
        import_store(ours, tmp_path / "typo")

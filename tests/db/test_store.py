from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from records import checked, claim_of, delivery, new_store, run_of, shop, tamper
from strategies import solved_problems

from irpbench.db import ClaimCounts, Store, StoreError
from irpbench.problem import DIMACS, InputError, Plan, Progress, Route, Settings, Visit
from irpbench.problem.appendix import APPENDIX, appendix
from irpbench.problem.claim import Source
from irpbench.problem.record import SHIPPED_SOURCE, Provenance, RunRecord

SHOP = shop()


@pytest.fixture
def store(tmp_path):
    return new_store(tmp_path)


def test_a_new_store_holds_the_appendix_in_a_format_that_duckdb_1_reads(tmp_path):
    store = Store(tmp_path / "new" / "it's here.duckdb")
    assert (store.sources(), store.claims()) == ((APPENDIX,), appendix())
    assert [path.name for path in store.path.parent.iterdir()] == ["it's here.duckdb"]
    store.add_run(run_of(SHOP))
    [(tags,)] = store.query("SELECT tags FROM duckdb_databases() WHERE path IS NOT NULL").rows
    assert tags["storage_version"].startswith("v1.0.0")


def test_runs_come_back_as_they_went_in(store):
    run = run_of(SHOP, delivery(Fraction(16, 3)), 99.123456789012, campaign="table4", task="a")
    details = {"trajectory": (Progress(0.5, None, 1 / 3),), "statistics": {"nodes": 3}}
    runs = (
        replace(
            run,
            outcome=replace(run.outcome, notes=("ε",), **details),
            provenance=Provenance(versions={"scip": "10"}, processor="x", cores=2, host="h"),
        ),
        RunRecord(shop(convention=DIMACS), Settings(seed=4), None, failure="out of memory"),
        run_of(SHOP, status="infeasible", warm_start=True),
    )
    assert store.add_runs(runs) == 3
    assert store.add_runs(runs) == 0
    assert store.runs() == runs
    assert store.query("SELECT exact_cost FROM checks").rows == (("301/3",),)
    assert store.query("SELECT count(*) FROM trajectories").rows == ((1,),)


def test_any_problem_and_plan_come_back_exactly(store):
    @settings(max_examples=15)
    @given(solved_problems(variants=True))
    def round_trip(solved):
        record = checked(*solved)
        store.add_plans([record])
        found = [(r.problem.fingerprint, r.plan, r.check) for r in store.plans([record.problem])]
        assert (record.problem.fingerprint, record.plan, record.check) in found

    round_trip()


def test_invalid_plans_are_kept_and_copies_are_not(store):
    nonsense = Plan([Route(9, 10**30, [Visit(-1, Fraction(-(10**40), 7))])])
    records = (checked(SHOP), checked(SHOP, nonsense), checked(SHOP, stated_cost=1))
    assert store.add_plans(records) == 3
    assert store.add_plans([replace(record, file="copy.txt") for record in records]) == 0
    assert store.plans() == records


def test_only_own_finished_runs_count_as_done(store):
    stopped = run_of(SHOP, task="stopped")
    store.add_runs(
        [
            run_of(SHOP, task="done"),
            run_of(SHOP, task="recorded", source=SHIPPED_SOURCE),
            run_of(SHOP, task="theirs", source="lab-c"),
            run_of(SHOP, delivery(0), task="rejected"),
            replace(stopped, outcome=replace(stopped.outcome, interrupted=True)),
        ]
    )
    assert store.finished_tasks() == {"done"}


def test_a_corrected_table_replaces_its_rows(store):
    source = Source("'); DROP TABLE claims; --")
    one, two = (claim_of(shop(vehicles=k), "100.0", source=source.name) for k in (1, 2))
    corrected = claim_of(SHOP, "100.00", source=source.name)
    assert store.add_claims(source, [one, two]) == ClaimCounts(added=2)
    assert store.add_claims(source, [one, two]) == ClaimCounts(unchanged=2)
    assert store.add_claims(source, [corrected], replace=False) == ClaimCounts(conflicting=1)
    assert store.claims([SHOP]) == (one, two)
    assert store.add_claims(source, [corrected]) == ClaimCounts(replaced=1)
    assert store.claims([SHOP]) == (two, corrected)


@pytest.mark.parametrize("name", [APPENDIX.name, "irpbench", SHIPPED_SOURCE, " ", "a\nb"])
def test_nobody_can_pose_as_the_package(store, name):
    with pytest.raises(InputError, match="--source"):
        store.add_claims(Source(name), [])
    with pytest.raises(InputError, match="--source"):
        store.add_plans([checked(SHOP, source=name)])


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE problems SET capacities = ['99'] WHERE name = 'shop'",
        "UPDATE networks SET content = replace(content, '45.5', '1') WHERE customers = 1",
        "UPDATE plans SET content = '{}'",
        "DELETE FROM checks",
    ],
)
def test_altered_content_is_noticed(store, change):
    store.add_run(run_of(SHOP, delivery()))
    tamper(store, change)
    with pytest.raises(StoreError, match="damaged"):
        store.runs([SHOP])

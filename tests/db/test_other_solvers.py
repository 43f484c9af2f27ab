from dataclasses import replace

import pytest
from records import checked, claim_of, delivery, new_store, run_of, shop

from irpbench.auditing import audit
from irpbench.importing.stores import import_store
from irpbench.problem import InputError, Settings
from irpbench.problem.claim import Source
from irpbench.problem.record import External, RunRecord

SHOP = shop()


@pytest.fixture
def store(tmp_path):
    return new_store(tmp_path)


def theirs(ending, *answer, **fields):
    external = External(ending, ("./solve", "{instance}"), "1.2", 0, "x" * 9000 + "the end")
    return run_of(SHOP, *answer, source="mine", task=ending, external=external, **fields)


RUNS = (
    theirs("finished", delivery(), 100.0, "optimal"),
    theirs("time-out", delivery(6)),
    theirs("invalid plan", delivery(4)),
    theirs("no plan", failure="wrote no plan"),
    RunRecord(
        SHOP,
        Settings(seed=7),
        None,
        failure="signal 11",
        source="mine",
        task="crash",
        external=External("crash", exit_code=-11),
    ),
)


def test_each_ending_is_kept_with_the_end_of_the_output(store):
    store.add_runs(RUNS)
    assert store.runs() == RUNS
    assert store.runs()[0].external.output == "x" * 3993 + "the end"
    assert store.finished_tasks() == {"finished", "time-out", "no plan", "invalid plan"}


def test_a_stated_bound_confirms_nothing(store):
    store.add_run(RUNS[0])
    store.add_claims(Source("lab-a"), [claim_of(SHOP, "100.00", "100.00")])
    [row] = audit(store, source="lab-a")
    assert (row.verdict, row.bound, row.witness.record.source) == ("attained", None, "mine")


@pytest.mark.parametrize("name", ["irpbench", "IRPbench-shipped", "coelho-laporte-2012", ""])
def test_a_solver_cannot_take_a_reserved_name(store, name):
    with pytest.raises(InputError):
        store.add_run(replace(RUNS[0], source=name))


def test_a_plan_counts_once_for_each_seed_and_time(store):
    plan = checked(SHOP)
    first, second = (replace(plan, seed=seed, stated_seconds=2.5) for seed in (0, 1))
    later = replace(second, stated_seconds=3.0, stated_processor="Xeon")
    assert store.add_plans([first, second, first, later]) == 3
    assert store.add_plans([later, second]) == 0
    assert store.plans() == (first, second, later)


def test_importing_again_gives_an_earlier_import_its_seed_and_time(store):
    store.add_plans([checked(SHOP)])
    [old] = store.plans()
    seeded = tuple(replace(old, seed=seed, stated_seconds=2.5) for seed in (1, 2))
    assert [store.add_plans(seeded), store.add_plans(seeded[::-1])] == [1, 0]
    assert store.plans() == seeded
    assert store.plans()[0].id == old.id


def test_a_description_is_replaced_but_never_erased(store):
    store.add_claims(Source("lab-a", "A table", "Xeon"), [claim_of(SHOP, "100.00")])
    store.add_claims(Source("lab-a", "Table 2"), [claim_of(SHOP, "100.00")])
    store.add_plans([checked(SHOP, source="lab-a")])
    store.add_sources([Source("lab-a", "Other", credit="Lab A")], replace=False)
    assert store.sources()[-1] == Source("lab-a", "Table 2", "Xeon", "Lab A")


def test_a_merged_store_brings_all_of_it(store, tmp_path):
    other = new_store(tmp_path, "other.duckdb")
    plan = replace(checked(SHOP), seed=4, stated_seconds=2.5, stated_processor="Xeon")
    described = [Source("mine", "A search", credit="Lab C"), Source("lab-b", "Plans")]
    other.add_runs([*RUNS, run_of(SHOP)])
    other.add_plans([plan])
    other.add_sources(described)
    store.add_sources([Source("lab-b", "Our words")])
    import_store(store, other.path, "lab-c", about="The cluster")
    copies = [replace(run, external=replace(run.external, made_here=False)) for run in RUNS]
    assert list(store.runs()[:-1]) == copies
    assert plan in store.plans()
    assert store.finished_tasks() == set()
    assert set(store.sources()[1:]) == {
        described[0],
        Source("lab-b", "Our words"),
        Source("lab-c", "The cluster"),
    }

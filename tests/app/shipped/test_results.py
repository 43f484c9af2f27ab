import lzma
from dataclasses import replace

import pytest
from records import appendix_row, checked, daily_plan, new_store, run_of

from irpbench.auditing import audit
from irpbench.exporting.shipped import export_shipped
from irpbench.importing.shipped import import_shipped
from irpbench.problem import InputError, Progress
from irpbench.problem.record import Provenance
from irpbench.shipped.archive import read_archive

PROBLEM = appendix_row("H3low-1n5").problem
INFEASIBLE = appendix_row("H6low-5n5", 5).problem
CHEAP, DEAR = sorted(
    (daily_plan(PROBLEM), daily_plan(PROBLEM, (1, 3, 5, 2, 4))),
    key=lambda plan: checked(PROBLEM, plan).check.cost,
)


def store_of(archive, name, *runs):
    store = new_store(archive.parent, name)
    store.add_runs(runs)
    return store


def held(archive):
    return [(run.plan, run.outcome.lower_bound) for run in read_archive(archive)]


def test_only_our_own_best_plan_and_bound_are_shipped(archive):
    store = store_of(
        archive,
        "a",
        run_of(PROBLEM, DEAR, 1000.0, provenance=Provenance(host="my-laptop")),
        run_of(PROBLEM, bound=1100.0),
        run_of(PROBLEM, DEAR, 900.0),
        run_of(PROBLEM, CHEAP, 1200.0, warm_start=True),
        run_of(PROBLEM, CHEAP, 1200.0, source="lab-c"),
        run_of(PROBLEM, daily_plan(PROBLEM, (1,)), 1200.0),
    )
    store.add_plans([checked(PROBLEM, CHEAP)])
    counts = export_shipped(store, archive)
    assert (counts.rows, counts.plans, counts.runs) == (1, 1, 2)
    assert held(archive) == [(DEAR, 1000.0), (None, 1100.0)]
    assert b"my-laptop" not in lzma.decompress(archive.read_bytes())


def test_a_contradicted_bound_is_not_shipped(archive):
    cost = float(checked(PROBLEM, DEAR).check.cost)
    store = store_of(archive, "a", run_of(PROBLEM, DEAR, cost, "optimal"))
    store.add_plans([checked(PROBLEM, CHEAP)])
    counts = export_shipped(store, archive)
    assert (counts.optimal, len(counts.faults), held(archive)) == (0, 1, [(DEAR, None)])


def test_import_then_export_gives_the_same_bytes_and_more_runs_only_improve(archive):
    run = run_of(PROBLEM, DEAR, 1000.123456789, task="done")
    moments = tuple(Progress(n / 7, None, n / 3) for n in range(500))
    run = replace(run, outcome=replace(run.outcome, trajectory=moments, statistics={"nodes": 3}))
    export_shipped(store_of(archive, "a", run, run_of(INFEASIBLE, status="infeasible")), archive)
    first, second = archive.read_bytes(), store_of(archive, "b")
    assert import_shipped(second, archive).added == 2
    assert import_shipped(second, archive).added == 0
    assert second.finished_tasks() == set()
    export_shipped(second, archive, fresh=True)
    assert archive.read_bytes() == first

    third = store_of(archive, "c", run_of(PROBLEM, CHEAP, 900.0))
    export_shipped(third, archive)
    assert held(archive) == [(CHEAP, 900.0), (DEAR, 1000.123456789), (None, None)]
    export_shipped(third, archive, fresh=True)
    assert held(archive) == [(CHEAP, 900.0)]


def test_recorded_proofs_are_marked_even_after_a_colleagues_copy(archive):
    run = run_of(INFEASIBLE, status="infeasible")
    export_shipped(store_of(archive, "a", run), archive)
    store = store_of(archive, "b", replace(run, source="lab-c"))
    import_shipped(store, archive)
    [row] = audit(store, "H6low-5n5", vehicles=5)
    assert (row.verdict, row.bound.origin) == ("confirmed", "recorded")


@pytest.mark.parametrize("change", [(b"[1,1,[1,", b"[1,1,[2,"), (b'"cost":"', b'"cost":"1')])
def test_every_plan_is_checked_again(archive, change):
    export_shipped(store_of(archive, "a", run_of(PROBLEM, DEAR, 1000.0)), archive)
    archive.write_bytes(lzma.compress(lzma.decompress(archive.read_bytes()).replace(*change)))
    store = store_of(archive, "b")
    counts = import_shipped(store, archive)
    assert (counts.plans, len(counts.faults)) == (0, 1)
    assert [run.status for run in store.runs()] == ["failed"]


HEADER = b'{"format":"irpbench-appendix-results","version":1}\n'


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"plain text, and no archive", "not an xz archive"),
        (lzma.compress(HEADER)[:-9], "cut short"),
        (lzma.compress(b""), "not an archive of shipped results"),
        (lzma.compress(HEADER.replace(b"1", b"4")), "upgrade irpbench"),
        (lzma.compress(HEADER + b"{}"), "line 2"),
    ],
)
def test_a_bad_archive_is_refused(archive, data, cause):
    archive.write_bytes(data)
    with pytest.raises(InputError, match=cause):
        import_shipped(archive.with_name("never.duckdb"), archive)

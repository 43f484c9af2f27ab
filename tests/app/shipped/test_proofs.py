import lzma
from dataclasses import replace

import pytest
from proving import proved_run
from records import appendix_row, daily_plan, new_store, run_of

import irpbench
from irpbench.auditing import audit, best
from irpbench.exporting.shipped import export_shipped
from irpbench.importing.shipped import import_shipped
from irpbench.problem import InputError, Variant
from irpbench.shipped.archive import read_archive
from irpbench.shipped.places import best_table, proof_folder

PROBLEM = appendix_row("H3low-1n5").problem


@pytest.fixture(scope="module")
def final():
    """Runs with proofs of optimality, the smallest proof first."""
    runs = [irpbench.solve(f"H3low-1n{n}", proof=True).run for n in (5, 10, 15)]
    assert runs[0].proof_size < runs[1].proof_size < runs[2].proof_size
    return runs


def export(archive, *runs, **options):
    store = new_store(archive.parent, "made.duckdb")
    store.add_runs(runs)
    return export_shipped(store, archive, **options)


def files(archive):
    return {path.read_bytes(): path.stat().st_ino for path in proof_folder(archive).iterdir()}


def test_proofs_are_packed_smallest_first_and_never_rewritten(archive, final):
    small, middle, large = final
    room = middle.proof_size + large.proof_size
    assert export(archive, middle, large, proof_bytes=room).proofs == 2
    before = files(archive)
    again = irpbench.solve(middle.problem, proof=True, seed=1).run
    assert export(archive, small, again, proof_bytes=room).proofs == 2
    after = files(archive)
    assert after.keys() == {small.outcome.proof.data, middle.outcome.proof.data}
    assert after[middle.outcome.proof.data] == before[middle.outcome.proof.data]
    assert best_table(archive).read_text().endswith(f" {archive.stat().st_size}")
    held = {(run.proof_digest, run.proof_size) for run in read_archive(archive)}
    assert held == {(run.proof_digest, run.proof_size) for run in final}


def test_each_class_has_a_proof_before_another_has_a_second(archive, final):
    small, middle, _ = final
    other = irpbench.solve(
        irpbench.load("H3low-1n20", variant=Variant(policy="ou")), proof=True
    ).run
    assert other.proof_size > middle.proof_size
    assert (
        export(archive, *final, other, proof_bytes=small.proof_size + other.proof_size).proofs == 2
    )
    assert files(archive).keys() == {small.outcome.proof.data, other.outcome.proof.data}
    store = new_store(archive.parent)
    assert import_shipped(store, archive, proofs=True, jobs=1).proofs == 1
    assert import_shipped(store, archive, proofs=True, variants=True, jobs=1).proofs == 2


def unfinished(name, formulation="routes"):
    run = proved_run(irpbench.load(name), 0)
    return replace(run, outcome=replace(run.outcome, formulation=formulation))


@pytest.mark.parametrize(("shares", "packed"), [(31, 0), (32, 1)])
def test_an_unfinished_proof_ships_only_if_it_is_a_small_part_of_the_room(archive, shares, packed):
    run = unfinished("H3low-1n35")
    assert export(archive, run, proof_bytes=shares * run.proof_size).proofs == packed


def test_one_unfinished_proof_on_the_routes_ships_for_each_size(archive):
    paper, dimacs, larger = map(unfinished, ("H3low-1n35", "S_abs1n35_2_L6", "H6low1n100"))
    assert paper.proof_size < dimacs.proof_size
    assert export(archive, paper, dimacs, larger, unfinished("H3low-1n40", "edges")).proofs == 2
    assert files(archive).keys() == {dimacs.outcome.proof.data, larger.outcome.proof.data}
    store = new_store(archive.parent)
    assert import_shipped(store, archive, proofs=True, jobs=1).proofs == 1
    assert import_shipped(store, archive, proofs=True, literature=True, jobs=1).proofs == 2


def test_shipped_bounds_are_recorded_until_their_proofs_are_checked_here(archive, final):
    export(archive, *final)
    store = new_store(archive.parent)

    def standing():
        rows = audit(store, ["H3low-1n5", "H3low-1n1[05]"], vehicles=1)
        return {(row.verdict, row.bound.trust, row.bound_checked) for row in rows}

    import_shipped(store, archive)
    assert standing() == {("confirmed", "recorded", False)}
    assert import_shipped(store, archive, proofs=True).proofs == 3
    assert standing() == {("confirmed", "checked exactly", True)}
    first, second, _ = proof_folder(archive).iterdir()
    first.write_bytes(second.read_bytes())
    with pytest.raises(InputError, match="not the proof that the archive names"):
        import_shipped(new_store(archive.parent), archive, proofs=True)


@pytest.mark.parametrize(("word", "bounds"), [(9.0, [10.0]), (10.0, [10.0]), (11.0, [10.0, 11.0])])
def test_a_checked_bound_is_preferred_and_a_better_one_is_not_lost(archive, word, bounds):
    export(archive, run_of(PROBLEM, bound=word))
    assert export(archive, proved_run(PROBLEM, 10)).proofs == 0
    runs = read_archive(archive)
    assert [run.outcome.lower_bound for run in runs] == bounds
    assert [bool(run.proof_digest) for run in runs] == [True, False][: len(runs)]


def test_a_run_from_our_own_plan_is_shipped_with_that_plans_time(archive):
    run = run_of(PROBLEM, daily_plan(PROBLEM), warm_start=True, started_from="plan")
    export(archive, replace(run, outcome=replace(run.outcome, statistics={"earlier_seconds": 7})))
    [shipped] = read_archive(archive)
    assert (shipped.started_from, shipped.total_seconds, shipped.all_ours) == ("plan", 8.5, True)


def test_challenge_runs_come_with_the_literature_and_a_shared_problem_is_kept_once(archive):
    own, shared = irpbench.load("S_abs1n5_2_L3"), irpbench.load("S_abs1n5_3_L3")
    assert shared.fingerprint == appendix_row("H3low-1n5", 3).problem.fingerprint
    export(archive, run_of(own, bound=100.0), run_of(shared, bound=100.0))
    store = new_store(archive.parent)
    assert import_shipped(store, archive).runs == 1
    counts = import_shipped(store, archive, literature=True)
    assert (counts.runs, counts.claims) == (2, 4846)
    rows = best(store, "S_abs1n5_[23]_L3", convention=own.convention, store_only=True)
    assert [float(row.bound.value) for row in rows] == pytest.approx([100, 100])


def test_an_archive_of_the_first_version_opens(archive):
    export(archive, run_of(PROBLEM, daily_plan(PROBLEM), 900.0))
    runs, text = read_archive(archive), lzma.decompress(archive.read_bytes()).decode()
    for new in ('"convention":"paper",', '"proof":null,', '"started_from":"",', '"options":"",'):
        text = text.replace("," + new[:-1], "")
    assert "started_from" not in text
    archive.write_bytes(lzma.compress(text.replace('"version":3', '"version":1').encode()))
    assert read_archive(archive) == runs

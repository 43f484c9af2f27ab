import json
from dataclasses import replace

import pytest
from records import new_store
from samples import irpbench as command

from irpbench.campaign import reproving
from irpbench.campaign.selection import Rows
from irpbench.campaign.state import Campaign
from irpbench.importing import shipped as results
from irpbench.problem.claim import Printed
from irpbench.shipped import known
from irpbench.shipped.archive import encode_archive, read_archive
from irpbench.shipped.proofs import proof_path
from irpbench.solving.result import Result

ROWS = Rows("H3low-[12]n5", vehicles=[1])


@pytest.fixture(scope="module")
def runs():
    keys = {claim.problem.fingerprint for claim in ROWS.claims()}
    shipped = read_archive(results.ARCHIVE, challenge=False, variants=False)
    return [run for run in shipped if run.problem.fingerprint in keys]


@pytest.fixture
def store(runs, tmp_path, monkeypatch):
    """The package ships two rows, and the proof of the first alone."""
    archive = tmp_path / "results.jsonl.xz"
    archive.write_bytes(encode_archive(runs))
    proof_path(archive, runs[0]).parent.mkdir()
    proof_path(archive, runs[0]).write_bytes(proof_path(results.ARCHIVE, runs[0]).read_bytes())
    monkeypatch.setattr(results, "ARCHIVE", archive)
    return new_store(tmp_path)


def test_only_what_has_no_shipped_proof_is_solved_and_only_once(store):
    def prove():
        done = command(
            "prove", "H3low-[12]n5", "--vehicles", 1, "-j1", "--db", store.path, "--json"
        )
        return done.exit_code, json.loads(done.stdout)

    expected = {"optima": 2, "proved": 2, "left": [], "faults": []}
    assert prove() == (0, {**expected, "runs": 1})
    assert prove() == (0, {**expected, "runs": 0})
    assert sorted((proof.problem.name, proof.optimal) for proof in store.proofs()) == [
        ("H3low-1n5", True),
        ("H3low-2n5", True),
    ]


def test_only_the_proofs_that_bear_on_the_chosen_rows_are_checked(tmp_path):
    store = new_store(tmp_path)
    done = reproving.reprove(store, Rows("H3low-1n5", vehicles=[2]), reproving.Execution(1))
    assert (len(done.rows), done.left, done.runs) == (1, (), ())
    assert [proof.problem for proof in store.proofs()] == [done.rows[0].problem]


def test_time_is_doubled_until_a_run_ends_early_and_a_recorded_bound_is_no_proof(
    store, runs, monkeypatch
):
    asked = []

    def campaign(tasks, store, *_, **__):
        [task] = tasks
        asked.append((task.problem.name, task.settings.time_limit, task.settings.seed))
        outcome = replace(runs[-1].outcome, status="feasible", lower_bound=None, seconds=15)
        run = type(runs[-1])(task.problem, task.settings, outcome, runs[-1].check)
        store.add_run(run)
        return Campaign(1, [Result(run)])

    monkeypatch.setattr(reproving, "run_campaign", campaign)
    done = reproving.reprove(store, ROWS, reproving.Execution(1), first_round=10)
    assert asked == [("H3low-2n5", 10, 0), ("H3low-2n5", 20, 1), ("H3low-2n5", 40, 2)]
    assert [claim.label for claim in done.left] == ["H3low-2n5"]
    failed = command("prove", "H3low-2n5", "--vehicles", 1, "-j1", "--db", store.path)
    assert failed.exit_code == 1 and "Not proved: H3low-2n5 K=1" in failed.stderr


def test_a_proof_of_another_value_than_the_papers_does_not_count(store, monkeypatch):
    wrong = replace(ROWS.claims()[0], upper=Printed.parse("1235.93"))
    monkeypatch.setattr(Rows, "claims", lambda self: [wrong])
    done = reproving.reprove(store, ROWS, reproving.Execution(1))
    assert (done.left, done.runs) == ((wrong,), ())


def test_each_of_the_papers_optima_is_the_shipped_one_to_its_printed_precision():
    claims = Rows("*", published="optimal").claims()
    costs = [known.best_known(claim.problem) for claim in claims]
    assert len(claims) == 568 and all(cost.certified for cost in costs)
    assert all(c.upper.low <= k.cost <= c.upper.high for c, k in zip(claims, costs, strict=True))


def test_the_row_whose_recorded_proof_took_longest_goes_first(runs):
    slow = replace(runs[-1], outcome=replace(runs[-1].outcome, seconds=500))
    tasks = reproving._tasks(ROWS.claims(), [runs[0], slow], reproving.Settings())
    assert [task.problem.name for task in tasks] == ["H3low-2n5", "H3low-1n5"]
    assert tasks[0].expected_seconds == 500

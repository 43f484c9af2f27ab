"""solve, validate, run and experiment, with the real solver."""

import json
import signal
import subprocess
import sys
from concurrent.futures import Future

import duckdb
import pytest
from toy_solver import toy_outcome, toy_problem
from typer.testing import CliRunner

from irpbench.cli import app
from irpbench.db import Store
from irpbench.problem.formats.json_problem import problem_to_json
from irpbench.problem.record import Provenance
from irpbench.workers import Answer, LocalPool


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def irpbench(command, code=0):
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def test_solve_writes_a_plan_that_verifies_and_can_start_another_run():
    shown = json.loads(irpbench("solve S_abs1n5_5_L3 --engine scip -o plan.txt --json").stdout)
    assert shown.items() >= {"status": "optimal", "cost": 1708.51, "lower_bound": 1708.51}.items()
    assert (shown["engine"], shown["convention"]) == ("scip", "dimacs")
    irpbench("verify S_abs1n5_5_L3 plan.txt --strict")

    text = irpbench("solve H3low-1n5 --vehicles 5 --start plan.txt --no-symmetry-breaking").stdout
    assert all(words in text for words in ("1710.34", "started from a plan", "paper", "own tree"))
    assert [run.settings.symmetry_breaking for run in Store().runs()] == [True, False]


def test_solve_says_why_a_problem_is_infeasible():
    text = irpbench("solve H6low-5n5 --vehicles 5").stdout
    assert "infeasible (not checked)" in text and "customer 4" in text
    assert "lower bound  -\n" in text


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_in_solve_keeps_and_stores_the_best_plan():
    script = (
        "import irpbench.cli.progress as progress; progress._SECONDS_BETWEEN_LINES = 1;"
        "from irpbench.cli import main; main()"
    )
    arguments = "solve H6low-1n30 --vehicles 3 --time-limit 100 --json -o plan.json"
    command = [sys.executable, "-c", script, *arguments.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"of 100 s" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        shown = json.loads(process.communicate()[0])
    (run,) = Store().runs()
    assert shown["interrupted"] and run.outcome.interrupted
    assert shown["cost"] == float(run.cost)
    irpbench("verify H6low-1n30 --vehicles 3 plan.json")


def test_validate_judges_reports_resumes_and_fails_on_request(tmp_path):
    command = "validate H3low-1n5 --vehicles 1,5 --jobs 1"
    first = irpbench(f"{command} --json --output site")
    rows = [(row["vehicles"], row["verdict"], row["cost"]) for row in json.loads(first.stdout)]
    assert rows == [(1, "confirmed", 1235.92), (5, "confirmed", 1710.34)]
    assert "2/2 done, 2 confirmed" in first.stderr
    assert str(tmp_path / "site" / "index.html") in first.stderr
    assert (tmp_path / "site" / "index.html").is_file()

    again = irpbench(f"{command} --no-report --fail-on confirmed", code=1)
    assert "2 already in the store" in again.stderr and len(Store().runs()) == 2

    rest = irpbench("validate H3low-1n5 --vehicles 1,2 --unsettled --seed 1 --no-report --json")
    assert [row["vehicles"] for row in json.loads(rest.stdout)] == [2]


def test_validate_with_shipped_results_judges_the_whole_appendix(tmp_path, monkeypatch):
    from irpbench.exporting.shipped import export_shipped
    from irpbench.importing import shipped

    irpbench("solve H3low-2n5 --db other.duckdb")
    export_shipped("other.duckdb", tmp_path / "results.jsonl.xz")
    monkeypatch.setattr(shipped, "ARCHIVE", tmp_path / "results.jsonl.xz")

    result = irpbench("validate H3low-1n5 --vehicles 1 --shipped --no-report --json")
    rows = json.loads(result.stdout)
    origins = {r["label"]: r["lower_bound_origin"] for r in rows if r["verdict"] == "confirmed"}
    assert (len(rows), origins) == (940, {"H3low-1n5": "proved", "H3low-2n5": "recorded"})


def test_run_lays_options_over_a_file_and_reads_a_finished_run_in_either_accounting(tmp_path):
    (tmp_path / "study.toml").write_text('instances = "H3low-1n5"\nseeds = [7]\nengine = "scip"')
    rows = json.loads(irpbench("run study.toml --seeds 1-2 --jobs 1 --json").stdout)
    assert [(r["settings"]["seed"], r["engine"], r["cost"]) for r in rows] == [
        (1, "scip", 1235.92),
        (2, "scip", 1235.92),
    ]
    table = irpbench("run H3low-1n5 --convention dimacs --engine scip --seed 1").stdout
    assert "dimacs" in table and table.count("1213.00") == 2
    assert [run.campaign for run in Store().runs()] == ["study", "study"]


def test_a_dry_run_lists_the_product_and_makes_no_store(tmp_path):
    command = "run H3low-?n5 --vehicles 1-2 --variant '' --variant '--policy ou' --dry-run"
    assert len(irpbench(command).stdout.splitlines()) == 2 + 20
    assert list(tmp_path.iterdir()) == []


def test_experiment_prints_table_4_beside_the_paper():
    lines = irpbench("experiment table4 --vehicles 3 --jobs 1 --time-limit 0.2").stdout.splitlines()
    rows = [line.split() for line in lines if line.startswith("small-5-3-low")]
    assert [(row[2], row[4], row[-1]) for row in rows] == [
        ("symmetry", "5", "4.6"),
        ("no-symmetry", "5", "3.0"),
        ("unequal", "5", "2.6"),
    ]
    runs = Store().runs()
    assert [run.settings.formulation for run in runs] == ["paper"] * 10 + ["auto"] * 5
    assert sum(not run.settings.symmetry_breaking for run in runs) == 5


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ("solve H3low-1n5 --time-limit 0", "--time-limit"),
        ("solve H3low-1n5 --engine gurobi", "--engine"),
        ("solve H3low-1n5 --start missing.json", "missing.json"),
        ("validate --vehicles 5-1", "--vehicles"),
        ("validate --fail-on wrong", "--fail-on"),
        ("validate --jobs 0", "--jobs"),
        ("run H3low-1n5 --seeds 0-999999999", "--seed"),
        ("run H3low-1n5 --engine gurobi", "--engine"),
        ("experiment 7", "TABLE"),
        ("experiment 5 --case driver", "--case"),
        ("experiment 5 --beta -1", "--beta"),
    ],
)
def test_bad_usage_is_named_and_leaves_nothing_behind(tmp_path, command, option):
    assert option in irpbench(command, code=2).stderr
    assert list(tmp_path.iterdir()) == []


def not_duckdb(path):
    path.write_text("label,cost\n")


def read_only(path):
    Store(path)
    path.chmod(0o444)


def from_a_newer_version(path):
    Store(path)
    with duckdb.connect(path) as connection:
        connection.execute("INSERT INTO irpbench_schema VALUES (999)")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(not_duckdb, "DuckDB"), (read_only, "read-only"), (from_a_newer_version, "newer")],
)
def test_an_unusable_store_gives_a_clear_error_and_stays_untouched(tmp_path, spoil, cause):
    path = tmp_path / "irpbench.duckdb"
    spoil(path)
    before = path.read_bytes()
    for command in ("solve H3low-1n5", "validate H3low-1n5", "run H3low-1n5", "experiment 6"):
        assert cause in irpbench(command, code=2).stderr
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_run_takes_a_program_and_says_how_it_ended(tmp_path):
    (tmp_path / "solve.py").write_text("import sys; print('no licence'); sys.exit(4)")
    command = ["run", "H3low-1n5", "--solver", f"mine@2={sys.executable} solve.py", "--json"]
    result = irpbench(command)
    [row] = json.loads(result.stdout)
    facts = {"solver": "mine", "version": "2", "status": "failed", "ending": "crash"}
    assert row.items() >= (facts | {"exit_code": 4, "output": "no licence\n"}).items()
    assert "exit code 4; it last printed 'no licence'" in result.stderr


def test_a_campaign_prints_its_bounds_rounded_down(monkeypatch, tmp_path):
    problem = toy_problem()
    (tmp_path / "toy.json").write_text(problem_to_json(problem))
    outcome = toy_outcome(status="feasible", lower_bound=9.999)
    answer = Future()
    answer.set_result(Answer(Provenance(), outcome))
    monkeypatch.setattr(LocalPool, "submit", lambda *_: answer)
    result = irpbench("run toy.json")
    assert "cost 10.00, bound 9.99 (" in result.stderr
    assert result.stdout.splitlines()[-1].split()[4:7] == ["feasible", "10.00", "9.99"]


def test_experiment_runs_only_the_chosen_case():
    command = "experiment --case unequal --vehicles 3 --jobs 1 --proofs --json"
    rows = json.loads(irpbench(command).stdout)
    assert [(row["table"], row["case"], row["solved"]) for row in rows] == [(4, "unequal", 5)]


def test_experiment_proves_a_table_and_then_finds_it_settled():
    command = "experiment 5 --periods 3 --jobs 1 --proofs --from-best --unsettled --json"
    rows = json.loads(irpbench(command).stdout)
    assert [(row["solved"], row["gap_percent"]) for row in rows] == [(5, 0), (5, 0)]
    assert [proof.optimal for proof in Store().proofs()] == [True] * 10
    again = irpbench(f"{command} --time-limit 99")
    assert json.loads(again.stdout) == rows and "0 made now, 10 already" in again.stderr

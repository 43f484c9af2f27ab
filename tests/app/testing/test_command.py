"""`irpbench test`, and the folder that it leaves."""

import json
import shlex
import sys
from pathlib import Path

import planted_checker
import pytest
from typer.testing import CliRunner

from irpbench.cli import app

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="its programs are shell scripts")

LAZY = "mine=sh -c 'printf \"Day 1\\nRoute 1: 0 - 0\\n\"' {instance}"
ONE = ["--customers", "1", "--periods", "1", "--vehicles", "1", "--time-limit", "60"]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    return CliRunner().invoke(app, ["test", *words, "--jobs", "1"])


def checker(fault):
    return (
        shlex.join([sys.executable, "-S", planted_checker.__file__, fault]) + " {instance} {plan}"
    )


def test_a_solvers_failure_is_saved_with_its_proof_and_tried_first():
    first = run("--solver", LAZY, *ONE, "--json")
    failure = json.loads(first.stdout)["failure"]
    assert (first.exit_code, failure["rule"], failure["proved"]) == (1, "stock-out", True)
    assert [path.name for path in Path().iterdir()] == ["counterexample"]
    files = {path.name for path in Path("counterexample").iterdir()}
    assert files >= {"instance.json", "instance.dat", "theirs.txt", "ours.proof", "replay.sh"}
    checked = ["counterexample/instance.dat", "counterexample/ours.proof"]
    assert CliRunner().invoke(app, ["verify", *checked]).exit_code == 0

    again = json.loads(run("--solver", LAZY, *ONE, "--seed", "5", "--json").stdout)
    assert (again["cases"], again["failure"]["problem"]) == (1, failure["problem"])


def test_a_checkers_failure_replays_and_an_edited_file_is_not_lost():
    assert run("--checker", checker("capacity-at-end"), *ONE, "-o", "small").exit_code == 1
    _, _, *words, _ = shlex.split(Path("small/replay.sh").read_text().partition("\n")[2])
    replayed = run(*words)
    assert replayed.exit_code == 1 and "which breaks overfill" in replayed.stdout
    assert run("--checker", checker("none"), "--replay", "small").exit_code == 0

    Path("small/explanation.txt").write_text("my notes")
    refused = run("--checker", checker("full-load"), *ONE, "-o", "small")
    assert refused.exit_code == 2 and "--overwrite" in refused.stderr
    assert Path("small/explanation.txt").read_text() == "my notes"
    assert run("--checker", checker("full-load"), *ONE, "-o", "small", "--overwrite").exit_code == 1
    assert "rejects this plan" in Path("small/explanation.txt").read_text()

    other = run("--checker", checker("none"), "--customers", "2", "--cases", "2", "-o", "small")
    assert other.exit_code == 0 and other.stdout.startswith("No failure in 2 cases")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "either --solver or --checker"),
        (["--solver", "mine=./missing"], "there is no program"),
        (["--solver", "irpbench"], "your own program"),
        (["--solver", "true", "--gap", "0.1"], "--exact, which is not given"),
        (["--solver", "true", "--customers", "50"], "from 1 to 20"),
        (["--solver", "true", "--budget", "0"], "must be positive"),
        (["--solver", "true", "--skip-rule", "overload"], "is for a --checker"),
        (["--solver", "true", "--replay", "nowhere"], "holds no counterexample"),
        (["--solver", "true", "--output", "case.json"], "would be a folder"),
        (["--checker", "true {plan}"], "needs {instance}"),
        (["--checker", "true {instance} {output}"], "not a placeholder"),
        (["--checker", "true {instance}", "--exact"], "is for a --solver"),
    ],
)
def test_bad_usage_is_refused(words, cause):
    result = run(*words)
    assert result.exit_code == 2 and cause in result.stderr

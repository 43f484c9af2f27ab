"""A command that cannot deliver its result never exits as if it had found something."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from records import new_store
from samples import INSTANCE, PLAN, saved

FULL = Path("/dev/full")
pytestmark = pytest.mark.skipif(not FULL.exists(), reason="needs a device that is always full")


def run(words, folder, start=("-m", "irpbench"), **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(
        [sys.executable, *start, *words.split()], cwd=folder, text=True, check=False, **streams
    )


@pytest.fixture
def folder(tmp_path):
    saved(tmp_path / "mine.dat", INSTANCE)
    saved(tmp_path / "plan.txt", PLAN)
    new_store(tmp_path).path.rename(tmp_path / "irpbench.duckdb")
    return tmp_path


@pytest.mark.parametrize(
    "words",
    [
        "best H3low-1n5 --json",
        "export table claims",
        "verify mine.dat plan.txt",
        "--help",
        "run -h",
    ],
)
def test_a_full_disk_is_one_line_and_no_finding(words, folder):
    with FULL.open("w") as full:
        done = run(words, folder, stdout=full)
    assert done.stderr == "Error: cannot write to standard output: No space left on device\n"
    assert done.returncode == 2


def test_a_reader_that_leaves_ends_the_command_quietly(folder):
    reading, writing = os.pipe()
    os.close(reading)
    done = run("verify mine.dat plan.txt", folder, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.parametrize(
    ("words", "code"), [("verify mine.dat plan.txt plan.txt", 0), ("verify --fast", 2)]
)
def test_messages_that_cannot_be_printed_change_no_exit_code(words, code, folder):
    with FULL.open("w") as full:
        assert run(words, folder, stderr=full).returncode == code


def test_a_defect_is_no_finding(folder):
    script = "from irpbench.cli import main, verify; verify.parse_tolerance = None; main()"
    done = run("verify mine.dat plan.txt", folder, start=("-c", script))
    assert done.returncode == 2 and "TypeError" in done.stderr

"""docs/testing.md, run as a reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[3] / "docs" / "testing.md").read_text(encoding="utf-8")

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the page is for a POSIX shell")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def shell(script, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_page_leads_from_a_wrong_milp_to_its_smallest_counterexample(tmp_path):
    (program := tmp_path / "milp.py").write_text(blocks("python")[0])
    find, verify, again = blocks("sh")[:3]
    found = shell(f"{find.strip()} --budget inf --shrink-budget inf -j 1", tmp_path)
    assert found.returncode == 1, found.stderr
    for shown in (found.stdout, blocks("text")[0]):
        assert "\n\n1 customer, 1 period and 1 vehicle" in shown
        assert re.search("breaks overfill: customer 1 holds 2 after delivery", shown)
    assert "optimal" in shell(verify, tmp_path).stdout
    assert shell("sh smallest/replay.sh", tmp_path).returncode == 1

    kept, added = (line[1:] for line in blocks("diff")[0].splitlines(keepends=True))
    program.write_text(program.read_text().replace(kept, kept + added))
    mended = shell(again, tmp_path)
    assert (mended.returncode, mended.stdout.count("No failure")) == (0, 2), mended.stdout


def test_the_pages_own_tests_pass(tmp_path):
    for number, code in enumerate(blocks("python")[1:]):
        (tmp_path / f"test_{number}.py").write_text(code)
    result = shell("python -m pytest -q", tmp_path)
    assert "5 passed" in result.stdout, result.stdout

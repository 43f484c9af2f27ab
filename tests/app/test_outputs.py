import lzma
import os
import stat
from pathlib import Path

import pytest
from records import new_store
from samples import INSTANCE, PLAN, saved

from irpbench import load, write_plan
from irpbench.outputs import require_folder, write_file
from irpbench.problem import InputError
from irpbench.problem.formats import parse_plans

DATA = Path(__file__).parents[1] / "data"
PROOF = (DATA / "fine-noplan.proof").read_bytes()


@pytest.mark.parametrize(
    ("name", "content", "format", "cause"),
    [
        ("mine.txt", INSTANCE, "dimacs", "holds an instance"),
        ("mine.json", (DATA / "fine.json").read_bytes(), "certificate", "holds an instance"),
        ("best", PROOF, "certificate", "holds a proof"),
        ("out.txt", PLAN.encode("utf-16"), "csv", "holds a plan"),
        ("a.xz", lzma.compress(b'{"format":"irpbench-appendix-results"}'), "proof", "an archive"),
        ("table.XLSX", "theirs", "csv", "would hold CSV, but its name ends in .XLSX"),
    ],
)
def test_a_file_of_another_kind_survives(tmp_path, name, content, format, cause):
    before = saved(tmp_path / name, content).read_bytes()
    with pytest.raises(InputError, match=cause):
        write_file(tmp_path / name, b"new", format)
    assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize(
    ("name", "content", "format"),
    [("out.txt", PLAN, "dimacs"), ("old.json", PROOF, "proof"), ("table.out", "a,b", "csv")],
)
def test_its_like_replaces_a_file(tmp_path, name, content, format):
    write_file(saved(tmp_path / name, content), b"new", format)
    assert (tmp_path / name).read_bytes() == b"new"


def test_stores_and_inputs_are_known_through_links(tmp_path):
    (tmp_path / "a.csv").symlink_to(new_store(tmp_path).path)
    (tmp_path / "b.csv").hardlink_to(saved(tmp_path / "in.csv", "a,b"))
    for name, cause in ("a.csv", "a store"), ("b.csv", "an input"), ("later", "an input"):
        with pytest.raises(InputError, match=f"is {cause}"):
            write_file(
                tmp_path / name, b"", "csv", inputs=[tmp_path / "in.csv", tmp_path / "later"]
            )


def test_a_folder_takes_no_files_name(tmp_path):
    require_folder(tmp_path / "v1.2")
    for path in tmp_path / "plans.json", saved(tmp_path / "plans", ""):
        with pytest.raises(InputError, match="--output"):
            require_folder(path)


def test_a_replaced_file_keeps_its_permissions_and_links(tmp_path):
    saved(tmp_path / "private.csv", "old").chmod(0o600)
    (tmp_path / "link.csv").symlink_to("private.csv")
    write_file(tmp_path / "link.csv", b"new", "csv")
    assert (tmp_path / "private.csv").read_text() == "new"
    assert stat.S_IMODE((tmp_path / "private.csv").stat().st_mode) == 0o600


def test_a_full_disk_leaves_the_old_plan_and_no_draft(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    problem = load(saved(tmp_path / "mine.dat", INSTANCE))
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_plan(problem, parse_plans(PLAN)[0].plan, saved(tmp_path / "plan.txt", "old"))
    assert (tmp_path / "plan.txt").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.dat", "plan.txt"]

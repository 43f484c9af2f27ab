"""`verify` and `import` on our own bundles, whose problems need be no benchmark's."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from records import checked, new_store, shop
from typer.testing import CliRunner

from irpbench import import_plans, import_proofs, load, write_problem
from irpbench.cli import app
from irpbench.exporting.bundle import export_bundle
from irpbench.exporting.choice import Choice
from irpbench.shipped.places import ARCHIVE, proof_folder

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundled")
    store = new_store(folder)
    import_proofs(store, list(proof_folder(ARCHIVE).glob("H3low-1n5-K2-*")), "ours", jobs=1)
    import_proofs(store, DATA / "fine-noplan.proof", "lab", instance=DATA / "fine.json", jobs=1)
    store.add_plans([checked(shop(min_fill="0.5"), source="lab")])
    export_bundle(Choice(store), folder / "supplement.zip")
    return folder / "supplement.zip"


@pytest.fixture
def bundle(packed, tmp_path):
    shutil.unpack_archive(packed, tmp_path)
    return tmp_path / "supplement"


def verify(path):
    result = CliRunner().invoke(app, ["verify", str(path), "--json"])
    return result.exit_code, json.loads(result.stdout), result.stderr


def edit(bundle, **changes):
    index = json.loads((bundle / "results.json").read_text())
    [entry] = [entry for entry in index["results"] if entry["name"].startswith("H3low")]
    entry.update(changes)
    (bundle / "results.json").write_text(json.dumps(index))
    return entry


def test_every_plan_and_proof_is_checked_packed_or_not(packed, bundle):
    for path in (packed, bundle, bundle.parent):
        code, rows, said = verify(path)
        assert (code, [row["valid"] for row in rows], said) == (0, [True] * 4, "")
        assert sum(row["optimal"] for row in rows) == 1


def test_import_takes_the_plans_or_the_proofs_and_refuses_nothing(packed, tmp_path):
    store = new_store(tmp_path)
    plans, proofs = (
        import_plans(store, packed, "theirs"),
        import_proofs(store, packed, "theirs", jobs=1),
    )
    assert (len(plans.records), plans.refused, plans.invalid, plans.seeds) == (2, (), [], [])
    assert (len(proofs.records), proofs.refused, proofs.invalid) == (2, (), [])


@pytest.mark.parametrize("claim", ["cost", "lower_bound"])
def test_a_figure_that_the_files_do_not_show_is_invalid(bundle, claim):
    edit(bundle, **{claim: "1.00"})
    code, rows, _ = verify(bundle)
    [[violation]] = [row["violations"] for row in rows if not row["valid"]]
    assert code == 1 and violation["message"].endswith("but results.json says 1.00")


@pytest.mark.parametrize("plan", ["plans/lost.json", "../outside.json", None])
def test_a_result_whose_file_is_not_in_the_bundle_is_an_error(bundle, plan):
    shutil.copy(bundle / edit(bundle)["plan"], bundle.parent / "outside.json")
    edit(bundle, plan=plan)
    code, _, said = verify(bundle)
    assert code == 2 and "the bundle lacks" in said


def test_a_problem_that_is_not_the_plans_is_found_out(bundle):
    file = bundle / edit(bundle)["problem"]
    problem = load(file)
    roomier = replace(problem.instance, capacities=(999, 999))
    write_problem(replace(problem, instance=roomier), file, overwrite=True)
    code, rows, _ = verify(bundle)
    assert code == 1
    assert [row["violations"][0]["rule"] for row in rows if not row["valid"]] == ["fingerprint"] * 2


def test_a_file_that_was_added_to_a_bundle_is_still_checked(bundle):
    (bundle / "plans" / "out_S_abs1n5_2_L3.txt").write_text("Day 1\nRoute 1: 0 - 0\n")
    (bundle / "irpbench" / "left-by-check.pyc").write_bytes(b"\0")
    code, rows, _ = verify(bundle)
    assert (code, len(rows)) == (2, 5)


def test_a_damaged_index_is_named(bundle):
    (file := bundle / "results.json").write_text(file.read_text()[:200])
    code, _, said = verify(bundle)
    assert code == 2 and "the bundle's index is damaged" in said

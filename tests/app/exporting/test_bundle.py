import ast
import json
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np
import pytest
from proving import bare_proof
from records import checked, daily_plan, new_store, shop
from samples import irpbench, saved

from irpbench import check_proof, import_proofs, load
from irpbench.checking.batch import Offered
from irpbench.exporting.bundle import BundleCounts, export_bundle
from irpbench.exporting.choice import Choice
from irpbench.problem import PAPER, InputError
from irpbench.problem.formats.proof_file import write_proof
from irpbench.shipped.places import ARCHIVE, proof_folder

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store, shipped = new_store(tmp_path_factory.mktemp("store")), proof_folder(ARCHIVE)
    proofs = [*shipped.glob("H3low-1n5-K2-*"), *shipped.glob("H6low-5n5-K5-*")]
    import_proofs(store, proofs, "ours", jobs=1)
    import_proofs(store, DATA / "fine-noplan.proof", "lab", instance=DATA / "fine.json", jobs=1)
    store.add_plans([checked(shop(min_fill="0.5"), source="lab")])
    return store


@pytest.fixture(scope="module")
def packed(store, tmp_path_factory):
    path = tmp_path_factory.mktemp("packed") / "supplement.zip"
    assert export_bundle(Choice(store), path) == BundleCounts(
        problems=4, plans=2, proofs=3, settled=2
    )
    return path


@pytest.fixture
def bundle(packed, tmp_path):
    shutil.unpack_archive(packed, tmp_path)
    return tmp_path / "supplement"


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    """Runs check.py in a new environment that has NumPy and msgspec, and nothing else."""
    env = tmp_path_factory.mktemp("bare")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", env], check=True)
    [site], [python] = env.glob("**/site-packages"), env.glob("*/python")
    for package in Path(np.__file__).parent, Path(msgspec.__file__).parent:
        for folder in package, *package.parent.glob(f"{package.name}.libs"):
            (site / folder.name).symlink_to(folder)
    for other in "irpbench", "psutil":
        assert subprocess.run(
            [python, "-I", "-c", f"import {other}"], capture_output=True
        ).returncode

    def run(bundle, *words):
        done = subprocess.run([python, "-I", bundle / "check.py", *words], capture_output=True)
        assert b"Traceback" not in done.stderr
        return done.returncode, done.stdout.decode()

    return run


def test_a_bundle_is_checked_with_numpy_and_msgspec_alone(bundle, check):
    code, output = check(bundle)
    assert code == 0
    for line in (
        "cost 1396.33, proved optimal\n  the benchmark's H3low-1n5, by its recipe; vehicles of",
        "H6low-5n5-K5-paper: proved infeasible",
        "no plan, and a proved lower bound of 10.006",
        "a valid plan of cost 100.00, and no proof\n  no benchmark instance",
        "4 of 4 results confirmed",
    ):
        assert line in output


def test_so_are_the_proofs_of_variants(tmp_path, check):
    store = new_store(tmp_path)
    variants = shop(transshipment="0.01"), shop(vehicles=2, driver_consistency=True)
    for problem in variants:
        proof = write_proof(replace(bare_proof(problem, 7), version=2), [b"{}"])
        store.add_proofs([Offered(problem, proof, "lab").record(check_proof(problem, proof))])
    assert export_bundle(Choice(store), tmp_path / "bundle").proofs == 2
    code, output = check(tmp_path / "bundle")
    assert (code, output.count("a proved lower bound of 7.00")) == (0, 2)
    assert "--transshipment 0.01" in output and "--driver-consistency" in output


def test_not_even_a_lazy_import_leaves_the_bundle(bundle):
    modules = set()
    for node in (
        n for file in bundle.rglob("*.py") for n in ast.walk(ast.parse(file.read_bytes()))
    ):
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules |= {getattr(node, "module", alias.name).split(".")[0] for alias in node.names}
    assert modules - sys.stdlib_module_names == {"irpbench", "msgspec", "numpy", "pandas"}
    # pandas serves `to_frame` alone, which nothing in the bundle calls.
    users = [
        f.name
        for f in bundle.rglob("*.py")
        if b"pandas" in (s := f.read_bytes()) or b"to_frame" in s
    ]
    assert users == ["display.py"]
    assert {"model.md", "proofs.md"} < {page.name for page in bundle.glob("specification/*")}


def test_whatever_is_altered_is_not_confirmed(bundle, check):
    def alter(pattern, old, new):
        [file] = bundle.glob(pattern)
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new, 1))

    alter("results.json", '"10.006"', '"10.007"')
    alter("plans/shop*", '"quantity": 5', '"quantity": 4')
    alter("problems/H3low*", "145, 145", "146, 146")
    alter("problems/H6low*", '"capacities": [', '"capacities": [99, ')
    code, output = check(bundle)
    assert (code, output.count("NOT CONFIRMED"), output.count("0 of 4 results")) == (1, 4, 1)
    (bundle / "proofs" / "H6low-5n5-K5-paper.proof").unlink()
    code, output = check(bundle, "H6low-5n5-K5-paper")
    assert code == 2 and "NOT CHECKED" in output and "0 of 1 results" in output


def test_verify_reads_a_bundle_too(bundle):
    result = irpbench("verify", bundle, "--instance", bundle / "problems")
    assert (result.exit_code, result.stderr.splitlines()[-1][:7]) == (0, "5 valid")


def test_a_new_bundle_replaces_the_earlier_one_and_nothing_else(store, bundle):
    notes = saved(bundle / "plans" / "notes.md", "mine")
    export_bundle(Choice(store, source="lab"), bundle)
    results = json.loads((bundle / "results.json").read_text())["results"]
    assert sorted(result["name"][:4] for result in results) == ["fine", "shop"]
    assert notes.exists() and not list(bundle.glob("*/H*"))


def test_other_peoples_folders_and_archives_are_refused(store, tmp_path):
    with zipfile.ZipFile(tmp_path / "plans.zip", "w") as archive:
        archive.writestr("out.txt", "Day 1")
    for output in tmp_path, tmp_path / "plans.zip":
        with pytest.raises(InputError, match=r"bundle.*--overwrite"):
            export_bundle(Choice(store), output)


def test_a_sources_plan_is_bundled_once_in_its_own_convention(tmp_path):
    store, problem = new_store(tmp_path), load("H3low-1n5", convention="dimacs")
    store.add_plans([checked(problem, daily_plan(problem), "lab")])
    assert export_bundle(Choice(store), tmp_path / "all").problems == 2
    for convention, name in (None, "dimacs"), (PAPER, "paper"):
        export_bundle(Choice(store, source="lab", convention=convention), tmp_path / name)
        [file] = (tmp_path / name).glob("problems/*")
        assert json.loads(file.read_text())["convention"] == name

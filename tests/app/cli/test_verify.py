import json
import shutil
from pathlib import Path

import pytest
from samples import INSTANCE, PLAN, daily_plan, irpbench, parse_plans, saved

from irpbench import Variant, load, solve, write_plan

ABOUT_PROCESSOR_AND_TIME = {"fail-040", "fail-053"}
WRONG = {f"fail-0{n}" for n in (22, 43, 44, 45, 46, 48, 49, 50, 52)}
HARMLESS = {
    f"fail-0{n}" for n in ("06", 10, 11, 13, 14, 15, 16, 17, 19, 21, 24, 25, 30, 31, 33, 41)
}


@pytest.fixture
def verify(tmp_path):
    def run(*plans, options=()):
        files = [saved(tmp_path / f"{i}.txt", plan) for i, plan in enumerate(plans)]
        return irpbench("verify", saved(tmp_path / "mine.dat", INSTANCE), *files, *options)

    return run


@pytest.fixture
def exit_codes(public):
    def run(*options):
        folder = public / "verifier-cases"
        return {
            file.parent.name: irpbench(
                "verify", folder / "S_abs5n5_test.dat", file, *options
            ).exit_code
            for file in folder.glob("*/out_*.txt")
            if file.parent.name not in ABOUT_PROCESSOR_AND_TIME
        }

    return run


def test_strict_agrees_with_the_challenges_verifier(exit_codes):
    codes = exit_codes("--strict")
    assert len(codes) == 59
    assert codes == {c: 0 if c.startswith("pass") else 1 if c in WRONG else 2 for c in codes}


def test_without_strict_only_harmless_spellings_pass_too(exit_codes):
    codes = exit_codes()
    passing = HARMLESS | {case for case in codes if case.startswith("pass")}
    assert codes == {c: 0 if c in passing else 1 if c in WRONG else 2 for c in codes}


def test_a_valid_plan_shows_its_cost_and_convention(verify):
    result = verify(PLAN, options=["--convention", "paper"])
    assert result.exit_code == 0
    assert "valid, cost 27.40 (paper convention)" in result.stdout


def test_json_has_an_entry_for_each_plan_and_the_worst_finding_sets_the_code(verify):
    wrong = PLAN.replace("23.40", "23.41")
    assert verify(PLAN, wrong).exit_code == 1
    result = verify(PLAN, "rubbish", wrong, options=["--json"])
    assert result.exit_code == 2
    assert "1.txt, line 1: there is no plan" in result.stderr
    found = json.loads(result.stdout)
    assert [(f["valid"], f["cost"]) for f in found] == [(True, 23.4), (False, None), (False, 23.4)]
    assert found[2]["violations"][0].keys() >= {"rule", "period", "vehicle", "customer", "message"}


def test_the_tolerance_that_is_suggested_admits_the_plan(verify):
    noisy = PLAN.replace("( 6 )", "( 5.9999999 )")
    assert "--tolerance 0.0000001 would admit it" in verify(noisy).stdout
    result = verify(noisy, options=["--tolerance", "0.0000001"])
    assert result.exit_code == 0
    assert "valid within the tolerance" in result.stdout


@pytest.mark.parametrize(
    ("options", "rule"),
    [
        ("--capacities 6,12", "overload"),
        ("--policy ou", "order-up-to"),
        ("--quantity-consistency 1,2", "quantity-consistency"),
        ("--min-fill 0.75", "min-fill"),
        ("--visit-spacing 0,0", "visit-spacing"),
    ],
)
def test_variant_options_reach_the_checker(verify, options, rule):
    result = verify(PLAN, options=options.split())
    assert result.exit_code == 1
    assert f"  {rule}: " in result.stdout


@pytest.mark.parametrize("options", ["--min-fill 1.5", "--transshipment -1", "--tolerance -1"])
def test_senseless_options_are_bad_usage(verify, options):
    result = verify(PLAN, options=options.split())
    assert result.exit_code == 2
    assert options.split()[0] in result.stderr


def test_strict_names_a_byte_order_mark(verify):
    assert verify(PLAN.encode("utf-16")).exit_code == 0
    assert "byte-order mark" in verify(PLAN.encode("utf-8-sig"), options=["--strict"]).stderr


@pytest.fixture
def folder(tmp_path):
    """Files that name their problem in each way, among others that are no plans."""
    (folder := tmp_path / "runs").mkdir()
    dimacs, paper = load("S_abs1n5_2_L3"), load("H3low-1n5", vehicles=2)
    write_plan(dimacs, daily_plan(), folder / "out_S_abs1n5_2_L3.txt")
    write_plan(paper, daily_plan(), folder / "H3low-1n5" / "seed1.txt")
    write_plan(
        load("H3low-1n5", vehicles=2, variant=Variant(driver_consistency=True)),
        daily_plan(),
        folder / "a.json",
    )
    proof = solve(load("H3low-1n5", vehicles=3), proof=True).proof
    (folder / "best.proof").write_bytes(proof.data)
    saved(folder / "README", "Day 1\n")
    saved(folder / "mine.dat", INSTANCE)
    return folder


def test_each_file_of_a_folder_is_checked_against_the_problem_that_it_names(folder):
    result = irpbench("verify", folder, "--json")
    assert result.exit_code == 0
    assert "Skipped, as neither plan nor proof: 2" in result.stderr
    keys = "label", "vehicles", "convention", "options", "optimal"
    assert [tuple(row[key] for key in keys) for row in json.loads(result.stdout)] == [
        ("H3low-1n5", 2, "paper", "--driver-consistency", False),
        ("H3low-1n5", 3, "paper", "", True),
        ("H3low-1n5", 2, "dimacs", "", False),
        ("H3low-1n5", 2, "paper", "", False),
    ]


def test_a_lone_file_needs_no_instance_and_is_told_the_best_known_value(folder):
    output = irpbench("verify", folder / "out_S_abs1n5_2_L3.txt").stdout
    assert "problem: S_abs1n5_2_L3 (K = 2, dimacs convention)" in output
    assert "best known: 1373.41" in output


def test_a_first_file_that_is_a_plan_or_an_archive_is_not_taken_for_the_instance(folder):
    archive = shutil.make_archive(folder, "zip", folder)
    for words, count in ([folder / "a.json", folder / "best.proof"], 2), ([archive, folder], 8):
        assert f"{count} valid, 0 invalid, 0 not checked" in irpbench("verify", *words).stderr


def test_a_given_instance_or_option_overrules_the_file(folder):
    for words in ["H3low-1n5", folder / "a.json"], [folder / "a.json", "--vehicles", 3]:
        result = irpbench("verify", *words)
        assert result.exit_code == 1 and "another fleet or variant" in result.stdout


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("out_S_abs2n5_2_L3.txt", "", "there is no plan"),
        ("plan.txt", PLAN, "unknown instance 'plan.txt'"),
        ("notes.md", "", "holds no plan or proof"),
    ],
)
def test_a_folder_does_not_pass_on_what_was_not_checked(tmp_path, name, content, cause):
    result = irpbench("verify", saved(tmp_path / "runs" / name, content).parent)
    assert result.exit_code == 2 and cause in result.stderr


def test_a_certificate_for_another_instance_of_that_name_is_not_called_invalid(tmp_path):
    file = tmp_path / "S_abs1n5_2_L3" / "plan.json"
    [found] = parse_plans(PLAN)
    write_plan(load(saved(tmp_path / "own" / "mine.dat", INSTANCE)), found.plan, file)
    result = irpbench("verify", file)
    assert result.exit_code == 2 and "'mine', with --instance" in result.stderr
    assert irpbench("verify", file, "--instance", tmp_path / "own").exit_code == 0


def test_a_long_check_shows_its_progress(monkeypatch):
    monkeypatch.setattr("irpbench.cli.verify._SECONDS_BETWEEN_LINES", 0)
    done = irpbench("verify", Path(__file__).parents[2] / "data" / "sets-v1.proof", "--json")
    assert json.loads(done.stdout)[0]["valid"] and "sets-v1.proof: nodes, " in done.stderr


def test_the_checker_is_told_the_free_memory(monkeypatch):
    def in_need(problem, proof, work, work_limit):
        work.require_free(2**30, "its table")

    monkeypatch.setattr("irpbench.verify.proofs.checker._finding", in_need)
    monkeypatch.setattr("irpbench.checking.proofs.free_memory", lambda: 2**29)
    done = irpbench("verify", Path(__file__).parents[2] / "data" / "sets-v1.proof")
    assert done.exit_code == 2 and "needs 1.0 GB, of 0.5 GB free" in done.stderr


@pytest.mark.parametrize(
    ("stated", "lenient", "strict"),
    [
        *((right, 0, 0) for right in ("23.4", "23.40", "23.399999999999995")),
        *((rounded, 0, 1) for rounded in ("23", "2.3e1")),
        *((wrong, 1, 1) for wrong in ("23.0", "23.00", "24", "23.41", "0")),
    ],
)
def test_a_stated_cost_is_judged_as_precisely_as_it_is_printed(verify, stated, lenient, strict):
    plan = PLAN.replace("23.40", stated)
    assert verify(plan).exit_code == lenient
    assert verify(plan, options=["--strict"]).exit_code == strict


def test_only_strict_demands_the_costs(verify):
    routes = PLAN[: PLAN.index("16")]
    assert (verify(routes).exit_code, verify(routes, options=["--strict"]).exit_code) == (0, 2)


def test_noise_is_invalid_and_its_repair_is_named(verify):
    noisy = PLAN.replace("( 6 )", "( 5.99999999999999 )")
    done = verify(noisy)
    assert done.exit_code == 1 and "repair: moving 1 quantity by 1.0e-14" in done.stdout
    rows = json.loads(verify(noisy, PLAN.replace("( 6 )", "( 5 )"), options=["--json"]).stdout)
    assert [row["repair"] for row in rows] == [{"moved": 1, "largest": 1e-14, "cost": 23.4}, None]


def test_the_whole_plans_of_a_file_that_is_cut_off_are_checked(verify):
    done = verify(2 * PLAN + PLAN[:30], options=["--json"])
    assert [row["valid"] for row in json.loads(done.stdout)] == [True, True, False]
    assert done.exit_code == 2 and "line 26" in done.stderr

import json

import pytest
from samples import INSTANCE, PLAN, irpbench, saved

ABOUT_PROCESSOR_AND_TIME = {"fail-040", "fail-053"}
WRONG = {f"fail-0{n}" for n in (22, 43, 44, 45, 46, 48, 49, 50, 52)}
HARMLESS = {f"fail-0{n}" for n in (10, 11, 13, 14, 15, 16, 17, 19, 21, 24, 25, 30, 31, 33, 41)}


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

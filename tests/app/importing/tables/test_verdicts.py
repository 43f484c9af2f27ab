"""Tables that are easily misread, and the verdicts that they must get."""

import json
import shlex
import shutil
from fractions import Fraction

import pytest
from samples import irpbench, saved
from tables import TABLES, workbook

from irpbench.auditing import audit
from irpbench.db import Store
from irpbench.importing import import_claims
from irpbench.loading.options import ProblemOptions
from irpbench.problem import DIMACS, PAPER, InputError
from irpbench.problem.appendix import appendix
from irpbench.problem.numbers import rounded
from irpbench.shipped.results import import_shipped

AS_PAPER, AS_DIMACS = ProblemOptions(convention=PAPER), ProblemOptions(convention=DIMACS)
WRONG = ("inconsistent", "refuted", "disputed")


@pytest.fixture(scope="module")
def shipped_store(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("shipped") / "store.duckdb")
    import_shipped(store)
    return store


@pytest.fixture(scope="module")
def smallest(shipped_store, empty_store, tmp_path_factory):
    """The shipped results on five customers alone, which are quick to check again."""
    store = Store(shutil.copy(empty_store, tmp_path_factory.mktemp("smallest")))
    store.add_runs(run for run in shipped_store.runs() if run.problem.name.endswith("n5"))
    return store.path


@pytest.fixture
def solved(smallest, tmp_path):
    return shutil.copy(smallest, tmp_path)


def judged(db, done):
    return list(audit(db, source=[method.source for method in done.methods if method.claims]))


def test_stacked_methods_get_their_conventions_apart(solved):
    done = import_claims(solved, TABLES / "mixed-splits.csv", "a")
    assert {method.source: method.convention.name for method in done.methods} == {
        "a/exact": "floor/included",
        "a/heurA": "paper",
        "a/heurB": "paper",
    }
    assert [row.verdict for row in judged(solved, done)] == ["open"] * 2 + ["confirmed"] * 12


def test_one_method_alone_is_read_as_it_is_among_the_others(db):
    done = import_claims(db, TABLES / "mixed-splits.csv", "a", method="EXACT")
    assert ({claim.source for claim in done.claims}, done.convention.name) == (
        {"a/exact"},
        "floor/included",
    )


def test_a_mixture_without_a_column_of_methods_imports_nothing(solved, tmp_path):
    text = (TABLES / "mixed-splits.csv").read_text().replace("method", "run")
    with pytest.raises(InputError, match=r"seem to mix conventions.* 2 fit only floor"):
        import_claims(solved, saved(tmp_path / "t", text), "a")
    assert {claim.source for claim in Store(solved).claims()} == {"coelho-laporte-2012"}


def test_one_odd_row_is_refuted_with_its_doubt_until_the_convention_is_stated(solved, tmp_path):
    lines = (TABLES / "mixed-splits.csv").read_text().replace("method", "run").splitlines()
    file = saved(tmp_path / "t", "\n".join(lines[:2] + lines[3:]))
    odd = judged(solved, import_claims(solved, file, "a"))[0]
    assert odd.verdict == "refuted"
    assert odd.reason.endswith("inferred convention (paper), and would vanish under floor/included")
    odd = judged(solved, import_claims(solved, file, "a", options=AS_PAPER))[0]
    assert (odd.verdict, "inferred" in odd.reason) == ("refuted", False)


def test_a_method_in_doubt_keeps_out_no_other(db, tmp_path):
    text = (TABLES / "mixed-splits.csv").read_text() + "H6low1n200,2,huge,30000,\n"
    done = import_claims(db, saved(tmp_path / "t", text), "a")
    assert [len(method.claims) for method in done.methods] == [2, 6, 6, 0]
    [error] = done.refused
    assert "huge: the convention is ambiguous" in error.cause
    assert "--method huge" in error.cause.splitlines()[-1]


def test_a_method_does_not_follow_others_that_it_is_out_of_line_with(db, tmp_path):
    text = "name,method,ub\nH3low-1n5,A,1235.92\nH6high1n200,A,100000\nH6high1n200,B,{}"
    for value, convention in ((101000, PAPER), (86000, None)):
        done = import_claims(db, saved(tmp_path / "t", text.format(value)), "a", dry_run=True)
        assert [method.convention for method in done.methods] == [PAPER, convention]


def test_merged_options_hold_for_every_row(solved):
    done = import_claims(solved, TABLES / "merged-options.xlsx", "a", options=AS_PAPER)
    assert [claim.problem.variant.policy for claim in done.claims] == ["ou"] * 3
    assert [row.verdict for row in judged(solved, done)] == ["open"] * 3


def test_a_formula_without_a_value_loses_no_bound(db):
    done = import_claims(db, TABLES / "formula-without-value.xlsx", "a", options=AS_PAPER)
    assert (done.claims, [error.line for error in done.refused]) == ((), [2, 3])


def test_bounds_of_two_methods_are_not_paired(db):
    done = import_claims(db, TABLES / "two-methods.csv", "a", options=AS_DIMACS)
    assert [(c.source, str(c.upper), str(c.lower), c.seconds) for c in done.claims] == [
        ("a/Heuristic", "1500.00", "None", 0),
        ("a/Branch-and-cut", "1373.41", "1373.41", 9),
    ]


@pytest.mark.parametrize(
    ("name", "gaps", "notes"),
    [("literal-percent.xlsx", ["1.50"], 0), ("gap-as-fraction.csv", ["4.35", "6.90", "8.70"], 1)],
)
def test_gaps_are_not_flagged_for_their_unit(db, name, gaps, notes):
    done = import_claims(db, TABLES / name, "a", options=AS_PAPER)
    assert [claim.gap.text for claim in done.claims] == gaps
    assert sum("fractions" in note for note in done.notes) == notes
    assert not [flag for row in judged(db, done) for flag in row.flags if flag.kind == "gap"]


def test_one_gap_as_a_fraction_is_a_slip(db, tmp_path):
    text = (TABLES / "gap-as-fraction.csv").read_text().replace("0.0435", "4.35")
    file = saved(tmp_path / "t", text.replace("0.0690", "6.90"))
    rows = judged(db, import_claims(db, file, "a", options=AS_PAPER))
    assert [[flag.kind for flag in row.flags] for row in rows] == [[], [], ["gap"]]


def test_swapped_columns_get_one_note_whose_options_mend_them(db):
    command = ("import", "claims", TABLES / "swapped-bounds.csv", "--source", "a", "--db", db)
    assert irpbench(*command).stderr.count("look swapped") == 1
    command += ("--convention", "paper", "--json")
    [note] = json.loads(irpbench(*command).stdout)["notes"]
    assert "The columns UB and LB look swapped" in note
    mended = json.loads(irpbench(*command, *shlex.split(note.partition(" add ")[2])).stdout)
    assert (mended["notes"], mended["methods"][0]["first_rows"][0]["upper_bound"]) == (
        [],
        "2300.00",
    )


def test_figures_rounded_before_the_initial_stock_came_off_keep_that_precision(db, tmp_path):
    long = [c for c in appendix() if c.optimal and 10_000 < c.upper.value < 100_000][:30]

    def units(error, **given):
        values = [rounded(c.upper.value + error - c.problem.initial_holding) for c in long]
        rows = [[c.label, c.vehicles, value] for c, value in zip(long, values, strict=True)]
        file = saved(tmp_path / "t", workbook(sheet=[["name", "k", "opt"], *rows]))
        done = import_claims(db, file, "a", options=AS_DIMACS, dry_run=True, **given)
        return {claim.upper.unit for claim in done.claims}

    assert units(0) == {Fraction(1, 10)}
    assert units(Fraction(3, 100)) == units(0, significant_digits=9) == {Fraction(1, 100)}


def test_a_file_with_one_vehicles_capacity_is_not_split_again(solved, caplog):
    table, instance = TABLES / "per-vehicle-capacity.csv", TABLES / "abs1n5_2.dat"
    [row] = judged(solved, import_claims(solved, table, "a", instance=instance))
    assert (row.label, row.claim.problem.convention) == ("H3low-1n5", DIMACS)
    assert row.claim.problem.instance.capacities == (144, 144)
    assert (row.verdict, rounded(row.lower_bound)) == ("open", "1373.41")
    assert caplog.text.count("holds the capacity of one vehicle") == 1


def test_a_row_of_another_class_is_not_put_on_the_file_of_its_name(db, tmp_path):
    file = saved(tmp_path / "t", "name,class,ub\nabs1n5_2,LC3,1373.41\nabs1n5_2,HC3,2027.75")
    done = import_claims(db, file, "a", instance=TABLES / "abs1n5_2.dat")
    assert [claim.line for claim in done.claims] == [2]
    assert "is 'high' in the row, but low in the file" in done.refused[0].cause


def test_the_published_bounds_for_the_set_of_skalnes(public, tmp_path):
    table, folder = public / "tables" / "skalnes-results.csv", public / "skalnes-instances"
    given = {"instance": folder, "initial_stock": "excluded", "dry_run": True}
    done = import_claims(tmp_path / "none", table, "a", **given)
    rows = {method.method: len(method.claims) for method in done.methods}
    assert (rows, done.refused) == ({"UB": 270, "UB.1": 108, "UB.2": 270, "HGS": 270}, ())
    # From the third block on, the sheet has this method's gap where its time was.
    [claim] = [c for c in done.claims if (c.source, c.label) == ("a/HGS", "R_C_N50_Q8_T6")]
    assert (claim.upper.text, claim.lower, claim.seconds) == ("32779.6", None, 18000)
    assert {c.upper.unit for c in done.claims if c.upper and c.upper.text == "111548.0"} == {1}


def test_the_published_workbooks(public, shipped_store, tmp_path):
    db = shutil.copy(shipped_store.path, tmp_path)

    def conventions(name, source, **given):
        done = import_claims(db, public / "tables" / f"{name}.xlsx", source, **given)
        return {m.method: (len(m.claims), m.convention and m.convention.name) for m in done.methods}

    teams = conventions("DIMACS_results_sheets", "teams")
    assert list(teams.values()) == [(1037, "dimacs")] * 5
    assert conventions("FinalResults_KS-MIRP", "ks") == {
        "LOAD-BASED": (877, "dimacs"),
        "BRANCH-AND-CUT(CL)": (639, "nearest/excluded"),
        "BRANCH-AND-PRICE(DRC)": (636, "nearest/excluded"),
        "ABS": (878, "dimacs"),
        "CCJ": (874, "nearest/excluded"),
        "ILS": (878, "nearest/excluded"),
        "SA": (878, "nearest/excluded"),
        "KS": (878, "dimacs"),
    }
    small = conventions("norIRP-LC6", "small", holding="low", periods=6)
    assert (small["HGS"], small["CCJ"]) == ((199, "dimacs"), (0, None))
    large = {"holding": "low", "set": "large", "method": "HGS", "options": AS_DIMACS}
    assert conventions("norIRP-large-LC", "large", **large) == {"HGS": (120, "dimacs")}

    wrong = [row for row in audit(db) if row.verdict in WRONG and "/" in row.source]
    assert [(row.source, row.verdict) for row in wrong] == [
        ("ks/BRANCH-AND-CUT(CL)", "refuted"),
        *[("ks/CCJ", "disputed")] * 22,
    ]
    assert (wrong[0].label, wrong[0].vehicles) == ("H3low-4n35", 5)

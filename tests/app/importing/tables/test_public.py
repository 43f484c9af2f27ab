"""Tables as their authors saved them. Only a figure that is wrong as printed is spoken against."""

import shutil
from collections import Counter

import pytest

from irpbench.auditing import audit
from irpbench.db import Store
from irpbench.importing import import_claims
from irpbench.loading.options import ProblemOptions
from irpbench.problem import DIMACS, PAPER, InputError, Variant
from irpbench.verify.claims.verdict import ADVERSE


@pytest.fixture(scope="module")
def shipped_store(public, shipped_runs, tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("shipped") / "store.duckdb")
    store.add_runs(shipped_runs)
    return store.path


def test_the_published_bounds_for_the_set_of_skalnes(public, tmp_path):
    table, folder = public / "tables" / "skalnes-results.csv", public / "skalnes-instances"
    given = {"instance": folder, "initial_stock": "excluded", "dry_run": True}
    done = import_claims(tmp_path / "none", table, "a", **given)
    rows = {method.method: len(method.claims) for method in done.methods}
    assert (rows, done.refused) == ({"UB": 270, "UB.1": 108, "UB.2": 270, "HGS": 270}, ())
    # From the third block on, the sheet has this method's gap where its time was.
    [claim] = [c for c in done.claims if (c.source, c.label) == ("a/HGS", "R_C_N50_Q8_T6")]
    assert (claim.upper.text, claim.lower, claim.seconds) == ("32779.6", None, 18000)


def test_the_published_workbooks(public, shipped_store, tmp_path):
    db = shutil.copy(shipped_store, tmp_path)

    def conventions(name, source, **given):
        done = import_claims(db, public / "tables" / name, source, **given)
        return {m.method: (len(m.claims), m.convention and m.convention.name) for m in done.methods}

    teams = conventions("DIMACS_results_sheets.xlsx", "teams")
    assert list(teams.values()) == [(1037, "dimacs")] * 5
    assert conventions("FinalResults_KS-MIRP.xlsx", "ks") == {
        "LOAD-BASED": (877, "dimacs"),
        "BRANCH-AND-CUT(CL)": (639, "nearest/excluded"),
        "BRANCH-AND-PRICE(DRC)": (636, "nearest/excluded"),
        "ABS": (878, "dimacs"),
        "CCJ": (874, "nearest/excluded"),
        "ILS": (878, "nearest/excluded"),
        "SA": (878, "nearest/excluded"),
        "KS": (878, "dimacs"),
    }
    small = conventions("norIRP-HC6.xlsx", "small", holding="high", periods=6)
    assert (small["HGS"], small["CCJ"]) == ((199, "dimacs"), (0, None))
    large = {"holding": "low", "set": "large", "options": ProblemOptions(convention=DIMACS)}
    assert conventions("norIRP-large-LC.xlsx", "large", method="HGS", **large) == {
        "HGS": (120, "dimacs")
    }
    assert conventions("plaisir-reference.csv", "plaisir") == {"": (878, "nearest/excluded")}
    stacked = {"sheet": "Summary", "columns": {"method": "ModelConfig"}}
    assert conventions("DIMACS_Results_IRP.xlsx", "summary", **stacked) == {
        "BC": (1038, "floor/included"),
        "Vadseth_overview": (878, "paper"),
        "Archetti_overview": (878, "paper"),
    }

    wrong = [row for row in audit(db) if row.verdict in ADVERSE]
    assert all(row.claim.upper.high < row.lower_bound for row in wrong if row.verdict == "disputed")
    assert not [row for row in wrong if "convention" in row.reason]
    assert Counter((row.source, row.verdict) for row in wrong if not row.slight) == {
        ("coelho-laporte-2012", "refuted"): 1,
        ("coelho-laporte-2012", "inconsistent"): 1,
        ("ks/BRANCH-AND-CUT(CL)", "refuted"): 1,  # the paper's row again
        ("small/HGS", "disputed"): 4,  # values for three periods
        ("summary/Vadseth_overview", "disputed"): 5,
    }


def test_stacked_methods_under_an_unknown_header_are_asked_about(public, db):
    with pytest.raises(InputError, match=r"run:\n.* --column method=ModelConfig"):
        import_claims(db, public / "tables" / "DIMACS_Results_IRP.xlsx", "a", sheet="Summary")


def test_the_old_workbooks_hold_the_published_order_up_to_values(public, db):
    options = ProblemOptions(convention=PAPER, variant=Variant(policy="ou"))
    given = {"options": options, "dry_run": True}
    clean = import_claims(db, public / "claims" / "order-up-to.csv", "a", **given).claims
    expected = {claim.problem.fingerprint: claim.upper.value for claim in clean}
    for holding, periods in (("low", 3), ("low", 6), ("high", 3), ("high", 6)):
        file = public / "tables" / f"Results_{holding}cost_H{periods}.xls"
        for claim in import_claims(db, file, "a", holding=holding, periods=periods, **given).claims:
            assert abs(claim.upper.value - expected.pop(claim.problem.fingerprint)) <= 0.005
    assert not expected

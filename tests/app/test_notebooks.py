"""Results as IPython shows them, and as data frames."""

import pickle
import re
import sys
from base64 import b64decode
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis.vendor.pretty import pretty
from IPython.core.formatters import DisplayFormatter
from records import checked, claim_of, delivery, new_store, run_of, shop

import irpbench
from irpbench.campaign import Campaign, Grid, study_groups
from irpbench.campaign.studies import Experiment
from irpbench.campaign.validation import Validation
from irpbench.importing.plans import PlanImport
from irpbench.importing.stores import StoreImport
from irpbench.problem import Plan, Route, Transshipment, Visit, benchmarks
from irpbench.problem.claim import Source
from irpbench.problem.proof import ProofCheck
from irpbench.reports.views.study_row import StudyRow
from irpbench.verify import trace

MARKUP = "<script>alert(1)</script>"
SHOP = shop("100.25")
SHOP = replace(SHOP, instance=replace(SHOP.instance, name=MARKUP))
LARGE = irpbench.load("H6high1n200", vehicles=5)
LARGE_PLAN = Plan(Route(t, 1, [Visit(i, 1) for i in range(1, 201)]) for t in range(1, 7))
[GROUP, *_] = study_groups(5)
RESULT = irpbench.Result(run_of(SHOP, delivery(), 90.0))


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = new_store(tmp_path_factory.mktemp("notebooks"))
    store.add_run(RESULT.run)
    store.add_plans([checked(SHOP, delivery(6))])
    store.add_claims(Source("lab-a"), [claim_of(SHOP, "103.25", "80.00")])
    return store


def shown(result):
    """What a notebook's cell gets. A formatter that fails leaves its key out."""
    formats, _ = DisplayFormatter().format(result)
    return formats["text/plain"], formats["text/html"]


def picture_in(html):
    [data] = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', html)
    return " ".join(ElementTree.fromstring(b64decode(data)).itertext())


RESULTS = {
    "best": lambda store: irpbench.best(store, store_only=True),
    "a slice of best": lambda store: irpbench.best(store, store_only=True)[100:],
    "a row of best": lambda store: irpbench.best(store, "H6high1n200", store_only=True)[0],
    "audit": lambda store: irpbench.audit(store, store_only=True),
    "a slice of audit": lambda store: irpbench.audit(store, store_only=True)[100:],
    "standings": lambda store: irpbench.audit(store, source="lab-b", store_only=True).standings,
    "compare": lambda store: irpbench.compare(store, ["lab-a", "lab-b"], store_only=True),
    "validate": lambda store: Validation(Campaign(0), irpbench.audit(store, store_only=True)),
    "campaign": lambda _: Campaign(500, [RESULT] * 500),
    "contents": lambda store: store.contents(),
    "query": lambda store: store.query("SELECT * FROM claims"),
    "tasks": lambda _: Grid(["H3*"]).tasks(),
    "experiment": lambda _: Experiment(Campaign(0), (StudyRow(5, GROUP, "transshipment", ()),)),
    "import_plans": lambda _: PlanImport("lab-b", (checked(SHOP),) * 500, 500, ()),
    "import_store": lambda _: StoreImport(MARKUP, 1, 1, 1, 1, 0, ("damaged",) * 500),
    "claims": lambda store: store.claims(),
    "plans": lambda store: store.plans(),
    "runs": lambda store: store.runs(),
    "problems": lambda store: store.problems(),
    "sources": lambda store: store.sources(),
    "a claim": lambda store: store.claims()[-1],
    "a plan's record": lambda store: store.plans()[0],
    "solve": lambda _: RESULT,
    "load": lambda _: LARGE,
    "a problem with a name to escape": lambda _: SHOP,
    "plan": lambda _: LARGE_PLAN,
    "check": lambda _: irpbench.check(LARGE, LARGE_PLAN),
    "check_proof": lambda _: ProofCheck(Fraction(1, 3)),
    "trace": lambda _: trace(LARGE.instance, LARGE_PLAN),
    "benchmarks": lambda _: benchmarks(),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_shown_briefly_and_gives_a_frame(name, store):
    result = RESULTS[name](store)
    text, html = shown(result)
    assert text == repr(result) and len(text) < 600
    assert "<td>" in html and len(html) < 30_000 and "<script" not in html
    assert len(result.to_frame()) > 0


def test_users_text_is_shown_as_text():
    assert "<td>&lt;script&gt;alert(1)&lt;/script&gt;</td>" in shown(RESULT)[1]


def test_a_table_says_so_only_if_it_is_cut():
    assert ["to_frame()" in shown(benchmarks()[:count])[1] for count in (20, 21)] == [False, True]


def test_cost_columns_can_be_subtracted(store):
    [row] = irpbench.audit(store, source="lab-a", store_only=True).to_frame().itertuples()
    assert (row.published_upper - row.cost, row.cost - row.lower_bound) == (3, 10.25)
    frame = irpbench.best(store, store_only=True).to_frame()
    assert len(frame) == 941 and list((frame.cost - frame.lower_bound).dropna()) == [10.25]


def test_a_column_without_any_figure_can_be_subtracted_too(store):
    frame = irpbench.best(store, "H3low-1n5", store_only=True).to_frame()
    difference = frame.cost - frame.lower_bound
    assert difference.dtype == float and difference.isna().all()


def test_a_querys_decimals_and_floats_can_be_subtracted(store):
    frame = store.query("SELECT 1.50::DECIMAL(9, 2) AS cost, 1::DOUBLE AS bound").to_frame()
    assert list(frame.cost - frame.bound) == [0.5]
    assert list(store.query("SELECT 1 AS cost WHERE false").to_frame().columns) == ["cost"]


def test_an_imported_table_shows_its_rows(tmp_path):
    (file := tmp_path / "table.csv").write_text("instance,upper bound\nS_abs1n5_2_L3,1373.41\n")
    stated = {"capacity_split": "floor", "initial_stock": "excluded"}
    done = irpbench.import_claims(tmp_path / "new.duckdb", file, "lab-a", **stated)
    assert "claims=1, added=1" in repr(done) and "<td>1373.41</td>" in shown(done)[1]


def test_the_rows_of_best_are_still_a_list(store):
    rows = irpbench.best(store, "H3low-1n5", store_only=True)
    plain = list(rows)
    assert isinstance(rows, list) and rows == plain and plain == rows and len(rows) == 5
    assert rows[1:3] == plain[1:3] and rows[-1] is plain[-1] and rows + plain == plain * 2
    assert pickle.loads(pickle.dumps(rows)) == plain


def test_a_plans_rows_are_its_deliveries():
    plan = Plan(delivery(Fraction(11, 2)).routes, [Transshipment(1, 2, 1, 3)])
    rows = plan.to_frame().fillna(0).to_numpy().tolist()
    assert rows == [[1, 1, 1, 0, 1, 5.5], [1, 0, 0, 2, 1, 3]]


def test_a_checks_rows_are_its_violations():
    assert list(irpbench.check(SHOP, delivery(4)).to_frame().rule) == ["stock-out"]
    assert list(irpbench.check(SHOP, delivery()).to_frame().rule) == []


def test_a_plan_is_shown_inline_with_any_violations():
    assert "1 route, 1 customer" in picture_in(shown(RESULT)[1])
    valid, invalid = (shown(irpbench.draw(SHOP, delivery(q), chart="stocks"))[1] for q in (5, 4))
    assert "Stock" in picture_in(valid)
    assert "stock-out" in invalid and "stock-out" not in valid


def test_hypothesis_still_prints_a_failing_problem_in_full():
    assert "initial_stock=7" in pretty(SHOP)


def test_a_missing_pandas_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert "<td>" in shown(LARGE)[1]
    with pytest.raises(irpbench.IrpbenchError, match="pip install pandas"):
        LARGE.to_frame()

"""What the pages say of a problem's best known value and bound."""

import html
import re
import shlex
from dataclasses import replace

import pytest
from records import appendix_row, checked, claim_of, daily_plan, run_of, shop
from report_data import catalogue_of, rows_of, text_of
from samples import irpbench as invoke

from irpbench.loading.problems import load
from irpbench.problem import Plan, Variant
from irpbench.problem.claim import Source
from irpbench.problem.record import SHIPPED_SOURCE
from irpbench.reports.pages.site import Site

SHOP = shop("100.00")


@pytest.fixture
def pages(tmp_path):
    """Writes a site, and gives the reader of a page by its file's name or its problem."""

    def write(packaged=(), **records):
        catalogue = catalogue_of(**records)
        Site(catalogue.knowledge, lambda records: (), packaged).write(tmp_path / "site")

        def read(page):
            name = page if isinstance(page, str) else catalogue.page(page)
            return (tmp_path / "site" / name).read_text(encoding="utf-8")

        return read

    return write


def test_the_best_bound_stands_beside_ours_with_its_holder_and_trust(pages):
    claims, runs = [claim_of(SHOP, "100.00", "99.00")], [run_of(SHOP, bound=90.0)]
    text = text_of(pages(claims=claims, plans=[checked(SHOP)], runs=runs)(SHOP))
    assert "Best known value 100.00 a checked plan lab-a, lab-b" in text
    assert "Best known bound 99.00 gap 1.00 % published, unchecked lab-a" in text
    assert "Our lower bound 90.00 gap 10.00 % not checked" in text


def test_bounds_and_gaps_round_outwards(pages):
    odd = shop("100.004")
    read = pages(plans=[checked(odd)], runs=[run_of(odd, bound=99.999)])
    for page in (odd, "open-other.html", "best-other.html", "problems.html"):
        figures = set(
            re.findall(r"\d+\.\d+", text_of(re.sub(r"(?s)<figure.*?</figure>", "", read(page))))
        )
        assert {"100.01", "99.99"} <= figures and not {"100.00", "0.00"} & figures, page


def test_open_problems_are_listed_by_their_gaps(pages):
    near, far, solved, bare = (shop(cost) for cost in ("100", "200", "300", "400"))
    runs = [run_of(near, bound=99.0), run_of(far, bound=100.0), run_of(solved, bound=300.0)]
    read = pages(plans=[checked(p) for p in (near, far, solved, bare)], runs=runs)
    listed = [row[2:4] for row in rows_of(read("open-other.html"))[2:]]
    assert listed == [["50.00", "200.00"], ["1.00", "100.00"], ["–", "400.00"]]
    counts = ["Other problems", "3", "1", "0", "4", "25.50", "50.00", "0", "1"]
    assert counts in rows_of(read("index.html"))


def test_a_problem_with_two_names_shows_both_values(pages):
    row = appendix_row("H6high1n100", 2)
    text = text_of(pages(claims=[row])(row.problem))
    there = row.upper.value - (57900.88 - 51251.61)
    assert f"{row.upper} for H6high1n100 (paper), and {there:.2f} for L_abs1n100_2_H" in text


def test_carried_evidence_names_the_problem_that_it_comes_from(pages):
    strict, loose = shop(driver_consistency=True), shop(capacity=11)
    claims = [claim_of(strict, "150.00"), claim_of(loose, "100.00", "99.00")]
    page = pages(claims=claims, plans=[checked(SHOP)], runs=[run_of(SHOP, bound=90.0)])(strict)
    text = text_of(page)
    assert "a checked plan lab-b carried over from shop, K = 1 Best known bound" in text
    assert "lab-a carried over from shop, K = 1, fleet 1 × 11 Our lower bound" in text
    assert "not checked carried over from shop, K = 1 Claims" in text
    assert [row[5] for row in rows_of(page) if row[0] == "lab-a"] == [
        "paper",
        "paper the basic problem, 1 × 11",
    ]


def test_a_carried_bound_is_left_out_beside_a_higher_one(pages):
    runs = [run_of(shop(capacity=11), bound=40.0), run_of(SHOP, bound=90.0, source=SHIPPED_SOURCE)]
    assert re.findall(r"Our lower bound (\S+)", text_of(pages(runs=runs)(SHOP))) == ["90.00"]


def test_a_plans_visits_are_text(pages):
    problem = load("H3low-1n5")
    page = pages(plans=[checked(problem, daily_plan(problem, (2, 1, 3, 4, 5)))])(problem)
    assert ["3", "1", "193", "2 (35), 1 (65), 3 (58), 4 (24), 5 (11)"] in rows_of(page)


def test_a_source_has_its_description_and_credit(pages):
    source = Source("lab-a", "Bounds of a thesis", credit="A. Author, 2020")
    read = pages(claims=[claim_of(SHOP, "100.00")], sources=[source])
    assert "lab-a Bounds of a thesis. Credit: A. Author, 2020." in text_of(read("sources.html"))
    assert "sources.html#lab-a" in read(SHOP)


def test_a_shipped_bound_has_commands_that_prove_it_again(pages, tmp_path, monkeypatch):
    problem = load("H3low-1n5", vehicles=2)
    fields = {"source": SHIPPED_SOURCE, "proof_digest": "a", "proof_size": 2000}
    runs = [run_of(problem, bound=1300.0, **fields)]
    page = pages(runs=[*runs, replace(run_of(problem, bound=1300.0), id="again")])(problem)
    assert "1300.00. It passed the exact checker before shipping, but does not ship" in text_of(
        page
    )
    monkeypatch.chdir(tmp_path)
    [block] = re.findall(r"<code>(irpbench solve [^<]*--proof[^<]*)", page)
    solved, verified = (invoke(*shlex.split(html.unescape(c))[1:]) for c in block.splitlines())
    assert solved.exit_code == 0 and "valid proof that its plan is optimal" in verified.output
    assert "irpbench import shipped --proofs" in pages(packaged={"a"}, runs=runs)(problem)


@pytest.mark.parametrize(
    ("given", "option"),
    [
        ({"convention": "dimacs"}, " --literature"),
        ({"variant": Variant(policy="ou")}, " --variants"),
        ({"capacities": (150, 90, 49)}, " --variants"),
    ],
)
def test_the_command_that_checks_a_shipped_proof_loads_its_class(pages, given, option):
    problem = load("H3low-1n5", **given)
    run = run_of(problem, bound=900.0, source=SHIPPED_SOURCE, proof_digest="a", proof_size=9)
    assert f"import shipped --proofs{option}<" in pages(packaged={"a"}, runs=[run])(problem)


def test_a_name_means_one_problem_and_the_other_split_is_linked(pages):
    paper = appendix_row("H6high-3n5", 5)
    charged = load("H6high-3n5", vehicles=5, convention="floor/included")
    read = pages(claims=[paper, claim_of(charged, "13594.04")])
    text = text_of(read(charged))
    assert "<h1>S_abs3n5_5_H6, K = 5</h1>" in read(charged)
    assert "for H6high-3n5" not in text
    assert "H6high-3n5, K = 5 has the same customers, but is another problem" in text
    assert "its vehicles carry 88, and these 87" in text
    assert "its vehicles carry 87, and these 88" in text_of(read(paper.problem))
    assert f"-k5-{paper.problem.fingerprint[:12]}.html" in read(charged)
    assert [row[0] for row in rows_of(read("problems.html"))[1:]].count("H6high-3n5") == 1


def test_a_variant_with_smaller_vehicles_says_so_in_its_title(pages):
    problem = load("H6high-3n5", vehicles=5, convention="dimacs", variant=Variant(policy="ou"))
    page = pages(claims=[claim_of(problem, "20000")])(problem)
    assert "K = 5, vehicles of 87, --policy ou</h1>" in page


def test_the_order_up_to_list_has_the_papers_names(pages):
    problem = load("H3low-1n5", variant=Variant(policy="ou"))
    page = pages(claims=[claim_of(problem, "1281.68")])("best-order-up-to.html")
    assert rows_of(page)[-1][0].startswith("H3low-1n5") and "generated" not in page


def test_a_sources_card_links_its_verdicts_and_its_invalid_plans(pages):
    plans = [checked(SHOP), checked(SHOP, Plan(), "lab-a")]
    page = pages(claims=[claim_of(SHOP, "120.00", "110.00")], plans=plans)("sources.html")
    [card] = [part for part in page.split("<article") if "<h2>lab-a" in part]
    assert "refuted 1 1 invalid plan, on 1 problem shop, K = 1" in text_of(card)
    assert '.html?verdict=refuted"' in card and 'href="problems/shop-k1-' in card


def test_an_open_problem_with_a_plan_is_not_called_certified(pages):
    page = pages(plans=[checked(SHOP)])("best-other.html")
    assert "open, with a plan" in rows_of(page)[-1][2] and "certified" not in text_of(page)

"""The pages of Tables 4 to 6, for a store with none, some and all of their results."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest
from records import appendix_row
from report_data import catalogue_of, made_up_run, rows_of, steady_plan, text_of

from irpbench.campaign.studies import study_tasks
from irpbench.knowledge import knowledge_of
from irpbench.problem import Settings
from irpbench.problem.contents import Contents
from irpbench.problem.record import SHIPPED_SOURCE
from irpbench.problem.studies import BASIC, Group, cases, printed
from irpbench.reports.catalogue import Catalogue
from irpbench.reports.pages.site import Site

TWENTY = Group(3, 3, "low", 20)
DRIVER, [TRANSSHIPMENT] = cases(6)[1], cases(5)


def page_of(table, runs=()):
    site = Site(catalogue_of(runs=runs).knowledge, None, ())
    return site.study(site.studies[table - 4])[1]


def runs_of(case, group, **fields):
    problems = (case.problem(member, group.vehicles) for member in group.members())
    return [made_up_run(problem, steady_plan(problem), **fields) for problem in problems]


def lines(page, name):
    """The cells of a group's rows, without its name and its tiles."""
    bare = re.sub(r'(?s)<td><div class="tiles">.*?</td>', "", page)
    return [row[1:] for row in rows_of(bare) if row and row[0] == name]


@pytest.mark.parametrize(
    ("table", "problems", "tiles"), [(4, 70, 140), (5, 160, 160), (6, 105, 105)]
)
def test_an_empty_store_shows_the_printed_figures_and_a_blank_map(table, problems, tiles):
    page = page_of(table)
    assert f"no result yet for its {problems} problems" in text_of(page)
    assert page.partition("<h2>The printed")[0].count('<span class="is-unknown"') == tiles
    assert "Ours" not in page and "problems/" not in page
    for (group, _), paper in printed(table).items():
        assert any(str(paper.seconds) in line for line in lines(page, group.name))


def test_an_average_waits_for_all_five_instances():
    five, ten = (Group(1, 3, "low", customers) for customers in (5, 10))
    runs = [
        *runs_of(TRANSSHIPMENT, five, bound=1)[:3],
        *runs_of(TRANSSHIPMENT, five, bound=0.5)[3:],
        *runs_of(TRANSSHIPMENT, ten, bound=1)[:4],
    ]
    page = page_of(5, runs)
    assert "7 are solved and 2 open; 151 are still without a result" in text_of(page)
    assert lines(page, five.name)[0][-4:] == ["5", "3", "20.00", "2.0"]
    assert lines(page, ten.name)[0][-4:] == ["4", "4", "–", "–"]
    assert "irpbench experiment 5 --customers 5-50" in page


def test_a_solved_table_has_every_average_and_asks_for_nothing():
    groups = [group for group, _ in printed(5)]
    fields = {"bound": 1, "source": SHIPPED_SOURCE, "campaign": "table-5", "proof_digest": "a"}
    page = page_of(5, [run for group in groups for run in runs_of(TRANSSHIPMENT, group, **fields)])
    assert "Of its 160 problems with transshipment, 160 are solved." in text_of(page)
    assert page.count('<a class="is-shipped"') == 2 * 160  # on the map, and in its row
    assert all(lines(page, group.name)[0][-4:] == ["5", "5", "0.00", "2.0†"] for group in groups)
    assert "irpbench experiment" not in page


def test_another_price_of_transshipment_has_a_table_of_its_own():
    [dear], group = cases(5, Fraction(1, 2)), Group(1, 3, "low", 5)
    page = page_of(5, runs_of(dear, group, bound=1))
    usual, other = lines(page, group.name)
    assert "Transshipment at β = 0.5" in page and other == [*usual[:-4], "5", "5", "0.00", "2.0"]
    assert usual[-4:-2] == ["5", "0"]  # the plans carry over to a lower price, but no bound


def test_a_carried_optimum_solves_a_variant_but_lends_it_no_time():
    heuristic = [
        replace(run, outcome=replace(run.outcome, lower_bound=None))
        for run in runs_of(DRIVER, TWENTY)
    ]
    page = page_of(6, [*runs_of(BASIC, TWENTY, bound=1), *heuristic])
    assert lines(page, TWENTY.name)[1][-6:] == ["5", "5", "0.00", "–", "0.00", "yes"]


def test_an_increase_between_unproved_costs_is_marked_and_not_judged():
    page = page_of(6, [*runs_of(BASIC, TWENTY), *runs_of(DRIVER, TWENTY)])
    assert lines(page, TWENTY.name)[1][-2:] == ["0.00*", "–"]


@pytest.mark.parametrize("formulation", ["auto", "paper"])
def test_a_rerun_of_table_4_is_one_table_with_each_case_apart(formulation):
    tasks = study_tasks(4, [TWENTY], Settings(formulation=formulation))
    runs = [
        run
        for seconds, ((_, case), own) in enumerate(tasks.items(), 1)
        for run in runs_of(
            case, TWENTY, settings=own[0].settings, seconds=seconds, campaign="table-4"
        )
    ]
    runs[-1] = replace(runs[-1], warm_start=True, started_from="plan")
    _, _, page = page_of(4, runs).partition("Reruns under one setting")
    reruns = [(line[1], line[4], line[-1]) for line in lines(page, TWENTY.name)]
    assert reruns == [
        ("symmetry", "220.8", "1.0"),
        ("no-symmetry", "13698.4", "2.0"),
        ("unequal", "161.6", "3.0‡"),
    ]


def test_each_row_links_to_its_five_problems():
    runs = runs_of(DRIVER, TWENTY)
    [row] = [
        r
        for r in re.findall(r"(?s)<tr>.*?</tr>", page_of(6, runs))
        if "small-20" in r and "href" in r
    ]
    assert re.findall(r'href="problems/(H3low-.n20)-k3', row) == [run.problem.name for run in runs]


def test_the_shipped_results_count_and_are_credited_without_being_imported():
    catalogue = Catalogue(knowledge_of(Contents.of([], [appendix_row("H3low-1n5")])))
    site = Site(catalogue.knowledge, None, ())
    _, page = site.study(site.studies[2])
    assert "105 are solved" in text_of(page) and "problems/" not in page
    assert catalogue.sources["ks-mirp-load-based"].credit

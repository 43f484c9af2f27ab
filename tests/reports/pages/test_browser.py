"""The site in headless Chromium, opened from disk."""

import json
from xml.etree import ElementTree

import pytest
from browsers import column

PAGES = [
    "index.html",
    "findings.html",
    "open.html",
    "best-other.html",
    "sources.html",
    "table-4.html",
    "tables.html",
    "summary.html",
    "sources/script*.html",
    "comparison.html",
    "comparisons/*script*.html",
    "problems.html",
    "problems/H3low-1n5-k1-*.html",
    "problems/script*.html",
]


@pytest.mark.parametrize("pattern", PAGES)
def test_a_page_loads_cleanly_and_fits_a_phone_and_paper(visit, pattern):
    page = visit(pattern)
    assert page.locator("script").count() == 1
    for media, width in (("screen", 360), ("print", 690)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 700})
        page.evaluate("new Promise(requestAnimationFrame)")  # the resize event comes with a frame
        assert page.evaluate("document.documentElement.scrollWidth") <= width, media


@pytest.mark.parametrize("pattern", ["index.html", "findings.html", "comparison.html", PAGES[-1]])
def test_a_source_named_like_a_tag_shows_as_text(visit, odd_name, pattern):
    assert odd_name in visit(pattern).inner_text("main")


def test_the_map_has_a_signed_tile_for_each_row_that_opens_its_problem(visit):
    page = visit("index.html")
    assert page.locator(".tiles a").count() == 940
    tile = page.locator(".tiles .inconsistent")
    assert tile.inner_text() == "!"
    tile.click()
    assert page.inner_text("h1") == "H6high-5n5, K = 5"


def test_a_count_leads_to_its_rows(visit):
    page = visit("index.html")
    page.click(".cards a:has(.inconsistent)")
    page.wait_for_selector("form.filters")
    assert column(page, 1) == ["H6high-5n5"]


def test_filters_combine(visit):
    page = visit("tables.html")
    page.fill("[name=search]", "h3LOW n45")
    assert page.inner_text("output") == "25 of 940 shown"
    page.select_option("[name=vehicles]", "2")
    assert column(page, 1) == [f"H3low-{replicate}n45" for replicate in range(1, 6)]


def test_sorting_is_by_number_and_leaves_blanks_last(visit):
    page = visit("tables.html")
    page.select_option("[name=table]", "Table 7")
    for descending in (False, True):
        page.click("th button:text('Upper bound') >> nth=0")
        values = [float(text) for text in column(page, 4)]
        assert values == sorted(values, reverse=descending)
    planned = sum(text != "–" for text in column(page, 8))
    assert 3 <= planned < 50
    for _ in range(2):
        page.click("th button:text('Checked cost') >> nth=0")
        assert [text == "–" for text in column(page, 8)] == [False] * planned + [True] * (
            50 - planned
        )


def test_recorded_bounds_stand_apart_from_proved_ones(visit):
    page = visit("problems/H3low-1n5-k1-*.html")
    proved, recorded = (
        float(page.inner_text(f".cards div:has-text('Lower bound'):has-text('{origin}') b"))
        for origin in ("not checked", "recorded")
    )
    assert proved < recorded


def test_a_problem_page_has_all_its_charts(visit):
    figures = visit("problems/H3low-1n5-k1-*.html").locator("figure").all()
    names = [figure.get_attribute("data-chart").rpartition("-")[2] for figure in figures]
    assert names == ["routes", "loads", "costs", "stocks", "bounds"]


def download(page, selector):
    with page.expect_download(timeout=20_000) as started:
        page.click(f"{selector} >> nth=0")
    return started.value


def test_a_certificate_downloads_under_the_name_in_its_command(visit):
    page = visit("findings.html")
    saved = download(page, "text=Download the certificate")
    assert saved.suggested_filename in page.inner_text("pre >> nth=0").split()
    assert json.loads(saved.path().read_text())["routes"]


def test_a_chart_can_be_saved(visit):
    page = visit("problems/H3low-1n5-k1-*.html")
    drawing = ElementTree.parse(download(page, "button:text('SVG')").path())
    assert {"Period 3", "Vehicle 1"} <= {node.text for node in drawing.iterfind(".//{*}text")}
    assert download(page, "button:text('PNG')").path().read_bytes().startswith(b"\x89PNG")


def test_every_kind_of_download_link_saves_its_file_from_disk(visit, site):
    for pattern, link in (
        ("best.html", "a[download]"),
        ("problems/script*.html", "text=Download the problem"),
        ("comparison.html", "a[download][href$='.svg']"),
    ):
        page = visit(pattern)
        address, file = page.url, page.get_attribute(f"{link} >> nth=0", "href")
        saved = download(page, link)
        original = min(site.glob(pattern)).parent / file
        assert (page.url, saved.suggested_filename) == (address, original.name)
        assert saved.path().read_bytes() == original.read_bytes()


def test_the_map_is_one_stop_with_arrow_keys_inside(visit):
    page = visit("index.html")

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        return page.evaluate("document.activeElement.title").partition(":")[0]

    page.focus(".benchmarks a >> nth=-1")
    assert press("Tab") == "H3low-1n5, K = 1"
    assert press("ArrowRight", "ArrowDown") == "H3low-2n10, K = 1"
    assert press("End") == "H3low-5n10, K = 5"
    assert press("PageDown") == "H3high-1n5, K = 1"
    press("Tab")
    assert page.locator(".maps :focus").count() == 0 and page.locator("main :focus").count() == 1
    assert press("Shift+Tab") == "H3high-1n5, K = 1"
    page.keyboard.press("Enter")
    page.wait_for_url("**/problems/H3high-1n5-k1-*")


def test_a_reason_fits_a_phone(visit):
    page = visit("problems/H3low-1n10-k2-*.html")
    page.set_viewport_size({"width": 390, "height": 700})
    page.evaluate("new Promise(requestAnimationFrame)")
    boxes = [cell.bounding_box() for cell in page.locator("td.prose").all()]
    assert boxes and all(box["x"] >= 0 and box["x"] + box["width"] <= 390 for box in boxes)


@pytest.mark.parametrize("width", [390, 1600])
def test_the_headings_of_a_long_table_stay_in_view(visit, width):
    page = visit("tables.html?vehicles=1")
    page.set_viewport_size({"width": width, "height": 700})
    page.wait_for_function(f"!!document.querySelector('.fits') == {str(width > 390).lower()}")
    row = page.locator("tbody tr:visible").nth(150)
    row.locator("th").scroll_into_view_if_needed()
    page.evaluate("new Promise(requestAnimationFrame)")
    head = page.locator("thead").bounding_box()
    assert -1 <= head["y"] < row.bounding_box()["y"] < 700


def test_a_phone_shows_the_answer_and_the_gaps_without_scrolling(visit):
    page = visit("comparison.html")
    page.set_viewport_size({"width": 390, "height": 800})
    assert "mean gap" in page.inner_text("main > h1 + p")
    gap = page.locator(".scores tbody tr >> nth=0").locator("td >> nth=0").bounding_box()
    assert page.inner_text(".scores thead tr:last-child th >> nth=1") == "Mean"
    assert gap["x"] + gap["width"] <= 390 and gap["y"] < 800


def test_focus_never_hides_under_the_fixed_column(visit):
    page = visit("tables.html?search=H3low-1n5,")
    page.set_viewport_size({"width": 390, "height": 700})
    page.evaluate("new Promise(requestAnimationFrame)")
    page.focus("thead button >> nth=-1")
    for _ in range(page.locator("thead button").count() - 2):
        page.keyboard.press("Shift+Tab")
        fixed = page.locator("thead tr:last-child th >> nth=0").bounding_box()
        assert page.locator(":focus").bounding_box()["x"] >= fixed["x"] + fixed["width"]

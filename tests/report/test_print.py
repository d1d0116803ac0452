"""The pages on paper, read from the PDF that Chromium makes of them."""

import os
import re
import subprocess
import unicodedata
from dataclasses import replace
from io import BytesIO

import pytest

import ruc
from tests.oracle.cases import changed, triangle
from tests.oracle.splits import hub

pdfplumber = pytest.importorskip("pdfplumber")
pytestmark = pytest.mark.slow

MARGIN_PT = 28
"""10 mm, which any printer reaches."""
LONG_NAME = "Northern_interconnector_" * 8
TEXTS_BY_CARD = """cards => cards.map(
    card => [...card.querySelectorAll('h3, dd, .xtitle, figcaption')].map(part => part.textContent)
)"""
STATE = """() => [
    [...document.querySelectorAll('details')].map(it => [it.open, it.querySelector('.scroll').innerHTML]),
    [...document.querySelectorAll('.chart svg:first-child')].map(svg => svg.getAttribute('width')),
]"""


def squeezed(text):
    """Without the breaks of lines, and with each ligature as its letters."""
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text))


def read_pages(content):
    """The text of each page, which must be readable and inside the margins, as must every line and bar."""
    with pdfplumber.open(BytesIO(content)) as pdf:
        for page in pdf.pages:
            assert min(letter["size"] for letter in page.chars if letter["upright"]) >= 7.95
            marks = [*page.chars, *page.images, *page.lines, *page.curves]
            assert min(mark["x0"] for mark in marks) >= MARGIN_PT
            assert max(mark["x1"] for mark in marks) <= page.width - MARGIN_PT
        return [squeezed("".join(letter["text"] for letter in page.chars)) for page in pdf.pages]


def assert_prints_whole(page, paper):
    """Every cell and every label of a chart is on paper, and no card lies across two pages."""
    cells = page.locator("th, td, .chart .legendtext, .chart .ytitle, .chart .xtitle").all_text_contents()
    cards = page.eval_on_selector_all("figure, .action", TEXTS_BY_CARD)
    pages = read_pages(page.pdf(format=paper))
    assert [cell for cell in cells if squeezed(cell) not in "".join(pages)] == []
    for texts in cards:
        assert any(all(squeezed(text) in printed for text in texts) for printed in pages), texts
    return pages


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    pytest.importorskip("lightsim2grid")
    case = changed(hub((200.0, 60.0) * 7), "lines", "strong", limit_mw=(500, 30) * 7)
    case = changed(case, "lines", "weak", name=LONG_NAME)
    return ruc.plan(case, actions="splits", method="cr", workers=1).save(
        tmp_path_factory.mktemp("print") / "plan"
    )


@pytest.mark.parametrize(("paper", "width"), [("A4", 1280), ("Letter", 375)])
def test_a_plan_prints_whole_from_a_laptop_or_a_phone(plan, visit, paper, width):
    page = visit(plan, width)
    assert page.locator("details:not([open])").count() > 0
    before = page.evaluate(STATE)
    printed = "".join(assert_prints_whole(page, paper))
    # The phone's layout has no headings over the operations.
    assert "StepHour" in printed
    assert page.evaluate(STATE) == before


def test_the_command_line_of_chromium_prints_the_folded_tables(day, chromium, tmp_path):
    result, folder = day
    flags = [
        "--headless",
        "--no-pdf-header-footer",
        "--disable-background-networking",
        f"--user-data-dir={tmp_path}",
    ]
    # Chromium does not start as root with its sandbox.
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [chromium, *flags, f"--print-to-pdf={tmp_path / 'page.pdf'}", (folder / "report.html").as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    printed = "".join(read_pages((tmp_path / "page.pdf").read_bytes()))
    assert all(
        f"{row.hour}{row.load_mw:,.0f}{row.baseline_cost:,.2f}" in printed
        for row in result.hourly_costs.itertuples()
    )
    assert "Output(MW)" in printed


def test_a_table_wider_than_paper_goes_on_below_and_no_legend_covers_its_chart(tmp_path, visit):
    rankings = [lambda hour: [] for _ in range(12)]
    for number, ranking in enumerate(rankings):
        ranking.__name__ = f"my_ranking_{number}"
    page = visit(ruc.compare(triangle((150.0, 120.0)), ["cr", *rankings]).save(tmp_path / "out"))
    printed = "".join(assert_prints_whole(page, "A4"))
    assert printed.count("Hourmy_ranking_") >= 2
    assert printed.count("6,300.00") >= 2 * 13
    # Print in a browser waits for no promise, so the charts must be ready as the event ends.
    overlaps = page.evaluate("""() => {
        dispatchEvent(new Event('beforeprint'));
        const box = (chart, part) => chart.querySelector(part).getBoundingClientRect();
        const charts = [...document.querySelectorAll('#hours .chart')];
        return charts.map(chart => box(chart, '.legend').bottom - box(chart, '.nsewdrag').top);
    }""")
    assert len(overlaps) == 2
    assert max(overlaps) <= 0


def test_the_pages_of_a_run_and_of_each_study_print_whole(stressed, tmp_path, visit):
    days = replace(triangle((150.0, 450.0)), day="2021-03-01", period_min=1440.0)
    ruc.run_days(days, "2021-03-01..2021-03-02", tmp_path / "days", lookahead=0, method="cr")
    ruc.sweep(triangle(450.0), [1, 2], [1, 2]).save(tmp_path / "sweep")
    ruc.sample(changed(triangle(), "units", "dear", fuel="gas"), 2, ["limited"]).save(tmp_path / "sample")
    stressed.save(tmp_path / "run")
    for kind in ("run", "days", "sweep", "sample"):
        assert_prints_whole(visit(tmp_path / kind), "A4")

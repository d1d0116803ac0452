"""The operator's list on each page that has it."""

from dataclasses import replace

import pytest

import ruc
from ruc.report.pages import page_of
from tests.oracle.remedies import bypass
from tests.report.sections import section

OPTIONS = {"max_open": 0, "corrective": 1, "short_term": 1.25, "workers": 1}


@pytest.mark.parametrize("study", [ruc.run, ruc.plan])
def test_the_list_has_each_remedy_once_with_its_worst_loadings_and_its_hours(study):
    page = page_of(study(bypass((200.0, 100.0, 130.0, 140.0)), ac="none", **OPTIONS))
    remedies = section(page, "remedies")
    assert remedies.blocks[0].rows == [
        ["storm", "Open line weak", "line weak", "125.0%", "0.0%", "30.0%", "1, 3\N{EN DASH}4", "2,400.00"]
    ]
    assert "assumed to be 1.25 times" in remedies.lead
    assert page.badges[0].title.startswith("Secure in DC with its remedies")


def test_a_page_with_no_remedy_says_why():
    lead = section(page_of(ruc.run(bypass(), corrective=1, max_open=0)), "remedies").lead
    assert "No line has a short-term rating above its emergency one, so a remedy can gain nothing" in lead


def test_a_held_dispatch_s_page_tells_the_hours_of_each_outcome_apart():
    page = page_of(ruc.remedies(bypass((200.0, 130.0)), short_term=1.25, ac="none"))
    assert page.headline == "1 of 1 outage breaks a limit in DC"
    assert [row[-2:] for row in section(page, "remedies").blocks[0].rows] == [
        ["cured too late", "1"],
        ["cured", "2"],
    ]


def test_an_outage_s_name_stays_text(tmp_path):
    case = replace(bypass(), outages=(ruc.Outage(name="<img src=x>", lines=("main",)),))
    for study in (ruc.run(case, **OPTIONS), ruc.remedies(case, ac="none")):
        page = (study.save(tmp_path / type(study).__name__) / "report.html").read_text(encoding="utf-8")
        assert "&lt;img src=x&gt;" in page
        assert "<img src=x>" not in page

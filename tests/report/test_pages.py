import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import ruc
import ruc.report
from ruc.cli.report import app
from ruc.report import write_report
from ruc.report.pages import page_of
from ruc.results.tableset import TableSet
from ruc.runtime import words
from tests.report.sections import section
from tests.verify.by_hand import triangle


def test_the_sections_come_in_the_order_of_the_questions(day):
    keys = [section.key for section in page_of(day[0]).sections]
    assert keys == [
        "methods",
        "hours",
        "lines",
        "network",
        "money",
        "congestion",
        "plants",
        "zones",
        "dispatch",
    ]


def test_the_headline_keeps_costs_and_penalties_apart():
    result = triangle()
    assert page_of(result).headline == "Switching saves $2,400"
    result.summary["totals"] |= {"saving": -300.0, "baseline_penalty": 5000.0}
    assert page_of(result).headline == "Switching costs $300 and avoids $5,000 of penalties"


def test_a_time_limit_and_a_missing_check_are_warnings():
    result = triangle()
    result.summary.update(status="time_limit", verified=False)
    warnings = [badge.title for badge in page_of(result).badges if badge.tone == "warn"]
    assert warnings == ["Not verified", "Time limit reached"]


@pytest.mark.parametrize(
    ("saving", "status", "tone", "lead"),
    [
        (2000.0, "saves", "good", "$2,000.00 in AC and $2,400.00 in DC"),
        (np.nan, "switched_not_solved", "warn", "No hour has an AC solution"),
    ],
)
def test_the_ac_verdict_is_shown(saving, status, tone, lead, tmp_path):
    ac = pd.DataFrame(
        [{"hour": 1, "saving": saving, "dc_saving": 2400.0, "status": status, "verdict": "So it is."}]
    ).assign(switched_cost=4000 - saving)
    result = replace(triangle(), tables={**triangle().tables, "ac": ac})
    page = page_of(result)
    assert (page.badges[-1].title, page.badges[-1].tone) == ("AC check", tone)
    assert lead in section(page, "ac").lead
    assert f"solved in AC in {int(status == 'saves')} of 1 hour" in page.badges[0].detail
    write_report(result, tmp_path / "report.html")
    assert "So it is." in (tmp_path / "report.html").read_text("utf-8")


def test_many_days_link_to_each_day_and_list_the_failures(day, tmp_path):
    hourly = pd.concat(day[0].hourly_costs.assign(day=date) for date in ("2020-01-01", "2020-01-03"))
    daily = hourly.drop(columns=["hour", "load_mw", "lines_open"]).groupby("day", as_index=False).sum()
    lines = pd.DataFrame([{"line": "NC", "from_bus": "North", "to_bus": "City", "saving": 5.0}])
    summary = {"case": "five-bus", "failed": {"2020-01-02": "no <load> that day"}}
    days = TableSet("days", summary, {"daily_costs": daily, "hourly_costs": hourly, "lines": lines})
    html = (days.save(tmp_path / "out") / "report.html").read_text("utf-8")
    assert f"${2 * day[0].summary['totals']['saving']:,.2f}" in html
    assert '<a href="2020-01-03/report.html">' in html
    assert "no &lt;load&gt; that day" in html
    assert np.shape(days.plot.calendar().data[0].z) == (24, 2)


def test_a_sample_is_headed_by_its_best_variant_and_not_by_the_floor():
    sampled = ruc.sample(ruc.read("ieee118"), 2, ["limited"], workers=1)
    assert page_of(sampled).headline == f"Switching saves {sampled.samples.saving_pct.mean():.2f}% on average"
    assert all(getattr(sampled.plot, name)().data for name in dir(sampled.plot))


def test_the_command_writes_the_same_page_again(day, tmp_path):
    folder = shutil.copytree(day[1], tmp_path / "out")
    (folder / "report.html").unlink()
    assert CliRunner().invoke(app, [str(folder)]).exit_code == 0
    before, after = (
        (place / "report.html").read_text("utf-8").split("<script")[0] for place in (day[1], folder)
    )
    assert after.split("<nav")[0] == before.split("<nav")[0]
    assert after.count("<tr>") == before.count("<tr>")


def test_the_command_refuses_edited_tables_and_keeps_the_earlier_page(day, tmp_path):
    folder = shutil.copytree(day[1], tmp_path / "out")
    hourly = pd.read_csv(folder / "hourly_costs.csv")
    hourly.assign(saving=hourly.saving + 100).to_csv(folder / "hourly_costs.csv", index=False)
    (folder / "report.html").write_text("earlier")
    assert isinstance(CliRunner().invoke(app, [str(folder)]).exception, ruc.VerificationError)
    assert (folder / "report.html").read_text() == "earlier"
    assert isinstance(CliRunner().invoke(app, [str(tmp_path)]).exception, ruc.InputError)


def test_a_page_that_cannot_be_drawn_costs_no_result(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(ruc.report, "page_of", lambda study: 1 / 0)
    folder = triangle().save(tmp_path / "out")
    assert ruc.find_faults(ruc.load_result(folder)) == []
    assert "without report.html" in caplog.text


@given(st.sets(st.integers(1, 30), min_size=1))
def test_spans_name_exactly_the_hours(hours):
    runs = [[int(end) for end in run.split("\N{EN DASH}")] for run in words.spans(hours).split(", ")]
    assert [hour for run in runs for hour in range(run[0], run[-1] + 1)] == sorted(hours)
    assert len(runs) == sum(hour - 1 not in hours for hour in hours)

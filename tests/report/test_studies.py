"""The pages of many days, of a sweep and of a sample."""

import shutil
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import ruc
from ruc.cli import app
from ruc.report.pages import page_of
from ruc.studies.days.rolling import RollingHorizon
from tests.oracle.cases import changed, triangle

DAYS = ["2021-03-01", "2021-03-02"]
BACK = 'href="../report.html"'


def study_days(out, load_mw=(150.0, 50.0), **options):
    case = triangle(load_mw, day=DAYS[0], period_min=1440.0)
    return ruc.run_days(case, DAYS, out, lookahead=0, method="cr", **options)


def badges(study):
    return {badge.title: badge for badge in page_of(study).badges}


def command(*arguments):
    ended = CliRunner().invoke(app, list(map(str, arguments)))
    assert ended.exit_code == 0, ended.exception
    return ended.output


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    study_days(out := tmp_path_factory.mktemp("days") / "week")
    return out


def test_violations_that_switching_removes_are_no_warning(tmp_path):
    # At $30 a MW, overloading the direct line is cheaper than dear power. Opening it ends the overload.
    study = study_days(tmp_path / "week", overload_price=30)
    assert [badge.title for badge in badges(study).values() if badge.tone == "warn"] == ["Not checked in AC"]
    assert "on 1 day, and switching removes them all" in badges(study)["No violation left in DC"].detail


def test_the_days_on_which_violations_remain_are_counted(tmp_path):
    # The two units have 400 MW in all.
    study = study_days(tmp_path / "week", (450.0, 50.0))
    assert badges(study)["Penalties"].detail == "Violations remain after switching on 1 day."
    assert "No violation left in DC" not in badges(study)


def test_a_study_says_that_it_is_not_checked_in_ac_unless_it_is(tmp_path):
    sampled = ruc.sample(changed(triangle(), "units", "dear", fuel="gas"), 2, ["limited"])
    studies = [study_days(tmp_path / "week"), ruc.sweep(triangle(), 2, 1), sampled]
    assert all(badges(study)["Not checked in AC"].tone == "warn" for study in studies)
    for checked in ({"ac_check": True}, {"ac": "intact"}):
        summary = studies[1].summary | {"options": studies[1].summary["options"] | checked}
        assert "Not checked in AC" not in badges(replace(studies[1], summary=summary))


@pytest.mark.parametrize(
    "arguments",
    [
        ["sweep", "--candidates", 2, "--max-open", 1],
        ["sample", "--samples", 2, "--variants", "limited"],
        ["run", "--days", DAYS[0], "--lookahead", 0],
    ],
)
def test_the_terminal_says_that_a_study_is_not_checked_in_ac(arguments, tmp_path):
    case = changed(triangle(day=DAYS[0], period_min=1440.0), "units", "dear", fuel="gas")
    ruc.write_case(case, tmp_path / "case")
    assert "not checked in AC" in command(*arguments, tmp_path / "case", "--out", tmp_path / "out")


def test_the_days_of_a_long_study_carry_no_report(tmp_path, monkeypatch):
    monkeypatch.setattr("ruc.studies.days.folder.MOST_DAY_REPORTS", 1)
    study_days(tmp_path)
    assert list(tmp_path.rglob("*.html")) == [tmp_path / "report.html"]


@pytest.mark.slow
def test_a_day_leads_back_to_its_study(folder, visit):
    assert (
        visit(folder / DAYS[0]).eval_on_selector("#study", "a => a.href") == (folder / "report.html").as_uri()
    )


def test_a_day_drawn_again_links_back_only_inside_its_study(folder, tmp_path, monkeypatch):
    inside = shutil.copytree(folder, tmp_path / "moved") / DAYS[1]
    alone = shutil.copytree(inside, tmp_path / DAYS[1])
    for place, is_linked in ((inside, True), (alone, False)):
        (place / "report.html").unlink()
        monkeypatch.chdir(place)
        command("report", ".")
        assert (BACK in (place / "report.html").read_text("utf-8")) == is_linked


@pytest.mark.slow
def test_a_page_copied_out_of_its_day_drops_the_link(folder, tmp_path, visit):
    shutil.copy(folder / DAYS[0] / "report.html", tmp_path)
    assert visit(tmp_path).locator("#study").count() == 0


def test_a_day_of_a_stopped_study_leads_to_a_page_that_says_so(tmp_path, monkeypatch):
    solve = RollingHorizon.solve

    def stop_on_the_second_day(horizon, day, *more):
        if str(day) == DAYS[1]:
            raise KeyboardInterrupt
        return solve(horizon, day, *more)

    monkeypatch.setattr(RollingHorizon, "solve", stop_on_the_second_day)
    with pytest.raises(KeyboardInterrupt):
        study_days(tmp_path / "week")
    assert BACK in (tmp_path / "week" / DAYS[0] / "report.html").read_text("utf-8")
    assert "<h1>The study is unfinished</h1>" in (tmp_path / "week/report.html").read_text("utf-8")
    command("report", tmp_path / "week")
    assert "<h1>The study is unfinished</h1>" in (tmp_path / "week/report.html").read_text("utf-8")

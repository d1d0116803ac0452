from pathlib import Path

import pytest

import ruc
from tests.oracle.remedies import bypass

ARMED = ("--max-open", 0, "--corrective", 1, "--short-term", 1.25, "--quiet")
pytestmark = pytest.mark.usefixtures("blank_reports")


@pytest.fixture
def grid(cli):
    ruc.write_case(bypass((200.0, 100.0, 130.0)), "grid")
    return "grid"


def test_a_run_prints_the_operator_s_list_and_says_what_its_security_rests_on(cli, grid):
    code, out, _ = cli("run", grid, *ARMED)
    assert code == 0
    assert "if storm trips in hours 1, 3: open line weak; line weak from 125.0% to 0.0%; saves $1,600" in out
    assert "secure in DC with its remedies" in out
    assert "note: the short-term rating is assumed to be 1.25 times the emergency one" in out
    assert "checked in both states" in cli("verify", "results").out


def test_a_plan_with_remedies_alone_has_a_saving_and_no_operation(cli, grid):
    out = cli("plan", grid, *ARMED, "--ac", "none").out
    assert "The plan saves $1,600 in DC. It takes 0 operations. It counts on 1 remedy" in out
    assert "Nothing to switch" not in out


def test_remedies_of_a_result_leave_it_as_it_is(cli, grid):
    cli("run", grid, "--security", "base", "--method", "none", "--quiet")
    before = {path: path.read_bytes() for path in Path("results").rglob("*.*")}
    code, out, _ = cli("remedies", "results", "--short-term", 1.25, "--quiet")
    assert code == 0
    assert "2 of 3 outages break a limit in DC" in out
    assert "if main trips in hour 3: open line weak; line weak from 108.3% to 0.0%; cured\n" in out
    assert (
        Path("results-remedies/remedies.csv")
        .read_text()
        .startswith("hour,outage,step,operation,element,detail,relieves,before_pct,after_pct,status,")
    )
    assert cli("remedies", "results", "--out", "results").code == 2
    assert {path: path.read_bytes() for path in before} == before


def test_an_option_of_reading_cannot_change_a_result(cli, grid):
    cli("run", grid, "--quiet")
    code, _, err = cli("remedies", "results", "--scale", "load=1.1")
    assert (code, "--scale cannot change a result" in err) == (2, True)


def test_a_study_of_many_runs_is_no_result_to_hold(cli, grid):
    cli("sweep", grid, "--candidates", 1, "--max-open", 1, "--out", "swept", "--quiet")
    code, _, err = cli("remedies", "swept")
    assert (code, "a sweep study" in err) == (2, True)

"""A comparison's costs and topologies, on its page, in its workbook and over many days."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import ruc
from ruc.cli import app
from ruc.report.pages import page_of
from ruc.results.tableset import find_faults_in_days
from tests.oracle.cases import changed, triangle
from tests.oracle.splits import HUB_SPLIT, hub

DAYS = ["2021-03-01", "2021-03-02"]
FORMULA = "=1+<b>é</b>"


def compare_days(out):
    case = triangle((150.0, 120.0), day=DAYS[0], period_min=1440.0)
    return ruc.compare_days(case, DAYS, out, ["cr", "greedy"], lookahead=0)


def tables(study):
    return {block.key: block for block in page_of(study).sections[0].blocks if hasattr(block, "rows")}


def rows(page, key):
    return page.eval_on_selector_all(
        f"#table-{key} tr", "rows => rows.map(r => [...r.cells].map(c => c.innerText))"
    )


@pytest.mark.slow
def test_the_page_has_each_methods_hours_and_downloads_them_with_no_folder(tmp_path, visit):
    def idle(hour):
        return []

    idle.__name__ = "@idle"
    case = changed(triangle((150.0, 120.0)), "lines", "ac", name=FORMULA)
    folder = ruc.compare(case, ["cr", idle]).save(tmp_path / "out")
    shutil.copy(folder / "report.html", tmp_path)
    page = visit(tmp_path)
    # Closed, 90 MW cost $10 and the rest $50. With the direct line open, all costs $10.
    assert rows(page, "comparison") == [
        ["Hour", "Baseline", "cr", "@idle"],
        ["1", "3,900.00", "1,500.00", "3,900.00"],
        ["2", "2,400.00", "1,200.00", "2,400.00"],
        ["Total", "6,300.00", "2,700.00", "6,300.00"],
    ]
    assert rows(page, "topologies")[1:] == [["cr", f"Open line {FORMULA}", "1\N{EN DASH}2"]]
    for name, text in (("comparison", "hour,none,cr,'@idle\r\n"), ("topologies", f"cr,1,'{FORMULA},,\r\n")):
        with page.expect_download() as started:
            page.click(f"#table-{name} .download a")
        content = Path(started.value.path()).read_bytes()
        assert started.value.suggested_filename == f"{name}.csv"
        assert text in content.decode()
        assert content == (folder / f"{name}.csv").read_bytes()


def test_a_split_is_shown_with_its_second_bar():
    result = ruc.compare(hub(splits=(HUB_SPLIT,)), ["cr"], actions="splits")
    assert tables(result)["topologies"].rows == [["cr", "Split bus H", "apart"]]


def test_costs_that_leave_out_a_penalty_say_so():
    assert (
        "leave out the penalties"
        in tables(ruc.compare(triangle(), "cr", overload_price=30))["comparison"].caption
    )


def test_the_workbook_has_the_topologies_and_then_the_tables_for_analysts(tmp_path):
    ruc.write_case(triangle(), tmp_path / "case")
    arguments = [
        "compare",
        tmp_path / "case",
        "--methods",
        "cr",
        "--out",
        tmp_path / "out",
        "--xlsx",
        tmp_path / "a.xlsx",
    ]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames[:5] == ["comparison", "methods", "hourly_costs", "switching", "topologies"]
    assert book.sheetnames[5:] == ["congestion", "plants", "zone_prices"]
    assert [row[:3] for row in book["topologies"].values] == [("method", "hour", "line"), ("cr", 1, "ac")]


def test_many_days_keep_show_and_verify_each_methods_topologies(tmp_path):
    study = compare_days(folder := tmp_path / "week")
    assert study.topologies[["day", "method", "line"]].to_numpy().tolist() == [
        [day, method, "ac"] for day in DAYS for method in ("cr", "greedy")
    ]
    assert tables(study)["topologies"].rows == [[method, "Open line ac", "2"] for method in ("cr", "greedy")]
    assert tables(study)["comparison"].rows[0] == [
        DAYS[0],
        *(f"{24 * cost:,.2f}" for cost in (3900, 1500, 1500)),
    ]
    assert find_faults_in_days(folder) == []
    study.topologies.assign(line="ab").to_csv(folder / "topologies.csv", index=False)
    assert find_faults_in_days(folder) == [
        f"{day}: topologies.csv differs from the day's own tables in line" for day in DAYS
    ]


def test_a_study_goes_on_from_a_day_that_has_no_topologies(tmp_path):
    case, folder = triangle((150.0, 120.0), day=DAYS[0], period_min=1440.0), tmp_path / "week"
    ruc.compare_days(case, DAYS[:1], folder, ["cr", "greedy"], lookahead=0)
    for place in (folder, folder / DAYS[0]):
        summary = json.loads((place / "summary.json").read_bytes())
        summary["files"].remove("topologies.csv")
        (place / "summary.json").write_text(json.dumps(summary))
        (place / "topologies.csv").unlink()
    assert "topologies" not in compare_days(folder).tables
    assert len(ruc.load_result(folder / DAYS[1]).topologies) == 2
    assert find_faults_in_days(folder) == []


def test_a_stored_comparison_with_no_topologies_shows_its_costs():
    stored = ruc.load_result(Path(__file__).parents[1] / "stored/v1/compared")
    assert list(tables(stored)) == ["methods", "comparison"]
    costs = [float(cell.replace(",", "")) for cell in tables(stored)["comparison"].rows[0][1:]]
    assert costs == pytest.approx(stored.methods.cost.tolist(), abs=0.005)

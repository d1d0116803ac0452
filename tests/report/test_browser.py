from dataclasses import replace

import pandas as pd
import pytest

import ruc
from ruc.report.blocks import Badge
from ruc.report.pages import page_of
from ruc.report.render import render
from tests.oracle.cases import changed
from tests.oracle.splits import HUB_COSTS, HUB_SPLIT, hub
from tests.verify.by_hand import triangle

pytestmark = pytest.mark.slow

MAP = "#network .chart"
FILLS = "points => points.map(point => point.style.fill)"


def amount(text):
    return float(text.replace("$", "").replace(",", "").replace("\N{MINUS SIGN}", "-"))


def test_the_totals_are_those_of_the_csv_files(day, visit):
    _, folder = day
    page, hourly = visit(folder), pd.read_csv(folder / "hourly_costs.csv")
    for column in ("saving", "baseline_cost", "switched_cost", "uncongested_cost"):
        assert amount(page.text_content(f"#tile-{column}")) == pytest.approx(hourly[column].sum(), abs=0.005)
    baseline = page.locator("#table-costs tbody td:nth-child(3)").all_text_contents()
    assert list(map(amount, baseline)) == pytest.approx(hourly.baseline_cost.tolist(), abs=0.005)
    worth = page.locator("#table-lines tbody td:last-child").all_text_contents()
    assert sum(map(amount, worth)) == pytest.approx(
        pd.read_csv(folder / "switching.csv").worth.sum(), abs=0.02
    )
    assert page.locator(".chart").count() == page.locator(".chart.js-plotly-plot").count() >= 8


def test_the_slider_shows_each_hours_prices_and_open_lines(day, visit):
    result, folder = day
    page, hourly = visit(folder), result.hourly_costs
    calm, busy = hourly.hour[hourly.lines_open.idxmin()], hourly.hour[hourly.lines_open.idxmax()]
    assert calm != busy
    for hour in (calm, busy):
        page.locator("#network input").fill(str(hour - 1))
        assert page.text_content("#network output") == f"Hour {hour}"
        traces = page.eval_on_selector(MAP, "chart => chart.data")
        colours = [
            price
            for trace in traces
            if "coloraxis" in trace.get("marker", {})
            for price in trace["marker"]["color"]
        ]
        assert colours == pytest.approx(result.prices[result.prices.hour == hour].lmp.tolist(), abs=0.005)
        fills = page.eval_on_selector_all(f"{MAP} .subplot.xy .trace:has(.textpoint) .point", FILLS)
        assert len(set(fills)) == len(set(colours[:5]))
        crosses = page.locator(f"{MAP} .subplot.x2y2 .trace:last-child .point")
        assert crosses.count() == hourly.lines_open[hour - 1]
        assert f"{hourly.lines_open[hour - 1]} open" in page.text_content(MAP)


def test_a_name_that_looks_like_markup_stays_text(tmp_path, visit):
    line, bus = "<script>", "</script><img src=x onerror=alert(1)>"
    result = triangle(("<b>a</b>", "%{x} & $b$", bus), ("1", "2", line), ("<a href='x'>u</a>", "{{ 2 }}"))
    page = visit(result.save(tmp_path / "out"))
    assert page.locator("#table-lines tbody td").all_text_contents()[:3] == [line, "<b>a</b>", bus]
    assert line in page.text_content("#lines .ytick")
    assert page.locator(f"{MAP} .textpoint").all_text_contents()[:3] == ["<b>a</b>", "%{x} & $b$", bus]
    assert page.locator("script").count() == 3
    assert page.locator("main img, main b, .card svg a").count() == 0


def test_a_phone_stacks_the_maps_and_never_scrolls_sideways(day, visit):
    page = visit(day[1], width=375)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    baseline, switched = (page.locator(f"{MAP} .annotation").nth(at).bounding_box() for at in (0, 1))
    assert switched["x"] == pytest.approx(baseline["x"], abs=1)
    assert switched["y"] > baseline["y"] + 200


def test_a_stressed_hour_is_not_called_secure_nor_a_penalty_a_saving(stressed, tmp_path, visit):
    page = visit(stressed.save(tmp_path / "out"))
    assert page.locator(".badges .warn strong").all_text_contents() == ["Not secure"]
    assert "of penalties" in page.text_content("h1")
    assert "saves" not in page.text_content("h1")
    # The load is 450 MW, and the two units have 200 MW each.
    cells = page.locator("#table-violations tbody td").all_text_contents()
    assert (cells[0], cells[-1]) == ("Unserved load", "50.00")
    assert page.locator("#network input").count() == 0


def test_a_day_with_no_congestion_says_so(uncongested, tmp_path, visit):
    page = visit(uncongested.save(tmp_path / "out"))
    assert page.text_content("h1") == "No congestion to relieve"
    assert page.locator("#lines, #violations").count() == 0


def test_a_sweep_has_its_page(tmp_path, visit):
    swept = ruc.sweep(ruc.read("non-commutative"), candidates=5, max_open=[1, 2], method="exact")
    page = visit(swept.save(tmp_path / "out"))
    # The case's README works out $4,320 with all closed, $2,600 with one open and $1,000 with two.
    assert page.text_content("#tile-saving") == "$3,320.00"
    assert page.eval_on_selector(".chart", "chart => chart.data[0].y") == [1720, 3320]


def test_the_map_and_the_timeline_show_a_split_in_its_hours(tmp_path, visit):
    case = changed(hub((200.0, 100.0)), "lines", "strong", limit_mw=(500, 40))
    result = ruc.run(replace(case, splits=(replace(HUB_SPLIT, name="<img src=x>"),)), actions="splits")
    page = visit(result.save(tmp_path / "out"))
    assert page.locator("#table-splits tbody td").all_text_contents()[:3] == ["Bus H", "<img src=x>", "1"]
    assert "Bus H" in page.text_content("#lines .ytick")
    for hour, prices in ((1, [130]), (2, [])):
        page.locator("#network input").fill(str(hour - 1))
        assert page.eval_on_selector(MAP, "chart => chart.data.at(-1).marker.color")[:-1] == prices
        assert page.locator(f"{MAP} .subplot.x2y2 .trace:last-child .point").count() == len(prices)
        assert f"{len(prices)} split" in page.text_content(MAP)
    assert page.locator("main img").count() == 0
    assert result.plot.network().data[-1].name == "Second bar of a split bus"


@pytest.mark.parametrize("width", [1280, 375])
def test_a_plan_shows_its_steps_and_the_two_bars_with_names_as_text(tmp_path, visit, width):
    pytest.importorskip("lightsim2grid")
    case, name = hub((200.0, 60.0)), '"><img src=x>'
    case = changed(changed(case, "lines", "strong", limit_mw=(500, 30)), "lines", "weak", name=name)
    page = visit(ruc.plan(case, actions="splits", ac_commit=False).save(tmp_path / "out"), width)
    assert page.locator("#table-plan [data-label=Operation]").all_text_contents() == [
        "Split bus H",
        "Join bus H",
    ]
    assert amount(page.text_content("#tile-saving")) == HUB_COSTS[0] - HUB_COSTS[1]
    assert amount(page.text_content("#tile-ac_saving")) == pytest.approx(
        pd.read_csv(tmp_path / "out/ac.csv").saving[0], abs=0.005
    )
    assert page.locator(".action .first li").all_text_contents() == ["line strong, to A", "line short, to B"]
    assert page.locator(".action .second li").all_text_contents() == [f"line {name}, to A", "line long, to B"]
    assert "busbar faults" in page.text_content("#unchecked")
    assert page.locator("main img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_the_map_names_what_binds_and_what_is_open_and_no_button_lies_on_it(day, visit):
    result, folder = day
    page = visit(folder)
    hour = int(page.text_content("#network output").split()[1])
    binding = result.constraints.query(f"stage == 'baseline' and hour == {hour}").line
    lines = {*binding, *result.switching.query(f"hour == {hour}").line}
    assert {f"Line {line}" for line in lines} <= set(page.locator(f"{MAP} .annotation").all_text_contents())
    page.hover(MAP)
    button = page.locator("#network button").first.bounding_box()
    assert button["y"] + button["height"] <= page.locator(MAP).bounding_box()["y"]
    assert page.locator(".modebar").count() == 0


def test_a_comparison_leads_with_its_methods(day, visit):
    page = visit(day[1])
    assert "methods" in page.text_content("h1")
    assert page.locator("main section").first.get_attribute("id") == "methods"


def test_a_badge_with_a_list_takes_the_full_width(tmp_path, visit):
    listed = Badge("warn", "Not secure", "These remain:", ["<b>9 MW</b> shed", "0.55 p.u."])
    page = replace(
        page_of(triangle()), badges=[listed, Badge("good", "Solved", ""), Badge("good", "Verified", "")]
    )
    (tmp_path / "report.html").write_text(render(page), "utf-8")
    shown = visit(tmp_path)
    assert shown.locator(".badges li li").all_text_contents() == listed.items
    assert (
        shown.locator(".badges .warn").bounding_box()["width"]
        == shown.locator(".badges").bounding_box()["width"]
    )


def test_the_slider_keeps_a_zoom_until_it_is_reset(day, visit):
    page = visit(day[1])

    def ranges():
        axes = "chart => ['xaxis', 'yaxis', 'xaxis2', 'yaxis2'].flatMap(axis => chart.layout[axis].range)"
        return page.eval_on_selector(MAP, axes)

    page.locator(MAP).scroll_into_view_if_needed()
    whole, box = ranges(), page.locator(MAP).bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 250, box["y"] + 250, steps=3)
    page.mouse.up()
    page.wait_for_function(f"document.querySelector('{MAP}').layout.xaxis.range[0] > {whole[0]}")
    zoomed = ranges()
    assert zoomed[1] - zoomed[0] < (whole[1] - whole[0]) / 2
    for step in ("2", "11"):
        page.locator("#network input").fill(step)
        # The colour bar's labels change the panel's width by a few pixels.
        assert ranges() == pytest.approx(zoomed, abs=10)
    page.click("#network button:text('Reset zoom')")
    assert ranges() == pytest.approx(whole, abs=30)

import pytest

import ruc
from tests.oracle.cases import column


def solved(cli, *arguments):
    ended = cli("run", *arguments)
    assert ended.code == 0, ended.err
    return ruc.load_result("results"), ended.out


@pytest.mark.parametrize(
    ("name", "baseline", "switched", "prices", "opened"),
    [
        ("triangle", 3900, 1500, [10, 30, 50], ["3"]),
        ("out_of_service", 3900, 1500, None, ["4"]),
        *((name, 3900, 1500, None, None) for name in ("unrated", "tap", "shunt", "typed", "bus_numbers")),
        ("series_capacitor", 3900, 1500, [10, 60, 50], None),
        ("phase_shifter", 2852.802, 1500, None, None),
        ("angle_limit", 4358.407, 1500, None, None),
        ("mixed_costs", 3900, 1600, None, None),
        ("islands", 8100, 4500, [10, 30, 50, 20, 30, 40], None),
    ],
)
def test_an_awkward_file_has_its_costs(cli, inputs, name, baseline, switched, prices, opened):
    result, out = solved(cli, inputs / f"{name}.m")
    totals = result.summary["totals"]
    assert (totals["baseline_cost"], totals["switched_cost"]) == pytest.approx((baseline, switched), abs=1e-3)
    assert f"{baseline:,.2f}" in out
    if prices:
        assert column(result, "prices", "lmp")[0] == pytest.approx(prices)
    if opened:
        assert result.switching.line.tolist() == opened


def test_the_weak_line_binds_and_may_not_open_under_outages(cli, inputs):
    result, _ = solved(cli, inputs / "triangle.m")
    assert result.constraints[["line", "shadow_price"]].to_numpy().tolist() == [["3", pytest.approx(60)]]
    assert solved(cli, inputs / "triangle.m", "--security", "n-1")[0].switching.empty


def test_an_isolated_bus_is_noted(cli, inputs):
    assert "isolated" in solved(cli, inputs / "bus_numbers.m")[1].partition("note:")[2].lower()


def test_a_line_with_no_reactance_is_noted(cli, inputs):
    result, out = solved(cli, inputs / "zero_reactance.m")
    totals = result.summary["totals"]
    assert totals["baseline_cost"] == pytest.approx(3900, rel=1e-3)
    assert totals["switched_cost"] == pytest.approx(1500)
    assert "reactance" in out.partition("note:")[2]


def test_unserved_load_is_a_penalty_with_its_hour_and_size(cli, inputs):
    result, out = solved(cli, inputs / "short_of_power.m")
    case = result.case
    short_mw = case.load_mw.sum() - sum(unit.max_mw for unit in case.units)
    unserved_mw = result.imbalance.query("stage == 'switched'").unserved_mw.sum()
    assert unserved_mw >= short_mw - 1e-6 > 0
    assert result.summary["totals"]["switched_penalty"] >= 10_000 * unserved_mw - 1e-3
    assert f"unserved load: {unserved_mw:,.2f} MW at bus 3 in hour 1" in out


@pytest.mark.parametrize("command", ["run", "check", "compare"])
@pytest.mark.parametrize(("name", "words"), [("rescaled_by_code", "savecase"), ("three_faults", "3 faults")])
def test_a_faulty_file_exits_2_and_writes_nothing(cli, inputs, tmp_path, command, name, words):
    ended = cli(command, inputs / f"{name}.m")
    assert (ended.code, ended.out) == (2, "")
    assert ended.err.startswith(f"error: {name}.m")
    assert words in ended.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("day", "words"), [("2031-01-01", "2020-12-31"), ("03/04/2020", "ambiguous")])
def test_a_day_that_is_missing_or_ambiguous_is_refused(cli, day, words):
    ended = cli("run", "--day", day)
    assert ended.code == 2
    assert words in ended.err


def test_a_day_written_day_first_is_read(cli):
    assert "2020-07-15" in cli("check", "--day", "15/07/2020").out

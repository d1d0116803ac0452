import pandas as pd
import pytest

import ruc
from tests.marks import slow_at
from tests.oracle.cases import objective, one_bus, random_day, triangle, unit
from tests.oracle.draw import Draw
from tests.oracle.every_feature import random_case, random_options


def assert_same_tables(first, second):
    assert first.tables.keys() == second.tables.keys()
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second.tables[name], check_exact=True, obj=name)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cr", "random"])
def test_the_output_is_the_same_for_any_number_of_workers(method):
    case = random_day(1, 4, buses=8, lines=14, outages=True, stress=1.8)
    one, two = (ruc.run(case, method=method, workers=workers, effort=0.05) for workers in (1, 2))
    assert len(one.switching)
    assert_same_tables(one, two)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"method": "greedy", "pairs": True}, {"method": "partition"}, {}], ids=str
)
def test_one_hour_split_among_workers_is_the_same_too(options):
    case = random_day(2, 1, buses=16, lines=28)
    options = options | {"max_open": 4, "effort": 0.1, "node_limit": 50}
    assert_same_tables(*(ruc.run(case, workers=workers, **options) for workers in (1, 2)))


@pytest.mark.parametrize("target", ["tables", "case.xlsx"])
def test_a_converted_case_solves_to_the_same_result(target, tmp_path):
    case = random_case(Draw(1))
    ruc.write_case(case, tmp_path / target)
    first, second = (ruc.run(each, method="line_profit") for each in (case, ruc.read(tmp_path / target)))
    for stage in ("baseline", "switched"):
        assert objective(second, stage) == pytest.approx(objective(first, stage), rel=1e-9)


@pytest.mark.parametrize("seed", slow_at(range(100, 116), 104, 106, 109, 112, 114))
def test_every_method_gives_a_verified_result_on_a_case_with_every_feature(seed):
    method = ("auto", "cr", "exact", "greedy", "priority", "partition", "line_profit", "lodf")[seed % 8]
    draw = Draw(seed)
    result = ruc.run(random_case(draw), method=method, effort=0.05, **random_options(draw))
    assert result.summary["verified"]
    assert objective(result, "switched") <= objective(result) + 1e-4


def test_the_summary_totals_the_hours():
    result = ruc.run(triangle((150.0, 50.0)))
    assert result.summary["status"] == "solved"
    assert result.hourly_costs.binding_constraints.tolist() == [1, 0]
    assert result.hourly_costs.saving_pct.tolist() == pytest.approx([100 * 2400 / 3900, 0])
    totals = result.summary["totals"]
    assert (totals["baseline_cost"], totals["saving"]) == pytest.approx((4400, 2400))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_opne": 2}, "did you mean max_open"),
        ({"max_open": -1}, "--max-open must be at least 0"),
        ({"candidates": 2.5}, "whole number"),
        ({"gap": float("nan")}, "--gap must be a number"),
        ({"security": "n-2"}, "one of case, base, n-1"),
        ({"switchable": ["ad"]}, "no line ad"),
        ({"solver": "no-such-solver", "method": "exact"}, "no-such-solver"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.run(triangle(), **options)


def test_a_file_name_is_not_a_case():
    with pytest.raises(ruc.InputError, match=r"ruc\.read"):
        ruc.run("five-bus")


@pytest.mark.parametrize("options", [{"max_open": 0}, {"switchable": []}, {"method": "none"}], ids=str)
def test_nothing_opens_where_nothing_may(options):
    assert objective(ruc.run(triangle(), **options), "switched") == pytest.approx(3900)


@pytest.mark.parametrize("security", ["case", "n-1"])
def test_a_case_with_no_lines_needs_no_switching(security):
    assert objective(ruc.run(one_bus(50.0, unit("g", 10)), security=security), "switched") == pytest.approx(
        500
    )

"""Hours whose prices a penalty sets are marked, and left out of who gains and who pays."""

import pytest

import ruc
from ruc.report.pages import page_of
from ruc.schema.columns import MARKET_TABLES
from tests.oracle.cases import changed, column, one_bus, triangle, unit
from tests.report.sections import section
from tests.verify.corrupt import assert_only, with_cells


def marked(result, stage="baseline"):
    return column(result, "settlement", "penalty_priced", stage).ravel().tolist()


@pytest.fixture(scope="module")
def short_in_hour_2():
    """The dear unit has 70 MW, so 200 MW overloads ac until it opens."""
    return ruc.run(changed(triangle((150.0, 200.0)), "units", "dear", max_mw=70))


def test_who_gains_leaves_out_the_hours_that_a_penalty_prices(short_in_hour_2):
    assert (marked(short_in_hour_2), marked(short_in_hour_2, "switched")) == ([0, 1], [0, 0])
    page = page_of(short_in_hour_2)
    # In hour 1, the price at c falls from $50 to $10 on 150 MW, and all of that was rent.
    assert section(page, "money").lead.startswith(
        "Prices in hour 2 are set by a penalty, or exceed one. At nodal prices, without hour 2, "
        "consumers pay $6,000 less, generators earn the same, and congestion rent is $3,600 lower."
    )
    assert "Prices in hour 2 are set by a penalty" in section(page, "network").lead
    assert short_in_hour_2.plot.settlement().data[0].y == pytest.approx((6_000, 0, -3_600))


def test_a_stored_result_with_no_marks_leaves_out_the_hours_that_pay_a_penalty(short_in_hour_2):
    tables = {name: table for name, table in short_in_hour_2.tables.items() if name not in MARKET_TABLES}
    tables["settlement"] = short_in_hour_2.settlement.drop(columns="penalty_priced")
    stored = ruc.Result(short_in_hour_2.case, short_in_hour_2.summary, tables)
    assert ruc.find_faults(stored) == []
    assert "without hour 2, consumers pay $6,000 less" in section(page_of(stored), "money").lead


def test_verify_finds_a_missing_mark(short_in_hour_2):
    # Two thirds of 130 MW take the line of 60 MW.
    assert_only(
        with_cells(short_in_hour_2, "settlement", "hour == 2", penalty_priced=0),
        "baseline, hour 2: pays a penalty of 133,333.333333, but penalty_priced is 0",
    )


def test_nobody_is_said_to_gain_where_every_hour_has_such_prices():
    money = section(page_of(ruc.run(changed(triangle(200.0), "units", "dear", max_mw=70))), "money")
    assert ("Gains and payments are not given" in money.lead, money.blocks) == (True, ())


def test_a_ramp_carries_a_penalty_into_the_hour_before():
    slow = unit("slow", 10, 200, committable=False, ramp_up_mw_per_h=20)
    case = one_bus((50.0, 50.0, 100.0, 60.0), slow)
    result = ruc.run(case, unserved_price=1_000)
    # A MW more load in hour 2 lets the unit serve a MW more in hour 3.
    assert column(result, "prices", "lmp").ravel() == pytest.approx([10, 10 - 990, 1_000, 10])
    assert marked(result) == [0, 1, 1, 0]


def test_a_limit_that_is_kept_at_more_than_its_penalty_marks_its_hour():
    result = ruc.run(changed(triangle(), "lines", "bc", limit_mw=140, overload_price=30))
    assert result.constraints.query("stage == 'switched'").shadow_price.tolist() == pytest.approx([40])
    assert (marked(result), marked(result, "switched")) == ([0], [1])

"""A result with remedies that is spoilt in any one way fails its check."""

import pytest

import ruc
from tests.oracle.cases import changed
from tests.oracle.remedies import bypass, meshed
from tests.verify.corrupt import assert_among, with_cells, with_part, with_row, with_summary, with_table

OPTIONS = {"max_open": 0, "corrective": 1, "short_term": 1.25, "workers": 1}
BEFORE, AFTER = (f"switched, hour 1, outage storm, {when} its remedy" for when in ("before", "after"))


@pytest.fixture(scope="module")
def armed():
    """A sends 150 MW. The weak line carries 75 until it opens, and then the spare one carries all."""
    return ruc.run(bypass(), **OPTIONS)


@pytest.fixture(scope="module")
def split():
    case, bus = meshed(122)
    return ruc.run(case, method="exact", actions="splits", splittable=[bus], **OPTIONS)


@pytest.mark.parametrize(
    ("line", "fields", "fault"),
    [
        ("weak", {"short_term_limit_mw": 74.0}, f"{BEFORE}, line weak: the overload is 1,"),
        ("spare", {"emergency_limit_mw": 148.0}, f"{AFTER}, line spare: the overload is 2,"),
        ("weak", {"switchable": False}, f"{AFTER}: line weak opens but is not switchable"),
    ],
)
def test_each_state_is_held_to_its_own_rating(armed, line, fields, fault):
    assert_among(with_part(armed, "lines", line, **fields), fault)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"short_term": None}, f"{BEFORE}, line weak: the overload is 15,"),
        ({"corrective": 0}, "the number of steps is 1, above corrective of 0"),
        ({"keep_closed": ["weak"]}, "line weak opens but is in keep_closed"),
        ({"max_angle": 8}, f"{AFTER}, line weak: the angle while open is 8.594"),
    ],
)
def test_the_options_are_held(armed, options, fault):
    assert_among(with_summary(armed, "options", **options), fault)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"before_pct": 120.0}, "before_pct is 120 but should be 125"),
        ({"after_pct": 1.0}, "after_pct is 1 but should be 0"),
        ({"highest_pct": 1.0}, "highest_pct is 1 but should be 30"),
        ({"status": "relieved"}, "status is relieved but should be cured"),
        ({"status": "too_late"}, "is armed, but its status is too_late"),
        ({"relieves": "line spare after outage storm"}, "before_pct is 125 but should be 15"),
        ({"element": "spare"}, f"{AFTER}, line weak: the overload is 90,"),
        ({"element": "main"}, "line main is open already"),
        ({"step": 2}, "step is 2 but should be 1"),
        ({"armed": 0}, "a flow of 75 MW is past the limit of 60, but constraints does not list it"),
        ({"dc_saving": 1.0}, "the sum of dc_saving is 1 but should be 1,200"),
    ],
)
def test_a_wrong_cell_of_a_remedy_is_found(armed, cells, fault):
    assert_among(with_cells(armed, "remedies", "hour == 1", **cells), fault)


def test_a_remedy_that_cuts_off_a_bus_is_found(armed):
    second = armed.remedies.assign(step=2, element="spare").iloc[0].tolist()
    assert_among(with_row(armed, "remedies", *second), f"{AFTER}: it cuts off bus B")


def test_a_dispatch_whose_remedies_are_gone_is_not_secure(armed):
    assert_among(
        with_table(armed, "remedies", armed.remedies[:0]), "line weak after outage storm: a flow of 75"
    )
    assert_among(with_table(armed, "remedies", None), "the table remedies is missing")


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"remedy": "after"}, "flow_mw is 75 but should be 0"),
        ({"remedy": ""}, "that outage is not enforced in that hour"),
        ({"limit_mw": 60.0}, "limit_mw is 60 but should be 75"),
        ({"shadow_price": 70.0}, "the congestion component is 40 but should be 35"),
    ],
)
def test_a_limit_that_binds_in_a_remedy_s_state_is_checked(armed, cells, fault):
    assert_among(with_cells(armed, "constraints", "stage == 'switched'", **cells), fault)


def test_the_price_of_a_unit_that_a_remedy_moves_is_checked(split):
    assert_among(with_cells(split, "remedy_prices", "hour == 1", lmp=1.0), "unit g3 at bus b3: its lmp")
    assert_among(with_table(split, "remedy_prices", split.remedy_prices[:0]), "unit g3 at bus b3: its lmp")


def test_a_split_s_arrangement_is_checked(split):
    assert_among(
        with_cells(split, "remedies", "hour == 1", detail="line L3, line L8"), "after its remedy, line"
    )
    assert_among(with_cells(split, "remedies", "hour == 1", detail="line L99"), "no such arrangement")
    assert_among(with_summary(split, "options", splittable=[]), "splits but is not in the splittable option")


def test_an_unmonitored_line_s_overloads_are_listed_in_both_states():
    case = changed(bypass(), "lines", "spare", limit_mw=55.0, monitored=False)
    result = ruc.run(case, **OPTIONS)
    rows = result.unmonitored_overloads.query("stage == 'switched'")
    assert rows[["flow_mw", "limit_mw", "remedy"]].to_numpy().tolist() == [
        pytest.approx([150, 55, "after"]),
        pytest.approx([75, 1.25 * 55, "before"]),
    ]
    assert_among(
        with_cells(result, "unmonitored_overloads", "remedy == 'before'", flow_mw=70.0), "before a remedy"
    )


def test_both_states_are_checked_at_the_real_flows_in_ac():
    pytest.importorskip("lightsim2grid")
    planned = ruc.plan(bypass(), **OPTIONS)
    assert_among(
        with_part(planned, "lines", "spare", emergency_limit_mw=140.0), f"in AC, {AFTER}, line spare"
    )
    assert_among(with_part(planned, "lines", "weak", short_term_limit_mw=70.0), f"in AC, {BEFORE}, line weak")
    collapse = ("switched", 1, "storm", "no_solution", "", None, None, 1)
    assert_among(with_row(planned, "ac_violations", *collapse, "after"), "has no solution")
    assert_among(with_row(planned, "ac_violations", *collapse, ""), "remedy must be given")

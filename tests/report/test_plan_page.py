"""What a plan's page and its terminal say of what gets worse, what remains and what is to be done."""

from dataclasses import replace

import pandas as pd
import pytest

import ruc
from ruc.cli.plan import print_plan
from ruc.report.pages import page_of
from ruc.schema.wording.plan_worse import made_worse
from tests.oracle.ac_grids import three_paths
from tests.oracle.cases import changed, triangle
from tests.oracle.splits import HUB_SPLIT, hub
from tests.report.sections import section
from tests.verify.corrupt import with_table

pytest.importorskip("lightsim2grid")


def printed(result, capsys):
    print_plan(result)
    return capsys.readouterr().out


def test_an_overload_within_the_tolerance_is_named_with_it(capsys):
    # After the storm, south carries all 150 MW at its limit in DC, and more than 150 MVA.
    case = changed(three_paths(), "lines", "south", limit_mw=155.0)
    result = ruc.plan(case, loading_tolerance=20)
    (row,) = result.ac_violations.query("stage == 'switched'").itertuples()
    assert (row.element, row.outage) == ("south", "storm")
    said = (
        f"overload in AC after an outage: line south in hour 1 ({100 * row.value / 155:.1f}%). "
        "Allowed by --loading-tolerance (20 points)."
    )
    page = page_of(result)
    assert (page.badges[0].tone, page.badges[0].title, page.badges[0].items) == (
        "warn",
        "Worse in places",
        [f"New {said}"],
    )
    assert section(page, "worse").blocks[0].rows[0][1:3] == ["line south", "storm"]
    assert f"except for these:\n  new {said}" in printed(result, capsys)


@pytest.fixture(scope="module")
def clean():
    return ruc.plan(three_paths())


def with_violations(result, *rows):
    columns = ["stage", "outage", "kind", "element", "value", "limit", "bar"]
    return with_table(result, "ac_violations", pd.DataFrame(rows, columns=columns).assign(hour=1))


def test_a_plan_that_makes_nothing_worse_is_green(clean):
    assert [(badge.tone, badge.title) for badge in page_of(clean).badges[:1]] == [("good", "No worse in AC")]


@pytest.mark.parametrize(
    ("before", "after", "worse"),
    [
        (
            ("storm", "voltage", "B", 0.88, 0.9, 1),
            ("storm", "voltage", "B", 0.87, 0.9, 2),
            "from 0.880 to 0.870 p.u.",
        ),
        (("storm", "voltage", "B", 0.88, 0.9, 1), ("storm", "voltage", "B", 0.89, 0.9, 1), None),
        (
            ("storm", "overload", "south", 210, 200, 1),
            ("storm", "overload", "south", 214, 200, 1),
            "from 105.0 to 107.0%",
        ),
        (
            ("storm", "overload", "south", 204.32, 200, 1),
            ("storm", "overload", "south", 204.48, 200, 1),
            "from 102.16 to 102.24%",
        ),
        (("storm", "no_solution", "", None, None, 1), ("storm", "voltage", "B", 0.5, 0.9, 1), None),
        (("", "support", "A", 5, 0, 1), ("", "support", "B", -4, 0, 1), "4.00 MVAr"),
        (("", "support", "A", 5, 0, 1), ("", "ramp", "dear", 3, 0, 1), "3.00 MW"),
    ],
)
def test_each_violation_is_set_against_the_baselines(clean, before, after, worse):
    result = with_violations(clean, ("baseline", *before), ("switched", *after))
    assert made_worse(result).worst.tolist() == ([worse] if worse else [])


def test_what_remains_stands_under_its_badge_and_on_the_terminal(clean, capsys):
    rows = [("", "unserved", "B", 5.3, 0, 1), ("storm", "voltage", "B", 0.55, 0.9, 1)]
    result = with_violations(clean, *((stage, *row) for stage in ("baseline", "switched") for row in rows))
    badge = page_of(result).badges[1]
    assert (badge.tone, badge.title) == ("warn", "Secure in DC; violations remain in AC")
    assert badge.items == [
        "Unserved load: bus B; hour 1; at worst 5.3 MW",
        "Voltage violation after an outage: bus B; hour 1; at worst 0.550 p.u.",
    ]
    assert "With the plan, these violations remain in AC:\n  unserved load: bus B" in printed(result, capsys)


def test_a_violation_that_was_allowed_is_named_in_a_plan_in_dc():
    case = changed(triangle(), "lines", "bc", limit_mw=140, overload_price=30)
    assert page_of(ruc.plan(case, allow_violations=True)).badges[0].items == [
        "New overload in DC: line bc in hour 1 (10.00 MW). Allowed by --allow-violations."
    ]


def test_the_operations_say_what_a_named_split_moves_and_that_it_stays(capsys):
    split = replace(HUB_SPLIT, name="scheme 4")
    result = ruc.plan(hub(splits=(split,)), actions="splits", ac="none")
    operations, out = section(page_of(result), "plan"), printed(result, capsys)
    (detail,) = (cell for cell in operations.blocks[0].rows[0] if cell.startswith("scheme 4: "))
    assert all(name in detail for kind, name in split.elements if kind != "load")
    for said in (
        f"At the end, bus {split.bus} is still split",
        "Each split is an arrangement that the case lists.",
    ):
        assert said in operations.lead
        assert said in out
    assert detail in out


def test_the_operations_say_that_a_layout_was_assumed():
    lead = section(page_of(ruc.plan(hub(), actions="splits", ac="none")), "plan").lead
    assert f"The layout of bus {HUB_SPLIT.bus} was assumed" in lead


def test_the_operations_mark_load_that_is_left_on_one_line(capsys):
    result = ruc.plan(changed(triangle((150.0, 50.0)), "lines", "bc", limit_mw=(200, 20)))
    operations = section(page_of(result), "plan")
    at = operations.blocks[0].headings.index("Radial load")
    assert [row[at] for row in operations.blocks[0].rows] == [
        "150 MW of load is connected only by line bc",
        "\N{EN DASH}",
    ]
    assert "Nothing is left switched at the end." in operations.lead
    assert "radial load MW" in printed(result, capsys)

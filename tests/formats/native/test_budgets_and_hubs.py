import pytest

import ruc
from tests.oracle.cases import triangle


@pytest.fixture
def folder(tmp_path):
    ruc.write_case(triangle(), tmp_path / "case")
    return tmp_path / "case"


def read_with(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return ruc.read(folder)


def test_hubs_are_read_under_usual_headings_and_laid_over_any_case(tmp_path):
    (tmp_path / "prices.csv").write_text("Trading hubs\nHub;Node;Factor\nNorth;City;0,25\nNorth;East;\n")
    (hub,) = ruc.read("five-bus", hubs=tmp_path / "prices.csv").hubs
    assert (hub.name, hub.buses) == ("North", (("City", 0.25), ("East", 1)))


def test_hubs_that_are_spelled_alike_get_a_note(tmp_path):
    (tmp_path / "hubs.csv").write_text("name,bus\nTown,City\nTOWN,East\n")
    assert (
        "hubs Town and TOWN are spelled alike" in ruc.read("five-bus", hubs=tmp_path / "hubs.csv").notes[-1]
    )


@pytest.mark.parametrize(
    ("heading", "cell", "t_per_mwh"),
    [
        ("CO2 (t/MWh)", "0.4", 0.4),
        ("co2_t_per_kwh", "0.0004", 0.4),
        ("Emissions (g/kWh)", "400", 0.4),
        ("CO2 rate (lb/MWh)", "1000", 0.45359237),
        ("CO2", "400", None),
        ("CO2 (optional)", "400", None),
        ("CO2 (lb/MMBtu)", "118", None),
        ("CO2 (t/MWh)", "ask Operations", None),
    ],
)
def test_a_rate_of_co2_is_converted_or_left_out_with_a_note(folder, heading, cell, t_per_mwh):
    case = read_with(folder, units=f"name,bus,max_mw,price,{heading}\ncheap,a,200,10,{cell}\n")
    assert case.units[0].co2_t_per_mwh == pytest.approx(t_per_mwh)
    assert any("left out" in note for note in case.notes) == (t_per_mwh is None)


def test_an_outage_names_a_dc_line_in_either_column(folder):
    links = "name,from_bus,to_bus,min_mw,max_mw\nlink,a,c,0,9\nab,a,b,0,9\n"
    case = read_with(folder, dc_lines=links, outages="line,dc_line\nlink,\n,ab\n")
    assert [(each.name, each.lines, each.dc_lines) for each in case.outages] == [
        ("link", (), ("link",)),
        ("ab", (), ("ab",)),
    ]


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"hubs": "name,bus\nh,z\n"}, "hub h: bus z is not in the bus table"),
        ({"hubs": "name,bus,weight\nh,a,0\n"}, "one of them above 0"),
        ({"hubs": "name,bus\nsystem,a\n"}, "a zone is also named system"),
        ({"budgets": "name,max_total\nriver,5\n"}, "budget river: it has no units"),
        (
            {"budgets": "name,max_total\nriver,5\n", "budget_units": "budget,unit\nrivr,cheap\n"},
            "did you mean river",
        ),
        ({"co2_curves": "unit,mw,co2_t_per_h\ncheap,5,1\ncheap,5,2\n"}, "co2_curve must be in rising order"),
        (
            {"lines": "from_bus,to_bus,x,max_shift_deg\na,b,0.1,9\n"},
            "needs both min_shift_deg and max_shift_deg",
        ),
        ({"reserves": "name,requirement_mw,direction,covers_largest_unit\nr,0,down,yes\n"}, "only an upward"),
    ],
)
def test_a_fault_is_named(folder, tables, fault):
    with pytest.raises(ruc.InputError, match=fault):
        read_with(folder, **tables)


def test_a_budget_with_no_total_yet_is_read(folder):
    (budget,) = read_with(folder, budgets="name\nriver\n", budget_units="budget,unit\nriver,cheap\n").budgets
    assert budget == ruc.EnergyBudget(name="river", units=(("cheap", 1),))


def test_a_stored_case_s_own_tables_of_these_names_are_still_left_out(folder):
    case = read_with(
        folder, hubs="hub,owner\nNorth,us\n", budgets="year,dollars\n2024,5\n", budget="a,b\n1,2\n"
    )
    assert case == triangle()
    assert sum("was left out" in note for note in case.notes) == 3

"""A sheet that is in doubt gets a note, or one question."""

import re

import pytest
from openpyxl import Workbook

import ruc

NEW_YORK = 'which column is the load? "Integrated Load" is not a heading that ruc knows; rename it load_mw'


@pytest.fixture
def lay(inputs, tmp_path):
    """Reads a case under one overlay: a sheet by its name, or else the text of a table."""

    def read(case, **overlay):
        [(option, table)] = overlay.items()
        path = tmp_path / "table.csv" if "\n" in table else inputs / "sheets" / f"{table}.csv"
        if "\n" in table:
            path.write_text(table, encoding="utf-8")
        return ruc.read(case if case == "five-bus" else inputs / "own" / case, **{option: path})

    return read


def noted(case, words):
    return any(words in note for note in case.notes)


def one_fault(message):
    return pytest.raises(ruc.InputError, match=f"has 1 fault\n.*{re.escape(message)}")


def test_a_minimum_in_percent_is_refused(lay):
    with one_fault("row 2, column Min Load: a percentage is not converted; give such values in MW"):
        lay("five-bus", units="minimum_in_percent")


@pytest.mark.parametrize(
    ("tables", "unit"),
    [
        ({"buses": "name,load_mw\nA,40 %"}, "MW"),
        ({"units": "name,bus,max_mw,Ramp Rate (MW/min)\nG,A,9,2%"}, "MW/h"),
        ({"units": "name,bus,max_mw\nG,A,9", "offers": "unit,mw,price\nG,50%,1\nG,100%,2"}, "MW"),
        ({"load": "bus,1,2,3\nA,0%,80%,90%"}, "MW"),
        ({"load": "hour,System\n1,80%\n2,90%"}, "MW"),
        ({"availability": "unit,hour,max_mw\nG,1,80%"}, "MW"),
        ({"series": "table,name,column,1,2\nunits,G,min_mw,40%,50%"}, "MW"),
        ({"reserves": "name,requirement_mw\nR,3%"}, "MW"),
        ({"storage": "name,bus,max_mwh,max_charge_mw,max_discharge_mw,initial_mwh\nS,A,9,1,1,50%"}, "MWh"),
    ],
)
def test_a_percentage_of_an_amount_is_refused_once(one_bus, tables, unit):
    with one_fault(f"a percentage is not converted; give such values in {unit}"):
        one_bus(**tables)


def test_a_ratio_may_be_a_percentage_in_a_cell_or_by_hour(one_bus):
    [store] = one_bus(
        storage="name,bus,max_mwh,max_charge_mw,max_discharge_mw,leak_per_h\nS,A,9,1,1,2%",
        series="table,name,column,1,2\nstorage,S,charge_efficiency,80%,90%",
    ).storage
    assert (store.leak_per_h, store.charge_efficiency) == (0.02, (0.8, 0.9))


def test_a_minimum_that_a_workbook_shows_as_a_percentage_is_refused(tmp_path):
    book = Workbook()
    book.active.append(["Unit", "Pmin"])
    book.active.append(["Gas", 0.4])
    book.active["B2"].number_format = "0%"
    book.save(tmp_path / "units.xlsx")
    with one_fault("column Pmin: a percentage is not converted"):
        ruc.read("five-bus", units=tmp_path / "units.xlsx")


def test_a_profile_of_load_in_percent_is_scaled_to_its_peak_with_a_note(lay):
    case = lay("grid", profile="hour,load\n1,40%\n2,80%")
    assert case.buses[0].load_mw == (5, 10)
    assert noted(case, "its percentages are divided by the largest")


def test_a_price_with_no_fuel_in_it_is_noted(lay):
    assert noted(lay("five-bus", units="only_vom"), "unit Gas: its whole price is its variable cost")
    assert noted(lay("five-bus", units="Unit,VOM,Heat rate,Fuel price\nGas,0,,\nPeaker,2,9,4"), "unit Gas: ")
    assert lay("five-bus", units="Unit,VOM,committable\nWind,2,no").notes == ()


def test_a_heat_rate_or_a_fuel_price_without_the_others_metric_unit_is_noted(lay):
    case = lay("five-bus", units="heat_rate_in_gj")
    assert noted(case, "Fuel Price names no unit of heat, so it is read in Btu or MMBtu")
    assert noted(
        lay("five-bus", units="Unit,Heat rate,Fuel price ($/GJ)\nGas,7,9"), "Heat rate names no unit"
    )
    case = lay("five-bus", units="Unit,Heat Rate (GJ/MWh),Fuel Price ($/GJ)\nGas,7.2,10")
    assert (case.units[1].cost.coefficients[1], case.notes) == (pytest.approx(72), ())


def test_an_empty_name_below_a_contingencys_is_noted(lay):
    assert noted(lay("grid", outages="contingency_merged"), "row 3 has no name, so it is no part of A above")
    assert lay("grid", outages="Contingency,Branch\n,NC\nA,NE\nA,NW").notes == ()


def test_outages_that_an_id_joins_are_noted_and_the_remedy_parts_them(lay):
    assert noted(lay("grid", outages="outages_machine_id"), "rows with one ID fail together, as outage 1")
    assert noted(lay("grid", outages="Branch,Id\nNE,1\nNW,1"), "rows with one ID fail together")
    case = lay("grid", outages="Generator,#ID\nCoal,1\nGas,1")
    assert [outage.units for outage in case.outages] == [("Coal",), ("Gas",)]


@pytest.mark.parametrize(
    "table",
    [
        "contingency_name",
        "Contingency list\nBranch\nNE",
        "Name;Line\nContingency 1;NE",
        "Name,Line\nSingle line from North,NE",
    ],
)
def test_a_table_that_begins_as_a_con_file_is_a_table(lay, table):
    assert [outage.lines for outage in lay("grid", outages=table).outages] == [("NE",)]


def test_a_table_of_contingencies_is_known_by_its_columns_or_by_its_name(lay, inputs, tmp_path):
    (tmp_path / "list.txt").write_text("Contingency Name\tBranch\nA\tNE")
    assert ruc.read(inputs / "own" / "grid", outages=tmp_path / "list.txt").outages[0].lines == ("NE",)
    with one_fault("column line is missing"):
        lay("grid", outages="Contingency Name\nA")


def test_an_hour_in_iso_8601_is_a_time_of_day(lay):
    case = lay("two_zones", load="hours_from_t01")
    assert (case.times[0], case.buses[0].load_mw[0]) == ("2024-07-15T01:00", 1000)
    case = lay("two_zones", load="period,A\n2024-07-15T01-04,1\n2024-07-15T02-04,2")
    assert case.times == ("2024-07-15T01:00-04:00", "2024-07-15T02:00-04:00")


def test_dated_hours_from_1_that_stop_short_of_24_are_noted(lay):
    assert noted(lay("two_zones", load="Time,A\n2024-07-15 01,1\n2024-07-15 02,2"), "taken to count from 1")


@pytest.mark.parametrize("unit", ["KW", "gw", "kVA", "MWh", "kilowatts", "%", "p.u.", "thousands"])
def test_a_title_with_a_unit_is_noted(lay, unit):
    assert noted(
        lay("grid", load=f"Hourly load in {unit}\nhour,City\n1,5"), f"its title says {unit.rstrip('.')},"
    )


def test_a_unit_in_a_title_or_a_name_is_noted_only_where_it_may_matter(lay):
    case = lay("two_zones", load="title_in_kw")
    assert noted(case, "its title says KW")
    assert noted(case, "its name says kw")
    for text in ("Day-ahead load (MW)\nhour,City\n1,5", "Load (KW)\nhour,City (kW)\n1,5"):
        assert not noted(lay("grid", load=text), "its title says")
    assert noted(lay("grid", units="Costs in k$\nunit,startup_cost\nGas,5"), "its title says k$")


def test_an_unknown_heading_over_the_load_gets_one_question_and_its_answer_works(lay, inputs):
    with one_fault(NEW_YORK):
        lay("new_york_zones", load="new_york_load")
    renamed = (inputs / "sheets" / "new_york_load.csv").read_text().replace("Integrated Load", "load_mw")
    assert lay("new_york_zones", load=renamed).load_mw[:2].tolist() == [[1000, 1001], [1010, 1011]]


@pytest.mark.parametrize(
    ("tables", "question"),
    [
        ({"load": "hour,Settlement Point,MW\n1,A,5\n2,A,6"}, 'is the bus? "Settlement Point" is not'),
        ({"load": "hour,bus,Actual,RRP\n1,A,5,9"}, 'is the load? "Actual" and "RRP" are not headings'),
        ({"availability": "hour,unit,HSL\n1,G,5"}, 'is the availability? "HSL" is not'),
    ],
)
def test_any_unknown_heading_of_a_row_for_each_value_gets_one_question(one_bus, tables, question):
    with one_fault(question):
        one_bus(**tables)

"""Sheets as analysts keep them: their names, headings and units, load by zone, and totals."""

import io
import random
import re
import time
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import Workbook

import ruc
from ruc.formats.native.name_list import read_name_list

SHEETS = Path(__file__).parents[2] / "inputs" / "spreadsheets"
TWO_BUSES = "name,base_kv\nA,230\nB,230"
ZONES = "name,zone,load_mw\nA,West,10\nB,West,30\nC,East,5\nD,East,0"


def loads(case):
    return [bus.load_mw for bus in case.buses]


def refused(message):
    return pytest.raises(ruc.InputError, match=re.escape(message))


@pytest.mark.parametrize("path", sorted(SHEETS.glob("*.xlsx")), ids=lambda path: path.stem)
def test_each_workbook_is_the_five_bus_day(path):
    assert ruc.run(ruc.read(path), method="none", gap=0).hourly_costs.baseline_cost.sum() == pytest.approx(
        317_699
    )


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Pmin (kW),P Max [GW]", "5000,0.25", {"min_mw": 5, "max_mw": 250}),
        ("Ramp Rate (MW/min)", "2", {"ramp_up_mw_per_h": 120, "ramp_down_mw_per_h": 120}),
        ("ramp_up_mw_per_min,Ramp Down MW/h", "2,30", {"ramp_up_mw_per_h": 120, "ramp_down_mw_per_h": 30}),
        ("Min Up Time (minutes),MinDownTime", "90,2", {"min_up_h": 1.5, "min_down_h": 2}),
        ("Marginal cost ($/kWh),No-load ($/hr)", "0.5,7", {"cost": ruc.Polynomial((7, 500))}),
        ("Max / MW,Price ($)", "7,4", {"max_mw": 7, "cost": ruc.Polynomial((0, 4))}),
        ("Price (¢/kWh)", "4", {"cost": ruc.Polynomial((0, 40))}),
        ("Start-up cost (k$)", "3", {"startup_costs": ((0, 3000),)}),
        ("Heat Rate (Btu/kWh),Fuel Price ($/MMBtu),VOM", "7500,4,3", {"cost": ruc.Polynomial((0, 33))}),
        ("Heat rate,Fuel cost", "7500,4", {"cost": ruc.Polynomial((0, 30))}),
        ("Fuel Cost ($/MWh),Variable O&M ($/MWh)", "30,3", {"cost": ruc.Polynomial((0, 33))}),
        ("Must run (Y/N),Fuel Type", "Y,gas", {"must_run": True, "fuel": "gas"}),
    ],
)
def test_a_unit_in_a_heading_is_converted(one_bus, tmp_path, headings, cells, expected):
    (tmp_path / "changes.txt").write_text(f"Generator,{headings}\nG,{cells}", encoding="utf-8")
    assert one_bus({"units": tmp_path / "changes.txt"}).units == (replace(one_bus().units[0], **expected),)


def test_heat_and_fuel_may_be_in_different_units(one_bus):
    case = one_bus(units="name,bus,max_mw,heat rate GJ/MWh,fuel price $/MMBtu\nG,A,9,10.55056,3")
    assert case.units[0].cost(1) == pytest.approx(30)


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Pmin (%)", "40", "column Pmin (%): its unit cannot be converted; give it in MW, kW or GW"),
        ("Pmin (A)", "40", "amperes are not converted"),
        ("Pmin (hp)", "40", "its unit cannot be converted"),
        ("min_mw (kW)", "40", "it names two units"),
        ("Startup cost ($/MW)", "40", "its unit cannot be converted"),
        ("Ramp rate", "4", "it needs a unit in its heading; give it in MW/h or MW/min"),
        ("Heat rate", "7", "its heat rate needs a fuel_price"),
        ("Fuel price", "7", "its fuel price needs a heat_rate"),
        ("Heat rate (Btu/kWh),Fuel price", "7,3", "a heat rate of 0.007 MMBtu/MWh is implausible"),
        ("price,Heat rate,Fuel price", "5,7,3", "its price is 5, but its fuel and variable cost come to 21"),
        ("Price (€/MWh),Startup cost ($)", "5,7", "the headings have money in $ and €"),
        ("Pmax", "5", "columns max_mw and Pmax both give max_mw"),
        ("Forced outage rate", "5", "column Forced outage rate is not known"),
        ("Pmn", "5", "column Pmn is not known"),
    ],
)
def test_a_column_that_might_matter_is_never_dropped(one_bus, headings, cells, message):
    with refused(message):
        one_bus(units=f"name,bus,max_mw,{headings}\nG,A,9,{cells}")


def test_columns_that_cannot_matter_get_one_note(one_bus):
    case = one_bus(buses="name,load_mw\nA,1", units="name,bus,max_mw,price,Owner,Technology\nG,A,9,1,Acme,CT")
    assert case.notes == (
        "units.csv: columns Owner and Technology cannot change the result, and were left out",
    )


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("X (ohms)", 0.05 * 230**2 / 200),
        ("Reactance [Ω],kV", f"{0.05 * 115**2 / 200},115"),
        ("X (%)", "5"),
        ("X %", "5%"),
        ("x_pu,base_mva", "0.1,400"),
    ],
)
def test_a_reactance_becomes_per_unit_on_the_cases_base(save, headings, cells):
    lines = f"Branch,From Bus,To Bus,{headings}\nL,A,B,{cells}"
    case = ruc.read(save(Nodes=TWO_BUSES, Branches=lines, case="setting,value\nbase_mva,200"))
    assert case.lines[0].reactance_pu == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("buses", "message"),
    [("name\nA\nB", "ohms need a voltage"), ("name,kV\nA,230\nB,115", "its buses are at 115 and 230 kV")],
)
def test_ohms_need_one_voltage(one_bus, buses, message):
    with refused(message):
        one_bus(buses=buses, lines="name,from,to,X (ohm)\nL,A,B,9")


def test_a_cell_that_is_shown_as_a_percentage_is_not_divided_again(tmp_path):
    workbook = Workbook()
    for name, rows in {"buses": ["name", "A", "B"], "lines": ["from,to,X (%)", "A,B"]}.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row.split(","))
    sheet["C2"], sheet["C2"].number_format = 0.05, "0.0%"
    workbook.save(tmp_path / "grid.xlsx")
    assert ruc.read(tmp_path / "grid.xlsx").lines == (
        ruc.Line(name="A-B", from_bus="A", to_bus="B", reactance_pu=0.05),
    )


def test_units_may_stand_in_a_second_row_of_the_header(one_bus):
    assert one_bus(units="Unit,Bus,Pmax,Price\n,,kW,$/MWh\nG,A,9000,1").units[0].max_mw == 9


def test_a_bus_with_a_number_and_a_name_is_known_by_either(one_bus):
    case = one_bus(
        buses="Bus ID,Bus Name\n101,A\n102,B", lines="name,from,to,x\nL,101,B,1", load="hour,102\n1,4"
    )
    assert (case.lines[0].from_bus, loads(case)) == ("A", [0, (4,)])


def test_sheets_may_have_their_usual_names(save, five_bus):
    usual = {"buses": "Nodes", "lines": "Branch data", "units": "Generators", "load": "Hourly Load Forecast"}
    tables = {usual.get(name, name): text for name, text in five_bus.items()}
    case = ruc.read(save(**tables, Contingencies="Contingency,Branch\nTower,NE", Notes="Made by hand"))
    expected = replace(ruc.read("five-bus"), outages=(ruc.Outage(name="Tower", lines=("NE",)),))
    assert replace(case, name="five-bus") == expected
    assert case.notes == ("the table notes is no part of the format, and was left out",)


@pytest.mark.parametrize(
    ("name", "text", "like"),
    [
        ("Demand", "hour,City\n1,5", "load"),
        ("Summer", "Time,City\n00:00,5", "load"),
        ("Sheet2", "Bus,HE1,HE2\nCity,5,6", "load"),
        ("Transformers", "name,from,to,x\nT,City,East,1", "lines"),
        ("Extra", "Name,From,To,Rating\nT,City,East,1", "lines"),
        ("Fleet", "Name,Bus,Pmax\nNew,City,5", "units"),
        ("Planned outages", "line\nNE", "outages"),
        ("Watch", "Branch\nNE", "outages"),
    ],
)
def test_a_sheet_that_looks_like_ours_is_never_left_out(save, five_bus, name, text, like):
    with refused(f"looks like {like}"):
        ruc.read(save(**five_bus, **{name: text}))
    assert ruc.read(save(**five_bus, **{f"#{name}": text})).notes == ()


@pytest.mark.parametrize(
    "load",
    [
        "hour,West,East\n1,80,7\n2,40,9",
        "hour,Zone West (kW),EAST_MW,Total\n1,80000,7,87\n2,40000,9,49",
        "Zone,1,2,Total\nWest,80,40,120\nEast,7,9,16\nTotal,87,49,136",
        "Area,HE,Demand\nWest,1,80\nWest,2,40\nEast,1,7\nEast,2,9\nTotal,,136",
        "hour,West,C,ISO\n1,80,7,87\n2,40,9,49\nTotal,120,16,136\nPeak,80,9,87",
        "hour,A,B,West,East,Total\n1,20,60,80,7,87\n2,10,30,40,9,49",
    ],
)
def test_a_zones_load_is_shared_by_its_buses_own_and_totals_are_left_out(one_bus, load):
    assert loads(one_bus(buses=ZONES, load=load)) == [(20, 10), (60, 30), (7, 9), 0]


@pytest.mark.parametrize("heading", ["Load (MW)", "System", "Total", "Demand", "MW"])
def test_one_column_is_the_whole_systems_load(one_bus, heading):
    case = one_bus(buses="name,Share (%)\nA,25\nB,75\nC,", load=f"hour,{heading}\n1,80\n2,40")
    assert loads(case) == [(20, 10), (60, 30), 0]


@pytest.mark.parametrize("seed", range(10))
def test_each_zone_gets_just_its_load_in_the_proportions_of_the_case(tmp_path, seed):
    draw = random.Random(seed)
    buses = [ruc.Bus(name=str(n), zone=str(n % 3), load_mw=draw.uniform(1, 9), load_mvar=1) for n in range(9)]
    ruc.write_case(ruc.Case(buses=tuple(buses)), tmp_path / "grid")
    zone_mw = [[draw.uniform(1, 99) for _ in range(3)] for _ in range(2)]
    rows = (f"{hour},{','.join(map(str, row))}" for hour, row in enumerate(zone_mw))
    (tmp_path / "zones.csv").write_text("\n".join(["hour,Zone 0,Area 1,zone_2", *rows]))
    for bus, laid in zip(buses, ruc.read(tmp_path / "grid", load=tmp_path / "zones.csv").buses, strict=True):
        scales = [row[int(bus.zone)] / sum(b.load_mw for b in buses if b.zone == bus.zone) for row in zone_mw]
        assert (*laid.load_mw, *laid.load_mvar) == pytest.approx([bus.load_mw * s for s in scales] + scales)


def test_a_number_of_both_a_bus_and_an_area_is_the_bus_with_a_note(inputs, tmp_path):
    (tmp_path / "load.csv").write_text("hour,1\n1,5")
    case = ruc.read(inputs / "triangle.m", load=tmp_path / "load.csv")
    assert case.load_mw.tolist() == [[5, 0, 150]]
    assert any("write Zone 1 for a zone" in note for note in case.notes)
    (tmp_path / "load.csv").write_text("bus,1\n1,5")
    assert not any(
        "zone" in note for note in ruc.read(inputs / "triangle.m", load=tmp_path / "load.csv").notes
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"load": "hour,A,B,Total\n1,1,2,3\n2,1,2,30"},
            "hour 2: the total is 30, but the others add up to 3",
        ),
        (
            {"load": "hour,A\n1,1\n2,2\nTotal,30"},
            "row 4, column A: the total is 30, but the hours add up to 3",
        ),
        ({"load": "hour,West,A\n1,80,7"}, "zone West may or may not include the load of its bus A"),
        ({"load": "zone,mw\nWets,7"}, "no bus is in zone Wets; did you mean West?"),
        ({"load": "hour,Grid\n1,7"}, "name it System if it is the whole load"),
        ({"buses": ZONES + "\nE,WEST,1", "load": "hour,West\n1,7"}, "the load of zone West, but not of WEST"),
        ({"load": "bus,hour,Load %\nA,1,7"}, "its unit cannot be converted"),
        (
            {"buses": "name\nA\n1\n2", "load": ",load_mw\n1,7\n2,7"},
            "may be hours or names; head it hour or bus",
        ),
        (
            {"buses": "name,load_mw,share\nA,1,1\nB,1,", "load": "hour,System\n1,7"},
            "B has load but no load_share",
        ),
        ({"load": "hour,A (%)\n1,7"}, "its unit cannot be converted"),
        ({"buses": "name,zone\nA,Z\nB,Z", "load": "hour,Z\n1,7"}, "give them a load_mw or a load_share"),
        (
            {"buses": "name,zone,load_mw\nA,B,1\nB,B,1\nC,Z,1", "load": "hour,B,Z\n1,7,7"},
            "B is both a bus and a zone",
        ),
        ({"units": "name,bus,max_mw\nG,A,9\nTotal,,20"}, "the total is 20, but the other rows add up to 9"),
    ],
)
def test_a_wrong_total_or_a_doubtful_zone_is_refused(one_bus, tables, message):
    with refused(message):
        one_bus(**{"buses": ZONES} | tables)


def test_a_row_of_totals_is_no_bus_unless_a_line_ends_there(one_bus):
    buses, lines = "name,load_mw\nA,1\nB,2\nTotal,3", "name,from,to,x\nL,A,B,1"
    assert loads(one_bus(buses=buses, lines=lines)) == [1, 2]
    case = one_bus(buses=buses, lines=lines + "\nM,B,Total,1", load="hour,A,B,Total\n1,4,5,9")
    assert loads(case) == [(4,), (5,), (9,)]
    assert "read as the bus of that name" in case.notes[0]


def test_a_comma_in_a_comma_separated_file_sets_off_thousands(one_bus):
    case = one_bus(units='name,bus,max_mw,startup_cost\nG,A,500,"3,000"\nH,A,250,600')
    assert [unit.startup_costs for unit in case.units] == [((0, 3000),), ((0, 600),)]


def test_a_number_that_pandas_wrote_names_its_part_in_any_column(one_bus):
    case = one_bus(
        buses="name,zone\n1,5.0\n2,",
        units="name,bus,max_mw\n7,1.0,9",
        lines="name,from,to,x\n3,1.0,2.0,1",
        offers="unit,mw,price\n7.0,9,2",
        load="bus,mw\n2.0,4",
        reserves="name,requirement_mw,zone\nR,1,5",
        reserve_units="reserve,unit\nR,7.0",
        interfaces="name\nI",
        interface_lines="interface,line\nI,3.0",
    )
    assert (case.units[0].bus, case.lines[0].to_bus, case.units[0].cost(9), loads(case)) == (
        "1",
        "2",
        18,
        [0, 4],
    )
    assert (case.reserves[0].units, case.interfaces[0].lines) == (("7",), (("3", 1),))


def test_names_that_are_spelled_alike_get_a_note(one_bus):
    notes = one_bus(buses="name,zone\nA,West\na,west").notes
    assert [note.split(" are spelled alike")[0] for note in notes[:2]] == [
        "buses A and a",
        "zones West and west",
    ]


def test_a_list_of_names_may_be_a_sheet_with_a_usual_heading(save):
    path = save(watch="Lines to try\nOwner,Branch ID\nAcme,7.0\nAcme,\nAcme,9.0")
    assert read_name_list(path / "watch.csv" if path.is_dir() else path) == ["7", "9"]


def test_a_sheet_that_is_formatted_to_its_edges_is_read_quickly(tmp_path):
    right = b"".join(b'<c r="X%c%c2" s="0"/>' % (a, b) for a in b"ABCDE" for b in range(65, 91))
    below = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (row, row) for row in range(30, 1_048_577))
    with (
        zipfile.ZipFile(SHEETS / "clean.xlsx") as clean,
        zipfile.ZipFile(data := io.BytesIO(), "w") as padded,
    ):
        for name in clean.namelist():
            content = clean.read(name)
            if name.endswith("sheet2.xml"):
                content = content.replace(b'</row><row r="3"', right + b'</row><row r="3"')
                content = content.replace(b"</sheetData>", below + b"</sheetData>")
            padded.writestr(name, content)
    (tmp_path / "clean.xlsx").write_bytes(data.getvalue())
    began_s = time.process_time()
    assert ruc.read(tmp_path / "clean.xlsx") == ruc.read(SHEETS / "clean.xlsx")
    assert time.process_time() - began_s < 4

"""Folders in the layout of RTS-GMLC, as Prescient and its users write them."""

import shutil
from math import inf

import pytest

import ruc

HOURS = range(1, 25)
POINTERS = "Simulation,Category,Object,Parameter,Data File\n"
BUSES = "Bus ID,Bus Name,MW Load,MVAR Load,Area,Zone\n1,Hill,10,2,1,1.0\n2,Town,30,0,2,1.0\n"


def by_hour(*names, day="2020,7,15"):
    """Each series is 4 MW times the hour."""
    rows = (f"{day},{hour}" + f",{4 * hour}" * len(names) for hour in HOURS)
    return "\n".join([",".join(["Year,Month,Day,Period", *names]), *rows])


@pytest.fixture
def read(inputs, tmp_path):
    def read(day=None, **tables):
        folder = shutil.copytree(inputs / "others/rts_no_category", tmp_path / "valley", dirs_exist_ok=True)
        for name, text in tables.items():
            (folder / f"{name}.csv").unlink() if text is None else (folder / f"{name}.csv").write_text(text)
        return ruc.read(folder, day=day)

    return read


def test_a_folder_has_its_own_name_and_begins_on_its_own_first_day(read):
    load = by_hour("1", day="2031,2,3")
    case = read(da_load=load)
    assert (case.name, case.day) == ("valley", "2031-02-03")
    assert "--day" in case.notes[0]
    with pytest.raises(ruc.InputError, match="valley has no data for 2020-07-15; its days are 2031-02-03"):
        read("2020-07-15", da_load=load)


@pytest.mark.parametrize(
    "load",
    [
        by_hour("1"),
        f"Year,Month,Day,{','.join(map(str, HOURS))}\n2020,7,15,{','.join(str(4 * h) for h in HOURS)}",
        "\n".join(["DateTime,1", *(f"2020-07-15 {hour - 1:02}:00:00,{4 * hour}" for hour in HOURS)]),
        "\n".join(["DateTime,1", *(f"7/15/2020 {hour - 1}:00,{4 * hour}" for hour in HOURS)]),
    ],
    ids=["a row a period", "a row a day", "times", "times from a spreadsheet"],
)
def test_each_form_of_series_gives_the_same_load(read, load):
    assert read(da_load=load).load_mw[:, 1].tolist() == pytest.approx([4 * hour for hour in HOURS])


@pytest.mark.parametrize(
    ("category", "name", "second_hour_mw"),
    [("Area", "1", [8, 30]), ("Zone", "1", [2, 6]), ("Bus", "2", [10, 8]), ("Bus", "Town", [10, 8])],
)
def test_load_is_shared_by_area_zone_or_bus(read, category, name, second_hour_mw):
    pointers = f"{POINTERS}DAY_AHEAD,{category},{name},MW Load,da_load.csv"
    case = read(bus=BUSES, timeseries_pointers=pointers, da_load=by_hour(name))
    assert case.load_mw[1].tolist() == pytest.approx(second_hour_mw)
    assert any("holds all day" in note for note in case.notes) == (category != "Zone")


def test_a_folder_with_no_series_has_constant_load(read):
    case = read(timeseries_pointers=None, simulation_objects=None, reserves=None)
    assert case.load_mw.tolist() == [[0, 100]] * 24


def test_what_is_left_out_or_blank_is_no_limit_and_missing_columns_are_noted(read):
    case = read(
        branch="UID,From Bus,To Bus,X,Cont Rating\nHT,1,2,0.1,300",
        gen="GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Fuel Price $/MMBTU,Output_pct_0,HR_avg_0\n"
        "Kiln,1,STEAM,200,20,2,1,9000\nGale,2,WIND,,,,,",
        timeseries_pointers=f"{POINTERS}DAY_AHEAD,Generator,Gale,PMax MW,wind.csv",
        wind=by_hour("Gale"),
    )
    kiln, gale = case.units
    assert (kiln.ramp_up_mw_per_h, kiln.min_up_h, kiln.max_mvar, kiln.cost(200)) == (inf, 0, inf, 3600)
    assert (gale.min_mw, gale.max_mw[2], case.lines[0].tap) == (0, 12, 1)
    assert any("gen.csv has no column" in note and "Ramp Rate MW/Min" in note for note in case.notes)


def test_a_reserve_is_known_by_its_name(read):
    case = read(
        bus=BUSES,
        reserves="Reserve Product,Requirement (MW)\nSpin_Up,10\nSpin_Up_R2,5",
        timeseries_pointers=f"{POINTERS}DAY_AHEAD,Reserve,Reg_Down_R1,Requirement,need.csv",
        need=by_hour("Reg_Down_R1"),
    )
    assert [(r.kind, r.direction, r.response_min, r.product, r.units) for r in case.reserves] == [
        ("spinning", "up", 10, "", ("Kiln", "Jet")),
        ("spinning", "up", 10, "Spin_Up", ("Jet",)),
        ("regulation", "down", 5, "", ("Kiln",)),
    ]


def test_all_faults_come_at_once(read):
    with pytest.raises(ruc.InputError, match=r"(?s)valley has 3 .*column X is missing.*name Fast.*no Area 9"):
        read(
            branch="UID,From Bus,To Bus,Cont Rating\nHT,1,2,300",
            reserves="Reserve Product,Requirement (MW)\nFast,1\nSpin_Up_R9,5",
        )


def test_whole_numbers_may_be_written_with_a_point(read):
    plain = read(da_load=by_hour("1"))
    branch = "UID,From Bus,To Bus,R,X,Cont Rating,STE Rating\nHT,1.0,2.0,0.01,0.1,300,300"
    assert read(da_load=by_hour("1.0"), branch=branch) == plain


@pytest.mark.parametrize(
    ("load", "message"),
    [
        ("Year,Month,Day,Hour,1\n2020,7,15,1,5", "needs a column Period"),
        ("DateTime,1\n2020-07-15 00:00,5\n2020-07-15 00:00,6", "row 3: its time is there twice"),
        ("DateTime,1\n03/04/2020 0:00,5", "row 2: write the time .* as in 2020-07-15 00:00"),
    ],
)
def test_a_series_whose_times_are_unclear_is_refused(read, load, message):
    with pytest.raises(ruc.InputError, match=message):
        read(da_load=load)

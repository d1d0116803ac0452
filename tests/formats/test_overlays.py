"""Lists of outages and change tables of hourly load, laid over a case."""

from collections import Counter

import pytest

import ruc
from tests.formats.outage_files import change_table, lost


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


def test_a_table_names_lines_and_units(inputs, write):
    table = write("outages.csv", "Name;Line;Unit\n;1;\n;;2\nboth;3;\nboth;;1\n")
    assert lost(ruc.read(inputs / "triangle.m", outages=table)) == [
        ("1", ("1",), ()),
        ("unit 2", (), ("2",)),
        ("both", ("3",), ("1",)),
    ]


def test_numbers_that_pandas_wrote_beside_empty_cells_are_still_names(inputs, write):
    table = write("outages.csv", "line,unit\n3.0,\n,2.0\n")
    assert lost(ruc.read(inputs / "triangle.m", outages=table)) == [("3", ("3",), ()), ("unit 2", (), ("2",))]


def test_outages_whose_names_differ_only_in_letter_case_stay_apart_with_a_note(inputs, write):
    case = ruc.read(inputs / "triangle.m", outages=write("outages.csv", "name,line\nTower,1\nTOWER,2\n"))
    assert len(case.outages) == 2
    assert any("Tower and TOWER fail apart" in note for note in case.notes)


def test_a_label_of_a_change_table_is_one_outage(inputs, write):
    rows = ("1 0 CT_TBRCH 2 BR_STATUS CT_REP 0;", "7 0 CT_TGEN 1 GEN_STATUS CT_REP 0;", "7 0 3 3 11 1 0;")
    case = ruc.read(inputs / "triangle.m", outages=write("contab.m", change_table(*rows)))
    assert lost(case) == [("1", ("2",), ()), ("7", ("3",), ("1",))]


def test_rows_keep_their_numbers_beside_one_that_is_out_of_service(inputs, write):
    rows = [f"{row} 0 CT_TBRCH {row} BR_STATUS CT_REP 0;" for row in range(1, 5)]
    case = ruc.read(inputs / "out_of_service.m", outages=write("contab.m", change_table(*rows)))
    assert [outage.lines for outage in case.outages] == [(line.name,) for line in case.lines]
    assert any("not in service" in note for note in case.notes)


CONTINGENCIES = """\
COM the transformer, a line from its other end, and a machine
contingency 'Town feed'
  open branch from bus 2 to bus 3 circuit 'T'  / a comment
end
CONTINGENCY BOTH
  DISCONNECT LINE FROM BUS 2 TO BUS 1 CKT 1
  REMOVE MACHINE G FROM BUS 1
END
END
"""


def test_a_con_file_finds_equipment_by_its_buses_and_ids(inputs, write):
    units = write("units.csv", "name,price\n1_G,10\n")
    case = ruc.read(inputs / "revision_33.raw", units=units, outages=write("list.con", CONTINGENCIES))
    assert lost(case) == [("Town feed", ("2_3_T",), ()), ("BOTH", ("1_2_1",), ("1_G",))]


def test_a_con_file_counts_the_circuits_of_a_case_that_has_no_ids(inputs, write):
    text = "CONTINGENCY A\nOPEN LINE FROM BUS 3 TO BUS 1 CIRCUIT 1\nREMOVE UNIT 1 FROM BUS 3\nEND\nEND\n"
    assert lost(ruc.read(inputs / "triangle.m", outages=write("list.con", text))) == [("A", ("3",), ("2",))]


def test_the_case_keeps_its_other_outages(write):
    case = ruc.read("rts-gmlc", outages=write("outages.csv", "line,unit\nA1,\n,101_CT_1\n"))
    assert len(case.outages) == 118 + 1


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("o.csv", "unit\n9\n", r"o\.csv, row 2.*unit 9"),
        ("o.csv", "name\nA\n", "column line is missing"),
        ("o.m", change_table("1 0 CT_TBRCH 1 RATE_A CT_REP 0;"), "line 4: an outage can only set"),
        ("o.m", change_table("1 0 CT_TBRCH 1 BR_STATUS;"), "line 4: a change is seven numbers"),
        ("o.m", change_table("1 0 3 1 11 1 0;") + "\nchgtab(1, 4) = 2;", "line 6: .* is code"),
        ("o.con", "CONTINGENCY A\nOPEN LINE FROM BUS 1 TO BUS 9\nEND\n", "line 2: bus 9 is not in"),
        ("o.con", "CONTINGENCY A\nOPEN LINE FROM BUS 1 TO BUS 2\n", "line 1: contingency A has no END"),
        ("o.con", "CONTINGENCY A\nDECREASE BUS 3 LOAD BY 5 MW\nEND\n", "line 2: .* is not read"),
        ("o.con", "SINGLE BRANCH IN SUBSYSTEM 'ALL'\nEND\n", "line 1: .*--security n-1"),
    ],
)
def test_a_faulty_list_is_refused_with_its_place(inputs, write, name, text, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.read(inputs / "triangle.m", outages=write(name, text))


def area_loads(hours):
    return change_table(*(f"{hour} 0 CT_TAREALOAD 1 CT_LOAD_ALL_P CT_REP {hour};" for hour in hours))


def test_the_first_hour_of_a_change_table_is_1_january(inputs, write):
    case = ruc.read(inputs / "triangle.m", load=write("load.m", area_loads(range(1, 200))), day="2016-01-03")
    assert (case.day, case.load_mw[:, 2].tolist()) == ("2016-01-03", pytest.approx(range(49, 73)))


def test_each_hour_changes_the_cases_own_load(inputs, write):
    rows = ("1 0 CT_TAREALOAD 1 CT_LOAD_FIX_P CT_REL 0.5;", "2 0 CT_TLOAD 3 CT_LOAD_FIX_P CT_ADD 10;")
    case = ruc.read(inputs / "triangle.m", load=write("load.m", change_table(*rows)))
    assert case.load_mw[:, 2] == pytest.approx([75, 160])


def test_a_change_table_makes_a_study_of_days(inputs, write, tmp_path):
    load = write("load.m", area_loads(range(1, 73)))
    study = ruc.run_days(
        inputs / "triangle.m", days="2016-01-02..2016-01-03", out=tmp_path / "days", load=load, method="none"
    )
    assert study.daily_costs.baseline_cost.tolist() == pytest.approx(
        [10 * sum(range(25, 49)), 10 * sum(range(49, 73))]
    )


@pytest.mark.parametrize(
    ("text", "day", "message"),
    [
        (area_loads(range(1, 200)), None, "199 hours; choose among them with --day"),
        (area_loads(range(1, 25)), "2016-02-01", "no data for 2016-02-01"),
        (area_loads([1, 3]), None, "no row for hour 2"),
        (change_table("1 0 CT_TAREALOAD 5 CT_LOAD_ALL_P CT_REP 9;"), None, "line 4: the case has no area 5"),
        (change_table("1 0 CT_TGEN 1 PMAX CT_REP 9;"), None, "line 4: only CT_TLOAD and CT_TAREALOAD"),
    ],
)
def test_faulty_hourly_changes_are_refused(inputs, write, text, day, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.read(inputs / "triangle.m", load=write("load.m", text), day=day)


def test_the_peak_day_of_texas_has_its_published_load_and_outages(reference_data):
    folder = reference_data / "activsg"
    case = ruc.read(
        folder / "case_ACTIVSg2000.m",
        load=folder / "scenarios_ACTIVSg2000.m",
        outages=folder / "contab_ACTIVSg2000.m",
        day="2016-08-11",
    )
    load_mw = case.load_mw.sum(axis=1)
    assert (load_mw.sum(), load_mw.max()) == (pytest.approx(1_281_171, abs=1), pytest.approx(66_275.7))
    # Of the 544 units that its list names, the case has 112 out of service.
    assert Counter(bool(outage.units) for outage in case.outages) == {False: 3190, True: 544 - 112}

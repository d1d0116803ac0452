from math import hypot

import pytest

from ruc.formats.diagnostics import Diagnostics
from ruc.formats.psse import read_psse
from ruc.formats.psse.contingencies import outages_in_contingency_file
from ruc.runtime.errors import InputError

TRANSFORMER = """2, 3, 0,'T', 1, 1, 1, 0.0, 0.0, 2,'', 1
0, 0.08, 100
1.05, 0, 2.0, 90, 0, 0, 0, 0, 1.1, 0.9, 1.1, 0.9, 33, 0
1.0, 0
"""
MORE_RATES = ", 0" * 9


@pytest.fixture
def text(inputs):
    return (inputs / "revision_33.raw").read_text()


def read(text):
    return read_psse(text, "grid.raw")


def before(text, section, records):
    return text.replace(f"0 / END OF {section} DATA", f"{records}\n0 / END OF {section} DATA")


def in_revision(text, revision):
    """The same grid, with the fields and sections that the later revisions add."""
    text = "@!IC, SBASE\n" + text.replace("100.0, 33,", f"100.0, {revision},")
    text = text.replace("1,'North", 'GENERAL, THRSHZ=0.0001\nRATING, 1, "A"\n0 / END\n@! I, NAME\n1,\'North')
    text = text.replace("0.02, 100, 110, 120", f"0.02, 'name', 100, 110, 120{MORE_RATES}")
    text = text.replace("END OF BRANCH DATA", "END OF BRANCH DATA\n0 / END OF SWITCHING DEVICE DATA")
    text = text.replace("90, 0, 0, 0, 0,", f"90, 0, 0{MORE_RATES}, 0, 0," + " 0," * (revision == 35))
    text = text.replace("1, 1.0, 1.0, 1.1, 1.5", "1, 1.0, 1.0, 0, 1.1, 1.5, 0, 0, 0, 0")
    if revision == 35:
        text = text.replace("-60, 1.0, 0,", "-60, 1.0, 0, 0,")
        text = text.replace("3, 1, 0, 1, 1.05, 0.95, 0,", "3, '1', 1, 0, 1, 1.05, 0.95, 0, 0,")
    return text


def test_loads_and_shunts_are_taken_at_one_per_unit(text):
    buses = [(bus.name, bus.load_mw, bus.load_mvar, bus.shunt_mw, bus.shunt_mvar) for bus in read(text).buses]
    assert buses == [("1", 0, 0, 0, 0), ("2", 50 + 5 + 3, 10 + 2 + 1, 1, 5), ("3", 40, 0, 1.5, 20 + 7)]


def test_load_at_an_isolated_bus_is_noted(text):
    assert any("9 MW of load at bus 4" in note for note in read(text).notes)


def test_parts_are_named_by_buses_and_identifier(text):
    case = read(text)
    assert [(unit.name, unit.min_mw, unit.max_mw) for unit in case.units] == [("1_G", 20, 200)]
    lines = [(line.name, line.limit_mw, line.emergency_limit_mw, line.shift_deg) for line in case.lines]
    assert lines == [("1_2_1", 100, 120, 0), ("2_3_T", 90, None, 2)]


@pytest.mark.parametrize("revision", [34, 35])
@pytest.mark.parametrize("table", [0, 1])
def test_later_revisions_give_the_same_case(text, revision, table):
    text = text.replace("33, 0\n1.0", f"33, {table}\n1.0")
    assert read(in_revision(text, revision)) == read(text)


def test_blanks_separate_and_empty_fields_take_defaults(text):
    assert read(text.replace(", ", "  ")) == read(text)
    assert read(text.replace("3,'1',1,8,1, 40.0, 0.0", "3,,,,,4.0D1")) == read(text)


def test_switching_devices_and_distributed_generation_are_read(text):
    switches = "\n".join(f"1, 2, 'S{on}', 0.0001, 500, 0, 0{MORE_RATES}, {on}" for on in (0, 1))
    text = before(in_revision(text, 35), "SWITCHING DEVICE", switches)
    case = read(text.replace("40.0, 0.0", "40.0, 0.0, 0, 0, 0, 0, 1, 1, 0, 15.0, 0, 1"))
    assert [(line.name, line.limit_mw) for line in case.lines if "S" in line.name] == [("1_2_S1", 500)]
    assert case.buses[2].load_mw == 25


@pytest.mark.parametrize(
    ("codes", "impedance", "first", "second"),
    [
        ("1, 1", "0.006, 0.08, 50", "1.05, 0", "0.98, 0"),
        ("2, 2", "0.003, 0.04, 50", "241.5, 0", "112.7, 0"),
        ("3, 3", f"150000, {hypot(0.003, 0.04)}, 50", "1.15, 210", "0.98, 0"),
    ],
)
def test_every_code_describes_the_same_transformer(text, codes, impedance, first, second):
    line = read(text.replace(TRANSFORMER, f"2, 3, 0, 'T', {codes}\n{impedance}\n{first}\n{second}\n")).lines[
        1
    ]
    assert line.tap == pytest.approx(1.05 / 0.98)
    assert complex(line.resistance_pu, line.reactance_pu) == pytest.approx((0.006 + 0.08j) * 0.98**2)


@pytest.mark.parametrize("magnetising", ["1, 0.003, -0.004", "2, 300000, 0.005"])
def test_magnetising_admittance_is_a_shunt_at_the_first_winding(text, magnetising):
    bus = read(text.replace("'T', 1, 1, 1, 0.0, 0.0", f"'T', 1, 1, {magnetising}")).buses[1]
    assert (bus.shunt_mw, bus.shunt_mvar) == pytest.approx((1 + 0.3, 5 - 0.4))


def test_impedance_correction_is_interpolated_at_the_ratio(text):
    assert read(text.replace("33, 0\n1.0", "33, 1\n1.0")).lines[1].reactance_pu == pytest.approx(0.08 * 1.25)


@pytest.mark.parametrize(("status", "windings"), [(0, ""), (1, "123"), (2, "13"), (3, "12"), (4, "23")])
def test_three_windings_meet_at_a_star_bus(text, status, windings):
    record = f"1, 2, 3, 'T', 1, 1, 1, 0, 0, 2, '', {status}\n0, 0.3, 100, 0, 0.5, 100, 0, 0.4, 100\n1\n1\n1\n"
    case = read(text.replace(TRANSFORMER, record))
    assert [(line.name, line.from_bus, line.to_bus, line.reactance_pu) for line in case.lines[1:]] == [
        (f"1_2_3_T_w{number}", number, "1_2_3_T", pytest.approx(0.1 * int(number))) for number in windings
    ]
    assert ("1_2_3_T" in case.bus_index) == bool(windings)


@pytest.mark.parametrize("order", ["1, 10.0, 110.0", "1, 10.0, -100.0", "2, 10.0, 1000.0"])
def test_a_dc_line_is_held_at_its_schedule(text, order):
    # 1 kA through 10 ohms, with 100 kV at the inverter.
    [line] = read(text.replace("1, 10.0, 101.0", order)).dc_lines
    assert (line.from_bus, line.to_bus) == ("1", "3")
    assert (line.min_mw, line.max_mw, line.loss_mw) == pytest.approx((110, 110, 10))


def test_a_vsc_line_feeds_its_set_power(text):
    # 1 kA through 10 ohms from 100 kV, and 500 kW in each converter.
    line = read(
        before(text, "VSC DC LINE", "'V', 1, 10\n2, 2, 1, 90, 1, 500\n1, 1, 1, 100, 1, 500")
    ).dc_lines[1]
    assert (line.from_bus, line.to_bus) == ("1", "2")
    assert (line.max_mw, line.loss_mw) == pytest.approx((101, 11))


@pytest.mark.parametrize(
    ("section", "records", "message"),
    [
        ("MULTI-TERMINAL DC", "'M', 1, 1, 0, 1, 1, 0, 2\n1, 2\n1, 1", "two poles or converters in series"),
        ("FACTS DEVICE", "'F', 1, 2, 5", "series FACTS devices in MODE 5 are not modelled"),
        ("GNE DEVICE", "'G', 'model', 1, 1", "GNE devices are not modelled"),
        ("LOAD", "9, '1', 1, 1, 1, 5.0", "line 13, load: bus 9 is not in the bus data"),
        ("BRANCH", "1, 3, '1', 0, abc", "field 5 of line 20 must be a number, not `abc`"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(text, section, records, message):
    with pytest.raises(InputError, match=f"(?s)1 fault\n.*{message}"):
        read(before(text, section, records))


def test_devices_out_of_service_are_not_refused(text):
    idle = before(
        before(text, "FACTS DEVICE", "'F', 1, 2, 0"), "MULTI-TERMINAL DC", "'M', 1, 1, 0, 0\n1, 2\n0, 1"
    )
    assert read(idle) == read(text)


def test_other_revisions_and_files_cut_short_are_refused(text):
    with pytest.raises(InputError, match="revision 26 is not read"):
        read(text.replace("100.0, 33,", "100.0, 26,"))
    with pytest.raises(InputError, match="ends in its branch data"):
        read(text.partition("0 / END OF BRANCH")[0])


def in_earlier_revision(text, revision):
    """The same grid, with the fields and sections that the earlier revisions have."""
    switched = "3, 1, 0, 1, 1.05, 0.95, 0, 100, '', 7.0\n0 / END OF SWITCHED SHUNT DATA\n"
    older = switched.replace("3, 1, 0, 1,", "3, 1,").replace("100, ", "" if revision == 29 else "100, ")
    text = text.replace("100.0, 33,", f"100.0, {revision},")
    if revision > 30:
        return text.replace(switched, older) if revision == 31 else text
    text = text.replace("3,'1',1, 1.5, 20.0\n0 / END OF FIXED SHUNT DATA\n", "")
    text = text.replace(", 7\n", ", 0, 0, 7, 1, 1.0, 0, 1\n").replace("4, 8\n", "4, 0, 0, 8, 1, 0, 0, 1\n")
    text = text.replace("115.0, 1, 8", "115.0, 1, 1.5, 20.0, 8, 1, 0.98, -3.0, 1")
    return text.partition(switched)[0].replace("VSC DC LINE DATA\n", f"VSC DC LINE DATA\n{older}")


@pytest.mark.parametrize("revision", [29, 30, 31, 32])
def test_earlier_revisions_give_the_same_case(text, revision):
    text = text.replace("33, 0\n1.0", "33, 1\n1.0")
    assert read(in_earlier_revision(text, revision)) == read(text)


@pytest.mark.parametrize(("comment", "is_noted"), [("/ PSS/E-30.3  WED", False), ("", True)])
def test_revision_30_needs_no_revision_in_its_header(text, comment, is_noted):
    case = read(in_earlier_revision(text, 30).replace(", 30, 0, 0, 60.0 / a comment", f" {comment}"))
    assert case == read(text)
    assert any("read as 30" in note for note in case.notes) == is_noted


@pytest.mark.parametrize(("header", "message"), [("", "states no revision"), (", 30", "not laid out as in")])
def test_a_revision_is_not_guessed(text, header, message):
    text = text.replace("3, 7\n", "3, 7, 1, 1, 1.02, 0.0\n")
    with pytest.raises(InputError, match=f"{message}.*third in the header"):
        read(text.replace(", 33, 0, 0, 60.0", header))


@pytest.mark.parametrize("name", ["'O''HARE'", "'O'HARE'", "'10' DROP  '", "'ST JAMES''", "'L'EAU D'OR/2'"])
@pytest.mark.parametrize("separator", [", ", " "])
def test_a_name_may_hold_apostrophes(text, name, separator):
    record = separator.join(["2", name, "230.0", "1", "7 / it's south"])
    assert read(text.replace("2,'South', 230.0, 1, 7", record)) == read(text)


def test_records_with_one_id_are_numbered(text):
    text = before(before(text, "BRANCH", "1, 2, '1', 0, 0.3"), "GENERATOR", "1, 'G'")
    case = read(before(text, "TRANSFORMER", TRANSFORMER.strip()))
    names = [part.name for part in (*case.units, *case.lines)]
    assert names == ["1_G", "1_G_2", "1_2_1", "1_2_1_2", "2_3_T", "2_3_T_2"]
    outage = "CONTINGENCY a\nOPEN BRANCH FROM BUS 1 TO BUS 2\nEND"
    with pytest.raises(InputError, match="both 1_2_1 and 1_2_1_2 have this ID"):
        outages_in_contingency_file(case, outage, Diagnostics("list.con"))


@pytest.mark.parametrize("code", [1, 2, 3])
def test_a_winding_voltage_of_0_is_nominal(text, code):
    case = read(text.replace(TRANSFORMER, f"2, 3, 0, 'T', {code}\n0, 0.08\n0, 0\n0, 0\n"))
    assert (case.lines[1].tap, case.lines[1].reactance_pu) == (1, 0.08)
    assert any("WINDV of 0" in note for note in case.notes)


def test_an_induction_machine_in_service_is_load(text):
    machines = "".join(f"3, '{on}', {on}, 1, 2, 8, 1, 1, 1, 1, 5.0, 115.0, 2, 4.0\n" for on in (0, 1))
    assert read(text.replace("\nQ", f"\n{machines}0\nQ")).buses[2].load_mw == 40 + 4


def test_zcod_corrects_the_impedance_between_two_buses(text):
    head = "1, 2, 3, 'T', 1, 1, 1, 0, 0, 2, '', 1" + ", 0" * 8 + ", '', 1"
    record = f"{head}\n0, 0.4, 100, 0, 0.5, 100, 0, 0.4, 100\n1.1{', 0' * 12}, 1\n1\n1\n"
    first, second, third = (line.reactance_pu for line in read(text.replace(TRANSFORMER, record)).lines[1:])
    assert (first + second, second + third, third + first) == pytest.approx((1.5 * 0.4, 0.5, 0.4))


def test_a_series_facts_device_holds_its_flow_or_its_impedance(text):
    case = read(before(text, "FACTS DEVICE", f"'P', 1, 2, 1, 35\n'Z', 1, 2, 3{', 0' * 12}, 0.01, 0.2"))
    assert (case.dc_lines[-1].min_mw, case.dc_lines[-1].max_mw, case.lines[-1].reactance_pu) == (35, 35, 0.2)


@pytest.mark.parametrize(("mode", "fed", "drawn"), [(1, 2 * 125, -90), (2, 2000, -1000)])
def test_multi_terminal_dc_is_held_at_its_schedule(text, mode, fed, drawn):
    # Bus 3 holds 100 kV. Bus 1 feeds it 2 kA through 12.5 ohms, and bus 2 draws 1 kA through 10 ohms.
    converters = [f"{bus}{', 0' * 11}, {setting}" for bus, setting in ((1, fed), (2, drawn), (3, 100))]
    rows = [
        f"'M', 3, 3, 2, {mode}, 3",
        *converters,
        "1, 1",
        "2, 2",
        "3, 3",
        "1, 3, '1', 1, 12.5",
        "2, 3, '1', 1, 10",
    ]
    lines = read(before(text, "MULTI-TERMINAL DC", "\n".join(rows))).dc_lines[1:]
    assert [(line.name, line.from_bus, line.to_bus) for line in lines] == [
        ("M_1", "1", "3"),
        ("M_2", "3", "2"),
    ]
    assert [mw for line in lines for mw in (line.max_mw, line.loss_mw)] == pytest.approx([250, 50, 100, 10])

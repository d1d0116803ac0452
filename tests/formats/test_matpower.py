import io
import struct
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy.io import savemat

from ruc.case import Piecewise, Polynomial
from ruc.case.validate import validate
from ruc.formats.files.source import decode
from ruc.formats.matpower import read_case_dict, read_mat, read_matpower
from ruc.runtime.errors import InputError

DIRECT_LINE = "1	3	0	0.1	0	60	60	60	0	0	1	-360	360"


@pytest.fixture
def triangle(inputs):
    return (inputs / "triangle.m").read_text()


@pytest.fixture
def sample(inputs):
    return lambda name: read_matpower((inputs / f"{name}.m").read_text("cp1252"), f"{name}.m")


def read(text):
    return read_matpower(text, "triangle.m")


def refusal(text):
    with pytest.raises(InputError) as error:
        validate(read(text), "triangle.m")
    return str(error.value)


def triangle_dict():
    bus = [
        [n, kind, mw, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9]
        for n, kind, mw in [(1, 3, 0), (2, 1, 0), (3, 2, 150)]
    ]
    ends = [(1, 2, 200), (2, 3, 200), (1, 3, 60)]
    return {
        "version": "2",
        "baseMVA": 100.0,
        "bus": np.array(bus),
        "gen": np.array([[n, 0, 0, 100, -100, 1, 100, 1, 200, 0] for n in (1, 3)]),
        "branch": np.array([[a, b, 0, 0.1, 0, mw, mw, mw, 0, 0, 1, -360, 360] for a, b, mw in ends]),
        "gencost": np.array([[2, 0, 0, 2, 10, 0], [2, 0, 0, 2, 50, 0]]),
    }


def test_parts_are_named_by_bus_number_and_row(triangle):
    case = read(triangle)
    assert [(bus.name, bus.load_mw, bus.reference) for bus in case.buses] == [
        ("1", 0, True),
        ("2", 0, False),
        ("3", 150, False),
    ]
    line, unit = case.lines[2], case.units[1]
    assert (line.name, line.from_bus, line.to_bus, line.limit_mw, line.tap) == ("3", "1", "3", 60, 1)
    assert (unit.name, unit.bus, unit.max_mw, unit.cost) == ("2", "3", 200, Polynomial((0, 50)))
    assert (unit.initial_h, unit.initial_mw, unit.min_mvar, unit.max_mvar) == (None, None, -100, 100)
    assert line.place == f"line {triangle.splitlines().index(f'{chr(9)}{DIRECT_LINE};') + 1}, branch 3"


def test_rows_keep_their_numbers_when_others_are_out_of_service(sample):
    assert [line.name for line in sample("out_of_service").lines if line.limit_mw == 60] == ["4"]


def test_an_isolated_bus_is_left_out_with_a_note(sample):
    case = sample("bus_numbers")
    assert [bus.name for bus in case.buses] == ["9000", "101", "7"]
    assert "bus 55 (30 MW of load)" in case.notes[0]


def test_what_hangs_on_an_isolated_bus_is_left_out(triangle):
    case = read(triangle.replace("	3	2	150", "	3	4	150"))
    assert ([line.name for line in case.lines], [unit.name for unit in case.units]) == (["1"], ["1"])
    assert "branch 2, branch 3, generator 2" in case.notes[0]


def test_comments_commas_continuations_and_strings_are_read_as_matlab_reads_them(sample):
    case = sample("typed")
    assert (case.base_mva, len(case.buses), len(case.lines)) == (100, 3, 3)
    assert (case.lines[0].reactance_pu, case.lines[0].limit_mw, case.units[0].min_mvar) == (0.1, inf, -inf)


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: decode(("\ufeff" + text.replace("\n", "\r\n")).encode(), "triangle.m"),
        lambda text: text.replace("mpc", "grid"),
        lambda text: text.replace("function mpc = triangle", "") + "end\n",
        lambda text: text.replace(";\n\t", "; "),
        lambda text: text + "kv = mpc.bus(1, 10)';  % it's only read\nreturn\nmpc.baseMVA = 1;",
        lambda text: (
            text.replace("mpc.version = '2';", "").replace("mpc =", "[baseMVA, bus] =").replace("mpc.", "")
        ),
    ],
)
def test_other_spellings_give_the_same_case(triangle, rewrite):
    assert read(rewrite(triangle)) == read(triangle)


@pytest.mark.parametrize(
    ("rates", "limits"),
    [("60 70 80", (60, 80)), ("60 70 0", (60, 70)), ("60 0 0", (60, None)), ("0 0 0", (inf, None))],
)
def test_the_emergency_rating_is_c_else_b_else_a(triangle, rates, limits):
    line = read(triangle.replace("60	60	60", rates)).lines[2]
    assert (line.limit_mw, line.emergency_limit_mw) == limits


@pytest.mark.parametrize(
    ("angles", "limits"),
    [("0 0", (-inf, inf)), ("-360 30", (-inf, 30)), ("0 30", (0, 30)), ("-3 400", (-3, inf))],
)
def test_angle_limits_follow_matpower(triangle, angles, limits):
    line = read(triangle.replace("-360	360", angles)).lines[0]
    assert (line.min_angle_deg, line.max_angle_deg) == limits


def test_padding_and_reactive_costs_are_passed_over(sample):
    costs = [unit.cost for unit in sample("mixed_costs").units]
    assert costs == [Piecewise(((0, 0), (100, 1000), (200, 2200))), Polynomial((0, 50))]


def test_start_up_costs_and_fuels_are_kept(triangle):
    case = read(
        triangle.replace("2	0	0	2	10", "2	70	8	2	10")
        + "mpc.genfuel = {'coal'; 'ng'};"
    )
    unit = case.units[0]
    assert (unit.startup_costs, unit.shutdown_cost, unit.fuel) == (((0, 70),), 8, "coal")


@pytest.mark.parametrize(("ramps", "mw_per_h"), [("0 0 0", inf), ("1 10 30", 60), ("3 3 3", 180)])
def test_the_ramp_comes_from_ramp_30(triangle, ramps, mw_per_h):
    unit = read(triangle.replace("200	0;", f"200 0 0 0 0 0 0 0 {ramps} 0 0;")).units[0]
    assert unit.ramp_up_mw_per_h == unit.ramp_down_mw_per_h == mw_per_h


def test_a_case_without_costs_asks_for_them(triangle):
    assert "--units" in refusal(triangle.partition("mpc.gencost")[0])


def test_a_dc_line_keeps_its_losses_and_price(triangle):
    text = "mpc.dcline = [1 3 1 0 0 0 0 1 1 5 90 0 0 0 0 2 0.03]; mpc.dclinecost = [2 0 0 3 0 4 0];"
    [line] = read(triangle + text).dc_lines
    assert (line.min_mw, line.max_mw, line.loss_mw, line.loss_fraction, line.price) == (5, 90, 2, 0.03, 4)
    assert "not in proportion" in refusal(triangle + text.replace("3 0 4 0", "3 1 4 0"))


def test_an_interface_counts_a_negative_branch_backwards(triangle):
    [interface] = read(triangle + "mpc.if.map = [7 3; 7 -2]; mpc.if.lims = [7 -20 90];").interfaces
    assert (interface.lines, interface.min_mw, interface.max_mw) == ((("3", 1), ("2", -1)), -20, 90)


def test_zonal_reserves_share_one_product(triangle):
    fields = ["zones = [1 1; 0 1]", "req = [60; 20]", "cost = [1; 2]", "qty = [25; 45]"]
    case = read(triangle + "".join(f"mpc.reserves.{field};\n" for field in fields))
    validate(case, "triangle.m")
    assert [(zone.requirement_mw, zone.units) for zone in case.reserves] == [(60, ("1", "2")), (20, ("2",))]
    assert [(offer.price, offer.max_mw) for offer in case.reserve_offers] == [(1, 25), (2, 45)]


def test_storage_and_closed_switches_are_read(triangle):
    case = read(
        triangle
        + "mpc.storage = [2 0 0 20 100 50 70 0.8 0.9 60 0 0 0 0 0 0 1];"
        + "mpc.switch = [1 2 0 0 1 500 1; 2 3 0 0 0 500 1];"
    )
    [store] = case.storage
    assert (store.initial_mwh, store.max_mwh, store.max_charge_mw, store.max_discharge_mw) == (
        20,
        100,
        50,
        60,
    )
    assert [(line.name, line.reactance_pu, line.limit_mw) for line in case.lines[3:]] == [
        ("switch 1", 0, 500)
    ]


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ("mpc.bus(:, 3) = mpc.bus(:, 3) / 2;", "line 23: `mpc.bus(:, 3) = mpc.bus(:, 3) / 2` is code"),
        ("mpc = scale_load(2, mpc);", "savecase"),
        ("mpc.baseMVA = 50 * 2;", "is code"),
        ("if false, mpc.baseMVA = 1; end", "`mpc.baseMVA = 1` is code"),
        ("mpc.gencost = [2 0 0 2 1/3 0; 2 0 0 2 1 0];", "`1/3` is not a number"),
        ("mpc.gencost = [2 0 0 2 1 0];", "has 1 row for 2 generators"),
        ("mpc.gencost = [2 0 0 3 1 0; 2 0 0 2 1 0];", "cost of generator 1: n = 3 calls for 3 values"),
        ("mpc.A = [1 0 0];", "user constraints are not modelled"),
        ("mpc.N = [1 0 0];", "user costs are not modelled"),
        ("mpc.busdc = [1 0 0];", "DC grids are not modelled"),
        ("mpc.gen = [1 0 0", "line 23: a bracket opens here and never closes"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(triangle, addition, message):
    assert message in refusal(triangle.rstrip() + "\n" * (24 - len(triangle.splitlines()) - 1) + addition)


def test_a_row_with_a_value_missing_is_refused(triangle):
    assert "has 12 columns; the other rows have 13" in refusal(triangle.replace("60	60	60", "60	60"))


def test_faults_of_the_file_and_of_the_case_come_together(inputs):
    message = refusal((inputs / "three_faults.m").read_text() + "mpc.A = [1];")
    assert all(words in message for words in ("4 faults", "user constraints", "bus 8", "250"))


def test_an_unknown_field_is_noted(triangle):
    assert "mpc.dclines (did you mean dcline?)" in read(triangle + "mpc.dclines = [1 2];").notes[0]


def test_a_dictionary_gives_the_same_case(triangle):
    assert read_case_dict(triangle_dict(), "triangle") == read(triangle)
    as_pandapower = triangle_dict() | {"internal": {"Ybus": None}, "tcsc": np.empty((0, 17))}
    as_pandapower["branch"] = as_pandapower["branch"].astype(complex)
    assert read_case_dict({"mpc": as_pandapower}, "triangle") == read(triangle)


@pytest.mark.parametrize("in_struct", [True, False])
def test_a_mat_file_gives_the_same_case(triangle, in_struct):
    mpc, file = triangle_dict() | {"genfuel": np.array(["coal", "ng"], dtype=object)}, io.BytesIO()
    savemat(file, {"grid": mpc} if in_struct else mpc, do_compression=True)
    case = read_mat(file.getvalue(), "triangle.mat")
    assert [unit.fuel for unit in case.units] == ["coal", "ng"]
    assert replace(case, units=tuple(replace(unit, fuel="") for unit in case.units)) == read(triangle)


def test_a_mat_file_that_would_crash_scipy_is_refused():
    file = io.BytesIO()
    savemat(file, {"baseMVA": 100.0})
    doubles, unknown_type = (struct.pack("=II", kind, 8) for kind in (9, 8))
    with pytest.raises(InputError, match="damaged"):
        read_mat(file.getvalue().replace(doubles, unknown_type), "triangle.mat")


def test_a_mat_file_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("ruc.formats.files.source.MOST_BYTES", 10_000)
    file = io.BytesIO()
    savemat(file, {"bus": np.zeros((1000, 13))}, do_compression=True)
    with pytest.raises(InputError, match="unpacked, is larger"):
        read_mat(file.getvalue(), "big.mat")

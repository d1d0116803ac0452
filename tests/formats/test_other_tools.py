"""Readers follow the tool that a file is from, or say where they do not."""

import json
import shutil
from math import inf

import numpy as np
import pytest
from pypower.api import case9, toggle_reserves
from scipy.io import loadmat
from scipy.io.matlab import MatlabFunction, mat_struct

import ruc
from tests.oracle.cases import objective


@pytest.fixture
def peers(inputs):
    return inputs / "peers"


@pytest.mark.parametrize(
    ("name", "cost"), [("jl_angle.json", 3000), ("trailing_save.m", 3755), ("dcline_switched_on.mat", 2300)]
)
def test_a_file_has_the_cost_that_its_own_tool_gives(peers, name, cost):
    assert objective(ruc.run(ruc.read(peers / name))) == pytest.approx(cost, rel=1e-6)


def test_two_spellings_of_an_angle_limit_must_agree(peers, tmp_path):
    document = json.loads((peers / "jl_angle.json").read_text())
    document["Branches"]["ab"]["Angle difference max (rad)"] = 1
    (tmp_path / "day.json").write_text(json.dumps(document))
    with pytest.raises(ruc.InputError, match="keep one"):
        ruc.read(tmp_path / "day.json")


@pytest.fixture
def with_code(inputs, tmp_path):
    def read(code):
        (tmp_path / "triangle.m").write_text(f"{(inputs / 'triangle.m').read_text()}\n{code}\n")
        return ruc.read(tmp_path / "triangle.m")

    return read


@pytest.mark.parametrize(
    "code",
    [
        "fprintf('mpc.bus = %d\\n', size(mpc.bus, 1));\nmpc",
        "[buses, ~] = size(mpc.bus); for k = 1:buses, total(k) = mpc.bus(k, 3); end",
        "if nargout >= 1, return; else, savecase('copy', mpc); end",
        "try\n save copy.mat mpc\ncatch failure\n disp(failure)\nend\nmpc.baseMVA = 100;",
        "mpc = toggle_dcline(mpc, 'on');",
    ],
)
def test_code_that_changes_nothing_is_passed_over(with_code, code):
    assert with_code(code) == with_code("")


@pytest.mark.parametrize(
    "code",
    [
        "if (nargin) mpc.baseMVA = 1; end",
        "if nargin, return; end\nmpc.baseMVA = 1;",
        "if (nargin) return; end\nmpc.baseMVA = 1;",
        "for k = 1:3\n mpc.bus(k, 3) = 0;\nend",
        "[mpc.bus, mpc.gen] = scale_load(2, mpc.bus, mpc.gen);",
        "x = evalc('mpc.baseMVA = 1');",
        "x = mpc.baseMVA = 1;",
        "load other.mat",
        "my_script",
        "mpc = toggle_softlims(mpc, 'on');",
    ],
)
def test_code_that_may_change_the_case_is_refused(with_code, code):
    with pytest.raises(ruc.InputError, match="is code that can change the case"):
        with_code(code)


def handle(name):
    """As scipy reads one that MATLAB saved."""
    outer = mat_struct()
    outer.function_handle = mat_struct()
    outer.function_handle.function = name
    return MatlabFunction(np.array(outer))


def test_only_the_callbacks_of_modelled_extensions_are_read(peers):
    mpc = loadmat(peers / "dcline_switched_on.mat", simplify_cells=True)["mpc"]
    mpc["userfcn"]["formulation"] = [{"fcn": handle("userfcn_dcline_formulation")}]
    assert len(ruc.read(mpc).dc_lines) == 1
    mpc["userfcn"]["formulation"].append({"fcn": handle("my_constraints")})
    with pytest.raises(ruc.InputError, match="callback functions are not modelled"):
        ruc.read(mpc)
    off = ruc.read(mpc | {"userfcn": {"formulation": np.array([]), "status": {"dcline": 0}}})
    assert (off.dc_lines, "switched off" in off.notes[0]) == ((), True)


def test_reserves_that_pypower_switched_on_are_read():
    reserves = {"zones": np.ones((1, 3)), "req": np.array([50.0]), "cost": np.ones(3)}
    assert ruc.read(toggle_reserves(case9() | {"reserves": reserves}, "on")).reserves[0].requirement_mw == 50


@pytest.fixture
def prescient(peers, tmp_path):
    return shutil.copytree(peers / "prescient_vom", tmp_path / "valley")


def test_costs_that_egret_leaves_out_are_added_with_a_note(prescient):
    case = ruc.read(prescient, day="2020-01-01")
    assert case.units[0].cost(100) == pytest.approx(100 * (10 * 2 + 5))
    for heading in ("VOM", "Non Fuel Shutdown Cost $"):
        assert any(f"unit g: {heading} is added" in note for note in case.notes)


def test_a_blank_continuous_rating_is_no_limit(prescient):
    branches = prescient / "branch.csv"
    branches.write_text(branches.read_text().replace("100,100,100", ",,"))
    case = ruc.read(prescient, day="2020-01-01", hours=1)
    assert (case.lines[0].limit_mw, objective(ruc.run(case))) == (inf, pytest.approx(50 * 25))
    assert any("line ab: Cont Rating is blank" in note for note in case.notes)


@pytest.fixture
def lost_lines(peers, tmp_path):
    def read(text):
        (tmp_path / "list.con").write_text(text)
        case = ruc.read(peers / "three.raw", units=peers / "three_units.csv", outages=tmp_path / "list.con")
        return [outage.lines for outage in case.outages]

    return read


@pytest.mark.parametrize(("name", "line"), [("one_winding", "1_2_3_1_w3"), ("spellings", "1_5_1")])
def test_a_con_file_opens_one_winding_and_has_many_spellings(peers, lost_lines, name, line):
    assert lost_lines((peers / f"{name}.con").read_text()) == [(line,)]


@pytest.mark.parametrize(
    ("event", "lines"),
    [
        ("OPEN THREEWINDING AT BUS 2 TO BUS 3 TO BUS 1", ("1_2_3_1_w2",)),
        ("OPEN BRANCH FROM BUS 3 TO BUS 1 TO BUS 2", ("1_2_3_1_w1", "1_2_3_1_w2")),
        ("trip line from 2 to 1 ckt 2! the spare", ("1_2_2",)),
    ],
)
def test_an_event_opens_what_it_names(lost_lines, event, lines):
    assert lost_lines(f"CONTINGENCY A\n{event}\nEND\n") == [lines]


@pytest.mark.parametrize(
    ("event", "times", "message"),
    [
        ("OPEN LINE FROM BUS 1 TO BUS 5 CKT &1", 1, "multi-section line"),
        ("OPEN THREEWINDING AT BUS 1 TO BUS 2", 1, "three buses"),
        ("", 200_001, "limit of 200,000 outages"),
        ("\n" * 1_000_000, 1, "limit of 1,000,000 lines"),
    ],
    ids=["sections", "two buses", "blocks", "lines"],
)
def test_a_con_file_that_cannot_be_followed_is_refused(lost_lines, event, times, message):
    with pytest.raises(ruc.InputError, match=message):
        lost_lines(f"CONTINGENCY A\n{event}\nEND\n" * times)

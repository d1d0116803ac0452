"""Files that other tools publish."""

import numpy as np
import pytest

from ruc.formats import read
from ruc.formats.psse import read_psse
from ruc.runtime.errors import InputError
from tests.marks import slow_at

REFUSED = {"tiny_uc_2.json": "fuel supply", "tiny_uc_tc_5.json": "generic security constraints"}


def read_raw(path):
    return read_psse(path.read_text(), path.name)


def dc_flows(case, injection_mw):
    """The flows by the two ends of each line, lower name first, for injections by bus name."""
    incidence = np.zeros((len(case.lines), len(case.buses)))
    for row, line in zip(incidence, case.lines, strict=True):
        row[case.bus_index[line.from_bus]], row[case.bus_index[line.to_bus]] = 1, -1
    susceptance = np.array([case.base_mva / (line.reactance_pu * line.tap) for line in case.lines])
    shifted_mw = susceptance * np.radians([line.shift_deg for line in case.lines])
    net_mw = np.array([injection_mw[bus.name] for bus in case.buses]) + incidence.T @ shifted_mw
    angles = np.linalg.lstsq(incidence.T @ (susceptance[:, None] * incidence), net_mw)[0]
    flows = susceptance * (incidence @ angles) - shifted_mw
    return sorted(
        (line.from_bus, line.to_bus, mw) if line.from_bus < line.to_bus else (line.to_bus, line.from_bus, -mw)
        for line, mw in zip(case.lines, flows, strict=True)
    )


def assert_same_flows(first, second):
    random_mw = np.random.default_rng(1).normal(0, 100, len(first.buses))
    injection_mw = dict(zip(first.bus_index, random_mw - random_mw.mean(), strict=True))
    expected = [(a, b, pytest.approx(mw, abs=1e-6)) for a, b, mw in dc_flows(first, injection_mw)]
    assert dc_flows(second, injection_mw) == expected


@pytest.mark.parametrize(
    "folder", slow_at(["matpower", "egret", "unitcommitment-jl", "psse"], "unitcommitment-jl")
)
def test_every_file_is_read_or_refused_with_its_cause(reference_data, folder):
    paths = [path for path in (reference_data / folder).iterdir() if not path.name.startswith("LICENSE")]
    assert paths
    for path in paths:
        if cause := "(?s)1 fault\n.*--units" if folder == "psse" else REFUSED.get(path.name):
            with pytest.raises(InputError, match=cause):
                read(path)
        else:
            assert read(path).units


def test_rts_gmlc_has_the_same_flows_in_every_format(reference_data):
    matpower = read(reference_data / "matpower" / "RTS_GMLC.m")
    assert_same_flows(matpower, read_raw(reference_data / "psse" / "RTS-GMLC.RAW"))
    assert_same_flows(matpower, read(reference_data / "rts-gmlc"))


@pytest.mark.parametrize("name", ["pm_case5", "pm_case24"])
def test_a_raw_file_has_the_flows_of_its_matpower_twin(reference_data, name):
    raw = read_raw(reference_data / "psse" / f"{name}.raw")
    assert_same_flows(read(reference_data / "matpower" / f"{name}.m"), raw)

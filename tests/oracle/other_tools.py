"""The AC power flows of PYPOWER, pypowsybl and PyPSA on a written file, each with its default settings.

Each returns the voltage magnitudes in the file's order of buses. None starts from the file's solution.
"""

import json
import re
import subprocess
import sys
from importlib.util import find_spec
from urllib.parse import unquote

import numpy as np
import pytest

import ruc


def matpower_matrices(path):
    """PYPOWER reads no .m file, so this takes out the numbers, with no code of ruc's."""
    text = path.read_text(encoding="utf-8")
    case = {"version": "2", "baseMVA": float(re.search(r"^mpc.baseMVA = (.*);", text, re.M)[1])}
    for name, rows in re.findall(r"^mpc\.(\w+) = \[\n(.*?)^\];", text, re.M | re.S):
        case[name] = np.array([row.split() for row in rows.split(";\n")[:-1]], dtype=float)
    return case


def by_pypower(path):
    from pypower.api import ppoption, runpf

    case = matpower_matrices(path)
    case["bus"][:, 7:9] = 1, 0
    solved, success = runpf(case, ppoption(VERBOSE=0, OUT_ALL=0))
    assert success
    return solved["bus"][:, 7]


_POWSYBL = """
import sys, pypowsybl
network = pypowsybl.network.load(sys.argv[1])
assert pypowsybl.loadflow.run_ac(network)[0].status.name == "CONVERGED"
buses = network.get_bus_breaker_view_buses()
print((buses.v_mag / buses.voltage_level_id.map(network.get_voltage_levels().nominal_v)).to_json())
"""


def by_pypowsybl(path):
    """In a process of its own, which keeps its Java runtime and its warnings out of the other tests."""
    if not find_spec("pypowsybl"):
        pytest.skip("pypowsybl is not installed")
    done = subprocess.run([sys.executable, "-c", _POWSYBL, path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    voltage_pu = json.loads(done.stdout.strip().splitlines()[-1])
    records = path.read_text().partition("0 / END OF BUS DATA")[0].splitlines()[3:]
    return np.array([voltage_pu[f"B{record.split(',')[0]}"] for record in records], dtype=float)


def by_pypsa(path):
    network = pypsa_network(path)
    assert network.pf().converged.all(axis=None)
    return network.buses_t.v_mag_pu.iloc[0][network.buses.index].to_numpy()


def pypsa_network(path):
    pypsa = pytest.importorskip("pypsa")
    with pypsa.option_context("general.allow_network_requests", False):
        return pypsa.Network(path)


POWER_FLOWS = {".m": by_pypower, ".raw": by_pypowsybl, ".nc": by_pypsa}


def planned_voltages_pu(plan, stage, hour):
    """The case's buses, and then the second bars."""
    rows = plan.ac_buses.query("stage == @stage and hour == @hour")
    return rows.sort_values("bar", kind="stable").voltage_pu.to_numpy()


def line_names(case, path):
    """The name that each line of a case has when ruc reads a file of it."""
    if path.suffix == ".m":
        return {line.name: str(row) for row, line in enumerate(case.lines, 1)}
    if path.suffix == ".nc":
        return {line.name: line.name for line in case.lines}
    branches = re.findall(r"^(\d+), (\d+), (?:0, )?'(\w+)'.* / (.*)", path.read_text(), re.M)
    return {unquote(name): "_".join(record) for *record, name in branches}


def flows_read_back_mw(case, path):
    """The DC flows that ruc finds in an exported hour, in the order of the case's lines."""
    again = ruc.run(ruc.read(path), method="none", workers=1)
    flow_mw = again.flows.query("stage == 'switched'").set_index("line").flow_mw
    names = line_names(case, path)
    return flow_mw.reindex([names[line.name] for line in case.lines], fill_value=0.0).to_numpy()

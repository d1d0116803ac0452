"""Other tools' power flows on an exported hour of the default plan, and ruc's reading of the same files."""

import logging
import tempfile
from pathlib import Path

import numpy as np

import ruc
from benchmarks.harness import print_heading, print_row
from benchmarks.jobs import source_of

TOOLS = {".m": "PYPOWER", ".raw": "pypowsybl", ".nc": "PyPSA"}


def main() -> None:
    from pypower.api import ppoption, rundcpf

    from tests.oracle import other_tools

    logging.disable(logging.WARNING)
    plan = ruc.plan(ruc.read("rts-gmlc"))
    hour = int(plan.split_buses.hour[plan.split_buses.worth.idxmax()])
    texas = (source := source_of("texas")) and ruc.run(
        ruc.read(source, outages=source_of("texas_outages")), max_open=2
    )
    print(f"The plan splits a bus in hour {hour}.\n")
    print_heading("file", "tool", "voltage, p.u.", "plan read back, MW", "Texas read back, MW")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in TOOLS:
            ruc.export(plan, Path(folder, f"plan{suffix}"), hour=hour)
        matrices = other_tools.matpower_matrices(Path(folder, "plan.m"))
        dc_flows_mw = rundcpf(matrices, ppoption(VERBOSE=0, OUT_ALL=0))[0]["branch"][:, 13]
        for suffix, tool in TOOLS.items():
            path = Path(folder, f"plan{suffix}")
            errors = [
                other_tools.POWER_FLOWS[suffix](path)
                - other_tools.planned_voltages_pu(plan, "switched", hour),
                other_tools.flows_read_back_mw(plan.case, path) - dc_flows_mw,
            ]
            if texas:
                ruc.export(texas, path := Path(folder, f"texas{suffix}"))
                own_mw = texas.flows.query("stage == 'switched'").flow_mw.to_numpy()
                errors.append(other_tools.flows_read_back_mw(texas.case, path) - own_mw)
            print_row(suffix, tool, *(f"{np.abs(each).max():.0e}" for each in errors))

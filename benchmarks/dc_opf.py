"""One DC OPF of a case in memory, against pandapower and PYPOWER. Arguments: pglib cases."""

import re
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ruc
from benchmarks.harness import clock, measure, peer_cap_s, print_duel, print_duel_heading
from benchmarks.jobs import figures_of

CASES = ("118_ieee", "1354_pegase", "2869_pegase", "9241_pegase")
"""Their costs are linear, so chords change nothing."""
PYPOWER_OPTIONS = {"VERBOSE": 0, "OUT_ALL": 0, "OPF_ALG_DC": 200}
"""Its own solver, whatever others are installed."""


def run_ours(path: Path) -> dict[str, Any]:
    case, run = ruc.read(path), ruc.run
    with clock():
        result = run(case, method="none")
    return figures_of(result)


def run_pandapower(path: Path) -> dict[str, Any]:
    import pandapower
    from pandapower.converter.pypower import from_ppc

    network = from_ppc(matpower_arrays(path))
    with clock():
        pandapower.rundcopp(network)
    return {"cost": float(network.res_cost)}


def run_pypower(path: Path) -> dict[str, Any]:
    from pypower.api import ppoption, rundcopf

    arrays = matpower_arrays(path)
    with clock():
        solved = rundcopf(arrays, ppoption(**PYPOWER_OPTIONS))
    if not solved["success"]:
        raise SystemExit("did not converge")
    return {"cost": float(solved["f"])}


def matpower_arrays(path: Path) -> dict[str, Any]:
    """Enough of a parser for pglib's regular files, so that the peers' input owes nothing to ruc."""
    import numpy as np

    text = re.sub("%.*", "", path.read_text(encoding="utf-8"))
    tables = re.findall(r"mpc\.(bus|gen|branch|gencost) = \[(.*?)\]", text, re.DOTALL)
    arrays = {name: np.loadtxt(rows.replace(";", "").splitlines(), ndmin=2) for name, rows in tables}
    # With fewer columns PYPOWER takes the case for its first format, and drops the angle limits.
    arrays["gen"] = np.pad(arrays["gen"], ((0, 0), (0, 21 - arrays["gen"].shape[1])))
    return {"version": "2", "baseMVA": float(re.findall(r"mpc\.baseMVA = ([\d.]+)", text)[0]), **arrays}


def main(*names: str) -> None:
    from ruc.formats.bundled import find_pglib

    peers = {"pandapower": run_pandapower, "PYPOWER": run_pypower}
    if int(version("pandas").partition(".")[0]) > 2:
        print("pandapower is left out: its converter of cases needs pandas 2", file=sys.stderr)
        del peers["pandapower"]
    print_duel_heading("case and peer", "peer")
    for name in names or CASES:
        ours = measure(run_ours, find_pglib(name))
        for peer, job in peers.items():
            print_duel(f"{name}, {peer}", ours, measure(job, find_pglib(name), cap_s=peer_cap_s(ours)))

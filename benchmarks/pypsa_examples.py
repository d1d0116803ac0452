"""The cost of PyPSA's example networks at their solved sizes, against PyPSA. Argument: a folder of .nc files.

PyPSA's source distribution has them in ``examples/networks``.
"""

from pathlib import Path

import ruc
from benchmarks.harness import print_heading, print_row
from benchmarks.pypsa_peer import load, optimise


def main(folder: str = "") -> None:
    if not folder:
        print("Skipped: give the folder of the networks.")
        return
    print_heading("network", "ruc $", "PyPSA $", "difference")
    for path in sorted(Path(folder).rglob("*.nc")):
        network = load(str(path))
        try:
            ruc.read(network)
        except ruc.InputError as error:
            print_row(path.stem, f"refused: {str(error).splitlines()[-1].strip()}", "", "")
            continue
        optimise(network)
        totals = ruc.run(network, method="none").summary["totals"]
        ours = totals["baseline_cost"] + totals["baseline_penalty"]
        network.optimize.fix_optimal_capacities()
        theirs = optimise(network)["cost"]
        print_row(path.stem, f"{ours:,.2f}", f"{theirs:,.2f}", f"{abs(ours / theirs - 1):.0e}")

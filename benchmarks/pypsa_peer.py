"""A day of PyPSA's German grid, against PyPSA on the same HiGHS. Arguments: solve, process."""

import logging
from typing import Any

import ruc
from benchmarks.harness import choose, clock, measure, print_duel, print_duel_heading
from benchmarks.jobs import figures_of, run_command, source_of

ROWS = {"solve": "from a network in memory", "process": "the whole process, from the file"}


def load(path: str) -> Any:
    import pypsa

    logging.disable(logging.WARNING)
    pypsa.options.general.allow_network_requests = False
    return pypsa.Network(path)


def run_ours(path: str) -> dict[str, Any]:
    """Our time includes reading the network, the tables and their check."""
    network, run = load(path), ruc.run
    with clock():
        result = run(network, method="none")
    return figures_of(result)


def run_pypsa(path: str) -> dict[str, Any]:
    network = load(path)
    with clock():
        return optimise(network)


def run_pypsa_process(path: str) -> dict[str, Any]:
    """It writes nothing, while ``ruc run`` writes its tables and its report."""
    return optimise(load(path))


def optimise(network: Any) -> dict[str, Any]:
    status, condition = network.optimize(solver_name="highs")
    if status != "ok":
        raise SystemExit(condition)
    return {"cost": float(network.objective)}


def main(*names: str) -> None:
    rows = choose(names, ROWS)
    if not (path := source_of("scigrid")):
        return
    print_duel_heading("SciGRID-DE, 24 hours", "PyPSA")
    if "solve" in rows:
        print_duel(ROWS["solve"], measure(run_ours, path), measure(run_pypsa, path))
    if "process" in rows:
        print_duel(ROWS["process"], run_command(path, "--method", "none"), measure(run_pypsa_process, path))

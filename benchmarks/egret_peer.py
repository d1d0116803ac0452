"""Egret as a peer: its commitment on HiGHS through Pyomo's ``appsi_highs``, and its parser of RTS-GMLC."""

import logging
import shutil
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from benchmarks.harness import clock


def run_egret(path: str, gap: float, pglib_uc: bool = False) -> dict[str, Any]:
    """Read a file and commit it by Egret's default formulation."""
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import solve_unit_commitment
    from egret.parsers.pglib_uc_parser import create_ModelData

    _offer_highs()
    for library in ("egret", "pyomo"):
        logging.getLogger(library).setLevel(logging.ERROR)
    with clock():
        data = create_ModelData(path) if pglib_uc else ModelData.read(path)
        solved = solve_unit_commitment(
            data, "highs", mipgap=None, solver_tee=False, solver_options={"mip_rel_gap": gap}
        )
    return {"cost": solved.data["system"]["total_cost"]}


def _offer_highs() -> None:
    """Egret reads a solver's ``name`` and calls its ``reset``, and Pyomo's persistent HiGHS has neither."""
    import pyomo.opt

    make_solver = pyomo.opt.SolverFactory

    def make_highs(name: str) -> Any:
        highs = make_solver("appsi_highs")
        vars(highs).update(name=name, reset=lambda: None)
        return highs

    pyomo.opt.SolverFactory = make_highs  # type: ignore[assignment]


def write_rts_gmlc(folder: Path, day: str, hours: int = 24) -> dict[str, Path]:
    """One day as Egret JSON: ``base`` with no outages, and ``n-1`` with each line that is no bridge."""
    from egret.parsers.rts_gmlc.parser import create_ModelData

    import ruc

    logging.getLogger("egret").setLevel(logging.ERROR)
    start = datetime.fromisoformat(day)
    data = create_ModelData(str(_source_data(folder)), start, start + timedelta(hours=hours))
    for _, unit in data.elements("generator", generator_type="thermal"):
        # On, at its minimum and free to stop, as ruc reads RTS-GMLC.
        unit.update(
            initial_status=unit["min_up_time"] + 1, initial_p_output=unit["p_min"], initial_q_output=0
        )
    paths = {security: folder / f"{day}-{security}.json" for security in ("base", "n-1")}
    data.write(str(paths["base"]))
    outages = ruc.read("rts-gmlc", day=day).outages
    data.data["elements"]["contingency"] = {
        each.name: {"branch_contingency": each.lines[0]} for each in outages
    }
    data.write(str(paths["n-1"]))
    return paths


def _source_data(folder: Path) -> Path:
    """A copy of the data package's day-ahead files, with the table of reserves that it lacks."""
    import pandas as pd

    import ruc
    from ruc.formats.rts_gmlc import packaged_source_data
    from ruc.formats.rts_gmlc.reserves import PROVIDERS

    copy = folder / "rts-gmlc" / "SourceData"
    if copy.exists():
        return copy
    shutil.copytree(
        packaged_source_data().parent, copy.parent, ignore=shutil.ignore_patterns("REAL_TIME*", "origin")
    )
    pointers = pd.read_csv(copy / "timeseries_pointers.csv")
    pointers[pointers.Simulation == "DAY_AHEAD"].to_csv(copy / "timeseries_pointers.csv", index=False)
    reserves = pd.DataFrame(
        {
            "Reserve Product": reserve.name,
            "Timeframe (sec)": 60 * reserve.response_min,
            "Requirement (MW)": 0,  # The hourly series take its place.
            "Eligible Regions": reserve.zone or "(1,2,3)",
            "Eligible Device Categories": "(Generator)",
            "Eligible Device SubCategories": f"({','.join(PROVIDERS)})",
            "Direction": reserve.direction.title(),
        }
        for reserve in ruc.read(hours=1).reserves
    )
    reserves.to_csv(copy / "reserves.csv", index=False)
    return copy

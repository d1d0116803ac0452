"""The AC tables that follow from the others: flows, each unit's MVAr, and the support that a refusal names.

A stored result that lacks the option ``ac_commit`` predates them.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ruc.schema.columns import AC_TABLES
from ruc.verify.ac.network import loadings_mva, rounding_mva, unit_limits_mvar, units_mvar
from ruc.verify.ac.reading import AcRecord
from ruc.verify.reading.record import STAGE, axis, hour_axis
from ruc.verify.reading.rows import Table, whole_tables

COLUMNS = {
    "ac_flows": AC_TABLES["ac_flows"],
    "ac_dispatch": ("stage", "hour", "generator", "output_mvar"),
    "ac_trials": ("hour", "status", "support_bus", "support_mvar"),
}


def check_ac_details(record: AcRecord, frames: Mapping[str, pd.DataFrame], flows_mva: np.ndarray) -> None:
    if "ac_commit" in record.options and (tables := whole_tables(frames, COLUMNS, record.faults)):
        _check_flows(record, tables["ac_flows"], flows_mva)
        _check_unit_mvar(record, tables["ac_dispatch"])
        _check_support(record, tables["ac_trials"])


def _check_flows(record: AcRecord, table: Table, flows_mva: np.ndarray) -> None:
    case, lines = record.case, record.about("line", record.case.lines)
    listed = table.spread(
        {"stage": STAGE, "hour": hour_axis(case), "line": axis("line", case.lines)}, complete=False
    )
    lines.forbid(record.solved[..., None] & (listed["listed"] == 0), "ac_flows has no row for it")
    tolerance = record.tolerance_mw + rounding_mva(record)
    for end, flow_mva in zip(("from", "to"), flows_mva, strict=True):
        lines.equal(f"{end}_mw", listed[f"{end}_mw"], flow_mva.real, tolerance)
        lines.equal(f"{end}_mvar", listed[f"{end}_mvar"], flow_mva.imag, tolerance)
    limit_mva = record.series(case.lines, "limit_mw")
    limit_mva = np.where(limit_mva > 0, limit_mva, np.inf)
    true_pct = 100 * loadings_mva(record, flows_mva) / limit_mva
    lines.equal("loading_pct", np.nan_to_num(listed["loading_pct"]), true_pct, 100 * tolerance / limit_mva)


def _check_unit_mvar(record: AcRecord, table: Table) -> None:
    case, units = record.case, record.about("unit", record.case.units)
    keys = {"stage": STAGE, "hour": hour_axis(case), "generator": axis("unit", case.units)}
    output_mvar, live = (
        table.spread(keys, complete=False)["output_mvar"],
        record["ac_buses"]["voltage_pu"] > 0,
    )
    least, most = unit_limits_mvar(record)
    units.within(
        "output_mvar", output_mvar, least, most, record.tolerance_mw, record.at_parts(live, case.units)
    )
    summed = record.at_buses(output_mvar, case.units)
    record.about_buses().equal(
        "the units' output_mvar", summed * live, units_mvar(record) * live, record.tolerance_mw
    )


def _check_support(record: AcRecord, table: Table) -> None:
    is_named = table.cells("support_bus") != ""
    table.find("support_bus", list(record.case.bus_index), where=is_named)
    mvar = table.numbers(["hour"], {"support_mvar": ~is_named})["support_mvar"]
    table.rows.forbid(is_named != (mvar > 0), "support_bus and a positive support_mvar must come together")
    table.rows.forbid(is_named & (table.cells("status") == "saves"), "passed, so it needs no support")

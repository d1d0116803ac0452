"""The checks of the units that are added: to a given commitment, which stays on, and for the sake of AC."""

from collections.abc import Mapping

import pandas as pd

from ruc.schema.columns import AC_ADDED, ADDED_UNITS
from ruc.verify import tolerances
from ruc.verify.reading.record import Record, axis, hour_axis
from ruc.verify.reading.rows import Table, has_columns


def check_added(record: Record, tables: Mapping[str, pd.DataFrame]) -> None:
    case, faults, is_fixed = record.case, record.faults, record.options["commit"] == "fixed"
    if not is_fixed and "added" not in tables and all(unit.committed is None for unit in case.units):
        return
    given = record.series(case.units, "committed", 0.0) > 0
    may_choose = record.committable & (record.series(case.units, "in_service") > 0)
    units, added = record.about("unit", case.units), record.on & may_choose & ~given
    units.forbid(may_choose & given & ~record.on, "is off but committed")
    units.forbid(added & is_fixed, "is on, but not in the fixed commitment")
    if not has_columns(tables, "added", ADDED_UNITS, faults):
        return
    keys = {"hour": hour_axis(case), "generator": axis("unit", case.units)}
    listed = Table("added", tables["added"], ADDED_UNITS, faults).spread(keys, complete=False)["listed"] > 0
    in_baseline = faults.along(*keys.values())
    in_baseline.forbid(listed & ~added[0], "is not added to the commitment, but added lists it")
    in_baseline.forbid(~listed & added[0], "is added to the commitment, but added has no row for it")
    summary = faults.along(("stage", ["summary"]))
    for name, true in (
        ("added_unit_hours", added[0].sum() * case.period_h),
        ("added_cost", record["dispatch"]["cost"][0][added[0]].sum()),
    ):
        summary.equal(f"totals.{name}", record.totals[name], true, tolerances.for_dollars(true))


def check_ac_added(record: Record, tables: Mapping[str, pd.DataFrame]) -> None:
    case, faults = record.case, record.faults
    if not (record.options.get("ac_commit") and has_columns(tables, "ac_added", AC_ADDED, faults)):
        return
    table = Table("ac_added", tables["ac_added"], AC_ADDED, faults)
    table.find("bus", list(case.bus_index))
    keys = {"hour": hour_axis(case), "generator": axis("unit", case.units)}
    listed, units = table.spread(keys, complete=False)["listed"] > 0, record.about("unit", case.units)
    must_run = (record.series(case.units, "must_run") > 0) | (record.series(case.units, "committed", 0.0) > 0)
    units.forbid(listed & ~record.on, "is off, but ac_added lists it")
    units.forbid(
        listed & record.on & (must_run | ~record.committable), "must run anyway, but ac_added lists it"
    )

"""The generators of RTS-GMLC, as units and as storage."""

import math
from dataclasses import replace
from itertools import count

from ruc.case import Piecewise, Storage, Unit
from ruc.case.renewables import is_wind_or_solar
from ruc.case.series import as_series
from ruc.formats.diagnostics import note_on
from ruc.formats.rts_gmlc.files import Files, Record
from ruc.formats.rts_gmlc.series import TimeSeries
from ruc.runtime.errors import InputError

INITIAL_STATUS = "initial_status.csv"
CO2_RATE = "Emissions CO2 Lbs/MMBTU"
TONNES_PER_POUND = 0.45359237e-3
STORAGE_TYPES = ("STORAGE", "CSP")
_ALWAYS_ON_TYPES = ("WIND", "PV", "RTPV", "HYDRO", "ROR", "SYNC_COND")


def is_storage(record: Record) -> bool:
    """Whether a generator is a store, by its type or, as in Egret, by its fuel."""
    return record.text("Unit Type").upper() in STORAGE_TYPES or (
        record.text("Fuel", "").upper() == "STORAGE" and record.optional("Output_pct_0") is None
    )


def read_unit(record: Record, files: Files, series: TimeSeries) -> Unit:
    name = record.text("GEN UID")
    lows, highs = series.of(name, "PMin MW"), series.of(name, "PMax MW")
    min_mw = record.number("PMin MW", lows[0] if lows else 0.0)
    max_mw = record.number("PMax MW", max(highs) if highs else None)
    unit = Unit(
        name=name,
        place=f"{record.place}, unit {name}",
        bus=files.bus(record, "Bus ID"),
        fuel=record.text("Fuel", ""),
        min_mw=as_series(lows or [min_mw]),
        max_mw=as_series(highs or [max_mw]),
        min_mvar=record.number("QMin MVAR", -math.inf),
        max_mvar=record.number("QMax MVAR", math.inf),
    )
    if record.text("Unit Type").upper() in _ALWAYS_ON_TYPES:
        rated_mw = record.optional("PMax MW") if is_wind_or_solar(unit) else None
        return replace(
            unit,
            committable=False,
            rated_mw=rated_mw,
            co2_t_per_mwh=0.0 if record.optional(CO2_RATE) == 0 else None,
        )
    ramp_mw_per_h = 60 * record.number("Ramp Rate MW/Min", math.inf)
    min_up_h = record.number("Min Up Time Hr", 0.0)
    return replace(
        unit,
        cost=Piecewise(
            _by_output(record, max_mw, record.number("Fuel Price $/MMBTU"), record.optional("VOM") or 0.0)
        ),
        co2_curve=_co2_curve(record, max_mw),
        min_up_h=min_up_h,
        min_down_h=record.number("Min Down Time Hr", 0.0),
        ramp_up_mw_per_h=ramp_mw_per_h,
        ramp_down_mw_per_h=ramp_mw_per_h,
        startup_limit_mw=unit.min_mw,
        shutdown_limit_mw=unit.min_mw,
        startup_costs=_startup_costs(record),
        shutdown_cost=record.optional("Non Fuel Shutdown Cost $") or 0.0,
        initial_h=min_up_h + 1,
        initial_mw=min_mw,
    )


def with_initial_status(units: list[Unit], files: Files) -> list[Unit]:
    """The units with Prescient's initial status: a column each, of hours on or off and then output."""
    if not files.has(INITIAL_STATUS):
        return units
    known = {unit.name: unit for unit in units}
    table = files.table(INITIAL_STATUS, known)
    if not table.rows:
        raise InputError(
            f"{table.source} needs a row of hours on, or off as a negative number, under the names"
        )
    unknown, unlisted = [], {unit.name: None for unit in units if unit.committable}
    spelt = {name.casefold(): name for name in known}
    for column, heading in enumerate(map(table.text, table.header)):
        name = heading if heading in known else spelt.get(heading.casefold(), heading)
        if name not in known:
            unknown.append(name)
        elif known[name].committable:
            unlisted.pop(name, None)
            hours = table.take([0]).filled_numbers(column)[0]
            given = table.take([1]).numbers(column)[0] if len(table.rows) > 1 else None
            output_mw = None if hours < 0 else known[name].initial_mw if given is None else given
            known[name] = replace(known[name], initial_h=hours, initial_mw=output_mw)
    files.notes += note_on("", unknown, f"in {table.source}, but not among the units")
    files.notes += note_on("unit", list(unlisted), f"not in {table.source}, so it begins on, at minimum")
    return [known[unit.name] for unit in units]


def read_storage(record: Record, files: Files, series: TimeSeries) -> Storage:
    """The battery, or the solar plant with a heat store. A store ends at least as full as it began."""
    name = record.text("GEN UID")
    heads = [
        row
        for row in files.records("storage.csv", "GEN UID")
        if row.text("GEN UID") == name and row.text("position", "head").lower() == "head"
    ]
    if not heads:
        raise InputError(f"storage.csv has no head storage for {name}")
    initial_mwh = 1000 * heads[0].number("Initial Volume GWh")
    efficiency = math.sqrt(max(record.optional("Storage Roundtrip Efficiency") or 100, 0) / 100)
    return Storage(
        name=name,
        place=f"{record.place}, storage {name}",
        bus=files.bus(record, "Bus ID"),
        max_mwh=1000 * heads[0].number("Max Volume GWh"),
        max_charge_mw=record.optional("Pump Load MW") or 0.0,
        max_discharge_mw=record.number("PMax MW"),
        min_discharge_mw=record.number("PMin MW", 0.0),
        charge_efficiency=efficiency,
        discharge_efficiency=efficiency,
        inflow_mw=as_series(series.of(heads[0].text("Storage"), "Natural_Inflow", name) or [0.0]),
        initial_mwh=initial_mwh,
        final_min_mwh=initial_mwh,
    )


def _co2_curve(record: Record, max_mw: float) -> tuple[tuple[float, float], ...]:
    if (pounds := record.optional(CO2_RATE)) is None:
        return ()
    return tuple(dict(_by_output(record, max_mw, pounds * TONNES_PER_POUND)).items())


def _by_output(
    record: Record, max_mw: float, per_mmbtu: float, per_mwh: float = 0.0
) -> tuple[tuple[float, float], ...]:
    """An hour's cost or CO2 by output. The heat rate, in BTU/kWh, is first average, and then incremental."""
    points = [(0.0, 0.0)]
    for step in count():
        share = record.optional(f"Output_pct_{step}")
        if share is None:
            break
        # Shares have nine digits, which would leave slivers of segments beside the minimum.
        mw, (last_mw, last) = round(share * max_mw, 4), points[-1]
        heat_rate = record.number(f"HR_incr_{step}" if step else "HR_avg_0")
        points.append((mw, last + (mw - last_mw) * (heat_rate / 1000 * per_mmbtu + per_mwh)))
    return tuple(points[1:])


def _startup_costs(record: Record) -> tuple[tuple[float, float], ...]:
    """Start-up costs. No step begins before the minimum down time, and in a tie the colder step holds."""
    min_down_h, fuel_price = record.number("Min Down Time Hr", 0.0), record.number("Fuel Price $/MMBTU")
    fixed_cost = record.optional("Non Fuel Start Cost $") or 0.0
    steps = {}
    for state in ("Hot", "Warm", "Cold"):
        hours, heat = record.optional(f"Start Time {state} Hr"), record.optional(f"Start Heat {state} MBTU")
        if hours is not None and heat is not None:
            steps[max(hours, min_down_h)] = heat * fuel_price + fixed_cost
    # The first step holds from the minimum down time, even where its time is 9999 for "none".
    costs = list(steps.items()) or [(min_down_h, fixed_cost)]
    return ((min_down_h, costs[0][1]), *costs[1:])

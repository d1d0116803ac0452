"""The writer of PyPSA's netCDF files, through PyPSA itself. A case may have many periods."""

import re
from collections.abc import Iterable, Mapping
from math import inf, isclose, nan
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ruc.case import Bus, Case, DcLine, Line, Polynomial, Storage, Unit
from ruc.case.costs import Curve
from ruc.case.power_flow_case import PowerFlowCase, holds_voltage, with_load_added
from ruc.case.series import Series, as_series, at, extremes, whole_periods
from ruc.formats.conventions.held_dispatch import HELD
from ruc.formats.conventions.left_out import note_left_out
from ruc.formats.conventions.written_names import fitted, printable
from ruc.formats.diagnostics import Diagnostics
from ruc.runtime.libraries import Network, failing_as, using

Attributes: TypeAlias = dict[str, Any]
"""The attributes of one component. A tuple has a value for each snapshot."""

WRITTEN = ("costs", "fuels", "coordinates", "storage")
WRITTEN_FOR_MANY_PERIODS = (
    *("start-up and shut-down costs", "start-up and shut-down limits"),
    *("minimum times", "initial states", "ramp limits"),
)
DEFAULT_KV = 1.0


def write_netcdf(flow: PowerFlowCase, path: Path, diagnostics: Diagnostics) -> None:
    case = _with_fixed_losses_as_load(flow, diagnostics)
    note_left_out(case, WRITTEN + WRITTEN_FOR_MANY_PERIODS * (case.periods > 1), diagnostics)
    if unknown := [bus.name for bus in case.buses if not bus.base_kv]:
        diagnostics.note(f"Buses with no base_kv are written at {DEFAULT_KV:g} kV", *unknown)
    branches = {line.name: _branch(flow, line, diagnostics) for line in case.lines}
    transformers = {line.name for line in case.lines if flow.is_transformer(line)}
    components: dict[str, dict[str, Attributes]] = {
        "Carrier": {name: {} for name in ("AC", *(unit.fuel for unit in case.units)) if name},
        "Bus": {bus.name: _bus(flow, bus) for bus in case.buses},
        "Load": {
            bus.name: {"bus": bus.name, "p_set": bus.load_mw, "q_set": bus.load_mvar}
            for bus in case.buses
            if bus.load_mw or bus.load_mvar
        },
        "ShuntImpedance": {
            bus.name: {"bus": bus.name, "b": bus.shunt_mvar / _kv(bus) ** 2}
            for bus in case.buses
            if bus.shunt_mvar
        },
        "Line": {name: each for name, each in branches.items() if name not in transformers},
        "Transformer": {name: each for name, each in branches.items() if name in transformers},
        "Link": {line.name: _link(line) for line in case.dc_lines},
        "Generator": {unit.name: _generator(flow, unit, diagnostics) for unit in case.units},
        "StorageUnit": {store.name: _storage_unit(store, diagnostics) for store in case.storage},
    }
    with using("pypsa", diagnostics.source, "writing") as pypsa:
        network = pypsa.Network(name=printable(flow.title))
        network.set_snapshots(_snapshots(case))
        network.snapshot_weightings.loc[:, :] = case.period_h
        _add(network, components, diagnostics)
        if flow.output_mva is not None:
            network.meta = {"ruc": HELD}
        if flow.voltages:
            voltage_pu, angle_deg = np.array([flow.voltage(bus) for bus in case.buses]).T
            for name, values in (("v_mag_pu", voltage_pu), ("v_ang", np.radians(angle_deg))):
                network.buses_t[name] = pd.DataFrame([values], network.snapshots, network.buses.index)
        with failing_as(f"PyPSA cannot write {diagnostics.source}", "check that the disk has room"):
            network.export_to_netcdf(path)


def _with_fixed_losses_as_load(flow: PowerFlowCase, diagnostics: Diagnostics) -> Case:
    """The case with its shunt conductances, which PyPSA's optimisation skips, and DC lines' fixed losses."""
    case, drawn_mw = flow.case, []
    for bus in filter(lambda bus: bus.shunt_mw, case.buses):
        diagnostics.note("The MW of shunts are part of the load", f"bus {bus.name}")
        drawn_mw.append((bus.name, bus.shunt_mw * flow.voltages.get(bus.name, (1.0,))[0] ** 2))
    for line in filter(lambda line: line.loss_mw, case.dc_lines):
        diagnostics.note("The fixed losses of DC lines are part of the load", line.name)
        drawn_mw.append((line.to_bus, line.loss_mw))
    return with_load_added(case, drawn_mw)


def _snapshots(case: Case) -> pd.Index:
    """Times by the first period's clock, since PyPSA takes no time zone, or else numbers from 1."""
    if not (start := case.times[0][:16] if case.times else case.day):
        return pd.RangeIndex(1, case.periods + 1)
    return pd.date_range(start, periods=case.periods, freq=pd.Timedelta(minutes=case.period_min))


def _add(
    network: Network, components: Mapping[str, Mapping[str, Attributes]], diagnostics: Diagnostics
) -> None:
    every_name = (name for rows in components.values() for name in rows)
    written = fitted(every_name, lambda name: re.sub("[\0\ud800-\udfff]", " ", name), "name", diagnostics)
    for kind, rows in components.items():
        if not rows:
            continue
        table = pd.DataFrame(list(rows.values()), index=[written[name] for name in rows])
        for column in table.columns.intersection(["bus", "bus0", "bus1", "carrier"]):
            table[column] = [written.get(name, name) for name in table[column]]
        network.add(kind, table.index, **{name: [at(v, 0) for v in values] for name, values in table.items()})
        for attribute, values in table.items():
            if series := {name: value for name, value in values.items() if isinstance(value, tuple)}:
                network.components[kind].dynamic[attribute] = pd.DataFrame(series, network.snapshots)


def _kv(bus: Bus) -> float:
    return bus.base_kv or DEFAULT_KV


def _per_unit(values: Series | np.ndarray, nominal: float) -> Series:
    return as_series(np.atleast_1d(values) / (nominal or 1.0))


def _nominal(*limits: Series) -> float:
    """The largest size of some limits, among those that are finite."""
    return max((abs(mw) for limit in limits for mw in extremes(limit) if abs(mw) < inf), default=0.0)


def _bus(flow: PowerFlowCase, bus: Bus) -> Attributes:
    return {
        "v_nom": _kv(bus),
        "x": bus.longitude or 0.0,
        "y": bus.latitude or 0.0,
        "v_mag_pu_set": flow.voltage(bus)[0],
        "v_mag_pu_min": bus.min_voltage_pu,
        "v_mag_pu_max": bus.max_voltage_pu,
    }


def _branch(flow: PowerFlowCase, line: Line, diagnostics: Diagnostics) -> Attributes:
    """A line in ohms at its from bus, or a transformer in per unit of its rating."""
    if isinstance(line.in_service, tuple):
        diagnostics.note("Lines that are out of service for some hours are in service in all", line.name)
    if isinstance(line.shift_deg, tuple):
        diagnostics.note("Phase shifts that vary by hour keep their first value", line.name)
    base_mva = flow.case.base_mva
    rating_mw = _nominal(line.limit_mw) or base_mva
    scale, winding = _kv(flow.bus(line.from_bus)) ** 2 / base_mva, {}
    if flow.is_transformer(line):
        scale = rating_mw / base_mva
        winding = {"model": "pi", "tap_ratio": line.tap, "phase_shift": at(line.shift_deg, 0)}
    return winding | {
        "bus0": line.from_bus,
        "bus1": line.to_bus,
        "r": line.resistance_pu * scale,
        "x": line.reactance_pu * scale,
        "b": line.charging_pu / scale,
        "s_nom": rating_mw,
        "s_max_pu": _per_unit(line.limit_mw, rating_mw),
        "active": bool(np.any(line.in_service)),
    }


def _link(line: DcLine) -> Attributes:
    rating_mw = _nominal(line.min_mw, line.max_mw) or 1.0
    return {
        "bus0": line.from_bus,
        "bus1": line.to_bus,
        "p_nom": rating_mw,
        "p_min_pu": _per_unit(line.min_mw, rating_mw),
        "p_max_pu": _per_unit(line.max_mw, rating_mw),
        "p_set": line.min_mw if line.min_mw == line.max_mw else nan,
        "efficiency": 1 - line.loss_fraction,
        "marginal_cost": line.price,
    }


def _generator(flow: PowerFlowCase, unit: Unit, diagnostics: Diagnostics) -> Attributes:
    case, size_mw, is_active = flow.case, _nominal(unit.min_mw, unit.max_mw), bool(np.any(unit.in_service))
    commits = case.periods > 1 and unit.committable and not np.all(unit.must_run)
    serves = np.array(unit.in_service) if is_active else True
    is_slack = flow.slack_units.get(flow.island[unit.bus]) is unit
    attributes = {
        "bus": unit.bus,
        "carrier": unit.fuel,
        "active": is_active,
        "control": "Slack" if is_slack else "PV" if holds_voltage(unit) else "PQ",
        "p_nom": size_mw,
        # PyPSA holds a committable unit off where its maximum is below its minimum.
        "p_min_pu": _per_unit(np.multiply(unit.min_mw, commits or serves), size_mw),
        "p_max_pu": _per_unit(np.multiply(unit.max_mw, serves), size_mw),
        **_costs(unit, case.periods, commits, diagnostics),
    }
    if flow.output_mva is not None:
        attributes |= {"p_set": flow.output(unit).real, "q_set": flow.output(unit).imag}
    if case.periods > 1:
        attributes |= _commitment(unit, commits, case.period_h, size_mw or 1.0)
    return attributes


def _costs(unit: Unit, periods: int, commits: bool, diagnostics: Diagnostics) -> Attributes:
    """A quadratic cost. Any other curve becomes its chord from the least output to the most."""

    def terms(curve: Curve, least_mw: float, most_mw: float) -> Iterable[float]:
        if isinstance(curve, Polynomial) and not any(curve.coefficients[3:]):
            return (*curve.coefficients, 0.0, 0.0, 0.0)[:3]
        price = (curve(most_mw) - curve(least_mw)) / (most_mw - least_mw) if most_mw > least_mw else 0.0
        no_load = curve(least_mw) - price * least_mw
        corners_mw = curve.corners_mw(least_mw, most_mw, 2)
        if not all(isclose(curve(mw), no_load + price * mw, abs_tol=1e-6) for mw in corners_mw):
            diagnostics.note("Costs that are not quadratic are a straight line between their ends", unit.name)
        return no_load, price, 0.0

    curves = unit.cost if isinstance(unit.cost, tuple) else (unit.cost,) * periods
    by_period = (terms(curve, at(unit.min_mw, t), at(unit.max_mw, t)) for t, curve in enumerate(curves))
    no_load, linear, quadratic = map(as_series, zip(*by_period, strict=True))
    if not commits and np.any(unit.in_service) and not np.allclose(no_load, 0):
        diagnostics.note("PyPSA counts no no-load cost for a unit that is always on", unit.name)
    return {"stand_by_cost": no_load, "marginal_cost": linear, "marginal_cost_quadratic": quadratic}


def _commitment(unit: Unit, commits: bool, period_h: float, size_mw: float) -> Attributes:
    """The attributes that tie snapshots together. A unit with no initial state begins on, free to stop."""

    def ramps(ramp_mw_per_h: Series, limit_mw: Series | None) -> tuple[Series, float]:
        """The ramp, and the limit at a start or a stop, in per unit. NaN is no limit."""
        step_mw = np.atleast_1d(ramp_mw_per_h) * period_h
        edge_mw = extremes(unit.min_mw)[1] + step_mw.max() if limit_mw is None else extremes(limit_mw)[1]
        return (
            _per_unit(np.minimum(step_mw, size_mw), size_mw) if step_mw.min() < size_mw else nan,
            edge_mw / size_mw if commits and edge_mw < size_mw else nan,
        )

    rise, start = ramps(unit.ramp_up_mw_per_h, unit.startup_limit_mw)
    fall, stop = ramps(unit.ramp_down_mw_per_h, unit.shutdown_limit_mw)
    initial_h = (commits and unit.initial_h) or max(unit.min_up_h, period_h)
    return {
        "committable": commits,
        "start_up_cost": unit.startup_costs[-1][1] if unit.startup_costs else 0.0,
        "shut_down_cost": unit.shutdown_cost,
        "min_up_time": whole_periods(unit.min_up_h, period_h),
        "min_down_time": whole_periods(unit.min_down_h, period_h),
        "up_time_before": whole_periods(initial_h, period_h),
        "down_time_before": whole_periods(-initial_h, period_h),
        "p_init": unit.initial_mw or nan,
        "ramp_limit_up": rise,
        "ramp_limit_down": fall,
        "ramp_limit_start_up": start,
        "ramp_limit_shut_down": stop,
    }


def _storage_unit(store: Storage, diagnostics: Diagnostics) -> Attributes:
    least = (
        store.min_mwh,
        store.min_charge_mw,
        store.min_discharge_mw,
        store.final_min_mwh,
        store.charge_price,
    )
    if any(least) or store.final_max_mwh < inf or isinstance(store.max_mwh, tuple):
        note = "Storage has no minimums, final level, price of charging or capacity by hour"
        diagnostics.note(note, store.name)
    rating_mw = _nominal(store.max_charge_mw, store.max_discharge_mw) or 1.0
    return {
        "bus": store.bus,
        "p_nom": rating_mw,
        "p_min_pu": _per_unit(store.max_charge_mw, -rating_mw),
        "p_max_pu": _per_unit(store.max_discharge_mw, rating_mw),
        "max_hours": extremes(store.max_mwh)[1] / rating_mw,
        "efficiency_store": store.charge_efficiency,
        "efficiency_dispatch": store.discharge_efficiency,
        "standing_loss": store.leak_per_h,
        "inflow": store.inflow_mw,
        "cyclic_state_of_charge": store.cyclic,
        "state_of_charge_initial": store.initial_mwh,
        "marginal_cost": store.discharge_price,
    }

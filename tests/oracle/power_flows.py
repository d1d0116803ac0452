"""AC outages by PYPOWER, from a plan's tables alone, and the plan's rules applied to them. One island."""

import warnings
from dataclasses import dataclass

import numpy as np
from pypower.makeYbus import makeYbus
from pypower.newtonpf import newtonpf
from pypower.ppoption import ppoption

from ruc.case.series import at

QUIET = ppoption(VERBOSE=0, PF_MAX_IT=20)


@dataclass
class Hour:
    """By bar, in MW and MVAr. ``bus`` and ``branch`` are MATPOWER's tables."""

    base_mva: float
    bars: list
    bus: np.ndarray
    branch: np.ndarray
    voltage: np.ndarray
    fixed: np.ndarray
    """Complex: all that is injected, but for the reactive power of units that hold a voltage."""
    least_mvar: np.ndarray
    most_mvar: np.ndarray
    shares: np.ndarray

    def without(self, lost):
        branch = self.branch.copy()
        branch[lost, 10] = 0
        return makeYbus(self.base_mva, self.bus, branch)


def read_hour(result, stage, hour):
    case, t = result.case, hour - 1
    rows = result.ac_buses.query("stage == @stage and hour == @hour")
    bars = list(zip(rows.bus, rows.bar, strict=True))
    switched = {
        name: table[(table.hour == hour) & (stage == "switched")]
        for name, table in result.tables.items()
        if name in ("splits", "switching")
    }
    moved = (
        set(switched["splits"][["bus", "kind", "element"]].itertuples(index=False, name=None))
        if "splits" in switched
        else set()
    )
    index = {bar: row for row, bar in enumerate(bars)}

    def bar_of(bus, kind, name):
        return index[bus, 1 + ((bus, kind, name) in moved)]

    bus, branch = np.zeros((len(bars), 13)), np.zeros((len(case.lines), 13))
    bus[:, 0] = range(len(bars))
    fixed = rows.injection_mw.to_numpy() + 1j * rows.support_mvar.to_numpy()
    for each in case.buses:
        row = bar_of(each.name, "load", each.name)
        bus[row, 4:6] = each.shunt_mw, each.shunt_mvar
        fixed[row] -= 1j * at(each.load_mvar, t)
    for row, line in enumerate(case.lines):
        branch[row, :2] = [bar_of(end, "line", line.name) for end in (line.from_bus, line.to_bus)]
        branch[row, 2:5] = line.resistance_pu, line.reactance_pu, line.charging_pu
        is_closed = at(line.in_service, t) and line.name not in set(switched["switching"].line)
        branch[row, 8:11] = line.tap, line.shift_deg, is_closed

    least, most, shares = np.zeros((3, len(bars)))
    running = result.ac_dispatch.query("stage == @stage and hour == @hour and on == 1").set_index("generator")
    for unit in (unit for unit in case.units if unit.name in running.index):
        row = bar_of(unit.bus, "unit", unit.name)
        shares[row] += at(unit.max_mw, t) * unit.committable
        if unit.mvar_per_mw is None:
            least[row], most[row] = least[row] + unit.min_mvar, most[row] + unit.max_mvar
        else:
            fixed[row] += 1j * unit.mvar_per_mw * running.output_mw[unit.name]
    if not shares.any():
        shares[index[max(case.buses, key=lambda bus: bus.reference).name, 1]] = 1
    voltage = (rows.voltage_pu * np.exp(1j * np.radians(rows.angle_deg))).to_numpy()
    return Hour(case.base_mva, bars, bus, branch, voltage, fixed, least, most, shares / shares.sum())


def solve_by_pypower(hour, lost):
    """Its Newton-Raphson, in loops for the shared slack and for reactive limits. ``None`` if it fails."""
    admittance, set_point = hour.without(lost)[0], np.abs(hour.voltage)
    voltage, slack_mw, reference = hour.voltage.copy(), 0.0, hour.shares.argmax()
    can_hold, at_limit = hour.most_mvar > hour.least_mvar, np.zeros(len(voltage), dtype=int)
    for _ in range(200):
        holds = can_hold & (at_limit == 0)
        given_mvar = np.where(holds, 0, np.where(at_limit > 0, hour.most_mvar, hour.least_mvar))
        wanted = hour.fixed + slack_mw * hour.shares + 1j * given_mvar
        voltage[holds] *= set_point[holds] / np.abs(voltage[holds])
        if not holds[reference]:
            reference = np.where(holds, hour.shares, -1).argmax()
        others = np.arange(len(voltage)) != reference
        with warnings.catch_warnings(action="ignore"):
            voltage, converged, _ = newtonpf(
                admittance,
                wanted / hour.base_mva,
                voltage,
                np.array([reference]),
                np.flatnonzero(holds & others),
                np.flatnonzero(~holds),
                QUIET,
            )
        if not converged:
            return None
        more = hour.base_mva * voltage * (admittance @ voltage).conj() - wanted
        slack_mw += more.real.sum()
        if abs(more.real.sum()) < 1e-4:
            passed = 1 * (more.imag > hour.most_mvar + 1e-4) - 1 * (more.imag < hour.least_mvar - 1e-4)
            is_free_again = at_limit * (np.abs(voltage) - set_point) > 1e-7
            if not (holds & (passed != 0) | is_free_again).any():
                return voltage
            at_limit = np.where(holds, passed, at_limit * ~is_free_again)
            if at_limit[can_hold].all():
                # Some bus must hold its voltage, and the last one may not pass its limit.
                if holds.sum() == 1:
                    return None
                at_limit[np.where(holds, hour.most_mvar - hour.least_mvar, -1).argmax()] = 0
    return None


def find_violations(result, stage, hour, solve=solve_by_pypower):
    """For each outage: ``None`` where it has no solution, or else its values by kind, element and bar."""
    case, options, state, found = result.case, result.summary["options"], read_hour(result, stage, hour), {}
    for outage in case.outages:
        lost = [case.line_index[name] for name in outage.lines]
        found[outage.name] = own = None if (voltage := solve(state, lost)) is None else {}
        if voltage is None:
            continue
        for bar, magnitude in zip(state.bars, np.abs(voltage), strict=True):
            if not options["outage_min_voltage"] - 1e-6 <= magnitude <= options["outage_max_voltage"] + 1e-6:
                own["voltage", *bar] = magnitude
        ends = zip(state.branch[:, :2].astype(int).T, state.without(lost)[1:], strict=True)
        mva = state.base_mva * np.max(
            [abs(voltage[end] * (rows @ voltage).conj()) for end, rows in ends], axis=0
        )
        for line, loading in zip(case.lines, mva, strict=True):
            if loading > rating(line, hour) + 1e-3:
                own["overload", line.name, 1] = loading
    return found


def rating(line, hour):
    return at(line.limit_mw if line.emergency_limit_mw is None else line.emergency_limit_mw, hour - 1)


def listed_violations(result, stage, hour):
    """The plan's own, in the same form."""
    found = {outage.name: {} for outage in result.case.outages}
    for row in result.ac_violations.query("stage == @stage and hour == @hour and outage != ''").itertuples():
        if row.kind == "no_solution":
            found[row.outage] = None
        elif row.kind in ("voltage", "overload"):
            found[row.outage][row.kind, row.element, row.bar] = row.value
    return found


def is_no_worse(case, hour, before, after):
    """The default rules, for one outage."""
    if before is None or after is None:
        return before is None
    for (kind, name, _), value in after.items():
        was = before.get((kind, name, 1))
        if kind == "overload":
            limit = rating(case.lines[case.line_index[name]], hour)
            if 100 * value / limit > 100 * (was or limit) / limit + 3:
                return False
        elif was is None or (was - 1) * (value - 1) < 0 or abs(value - 1) > abs(was - 1) + 0.02:
            return False
    return True


def as_pypower(case):
    """A one-hour case with quadratic costs, its buses numbered from 1."""
    number = {bus.name: index + 1 for index, bus in enumerate(case.buses)}
    with_units = {unit.bus for unit in case.units}
    buses, units, costs, lines = [], [], [], []
    for bus in case.buses:
        kind = 3 if bus.reference else 2 if bus.name in with_units else 1
        drawn = [at(bus.load_mw, 0), bus.load_mvar, bus.shunt_mw, bus.shunt_mvar]
        buses.append([number[bus.name], kind, *drawn, 1, 1, 0, 1, 1, bus.max_voltage_pu, bus.min_voltage_pu])
    for unit in case.units:
        limits = [unit.max_mvar, unit.min_mvar, 1, case.base_mva, 1, unit.max_mw, unit.min_mw]
        units.append([number[unit.bus], 0, 0, *limits, *[0] * 11])
        costs.append([2, 0, 0, 3, *[*unit.cost.coefficients, 0, 0, 0][2::-1]])
    for line in case.lines:
        ends, pi = [number[line.from_bus], number[line.to_bus]], [line.reactance_pu, line.charging_pu]
        settings = [line.tap, line.shift_deg, 1, line.min_angle_deg, line.max_angle_deg]
        lines.append([*ends, line.resistance_pu, *pi, line.limit_mw, 0, 0, *settings])
    tables = {"bus": buses, "gen": units, "gencost": costs, "branch": lines}
    return {"version": "2", "baseMVA": case.base_mva} | {
        name: np.array(rows, dtype=float) for name, rows in tables.items()
    }

"""The AC network before any outage: Kirchhoff's laws from the stored voltages, and the limits."""

import numpy as np

from ruc.case.case import TIE_REACTANCE_PU
from ruc.verify import tolerances
from ruc.verify.ac.reading import KINDS, AcRecord
from ruc.verify.faults import place
from ruc.verify.network.balance import injected_mw
from ruc.verify.network.bounds import find_bounds, interface_weights, with_interfaces
from ruc.verify.network.grid import Grid
from ruc.verify.network.states import Rating, states_of
from ruc.verify.reading.record import STAGE, hour_axis
from ruc.verify.reading.rows import Arrays
from ruc.verify.remedies.limits import RATINGS
from ruc.verify.remedies.states import SWITCHED, SwitchedStage
from ruc.verify.remedies.steps import is_possible

ENDS = ("from_bus", "to_bus")


def check_kirchhoff(record: AcRecord) -> np.ndarray:
    """Check that each bus's outflow by Ohm's law is its injection. Returns the MVA into each line's ends."""
    case, table, buses = record.case, record["ac_buses"], record.about_buses()
    flows_mva = _flows_mva(record)
    shunt_mva = record.with_load(np.array([bus.shunt_mw for bus in case.buses]))
    shunt_mva = shunt_mva - 1j * record.with_load(np.array([bus.shunt_mvar for bus in case.buses]))
    leaving_mva = shunt_mva * table["voltage_pu"] ** 2
    tolerance = np.full(leaving_mva.shape, record.tolerance_mw)
    for end, flow_mva in zip(ENDS, flows_mva, strict=True):
        leaving_mva += record.at_buses(flow_mva.real, case.lines, end)
        leaving_mva += 1j * record.at_buses(flow_mva.imag, case.lines, end)
        tolerance += record.at_buses(rounding_mva(record), case.lines, end)
    buses.equal("injection_mw", table["injection_mw"], leaving_mva.real, tolerance)
    given_mvar = table["injection_mvar"] + table["support_mvar"]
    buses.equal("injection_mvar plus support_mvar", given_mvar, leaving_mva.imag, tolerance)

    # The DC model counts a shunt as load.
    dispatched_mw = (injected_mw(record) + shunt_mva.real) * record.solved[..., None]
    buses.equal("the dispatch less the load", dispatched_mw, table["injection_mw"], record.tolerance_mw)
    return flows_mva


def _series_pu(record: AcRecord) -> np.ndarray:
    impedances = record.at_taps("resistance_pu") + 1j * record.at_taps("reactance_pu")
    return 1 / np.where(impedances == 0, 1j * TIE_REACTANCE_PU, impedances)


def rounding_mva(record: AcRecord) -> np.ndarray:
    return tolerances.ROUNDING_PU * record.case.base_mva * np.abs(_series_pu(record))


def _flows_mva(record: AcRecord) -> np.ndarray:
    """The MVA into both ends of each line: a pi section, behind an ideal transformer at its from end."""
    lines, table = record.case.lines, record["ac_buses"]
    phasors = table["voltage_pu"] * np.exp(1j * np.radians(table["angle_deg"]))
    near, far = (record.at_parts(phasors, lines, end) for end in ENDS)
    near = near / (record.at_taps("tap") * np.exp(1j * np.radians(record.at_taps("shift_deg"))))
    through = _series_pu(record) * (near - far)
    charging = 0.5j * np.array([line.charging_pu for line in lines])
    power = [near * (through + charging * near).conj(), far * (charging * far - through).conj()]
    return record.case.base_mva * np.array(power) * record.closed


def loadings_mva(record: AcRecord, flows_mva: np.ndarray) -> np.ndarray:
    """The MVA at each line's higher end. A current is taken behind the tap, and given as MVA at 1 p.u."""
    lines, voltage_pu = record.case.lines, record["ac_buses"]["voltage_pu"]
    near, far = (record.at_parts(voltage_pu, lines, end) for end in ENDS)
    voltages_pu = np.array([near / record.at_taps("tap"), far])
    in_amperes = np.array([line.rated_in_amperes for line in lines], dtype=bool) & (voltages_pu > 0)
    return (np.abs(flows_mva) / np.where(in_amperes, voltages_pu, 1)).max(axis=0)


def units_mvar(record: AcRecord) -> np.ndarray:
    """The reactive power that each bar's units give together."""
    return record["ac_buses"]["injection_mvar"] + record.with_load(
        record.series(record.case.buses, "load_mvar")
    )


def unit_limits_mvar(record: AcRecord) -> list[np.ndarray]:
    """The least and the most of each unit. One that is off, or has a constant power factor, has no range."""
    units = record.case.units
    fixed_mvar = record.series(units, "mvar_per_mw") * record["dispatch"]["output_mw"]
    limits = record.series(units, "min_mvar"), record.series(units, "max_mvar")
    return [np.where(record.on, np.where(np.isnan(fixed_mvar), limit, fixed_mvar), 0.0) for limit in limits]


def check_bus_limits(record: AcRecord) -> None:
    """Check the limits on voltages and reactive power, and that every deficit is listed."""
    case, table, buses = record.case, record["ac_buses"], record.about_buses()
    live, bus_of_bar = table["voltage_pu"] > 0, record.bus_of_bar
    least, most = (record.series(case.buses, f"{end}_voltage_pu")[:, bus_of_bar] for end in ("min", "max"))
    buses.within("voltage_pu", table["voltage_pu"], least, most, tolerances.AC_PU, live)

    given_mvar = units_mvar(record)
    least, most = (record.at_buses(limit, case.units) for limit in unit_limits_mvar(record))
    buses.at_least("the units' MVAr", given_mvar, "their minimum", least, record.tolerance_mw, live)
    buses.at_most("the units' MVAr", given_mvar, "their maximum", most, record.tolerance_mw, live)

    reserves, solved = record.about("reserve", case.reserves), record.solved[..., None]
    for scope, kind, true in (
        (buses, "support", table["support_mvar"]),
        (buses, "unserved", record["imbalance"]["unserved_mw"]),
        (buses, "surplus", record["imbalance"]["surplus_mw"]),
        (reserves, "shortfall", record["reserves"]["shortfall_mw"]),
    ):
        scope.equal(f"{kind} in ac_violations", record.listed(kind), true * solved, record.tolerance_mw)


def check_line_limits(record: AcRecord, grid: Grid, flows_mva: np.ndarray) -> None:
    case, lines = record.case, record.about("line", record.case.lines)
    over_mva = np.maximum(loadings_mva(record, flows_mva) - record.series(case.lines, "limit_mw"), 0)
    over_mva *= record.monitored
    tolerance = record.tolerance_mw + rounding_mva(record)
    lines.equal("overload in ac_violations", record.listed("overload"), over_mva, tolerance)
    _check_angles(record)
    _check_real_flows(record, grid, (flows_mva[0] - flows_mva[1]).real / 2)


def _check_angles(record: AcRecord) -> None:
    case, lines, bars = record.case, record.about("line", record.case.lines), record.bars
    angle_deg, tolerance = record["ac_buses"]["angle_deg"], np.degrees(tolerances.AC_PU)
    across_deg = np.subtract(*(record.at_parts(angle_deg, case.lines, end) for end in ENDS))
    least, most = (record.series(case.lines, f"{end}_angle_deg") for end in ("min", "max"))
    lines.within("the angle", across_deg, least, most, tolerance, record.closed & record.solved[..., None])
    bound = ("max_angle", record.options["max_angle"], tolerance)
    open_deg = np.abs(across_deg - np.degrees(record.shift_rad))
    lines.at_most("the angle while open", open_deg, *bound, record.opened)
    between_deg = np.abs(angle_deg[..., bars.buses] - angle_deg[..., len(case.buses) :])
    buses = record.faults.along(STAGE, hour_axis(case), ("bus", bars.names))
    buses.at_most("the angle between its bars", between_deg, *bound, bars.is_split)


def _check_real_flows(record: AcRecord, grid: Grid, flow_mw: np.ndarray) -> None:
    """Check that the listed overloads are the true ones, on interfaces and by LODFs after each outage."""
    case, bounds, own = record.case, find_bounds(record), len(record.case.lines)
    flow_mw = np.pad(flow_mw, ((0, 0), (0, 0), (0, len(record.bars.names))))
    rows = record.rows_of("lodf_overload", "interface")
    element = rows["element"] + own * (rows["kind"] == KINDS.index("interface"))
    names = record.monitor_names[: own + len(case.interfaces)]
    outage_names = np.array([*(outage.name for outage in case.outages), ""], dtype=object)
    for topology in grid:
        weights = interface_weights(record, topology.closed)
        for states in states_of(topology):
            lost, factors = states.lost, states.factors(np.arange(len(topology.closed)))
            for moment in filter(lambda moment: record.solved[moment], topology.moments):
                after_mw = flow_mw[moment] + np.einsum("os,osl->ol", flow_mw[moment][lost], factors)
                after_mw = with_interfaces(after_mw, weights, own)
                most, least = bounds.thermal_mw[states.rating, :, moment[1]]
                over_mw = np.maximum(np.maximum(after_mw - most, -after_mw - least), 0)[:, : len(names)]
                # Before any outage, a line's limit is in MVA.
                over_mw[:, :own] *= record.closed[moment] & (not states.is_intact)
                over_mw[record.armed[moment][states.outages]] = 0
                now = np.flatnonzero((rows["stage"] == moment[0]) & (rows["period"] == moment[1]))
                now = now[~record.armed[moment][rows["outage"][now]]]
                is_here, at = states.find_rows(rows["outage"][now])
                listed_mw, here = np.zeros(over_mw.shape), now[is_here]
                listed_mw[at, element[here]] = (rows["value"] - rows["limit"])[here]
                when: tuple[str, list[str]] = ("stage", [place((STAGE, hour_axis(case)), moment)])
                scope = record.faults.along(
                    when, ("outage", outage_names[states.outages].tolist()), ("stage", names)
                )
                scope.equal("its overload in MW in ac_violations", listed_mw, over_mw, record.tolerance_mw)
    if record.armed.any():
        _check_remedies(record, SwitchedStage(record, grid), flow_mw[SWITCHED], rows | {"element": element})


def _check_remedies(record: AcRecord, stage: SwitchedStage, flow_mw: np.ndarray, rows: Arrays) -> None:
    """The same in both states of each armed remedy, where only a rejected hour may have an overload."""
    for remedy in record.remedies:
        states = list(stage.states(remedy))
        if not (remedy.is_armed and record.solved[SWITCHED, remedy.period] and is_possible(states[1])):
            continue
        own = (
            (rows["stage"] == SWITCHED)
            & (rows["period"] == remedy.period)
            & (rows["outage"] == remedy.outage)
        )
        for state, rating in zip(states, RATINGS, strict=True):
            over_mw = state.excess_mw(state.flow_from_mw(flow_mw[remedy.period]), rating).clip(min=0)
            listed_mw, here = np.zeros(len(over_mw)), own & (rows["waits"] == (rating == Rating.SHORT_TERM))
            listed_mw[rows["element"][here]] = (rows["value"] - rows["limit"])[here]
            scope = state.about(record.monitor_names[: len(over_mw)])
            scope.equal("its overload in MW in ac_violations", listed_mw, over_mw, record.tolerance_mw)
            if not record.rejected[remedy.period]:
                scope.at_most("the overload", over_mw, "its maximum", 0.0, record.tolerance_mw)

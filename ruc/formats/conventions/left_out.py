"""The note on the data of a case that a written file does not have."""

from collections.abc import Collection
from math import inf

from ruc.case import Case, Penalties, Polynomial
from ruc.case.budgets import budgets_of
from ruc.case.controls import shifters_of
from ruc.case.emissions import has_co2_rate
from ruc.formats.diagnostics import Diagnostics
from ruc.runtime.words import listed


def note_left_out(case: Case, written: Collection[str], diagnostics: Diagnostics) -> None:
    """Note each kind of data that the case has, other than the kinds that are ``written``."""
    if kinds := [kind for kind, is_there in _kinds_of_data(case).items() if is_there and kind not in written]:
        diagnostics.note(f"{diagnostics.source} leaves out the case's {listed(kinds, len(kinds))}")


def _kinds_of_data(case: Case) -> dict[str, object]:
    buses, lines, units = case.buses, case.lines, case.units
    committable = [unit for unit in units if unit.committable]
    priced = [line.overload_price for line in lines]
    return {
        "outages": case.outages,
        "reserves": case.reserves,
        "interfaces": case.interfaces,
        "storage": case.storage,
        "bids": case.bids,
        "splits": case.splits or case.initial_splits,
        "substations": case.substation_terminals,
        "tables of taps": case.shifter_taps,
        "lines that may close": any(line.closable for line in lines),
        "costs": any(unit.cost != Polynomial() for unit in units),
        "start-up and shut-down costs": any(unit.startup_costs or unit.shutdown_cost for unit in units),
        "hot and warm starts": any(len(unit.startup_costs) > 1 for unit in units),
        "start-up and shut-down curves": any(unit.startup_curve or unit.shutdown_curve for unit in units),
        "start-up and shut-down limits": any(
            unit.startup_limit_mw or unit.shutdown_limit_mw for unit in committable
        ),
        "minimum times": any(unit.min_up_h or unit.min_down_h for unit in committable),
        "initial states": any(unit.initial_h for unit in committable),
        "must-run hours": any(unit.must_run or unit.committed for unit in committable),
        "ramp limits": any(unit.ramp_up_mw_per_h != inf or unit.ramp_down_mw_per_h != inf for unit in units),
        "energy budgets": budgets_of(case),
        "rates of CO2": any(map(has_co2_rate, units)),
        "hubs": case.hubs,
        "ranges of phase shifts": shifters_of(case),
        "fuels": any(unit.fuel for unit in units),
        "reactive limits": any(-inf < unit.min_mvar or unit.max_mvar < inf for unit in units),
        "constant power factors": any(unit.mvar_per_mw for unit in units),
        "emergency ratings": any(line.emergency_limit_mw not in (None, line.limit_mw) for line in lines),
        "short-term ratings": any(line.short_term_limit_mw is not None for line in lines),
        "angle limits": any(-inf < line.min_angle_deg or line.max_angle_deg < inf for line in lines),
        "numbers of parallel circuits": any(line.parallel_circuits > 1 for line in lines),
        "lines that may not switch": not all(line.switchable for line in lines),
        "choice of monitored lines": not all(line.monitored for line in lines),
        "zones": any(bus.zone for bus in buses),
        "coordinates": any(bus.latitude is not None for bus in buses),
        "participation factors": any(bus.participation for bus in buses),
        "penalty prices": case.penalties != Penalties() or any(priced),
    }

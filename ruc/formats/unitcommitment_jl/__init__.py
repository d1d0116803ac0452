"""The JSON of UnitCommitment.jl, from version 0.2 on."""

import re
from dataclasses import replace
from typing import Any

from ruc.case import Case, Penalties
from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.formats.files.json_records import HARD_LIMIT_FACTOR, Record, read_document
from ruc.formats.unitcommitment_jl.entry import Entry
from ruc.formats.unitcommitment_jl.network import Network, read_outage
from ruc.formats.unitcommitment_jl.reserves import Reserves
from ruc.formats.unitcommitment_jl.units import read_storage, read_unit
from ruc.formats.unitcommitment_jl.virtuals import read_bid, with_virtuals

BALANCE_PENALTY = 1000.0


def read_unitcommitment_jl(document: Any, source: str) -> Case:
    """The case in a parsed UnitCommitment.jl file."""
    return read_document(document, source, _build, Entry)


def _build(document: Entry) -> Case:
    parameters = document.child("Parameters")
    parameters.periods, period_min = _horizon(parameters)
    document.periods, period_h = parameters.periods, period_min / 60
    # The format charges each $/MW once a time step, and a negative penalty makes a limit hard.
    penalty = parameters.number("Power balance penalty ($/MW)", BALANCE_PENALTY)
    balance_price = (BALANCE_PENALTY if penalty < 0 else penalty) / period_h
    hard_price = HARD_LIMIT_FACTOR * balance_price
    reserves = Reserves(document, parameters, period_h, hard_price)
    version = tuple(map(int, re.findall(r"\d{1,9}", parameters.text("Version", ""))))
    if parameters.number("Scenario weight", 1) != 1:
        document.diagnostics.note(
            'The file is one scenario, and is solved alone, whatever its "Scenario weight"'
        )
    base_mva = parameters.number("Base MVA", 100)
    network = Network(document, base_mva, period_h, hard_price)
    has_ac_data = bool(document.get("Branches"))
    case = Case(
        periods=document.periods,
        period_min=period_min,
        base_mva=base_mva,
        buses=network.buses,
        lines=network.lines,
        units=document.each(
            "Generators", "generator", lambda unit: read_unit(unit, period_h, reserves, version, has_ac_data)
        ),
        storage=document.each("Storage units", "storage unit", lambda store: read_storage(store, period_h)),
        bids=document.each("Price-sensitive loads", "load", lambda load: read_bid(load, period_h)),
        reserves=reserves.requirements(),
        reserve_offers=tuple(reserves.offers),
        outages=document.each("Contingencies", "contingency", read_outage),
        interfaces=network.interfaces,
    )
    case = with_virtuals(case, document)
    if penalty < 0:
        balance_price = _hard_balance_price(case, hard_price, document.diagnostics)
    parameters.skip("Scenario name", "Investment cost weight")
    parameters.close()
    _refuse_other_sections(document)
    return replace(case, penalties=Penalties(unserved_price=balance_price, surplus_price=balance_price))


def _hard_balance_price(case: Case, hard_price: float, diagnostics: Diagnostics) -> float:
    """A price for imbalance well above every other penalty, so that load is the last to give way."""
    others = [
        *(line.overload_price for line in case.lines),
        *(interface.overload_price for interface in case.interfaces),
        *(reserve.shortfall_price for reserve in case.reserves),
    ]
    price = max(hard_price, 10 * max(filter(None, others), default=0.0))
    diagnostics.note(f"Power must balance, but may fail to at ${price:,.0f} a MWh")
    return price


def _horizon(parameters: Record) -> tuple[int, float]:
    """The number of periods and their length in minutes."""
    scales = {"Time horizon (min)": 1, "Time horizon (h)": 60, "Time (h)": 60}
    minutes = {parameters.number(key) * scale for key, scale in scales.items() if parameters.has(key)}
    if len(minutes) != 1:
        raise Fault('"Parameters" needs one of "Time horizon (h)" and "Time horizon (min)"')
    step_min = parameters.number("Time step (min)", 60)
    periods = minutes.pop() / step_min if step_min > 0 else 0.0
    if periods < 1 or not periods.is_integer():
        raise Fault('the time horizon must be a whole number of steps of "Time step (min)"')
    return int(periods), step_min


def _refuse_other_sections(document: Entry) -> None:
    document.skip("SOURCE")
    for key in document.unread():
        if isinstance(document.get(key), dict):
            document.diagnostics.fault(f'"{key}"', "this section is not modelled; remove it")
        else:
            document.diagnostics.note("Keys that are not known and not used", f'"{key}"')

"""Egret's JSON, read as Egret's own unit commitment reads it."""

import re
from typing import Any

from ruc.case import Case
from ruc.formats.dates import parse_day
from ruc.formats.diagnostics import Fault
from ruc.formats.egret.element import Element
from ruc.formats.egret.network import Network
from ruc.formats.egret.penalties import read_penalties
from ruc.formats.egret.reserves import Services
from ruc.formats.egret.storage import read_storage
from ruc.formats.egret.units import read_generator
from ruc.formats.files.json_records import read_document
from ruc.runtime.errors import InputError

REFUSED = {"fuel_supply": "fuel supply is", "security_constraint": "generic security constraints are"}


def read_egret(document: Any, source: str) -> Case:
    """The case in a parsed Egret file."""
    return read_document(document, source, _build, Element)


def _build(document: Element) -> Case:
    # Egret's single-period models have no time keys.
    time_keys = document.child("system").array("time_keys", [""])
    if not time_keys:
        raise Fault('"time_keys" is empty; list one key for each period')
    document.periods = len(time_keys)
    system, elements = document.child("system"), document.child("elements")
    period_min = system.number("time_period_length_minutes", 60)
    if not 0 < period_min < float("inf"):
        raise Fault('"time_period_length_minutes" must be above 0')
    period_h = period_min / 60
    network, services = Network(system, elements), Services(system, elements)
    generators = elements.each(
        "generator", "generator", lambda unit: read_generator(unit, period_h, services)
    )
    case = Case(
        periods=len(time_keys),
        period_min=period_min,
        day=_day(str(time_keys[0])),
        base_mva=network.base_mva,
        buses=network.buses,
        bids=network.bids,
        lines=network.lines,
        dc_lines=network.dc_lines,
        outages=network.outages,
        interfaces=network.interfaces,
        units=tuple(unit for unit, _ in generators),
        interchanges=tuple(later_start for _, later_start in generators if later_start),
        storage=elements.each("storage", "storage", lambda store: read_storage(store, period_h)),
        reserves=services.reserves(),
        reserve_offers=tuple(services.offers),
        reserves_share_ramp=system.flag("reserve_ramping_constraints") and bool(services.products),
        penalties=read_penalties(system, bool(network.outages)),
    )
    if case.bids and any(reserve.kind == "headroom" for reserve in case.reserves):
        document.diagnostics.note(
            'Egret counts served bids towards "reserve_requirement"; here only units count'
        )
    for kind in elements.unread():
        feature = REFUSED.get(kind, "this kind of element is")
        document.diagnostics.fault(f"elements.{kind}", f"{feature} not modelled; remove the section")
    system.skip(
        "time_keys", "name", "model_name", "reference_bus_angle", "q_load_mismatch_cost", "total_cost"
    )
    system.close()
    document.close()
    return case


def _day(time_key: str) -> str:
    """The date in a time key, or nothing if the key is only a label."""
    try:
        return parse_day(re.sub(r"[ T]\d\d?:.*", "", time_key)).isoformat()
    except InputError:
        return ""

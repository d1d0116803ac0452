"""The storage of an Egret file."""

from math import inf

from ruc.case import Storage
from ruc.formats.egret.element import Element


def read_storage(store: Element, period_h: float) -> Storage:
    store.skip("initial_charge_rate", "initial_discharge_rate", "initial_status", "area", "zone", "fuel")
    store.skip("p_charge", "p_discharge", "state_of_charge", "operational_cost")
    _refuse_binding_ramps(store, period_h)
    capacity_mwh = store.number("energy_capacity")
    initial = store.number("initial_state_of_charge", 0.5)
    leak_per_h = 1 - store.number("retention_rate_60min", 1)
    if leak_per_h:
        store.note("Storage leaks in the first period too, where in Egret it does not")
    # Egret 0.6 reads only the misspelt form of this key.
    discharge_efficiency = store.number("discharge_efficiency", store.number("discharge_efficienty", 1))
    return Storage(
        name=store.name,
        place=store.place,
        bus=store.text("bus"),
        max_mwh=capacity_mwh,
        min_mwh=capacity_mwh * store.number("minimum_state_of_charge", 0),
        max_charge_mw=store.number("max_charge_rate", 0),
        max_discharge_mw=store.number("max_discharge_rate", 0),
        min_charge_mw=store.number("min_charge_rate", 0),
        min_discharge_mw=store.number("min_discharge_rate", 0),
        charge_efficiency=store.number("charge_efficiency", 1),
        discharge_efficiency=discharge_efficiency,
        leak_per_h=leak_per_h,
        initial_mwh=capacity_mwh * initial,
        final_min_mwh=capacity_mwh * store.number("end_state_of_charge", initial),
        charge_price=store.number("charge_cost", 0),
        discharge_price=store.number("discharge_cost", 0),
    )


def _refuse_binding_ramps(store: Element, period_h: float) -> None:
    for side, rate in (("input", "charge_rate"), ("output", "discharge_rate")):
        span_mw = store.number(f"max_{rate}", 0) - store.number(f"min_{rate}", 0)
        for key in (f"ramp_up_{side}_60min", f"ramp_down_{side}_60min"):
            if store.number(key, inf) * period_h < span_mw:
                store.fault(f'ramp limits of storage are not modelled; remove "{key}"')

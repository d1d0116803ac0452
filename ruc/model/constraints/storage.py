"""Stores of energy."""

from ruc.case import Case, Storage
from ruc.case.series import at
from ruc.model.constraints.algebra import pyo


def add_storage(model: pyo.ConcreteModel, case: Case) -> None:
    stores, hours, period_h = case.storage, model.hours, case.period_h
    keys = [(s, t) for s in range(len(stores)) for t in hours]
    model.charge = pyo.Var(keys, bounds=lambda _, s, t: (0, at(stores[s].max_charge_mw, t)))
    model.discharge = pyo.Var(keys, bounds=lambda _, s, t: (0, at(stores[s].max_discharge_mw, t)))
    model.spill = pyo.Var(keys, bounds=lambda _, s, t: (0, at(stores[s].inflow_mw, t)))
    model.level = pyo.Var(keys, bounds=lambda _, s, t: (at(stores[s].min_mwh, t), at(stores[s].max_mwh, t)))
    model.charging = pyo.Var(pyo.Any, dense=False, within=pyo.Binary)
    model.discharging = pyo.Var(pyo.Any, dense=False, within=pyo.Binary)
    model.storage_balance, model.storage_mode = pyo.ConstraintList(), pyo.ConstraintList()

    for s, store in enumerate(stores):
        final = model.level[s, hours[-1]]
        first = final if store.cyclic else store.initial_mwh
        for t in hours:
            charge, discharge = model.charge[s, t], model.discharge[s, t]
            before = model.level[s, t - 1] if t > 0 else first
            kept = (1 - at(store.leak_per_h, t)) ** period_h
            gain = at(store.charge_efficiency, t) * charge - discharge / at(store.discharge_efficiency, t)
            gain += at(store.inflow_mw, t) - model.spill[s, t]
            model.storage_balance.add(model.level[s, t] - kept * before - period_h * gain == 0)
            model.costs.append(period_h * at(store.charge_price, t) * charge)
            model.costs.append(period_h * at(store.discharge_price, t) * discharge)
            model.injections[case.bus_index[store.bus], t].append(discharge - charge)
            _add_mode(model, store, s, t)
        final.bounds = (max(final.lb, store.final_min_mwh), min(final.ub, store.final_max_mwh))


def _add_mode(model: pyo.ConcreteModel, store: Storage, s: int, t: int) -> None:
    """Binaries, where a store has a minimum rate or may not go both ways at once."""
    charge, discharge = model.charge[s, t], model.discharge[s, t]
    one_way = not at(store.simultaneous, t) and charge.ub > 0 and discharge.ub > 0
    for rate, mode, least in (
        (charge, model.charging, store.min_charge_mw),
        (discharge, model.discharging, store.min_discharge_mw),
    ):
        if one_way or at(least, t) > 0:
            model.storage_mode.add(rate - rate.ub * mode[s, t] <= 0)
            model.storage_mode.add(rate - at(least, t) * mode[s, t] >= 0)
    if one_way:
        model.storage_mode.add(model.charging[s, t] + model.discharging[s, t] <= 1)

"""Storage units and stores. PyPSA lets both kinds charge and discharge at once."""

from functools import partial
from math import inf
from typing import Any

import numpy as np

from ruc.case import Storage
from ruc.formats.pypsa.components import Components, hold_at_set_point, names_beside, scaled, set_points

_store = partial(Storage, simultaneous=True)


def read_storage_units(units: Components) -> tuple[Storage, ...]:
    capacity_mw = units.size()
    charge_mw = scaled(-units.denoised("p_min_pu", units.filled("p_min_pu"), -inf, 0), capacity_mw)
    discharge_mw = scaled(units.denoised("p_max_pu", units.filled("p_max_pu", 1.0), 0, inf), capacity_mw)
    high = scaled(units.numbers("max_hours"), capacity_mw)[np.newaxis]
    return units.parts(
        _store,
        bus=units.texts("bus"),
        **_levels(units, "state_of_charge", "cyclic_state_of_charge", np.zeros_like(high), high),
        max_charge_mw=charge_mw,
        max_discharge_mw=discharge_mw,
        # A reservoir that cannot pump is often given an efficiency of 0.
        charge_efficiency=np.where(charge_mw.any(axis=0), units.filled("efficiency_store", 1.0), 1.0),
        discharge_efficiency=units.filled("efficiency_dispatch", 1.0),
        inflow_mw=units.filled("inflow"),
        discharge_price=units.filled("marginal_cost"),
    )


def read_stores(stores: Components, units: Components, period_h: float) -> tuple[Storage, ...]:
    (low, high), initial = stores.limits("e"), stores.numbers("e_initial")
    # A store has no limit on its power, but can do no more than fill or empty in one period.
    rate_mw = (np.maximum(high.max(axis=0), initial).clip(min=0) - _floor(low)) / period_h
    price = stores.filled("marginal_cost")
    return stores.parts(
        _store,
        name=names_beside(stores, units),
        bus=stores.texts("bus"),
        **_levels(stores, "e", "e_cyclic", low, high),
        max_charge_mw=rate_mw,
        max_discharge_mw=rate_mw,
        charge_price=0.0 - price,
        discharge_price=price,
    )


def _levels(stores: Components, level: str, cyclic: str, low: np.ndarray, high: np.ndarray) -> dict[str, Any]:
    """The fields that bound the energy held. A cycle that must close at a set level also begins there."""
    stores.refuse(np.isinf(high) | np.isinf(low), "an infinite capacity is not modelled", "give a number")
    is_cyclic, last = stores.flags(cyclic), np.arange(stores.periods)[:, np.newaxis] == stores.periods - 1
    final = set_points(stores, f"{level}_set", low, high)[-1]
    floor = _floor(low)
    initial = stores.denoised(f"{level}_initial", stores.numbers(f"{level}_initial"), floor, high.max(axis=0))
    solved = np.clip(stores.series(level, np.nan)[-1], low[-1], high[-1])
    is_open = is_cyclic & np.isnan(final)
    # Only a study of many days reads an open cycle's initial level.
    usual = np.where(np.isnan(solved), np.clip(initial, low[-1], high[-1]), solved)
    low, high = hold_at_set_point(stores, f"{level}_set", low, high, where=~last)
    # PyPSA takes no standing loss from an initial level, but does from the level at which a cycle closes.
    leak = stores.filled("standing_loss") * np.ones_like(last)
    leak[0, ~is_cyclic] = 0
    initial = np.where(is_open, usual, np.where(is_cyclic, final, initial))
    return {
        "cyclic": is_open,
        "min_mwh": low,
        "max_mwh": high,
        "leak_per_h": leak,
        "initial_mwh": initial,
        "final_min_mwh": np.where(np.isnan(final), floor, final),
        "final_max_mwh": np.nan_to_num(final, nan=inf),
    }


def _floor(low: np.ndarray) -> np.ndarray:
    """Each store's lowest level in any snapshot if that level is negative, and otherwise 0."""
    return np.where((low < 0).any(axis=0), low.min(axis=0), 0.0)

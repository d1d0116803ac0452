"""Limits over all the snapshots, as energy budgets: a generator's own, and the global constraints."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

import numpy as np

from ruc.case import EnergyBudget
from ruc.formats.pypsa.components import Components
from ruc.runtime.libraries import Network

CYCLES = {"storage_units": "cyclic_state_of_charge", "stores": "e_cyclic"}


def by_carrier(network: Network, components: Components, attribute: str) -> np.ndarray:
    """An attribute of each component's carrier, such as its ``co2_emissions``."""
    values = network.components["carriers"].static.get(attribute, {})
    return np.nan_to_num(np.array([values.get(name, 0.0) for name in components.texts("carrier")], float))


def co2_rates(network: Network, generators: Components) -> list[float | None]:
    """Each unit's t/MWh, at its mean efficiency. They are unknown if no generator's carrier has any."""
    per_input = by_carrier(network, generators, "co2_emissions")
    rates = per_input / generators.series("efficiency", 1.0).mean(axis=0) / generators.numbers("sign", 1.0)
    return [rate if per_input.any() and np.isfinite(rate) else None for rate in rates.tolist()]


def read_budgets(
    network: Network, tables: Mapping[str, Components], period_h: float
) -> tuple[EnergyBudget, ...]:
    generators, hours = tables["generators"], network.snapshot_weightings["generators"].to_numpy(float)
    limits = [*_own_limits(generators), *_global_limits(network, tables)]
    if limits and np.ptp(hours) > 1e-9 * hours.max():
        remedy = "set all to the hours that one snapshot lasts"
        generators.diagnostics.fault("snapshot_weightings", f"generators must be one number; {remedy}")
    per_mwh = hours[0] / period_h / generators.numbers("sign", 1.0)
    if limits:
        note = "A limit over all the snapshots is an energy budget, of which a study of fewer gets its share"
        generators.diagnostics.note(note, *(place for _, place, *_ in limits))
    return tuple(
        EnergyBudget(
            name=name,
            place=place,
            units=tuple(
                (generators.names[at], float(weights[at] * per_mwh[at])) for at in np.flatnonzero(weights)
            ),
            min_total=least,
            max_total=most,
            span_h=generators.periods * period_h,
        )
        for name, place, weights, least, most in limits
    )


def _own_limits(generators: Components) -> Iterator[tuple[str, str, np.ndarray, float, float]]:
    least, most = generators.numbers("e_sum_min", -inf), generators.numbers("e_sum_max", inf)
    least, most = np.fmax(least, -inf), np.fmin(most, inf)
    for at in np.flatnonzero((least > -inf) | (most < inf)).tolist():
        name = generators.names[at]
        yield name, f"generator {name}", np.eye(1, len(least), at)[0], float(least[at]), float(most[at])


def _counted(network: Network, components: Components, limit: Any) -> np.ndarray:
    """What a MWh of each component counts in a global constraint."""
    if limit.type == "primary_energy":
        return by_carrier(network, components, limit.carrier_attribute)
    return np.array([carrier == limit.carrier_attribute for carrier in components.texts("carrier")], float)


def _global_limits(
    network: Network, tables: Mapping[str, Components]
) -> Iterator[tuple[str, str, np.ndarray, float, float]]:
    generators = tables["generators"]
    diagnostics = generators.diagnostics
    for name, row in network.components["global_constraints"].static.iterrows():
        place = f"global constraint {name}"
        if row.type not in ("primary_energy", "operational_limit"):
            diagnostics.note("Global constraints on other things than energy are not used", place)
            continue
        for table, cyclic in CYCLES.items():
            is_counted = (_counted(network, tables[table], row) != 0) & ~tables[table].flags(cyclic)
            tables[table].refuse(
                is_counted, f"its part in {place} is not modelled", "give it another carrier"
            )
        weights = _counted(network, generators, row)
        if row.type == "primary_energy":
            weights[weights != 0] /= generators.constant("efficiency", 1.0, where=weights != 0)[weights != 0]
        if row.sense not in ("<=", ">=", "=="):
            diagnostics.fault(place, f'its sense is "{row.sense}"; give "<=", ">=" or "=="')
        elif weights.any():
            total = float(row.constant)
            yield (
                str(name),
                place,
                weights,
                -inf if row.sense == "<=" else total,
                inf if row.sense == ">=" else total,
            )

"""The part of the prices that comes from the limits in the remedies' states.

A remedy that splits a bus gives each bar a price of its own. The bus's LMP is that of its load, and the table
``remedy_prices`` has those of its units and devices.
"""

from collections.abc import Iterable

import numpy as np

from ruc.case.substations import LOAD
from ruc.verify import tolerances
from ruc.verify.reading.record import Record
from ruc.verify.remedies.limits import PricedState
from ruc.verify.remedies.states import SWITCHED


def shadows_at_loads(record: Record, priced: Iterable[PricedState]) -> np.ndarray:
    """The sum of shadow price times shift factor at each bar's load: stages by periods by bars."""
    total = np.zeros(record.load_mw.shape)
    for state, shadows in priced:
        at_loads = shadows[: len(record.bar_names)].copy()
        for bus in state.new_bars:
            own = record.case.bus_index[bus]
            # A bus that another hour splits has a second bar too, with the bus's price.
            at_loads[[own, *(len(record.case.buses) + np.flatnonzero(record.bars.buses == own))]] = shadows[
                state.bar_of(bus, LOAD, bus, own)
            ]
        total[SWITCHED, state.remedy.period] += at_loads
    return total


def check_remedy_prices(record: Record, priced: list[PricedState]) -> None:
    """Check each listed price, and that no element with a price of its own is left out."""
    true = dict.fromkeys(record.price_differences, 0.0)
    for state, shadows in priced:
        for bus in state.new_bars:
            own = record.case.bus_index[bus]
            for kind, name in record.injecting_elements[bus]:
                key = state.remedy.period, bus, kind, name
                at_load, at_element = (
                    shadows[state.bar_of(bus, *each, own)] for each in ((LOAD, bus), (kind, name))
                )
                true[key] = true.get(key, 0.0) + at_load - at_element
    tolerance = tolerances.PRICE + tolerances.PRICE_RELATIVE * np.abs(record["prices"]["lmp"]).max(initial=0)
    places = [f"switched, hour {period + 1}, {kind} {name} at bus {bus}" for period, bus, kind, name in true]
    listed = [record.price_differences.get(key, 0.0) for key in true]
    record.faults.along(("stage", places)).equal(
        "its lmp in remedy_prices, less the bus's,", listed, list(true.values()), tolerance
    )

"""Buses that carry something other than power: a store behind links, or another sector."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ruc.case import Storage
from ruc.case.series import as_series
from ruc.formats.pypsa.components import Components, hold_at_set_point

POWER = re.compile(r"ac|dc|el|power|low voltage|.*elec(tric.*)?|", re.IGNORECASE)
"""The carriers of buses that are part of the grid."""
ENDS = {
    **dict.fromkeys(("loads", "generators", "storage_units", "shunt_impedances"), ("bus",)),
    **dict.fromkeys(("lines", "transformers"), ("bus0", "bus1")),
}
"""The components that make a bus of another carrier part of another sector."""


def refuse_other_sectors(tables: Mapping[str, Components]) -> None:
    buses = tables["buses"]
    carriers = np.array(buses.texts("carrier"), dtype=object)
    is_sector = ~_carries_power(buses) & np.isin(buses.names, _used_buses(tables))
    for carrier in dict.fromkeys(carriers[is_sector]):
        buses.refuse(
            is_sector & (carriers == carrier),
            f'the carrier "{carrier}" is another sector, with a demand, a supply or lines of its own',
            'remove the bus with all that is on it, or if it carries power set its carrier to "AC"',
        )


def _carries_power(buses: Components) -> np.ndarray:
    return np.array([bool(POWER.fullmatch(carrier)) for carrier in buses.texts("carrier")], dtype=bool)


def _used_buses(tables: Mapping[str, Components]) -> list[str]:
    return [bus for table, ends in ENDS.items() for end in ends for bus in tables[table].texts(end)]


def behind_links(
    tables: Mapping[str, Components], stores: tuple[Storage, ...]
) -> tuple[dict[str, Components], tuple[Storage, ...]]:
    """The stores, each at the grid's end of its links, and the tables without those links and buses.

    A store that its links join to the grid in any other way stays at a bus of its own, behind DC lines.
    """
    buses, links = tables["buses"], _Links(tables["links"])
    is_apart = ~_carries_power(buses) & ~np.isin(buses.names, _used_buses(tables))
    apart, at = set(buses.those(is_apart)), [store.bus for store in stores]
    moved = {
        store.bus: whole
        for store in stores
        if store.bus in apart and at.count(store.bus) == 1 and (whole := links.merged(store, apart))
    }
    is_gone = np.isin(buses.names, list(moved))
    tables["stores"].note(np.isin(at, list(moved)), "A store behind links is one storage at the grid's bus")
    buses.note(
        is_apart & ~is_gone, "A bus of only stores and links is read as an island, and its links as DC lines"
    )
    left = {
        "buses": buses.only(~is_gone),
        "links": tables["links"].only(np.isin(links.ends, list(moved)).sum(axis=0) == 0),
    }
    return {**tables, **left}, tuple(moved.get(store.bus, store) for store in stores)


class _Links:
    def __init__(self, links: Components) -> None:
        self.ends = np.array([links.texts("bus0"), links.texts("bus1")], dtype=object)
        self.low_mw, self.high_mw = hold_at_set_point(links, "p_set", *links.limits("p"))
        self.efficiency, self.price = links.filled("efficiency", 1.0), links.filled("marginal_cost")

    def merged(self, store: Storage, apart: set[str]) -> Storage | None:
        """The store with the ratings, losses and costs of its one way in and its one way out."""
        own = np.flatnonzero((self.ends == store.bus).any(axis=0))
        others = set(self.ends[:, own].ravel()) - {store.bus}
        low_mw, efficiency = self.low_mw[:, own], self.efficiency[:, own]
        # Backwards, a link's loss would be a gain.
        is_plain = (low_mw == 0) | ((low_mw < 0) & (efficiency == 1))
        if len(others) != 1 or others & apart or not (is_plain & (efficiency > 0) & (efficiency <= 1)).all():
            return None
        ways_in, ways_out = self._ways(own, store.bus, 1), self._ways(own, store.bus, 0)
        if len(ways_in) > 1 or len(ways_out) > 1:
            return None
        nothing = np.zeros(1), np.ones(1), np.zeros(1)
        (in_mw, kept_in, in_price), (out_mw, kept_out, out_price) = (
            (*ways_in, nothing)[0],
            (*ways_out, nothing)[0],
        )
        return replace(
            store,
            bus=others.pop(),
            max_charge_mw=as_series(np.where(in_mw < np.inf, in_mw, store.max_charge_mw / kept_in)),
            max_discharge_mw=as_series(kept_out * np.where(out_mw < np.inf, out_mw, store.max_discharge_mw)),
            charge_efficiency=as_series(kept_in),
            discharge_efficiency=as_series(kept_out),
            charge_price=as_series(in_price + kept_in * store.charge_price),
            discharge_price=as_series((out_price + store.discharge_price) / kept_out),
        )

    def _ways(self, own: np.ndarray, bus: str, end: int) -> list[tuple[np.ndarray, ...]]:
        """The rating, the efficiency and the price of each way into a bus (``end`` 1) or out of it (0)."""
        ways = [
            (self.high_mw[:, k], self.efficiency[:, k], self.price[:, k])
            if self.ends[end, k] == bus
            else (-self.low_mw[:, k], self.efficiency[:, k], -self.price[:, k])
            for k in own
        ]
        return [way for way in ways if way[0].any()]

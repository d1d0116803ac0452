"""The tables of a node-breaker case, with each node given as the user's bus and its bar."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.case.substations import LOAD
from ruc.model.lp.hour_block import SolvedHour
from ruc.network.topology import Topology
from ruc.schema.columns import BY_BAR, REMEDY_PRICES
from ruc.schema.frames import typed_table


def by_bus_and_bar(
    case: NodeBreakerCase, topologies: Sequence[Topology], tables: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """One stage's tables, without the couplers and bays."""
    own, bars = case.bus_branch, _bars(case, topologies)
    bus_of = {node.name: own.buses[bus].name for node, bus in zip(case.buses, case.bus_of_node, strict=True)}

    def as_buses(nodes: pd.Series) -> pd.Series:
        return nodes.map(bus_of).astype(nodes.dtype)

    folded = dict(tables)
    for name in BY_BAR:
        table = tables[name]
        nodes = np.array([case.bus_index[node] for node in table.bus], dtype=int)
        table = table.assign(bus=as_buses(table.bus), bar=bars[table.hour - 1, nodes])
        if name == "prices":
            table = _with_loads_prices(case, topologies, table)
            is_second_bar = np.isin(nodes, [case.node_of(coupler) for coupler in case.substations])
            table = _in_order(table[(nodes < len(own.buses)) | (is_second_bar & (table.bar == 2))], own)
        elif name in ("imbalance", "losses"):
            summed = table.groupby(["hour", "bus", "bar"], as_index=False).sum()
            table = _in_order(summed[table.columns], own)
        folded[name] = table
    flows, links, limits = tables["flows"], tables["dc_flows"], tables["constraints"]
    coupled = {case.lines[coupler].name: case.lines[coupler].from_bus for coupler in case.substations}
    return folded | {
        "flows": flows[flows.line.isin(own.line_index)],
        "dc_flows": links.assign(from_bus=as_buses(links.from_bus), to_bus=as_buses(links.to_bus)),
        "constraints": limits.assign(line=limits.line.map(lambda name: coupled.get(name, name)).astype(str)),
    }


def _split_by_remedies(
    case: NodeBreakerCase, topologies: Sequence[Topology]
) -> Iterator[tuple[int, int, int]]:
    """Each hour, bus and bay of a substation that a remedy splits."""
    for hour, topology in enumerate(topologies):
        for coupler in sorted(
            {split.coupler for remedy in topology.remedies for split in remedy.steps.splits}
        ):
            yield from ((hour, case.substations[coupler].bus, bay) for bay in case.substations[coupler].bays)


def _with_loads_prices(
    case: NodeBreakerCase, topologies: Sequence[Topology], prices: pd.DataFrame
) -> pd.DataFrame:
    """The prices by node, with each bus at its load's price. A remedy may move the load to a second bar."""
    parts, nodes = ["lmp", "energy", "congestion", "loss"], len(case.buses)
    rows = np.arange(len(prices))
    for hour, bus, bay in _split_by_remedies(case, topologies):
        if case.elements[bay][0] == LOAD:
            rows[hour * nodes + bus] = hour * nodes + case.node_of(bay)
    return prices.assign(**{part: prices[part].to_numpy()[rows] for part in parts})


def remedy_prices(case: NodeBreakerCase, hours: Sequence[SolvedHour]) -> pd.DataFrame:
    """The LMPs of the units and devices at the buses that a remedy splits. They may differ from the bus's."""
    rows = [
        (hour + 1, case.buses[bus].name, *case.elements[bay], hours[hour].prices[case.node_of(bay)])
        for hour, bus, bay in _split_by_remedies(case, [each.topology for each in hours])
        if case.elements[bay][0] != LOAD
    ]
    return typed_table(rows, REMEDY_PRICES)


def _bars(case: NodeBreakerCase, topologies: Sequence[Topology]) -> np.ndarray:
    """The bar of each node, 1 or 2: hours by nodes."""
    bars = np.ones((case.periods, len(case.buses)), dtype=int)
    for hour, topology in enumerate(topologies):
        for split in topology.splits:
            bays = [line for line in split.moved if line in case.substations[split.coupler].bays]
            bars[hour, [case.node_of(line) for line in (split.coupler, *bays)]] = 2
    return bars


def _in_order(table: pd.DataFrame, case: Case) -> pd.DataFrame:
    buses = [case.bus_index[bus] for bus in table.bus]
    return table.iloc[np.lexsort((table.bar, buses, table.hour))]

"""The tables of a node-breaker case, with each node given as the user's bus and its bar."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.case.node_breaker import NodeBreakerCase
from ruc.network.topology import Topology
from ruc.schema.columns import BY_BAR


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

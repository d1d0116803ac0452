"""Power balance: unserved load and surplus, losses, each island's sum, and the flows that follow."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ruc.verify import tolerances
from ruc.verify.network.grid import Grid, island_shares, moments
from ruc.verify.reading.record import Record
from ruc.verify.resources.devices import delivered_mw


def check_imbalance(record: Record) -> None:
    """Check that unserved load is at most a bus's demand, and surplus at most its supply."""
    case, table = record.case, record["imbalance"]
    sent = np.stack([record.series(case.dc_lines, "min_mw"), record.series(case.dc_lines, "max_mw")])
    delivered = delivered_mw(record, sent)

    def most(values: np.ndarray, parts: tuple[object, ...], field: str = "bus") -> np.ndarray:
        return record.at_buses(np.maximum(values, 0), parts, field)

    draw = (
        _fixed_mw(record, 1)
        + most(sent[1], case.dc_lines, "from_bus")
        + most(-delivered.min(axis=0), case.dc_lines, "to_bus")
        + most(-record.series(case.units, "min_mw"), case.units)
    )
    supply = (
        _fixed_mw(record, -1)
        + most(-sent[0], case.dc_lines, "from_bus")
        + most(delivered.max(axis=0), case.dc_lines, "to_bus")
        + most(record.series(case.units, "max_mw"), case.units)
        + most(record.series(case.storage, "max_discharge_mw"), case.storage)
    )
    buses = record.about_buses()
    buses.within("unserved_mw", table["unserved_mw"], 0.0, draw, record.tolerance_mw)
    buses.within("surplus_mw", table["surplus_mw"], 0.0, supply, record.tolerance_mw)


def _net_load_mw(record: Record) -> np.ndarray:
    imports = record.case.interchanges
    return record.load_mw - record.at_buses(record.series(imports, "import_mw"), imports)


def _fixed_mw(record: Record, sign: int) -> np.ndarray:
    """Each bar's fixed demand (sign 1) or supply. An import offsets the load only at an unsplit bus."""
    imports, bars = record.case.interchanges, record.bars
    most_mw = np.maximum(sign * _net_load_mw(record), 0)
    gross_mw = np.maximum(sign * record.load_mw, 0)
    gross_mw += record.at_buses(np.maximum(-sign * record.series(imports, "import_mw"), 0), imports)
    for own in (bars.buses, slice(len(record.case.buses), None)):
        most_mw[..., own] = np.where(bars.is_split, gross_mw[..., own], most_mw[..., own])
    return most_mw


def check_losses(record: Record, grid: Grid) -> None:
    case, listed = record.case, record["losses"]["loss_mw"]
    buses = record.about_buses()
    if not record.options["losses"]:
        buses.forbid(listed != 0, "loss_mw is {} in a study without losses", listed)
        return
    resistance_pu = np.maximum(record.at_taps("resistance_pu"), 0)
    on_lines = resistance_pu * record.closed * record["flows"]["flow_mw"] ** 2 / case.base_mva
    withdrawn, dissipated, shares = (np.zeros(listed.shape) for _ in range(3))
    for moment, topology in moments(grid):
        island, total = topology.island, np.bincount(topology.island, listed[moment])
        shares[moment] = total[island] * island_shares(record, island, record.load_mw[moment])
        withdrawn[moment][topology.reference] = total
        dissipated[moment][topology.reference] = np.bincount(
            island[topology.wiring.from_bus[: len(case.lines)]], on_lines[moment], topology.islands
        )
    tolerance = tolerances.LOSS_MW + tolerances.LOSS_RELATIVE * dissipated
    record.about_buses("island of bus").equal("the sum of loss_mw", withdrawn, dissipated, tolerance)
    buses.equal("its share of the losses", listed, shares, record.tolerance_mw)


def check_balance(record: Record, grid: Grid) -> np.ndarray:
    """Check each island's balance. Returns ``Topology.flow_mw`` for every stage and period."""
    injection = injected_mw(record)
    excess, flow_mw = np.zeros(injection.shape), np.zeros((*injection.shape[:2], len(grid[0].closed)))
    for moment, topology in moments(grid):
        excess[moment][topology.reference] = np.bincount(topology.island, injection[moment])
        flow_mw[moment] = topology.flow_mw(injection[moment])
    islands = record.about_buses("island of bus")
    islands.equal("supply less demand", excess, 0.0, record.tolerance_mw)
    return flow_mw


class Injections(NamedTuple):
    parts: Sequence[Any]
    end: str
    """The field that names each part's bus."""
    amounts_mw: np.ndarray
    """Stages by periods by parts."""


def losable(record: Record) -> Iterator[Injections]:
    """The injections that an outage can take: those of the units, and of both ends of the DC lines."""
    case, sent = record.case, record["dc_flows"]["flow_mw"]
    yield Injections(case.units, "bus", record["dispatch"]["output_mw"])
    yield Injections(case.dc_lines, "from_bus", -sent)
    yield Injections(case.dc_lines, "to_bus", delivered_mw(record, sent))


def injections(record: Record) -> Iterator[Injections]:
    """The injections of the units and the devices."""
    case, storage = record.case, record["storage"]
    yield from losable(record)
    yield Injections(case.storage, "bus", storage["discharge_mw"] - storage["charge_mw"])
    yield Injections(case.bids, "bus", -record["bids"]["served_mw"])
    yield Injections(case.interchanges, "bus", np.stack([record.series(case.interchanges, "import_mw")] * 2))


def drawn_mw(record: Record) -> np.ndarray:
    """The power that each bar's load takes, with the bar's losses and its imbalance."""
    imbalance = record["imbalance"]
    return record.load_mw + record["losses"]["loss_mw"] - imbalance["unserved_mw"] + imbalance["surplus_mw"]


def injected_mw(record: Record) -> np.ndarray:
    return sum((record.at_buses(mw, parts, end) for parts, end, mw in injections(record)), -drawn_mw(record))


def check_flows(record: Record, flow_mw: np.ndarray) -> None:
    table, lines = record["flows"], record.about("line", record.case.lines)
    flow_mw = flow_mw[..., : len(record.case.lines)]
    lines.equal("flow_mw", table["flow_mw"], np.where(record.closed, flow_mw, 0.0), record.tolerance_mw)
    limit = np.where(np.isnan(table["limit_mw"]), np.inf, table["limit_mw"])
    lines.equal("limit_mw", limit, record.series(record.case.lines, "limit_mw"), record.tolerance_mw)

"""The limits in every state: each overload is listed, and each listed row is true."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ruc.verify import tolerances
from ruc.verify.faults import Scope
from ruc.verify.network.bounds import DIRECTIONS, Bounds, find_bounds, interface_weights, with_interfaces
from ruc.verify.network.grid import Grid, Topology
from ruc.verify.network.outages import LostUnits
from ruc.verify.network.states import Rating, States, rating_of_rows, states_of
from ruc.verify.reading.record import LIMIT_KINDS, Record


@dataclass(frozen=True)
class Block:
    """The flows of one stage and period in some states, and the rows of ``constraints`` on those flows."""

    moment: tuple[int, int]
    states: States
    elements: np.ndarray
    """In order: the elements that could be past a limit, and all elements that have a row."""
    flow_mw: np.ndarray
    """Outages by those elements."""
    rows: np.ndarray
    cells: tuple[np.ndarray, np.ndarray]
    """The index of each of ``rows`` in ``flow_mw``."""

    def on(self, elements: np.ndarray) -> np.ndarray:
        return self.flow_mw[:, np.searchsorted(self.elements, elements)]


def check_limits(record: Record, grid: Grid, flow_mw: np.ndarray) -> np.ndarray:
    """Check all limits. Returns the shadow prices as one price on each intact flow, for ``check_prices``."""
    bounds, lost_units = find_bounds(record), LostUnits(record)
    listed_mw, flow_price = np.full(len(record["constraints"]["stage"]), np.nan), np.zeros(flow_mw.shape)
    for topology in grid:
        _check_topology(record, topology, bounds, lost_units, flow_mw, listed_mw, flow_price)
    _check_rows(record, bounds, listed_mw)
    return flow_price


def _check_topology(
    record: Record,
    topology: Topology,
    bounds: Bounds,
    lost_units: LostUnits,
    flow_mw: np.ndarray,
    listed_mw: np.ndarray,
    flow_price: np.ndarray,
) -> None:
    """Check one topology, and fill in ``listed_mw`` and ``flow_price``. Its hours share the LODFs."""
    table, lines = record["constraints"], len(record.case.lines)
    weights = interface_weights(record, topology.closed)
    rows_at = {
        (stage, period): np.flatnonzero((table["stage"] == stage) & (table["period"] == period))
        for stage, period in topology.moments
    }
    prices = {moment: np.zeros(bounds.tightest_mw.shape[-1]) for moment in topology.moments}
    for group, chosen in _lines_to_check(record, topology, bounds, flow_mw):
        own = int(np.sum(chosen < lines))
        elements = np.r_[chosen[:own], lines + np.arange(weights.shape[0])]
        summed = weights[:, chosen] if weights.shape[0] else weights
        all_factors = with_interfaces(group.factors(chosen), summed, own)
        for moment, rows in rows_at.items():
            if (is_armed := record.armed[moment][group.outages]).all():
                continue
            states, factors = (
                group.without(is_armed),
                all_factors[~is_armed] if is_armed.any() else all_factors,
            )
            outages, lost = states.outages, states.lost
            before_mw = np.broadcast_to(flow_mw[moment], (len(outages), len(topology.closed)))
            if states.takes_units:
                before_mw = before_mw + lost_units.change_mw(states, moment)
            after_mw = np.einsum("os,ose->oe", np.take_along_axis(before_mw, lost, axis=1), factors)
            after_mw += with_interfaces(before_mw[:, chosen], summed, own)
            is_here, outage = states.find_rows(table["outage"][rows])
            rows = rows[is_here]
            column = np.searchsorted(elements, table["element"][rows])
            block = Block(moment, states, elements, after_mw, rows, (outage, column))
            _check_overloads(record, bounds, block)
            _check_open_angles(record, block)
            _check_split_angles(record, block)

            listed_mw[rows] = after_mw[outage, column]
            price = table["shadow_price"][rows] * table["direction"][rows]
            np.add.at(prices[moment], elements[column], price)
            np.add.at(prices[moment], lost[outage], price[:, None] * factors[outage, :, column])
    for moment, price in prices.items():
        flow_price[moment] = weights.T @ price[lines:]
        flow_price[moment][:lines] += price[:lines]


def _lines_to_check(
    record: Record, topology: Topology, bounds: Bounds, flow_mw: np.ndarray
) -> Iterator[tuple[States, np.ndarray]]:
    """Each group of states, with the lines and couplers that could be past a limit there in some hour."""
    table, lines = record["constraints"], len(record.case.lines)
    stages, periods = np.transpose(topology.moments)
    flows_mw, bounds_mw = flow_mw[stages, periods], bounds.tightest_mw[:, :, periods, :lines]
    room_mw = np.full((len(Rating), len(topology.closed)), -np.inf)
    room_mw[:, :lines] = (bounds_mw - np.multiply.outer(DIRECTIONS, flows_mw[:, :lines])).min(axis=(1, 2))
    room_mw[:, interface_weights(record, topology.closed).indices] = -np.inf
    room_mw[:, np.flatnonzero(record.opened[stages, periods].any(axis=0))] = -np.inf
    listed = table["element"] < lines
    row_outages, row_lines = table["outage"][listed], table["element"][listed]
    most_flow_mw = np.abs(flows_mw).max(axis=0)
    for states in states_of(topology):
        if states.is_intact or states.takes_units:
            yield states, np.arange(len(topology.closed))
        elif (room_mw[states.rating] < np.inf).any() or len(row_lines):
            at_risk = ~(states.reach_mw(most_flow_mw) < room_mw[states.rating])
            at_risk[row_lines[np.isin(row_outages, states.outages, kind="table")]] = True
            yield states, np.flatnonzero(at_risk)


def _check_overloads(record: Record, bounds: Bounds, block: Block) -> None:
    bound = bounds.tightest_mw[block.states.rating][:, block.moment[1], block.elements]
    lines = block.elements[block.elements < len(record.case.lines)]
    bound[:, np.flatnonzero(~record.closed[block.moment][lines])] = np.inf
    worst = np.stack([block.flow_mw.max(axis=0), -block.flow_mw.min(axis=0)])
    for side, direction in enumerate(DIRECTIONS):
        columns = np.flatnonzero(~(worst[side] <= bound[side] + record.tolerance_mw))
        if len(columns):
            flow, limit = block.flow_mw[:, columns], bound[side, columns]
            unlisted = ~(direction * flow <= limit + record.tolerance_mw)
            outage, column = block.cells
            here = (record["constraints"]["side"][block.rows] == side) & np.isin(column, columns)
            unlisted[outage[here], np.searchsorted(columns, column[here])] = False
            message = "a flow of {} MW is past the limit of {}, but constraints does not list it"
            _scope(record, block, block.elements[columns]).forbid(unlisted, message, flow, direction * limit)


def _check_open_angles(record: Record, block: Block) -> None:
    lines = np.flatnonzero(record.opened[block.moment])
    if len(lines):
        susceptance = np.abs(record.susceptance[lines])
        angle_deg = np.degrees(np.abs(block.on(lines)) / susceptance)
        tolerance = np.degrees(tolerances.ANGLE_RAD + record.tolerance_mw / susceptance)
        most = record.options["max_angle"]
        _scope(record, block, lines).at_most("the angle while open", angle_deg, "max_angle", most, tolerance)


def _check_split_angles(record: Record, block: Block) -> None:
    case = record.case
    couplers = len(case.lines) + len(case.interfaces) + np.flatnonzero(record.bars.is_split[block.moment])
    if len(couplers):
        angle_deg, most = np.abs(block.on(couplers)), record.options["max_angle"]
        tolerance = np.degrees(tolerances.ANGLE_RAD) + record.tolerance_mw
        _scope(record, block, couplers).at_most(
            "the angle between its bars", angle_deg, "max_angle", most, tolerance
        )


def _scope(record: Record, block: Block, elements: np.ndarray) -> Scope:
    """A scope for arrays of the block's outages by these elements."""
    outages = block.states.outages

    def locate(state: int, element: int) -> str:
        return record.place_of_limit(block.moment, elements[element], outages[state])

    return Scope(record.faults, (len(outages), len(elements)), locate)


def _check_rows(record: Record, bounds: Bounds, flow_mw: np.ndarray) -> None:
    table, rows = record["constraints"], record.constraint_rows
    limit, applies = _limits_of_rows(record, bounds)
    enforced = ~np.isnan(flow_mw)
    rows.forbid(~enforced, "that outage is not enforced in that hour")
    rows.forbid(~applies, "no limit of kind {} applies there", np.array(LIMIT_KINDS)[table["kind"]])

    # Across an open line of small reactance, these "flows" run to millions of MW.
    scale = np.where(table["kind"] == LIMIT_KINDS.index("open_angle"), limit, 0)
    tolerance = np.where(enforced & applies, record.tolerance_mw + tolerances.ANGLE_RAD * scale, np.inf)
    flow_mw, limit = np.where(enforced, flow_mw, 0), np.where(applies, limit, 0)
    directed = table["direction"] * flow_mw
    rows.equal("flow_mw", table["flow_mw"], flow_mw, tolerance)
    rows.equal("limit_mw", table["limit_mw"], limit, tolerance)
    rows.equal("violation_mw", table["violation_mw"], np.maximum(directed - limit, 0), tolerance)
    rows.at_least("the flow that should bind", directed, "its limit", limit, tolerance)
    rows.at_least("shadow_price", table["shadow_price"], "its minimum", 0.0, tolerances.PRICE)


def _limits_of_rows(record: Record, bounds: Bounds) -> tuple[np.ndarray, np.ndarray]:
    """The limit of each row of ``constraints``, and whether a limit of the row's kind applies."""
    table, kind = record["constraints"], np.array(LIMIT_KINDS)[record["constraints"]["kind"]]
    at = rating_of_rows(table["outage"]), table["side"], table["period"], table["element"]
    limit = bounds.tightest_mw[at]
    of_kind = np.where(kind == "angle", bounds.angle_mw[at], bounds.thermal_mw[at])
    applies = np.isfinite(limit) & (of_kind <= limit + record.tolerance_mw)

    stage, period, element = table["stage"], table["period"], table["element"]
    on_line = element < len(record.case.lines)
    applies[on_line] &= record.closed[stage[on_line], period[on_line], element[on_line]]
    on_open = kind == "open_angle"
    applies[on_open] = record.opened[stage[on_open], period[on_open], element[on_open]]
    limit[on_open] = np.abs(record.susceptance[element[on_open]]) * np.radians(record.options["max_angle"])
    on_split, first = kind == "split_angle", len(record.case.lines) + len(record.case.interfaces)
    applies[on_split] = record.bars.is_split[stage[on_split], period[on_split], element[on_split] - first]
    limit[on_split] = record.options["max_angle"]
    return limit, applies

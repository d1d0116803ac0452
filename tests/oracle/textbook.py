"""Dispatch and switching as a textbook states them: bus angles, every outage written out, and big-M."""

from collections import defaultdict
from itertools import pairwise
from math import inf, pi, radians

import highspy
import networkx as nx
import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet

from ruc import Polynomial


def at(series, hour):
    return series[hour] if isinstance(series, tuple) else series


def susceptance(case, line):
    return case.base_mva / (line.reactance_pu * line.tap)


def count_islands(case, lines):
    islands = DisjointSet(bus.name for bus in case.buses)
    for line in lines:
        islands.merge(line.from_bus, line.to_bus)
    return islands.n_subsets


def lines_left(case, hour, gone=()):
    return [line for line in case.lines if at(line.in_service, hour) and line.name not in gone]


def enforced_outages(case, hour):
    """The outages that the network with every line closed can stand."""
    islands = count_islands(case, lines_left(case, hour))
    return [o for o in case.outages if count_islands(case, lines_left(case, hour, o.lines)) == islands]


def is_admissible(case, opened, hour=0):
    islands = count_islands(case, lines_left(case, hour))
    losses = [(), *(outage.lines for outage in enforced_outages(case, hour))]
    return set(opened) <= {line.name for line in lines_left(case, hour) if line.switchable} and all(
        count_islands(case, lines_left(case, hour, {*opened, *lost})) == islands for lost in losses
    )


def make_up_shares(case, hour, lost_at):
    graph = nx.MultiGraph([(line.from_bus, line.to_bus) for line in lines_left(case, hour)])
    graph.add_node(lost_at)
    buses = [bus for bus in case.buses if bus.name in nx.node_connected_component(graph, lost_at)]
    by_load = [max(at(bus.load_mw, hour) + bus.shunt_mw, 0) for bus in buses]
    weights = next(filter(any, ([bus.participation for bus in buses], by_load, [1] * len(buses))))
    return {bus.name: weight / sum(weights) for bus, weight in zip(buses, weights, strict=True)}


def power_flow(case, injection_mw, gone=()):
    """Each line's flow, from a dense solve of the network without some lines."""
    incidence = np.zeros((len(case.lines), len(case.buses)))
    for row, line in zip(incidence, case.lines, strict=True):
        row[case.bus_index[line.from_bus]], row[case.bus_index[line.to_bus]] = 1, -1
    b = np.array([susceptance(case, line) * (line.name not in gone) for line in case.lines])
    shifted_mw = b * np.radians([line.shift_deg for line in case.lines])
    laplacian = incidence.T @ (b[:, None] * incidence)
    return (
        b * (incidence @ np.linalg.lstsq(laplacian, injection_mw + incidence.T @ shifted_mw)[0]) - shifted_mw
    )


class Problem:
    """A linear program, written a column and a row at a time. Convex costs are met by Kelley's cuts."""

    def __init__(self):
        self.columns, self.entries, self.rows, self.curves = [], [], [], []
        self.highs = None

    def column(self, low=-inf, high=inf, cost=0.0, integer=False):
        self.columns.append((low, high, cost, integer))
        return len(self.columns) - 1

    def row(self, terms, low=-inf, high=inf):
        self.entries += [(len(self.rows), column, factor) for column, factor in terms]
        self.rows.append((low, high))

    def tangents(self, cost, output, curve, outputs_mw):
        for mw in outputs_mw:
            slope = sum(power * c * mw ** (power - 1) for power, c in enumerate(curve.coefficients) if power)
            self.row([(cost, 1), (output, -slope)], low=curve(mw) - slope * mw)

    def minimum(self, cutoff=inf):
        """The minimum, or a lower bound that reaches ``cutoff``. No column may be added afterwards."""
        while (least := self._solve()) < cutoff:
            below = [curve(self.values[output]) - self.values[cost] for cost, output, curve in self.curves]
            if max(below, default=0) < 1e-6:
                break
            for (cost, output, curve), error in zip(self.curves, below, strict=True):
                near_mw = self.values[output] + np.array([-3, -1, 0, 1, 3]) * abs(error) ** 0.5
                self.tangents(cost, output, curve, near_mw if error >= 1e-6 else ())
        return least

    def _solve(self):
        low, high, cost, integer = np.array(self.columns).T
        if (low > high).any():
            return inf
        if self.highs is None:
            self.highs, every = highspy.Highs(), np.arange(len(cost))
            self.highs.silent()
            self.highs.setOptionValue("mip_rel_gap", 0.0)
            self.highs.setOptionValue("mip_feasibility_tolerance", 1e-7)
            self.highs.setOptionValue("threads", 1)
            # On a MIP of a few binaries, this heuristic takes as long as the whole solve.
            self.highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
            self.highs.addVars(len(cost), low, high)
            self.highs.changeColsCost(len(cost), every, cost)
            self.highs.changeColsIntegrality(len(cost), every, integer.astype(np.uint8))
        rows, columns, factors = zip(*self.entries, strict=True)
        new = sparse.csr_array((factors, (rows, columns)), shape=(len(self.rows), len(cost)))
        self.highs.addRows(
            len(self.rows), *np.array(self.rows).T.copy(), new.nnz, new.indptr, new.indices, new.data
        )
        self.entries, self.rows = [], []
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return inf
        assert status == highspy.HighsModelStatus.kOptimal, status
        self.values = np.array(self.highs.getSolution().col_value)
        return self.highs.getObjectiveValue()


def scaled(terms, factor):
    return [(column, factor * value) for column, value in terms]


class Day(Problem):
    """A case with its units on as ``on[unit][hour]`` says, all by default. Starts and stops cost nothing."""

    def __init__(self, case, on=None, max_angle=60.0, chords=None):
        super().__init__()
        self.chords = chords
        self.case, self.hours, self.max_angle = case, range(case.periods), radians(max_angle)
        self.injected, self.headroom = defaultdict(list), defaultdict(list)
        self.flows, self.losses, self.outputs = {}, {}, {}
        self.ends, self.shifts, self.exposed = {}, {}, defaultdict(list)
        self.violations = defaultdict(list)
        for number, unit in enumerate(case.units):
            self.add_unit(unit, [at(unit.in_service, t) for t in self.hours] if on is None else on[number])
        for store in case.storage:
            self.add_store(store)
        for t in self.hours:
            self.add_loads(t)
            self.add_controls(t)
        self.add_budgets()

    def power(self, low, high, price=0.0):
        return self.column(low, high, price * self.case.period_h)

    def violation(self, key, most, price):
        self.violations[key].append((self.power(0, most, price), 1))
        return self.violations[key][-1][0]

    def cap_violations(self, most_mw):
        """Keys are the hour and ``unserved``, ``surplus``, ``shortfall`` or a direction, then the place."""
        for key, terms in self.violations.items():
            self.row(terms, high=most_mw.get(key, 0.0))

    def add_unit(self, unit, on):
        h = self.case.period_h
        was_on = None if unit.initial_h is None else unit.initial_h > 0
        before = (
            self.column(unit.initial_mw, unit.initial_mw) if was_on and unit.initial_mw is not None else None
        )
        reach_before = [(before, 1)]
        for t in self.hours:
            low, high = at(unit.min_mw, t), at(unit.max_mw, t)
            rise, fall = at(unit.ramp_up_mw_per_h, t) * h, at(unit.ramp_down_mw_per_h, t) * h
            output = self.outputs[unit.name, t] = self.column(low * on[t], high * on[t])
            self.injected[unit.bus, t].append((output, 1))
            spill = self.violation((t, "surplus", unit.bus), max(high, 0), self.case.penalties.surplus_price)
            self.injected[unit.bus, t].append((spill, -1))
            reach = [(output, 1)]
            if unit.committable and self.case.reserves:
                self.headroom[t].append((self.column(0, inf if on[t] else 0), 1))
                reach.append(self.headroom[t][-1])
                self.row(reach, high=high * on[t])
            self.exposed[t].append(reach)
            if on[t]:
                self.add_cost(at(unit.cost, t), output, low, high)
            if on[t] and was_on and before is not None:
                self.row([*reach, (before, -1)], high=rise)
                self.row([(before, 1), (output, -1)], high=fall)
            if unit.committable and on[t] and was_on is not None and not was_on:
                limit = unit.startup_limit_mw
                self.row(reach, high=low + rise if limit is None else at(limit, t))
            if unit.committable and was_on and not on[t] and before is not None:
                limit, last = unit.shutdown_limit_mw, max(t - 1, 0)
                self.row(
                    reach_before,
                    high=at(unit.min_mw, last) + at(unit.ramp_down_mw_per_h, last) * h
                    if limit is None
                    else at(limit, last),
                )
            was_on, before, reach_before = on[t], output, reach

    def add_cost(self, curve, output, low, high):
        """The cost lies above a polynomial, so many equal chords of it, or a piecewise curve's segments."""
        cost = self.power(-inf, inf, 1.0)
        if hasattr(curve, "points"):
            corners = [mw for mw, _ in curve.points]
        elif self.chords or not any(curve.coefficients[2:]):
            corners = np.linspace(low, high, (self.chords or 1) + 1)
        else:
            self.curves.append((cost, output, curve))
            self.tangents(cost, output, curve, np.linspace(low, high, 5))
            return
        for left, right in pairwise(corners if high > low else (low, low + 1)):
            slope = (curve(right) - curve(left)) / (right - left)
            self.row([(cost, 1), (output, -slope)], low=curve(left) - slope * left)

    def add_store(self, store):
        h, before = self.case.period_h, self.column(store.initial_mwh, store.initial_mwh)
        first = before = self.column() if store.cyclic else before
        for t in self.hours:
            charge = self.power(0, store.max_charge_mw, store.charge_price)
            discharge = self.power(0, store.max_discharge_mw, store.discharge_price)
            inflow, level = self.column(0, store.inflow_mw), self.column(store.min_mwh, store.max_mwh)
            spill = self.violation(
                (t, "surplus", store.bus), store.max_discharge_mw, self.case.penalties.surplus_price
            )
            gain = [
                (inflow, 1),
                (charge, store.charge_efficiency),
                (discharge, -1 / store.discharge_efficiency),
            ]
            self.row([(before, (1 - store.leak_per_h) ** h), *scaled(gain, h), (level, -1)], 0, 0)
            if not store.simultaneous:
                charging = self.column(0, 1, integer=True)
                self.row([(charge, 1), (charging, -store.max_charge_mw)], high=0)
                self.row([(discharge, 1), (charging, store.max_discharge_mw)], high=store.max_discharge_mw)
            self.injected[store.bus, t] += [(discharge, 1), (charge, -1), (spill, -1)]
            before = level
        self.row([(before, 1)], store.final_min_mwh, store.final_max_mwh)
        if store.cyclic:
            self.row([(first, 1), (before, -1)], 0, 0)

    def add_budgets(self):
        """Each spans the whole case."""
        budgets = [(each.units, each.min_total, each.max_total) for each in self.case.budgets]
        budgets += [([(g.name, 1)], g.min_energy_mwh, g.max_energy_mwh) for g in self.case.units]
        for units, least, most in budgets:
            terms = [(self.outputs[name, t], weight) for name, weight in units for t in self.hours]
            self.row(scaled(terms, self.case.period_h), least, most)

    def add_controls(self, t):
        penalties = self.case.penalties
        for link in self.case.dc_lines:
            low, high, kept = at(link.min_mw, t), at(link.max_mw, t), 1 - link.loss_fraction
            sent, arrived = self.power(low, high, link.price), self.column()
            self.row([(sent, kept), (arrived, -1)], link.loss_mw, link.loss_mw)
            self.ends[link.name, t] = [(link.from_bus, sent, -1), (link.to_bus, arrived, 1)]
            reaches = (-high, -low), (kept * low - link.loss_mw, kept * high - link.loss_mw)
            for (bus, column, sign), (least, most) in zip(self.ends[link.name, t], reaches, strict=True):
                self.injected[bus, t] += [
                    (column, sign),
                    (self.violation((t, "unserved", bus), max(-least, 0), penalties.unserved_price), 1),
                    (self.violation((t, "surplus", bus), max(most, 0), penalties.surplus_price), -1),
                ]

    def shift(self, line, t):
        """The term of a line's phase shift, which is the same in all of an hour's states."""
        if (line.name, t) not in self.shifts:
            is_fixed = line.min_shift_deg is None
            ends = (at(line.shift_deg, t),) * 2 if is_fixed else (line.min_shift_deg, line.max_shift_deg)
            self.shifts[line.name, t] = self.column(*map(radians, ends))
        return self.shifts[line.name, t], -1

    def taken_by(self, outage, t):
        """The bus, the column and the sign of each injection that an outage takes."""
        units = [unit for unit in self.case.units if unit.name in outage.units and at(unit.in_service, t)]
        ends = [end for name in outage.dc_lines for end in self.ends[name, t]]
        return [(unit.bus, self.outputs[unit.name, t], 1) for unit in units] + ends

    def add_loads(self, t):
        case, penalties = self.case, self.case.penalties
        for bus in case.buses:
            load = at(bus.load_mw, t) + bus.shunt_mw
            load -= sum(at(tie.import_mw, t) for tie in case.interchanges if tie.bus == bus.name)
            self.injected[bus.name, t] += [
                (self.column(load, load), -1),
                (self.violation((t, "unserved", bus.name), max(load, 0), penalties.unserved_price), 1),
                (self.violation((t, "surplus", bus.name), max(-load, 0), penalties.surplus_price), -1),
            ]
        for bid in case.bids:
            self.injected[bid.bus, t].append((self.power(0, at(bid.max_mw, t), -at(bid.price, t)), -1))
        for reserve in case.reserves:
            assert reserve.kind == "headroom", "the one kind of reserve that is written here"
            shortfall = self.violation((t, "shortfall", reserve.name), inf, penalties.shortfall_price)
            self.row([*self.headroom[t], (shortfall, 1)], low=at(reserve.requirement_mw, t))
            for lost in self.exposed[t] if reserve.covers_largest_unit else ():
                self.row([*self.headroom[t], (shortfall, 1), *scaled(lost, -1)], low=0)

    def add_network(self, t, opened=(), switches=None):
        """An hour's network before and after each outage. ``switches`` holds binaries, by line name."""
        self.add_state(t, opened, switches or {}, ())
        closed = {line.name for line in lines_left(self.case, t, opened)}
        for outage in enforced_outages(self.case, t):
            taken = self.taken_by(outage, t)
            if taken or closed & set(outage.lines):
                self.add_state(t, opened, switches or {}, outage.lines, taken, outage.name)

    def add_state(self, t, opened, switches, lost, taken=(), outage=""):
        case, after_outage = self.case, bool(lost or taken)
        # With no angle fixed, rounding can make the LP look unbounded.
        angle = {
            bus.name: self.column() if bus is not case.buses[0] else self.column(0, 0) for bus in case.buses
        }
        balance = {bus.name: list(self.injected[bus.name, t]) for bus in case.buses}
        for own, column, sign in taken:
            balance[own].append((column, -sign))
            for bus, share in make_up_shares(case, t, own).items():
                balance[bus].append((column, sign * share))
        flows = {}
        for line in lines_left(case, t):
            across = [(angle[line.from_bus], 1), (angle[line.to_bus], -1), self.shift(line, t)]
            if line.name in opened:
                self.row(across, -self.max_angle, self.max_angle)
                continue
            if line.name in lost:
                for way in (1, -1) * (line.name in switches):
                    self.row([*scaled(across, way), (switches[line.name], pi)], high=self.max_angle + pi)
                continue
            flow = flows[line.name] = self.column()
            b = susceptance(case, line)
            ohm = [*scaled(across, b), (flow, -1)]
            if line.name in switches:
                most_mw = 2 * sum(np.max(unit.max_mw) for unit in case.units)
                for way in (1, -1):
                    self.row([*scaled(ohm, way), (switches[line.name], -abs(b) * self.max_angle)], high=0)
                    self.row([(flow, way), (switches[line.name], most_mw)], high=most_mw)
            else:
                self.row(ohm, 0, 0)
            self.add_line_limit(t, line, flow, outage)
            balance[line.from_bus].append((flow, -1))
            balance[line.to_bus].append((flow, 1))
        for interface in case.interfaces:
            total = [(flows[name], weight) for name, weight in interface.lines if name in flows]
            low = interface.emergency_min_mw if after_outage else interface.min_mw
            high = interface.emergency_max_mw if after_outage else interface.max_mw
            self.add_soft_limit(t, interface, outage, total, at(low, t), at(high, t))
        for terms in balance.values():
            self.row(terms, 0, 0)
        if not after_outage:
            self.flows[t] = flows

    def add_line_limit(self, t, line, flow, outage):
        emergency = outage and line.emergency_limit_mw is not None
        limit = at(line.emergency_limit_mw if emergency else line.limit_mw, t)
        angles = (-inf, inf) if outage else (line.min_angle_deg, line.max_angle_deg)
        low, high = sorted(susceptance(self.case, line) * radians(a - line.shift_deg) for a in angles)
        self.add_soft_limit(t, line, outage, [(flow, 1)], max(low, -limit), min(high, limit))

    def add_soft_limit(self, t, part, outage, terms, low, high):
        price = self.case.penalties.overload_price if part.overload_price is None else part.overload_price
        if high < inf:
            self.row([*terms, (self.violation((t, 1, part.name, outage), inf, price), -1)], high=high)
        if low > -inf:
            self.row([*terms, (self.violation((t, -1, part.name, outage), inf, price), 1)], low=low)


def dispatch_cost(case, on=None, opened=None, max_angle=60.0, chords=None, caps=None, cutoff=inf):
    """Cost plus penalty, with ``opened[hour]`` the names of the open lines."""
    day = Day(case, on, max_angle, chords)
    for t in day.hours:
        day.add_network(t, opened[t] if opened else ())
    if caps is not None:
        day.cap_violations(caps)
    return day.minimum(cutoff)


def lossy_bound(case, opened=(), on=None):
    """One island that loses r·f² on each line, drawn in proportion to load. ``opened`` holds all day.

    It is a relaxation, which burns power where that pays, so it comes with whether it is exact.
    """
    day, losses = Day(case, on), []
    for t in day.hours:
        loads = np.maximum(case.load_mw[t], 0)
        own = {line: day.column(0) for line in lines_left(case, t, opened)}
        for bus, share in zip(case.buses, loads / loads.sum(), strict=True):
            day.injected[bus.name, t] += [(loss, -share) for loss in own.values()]
        day.add_network(t, opened)
        for line, loss in own.items():
            losses.append(
                (loss, day.flows[t][line.name], Polynomial((0, 0, line.resistance_pu / case.base_mva)))
            )
    day.curves += losses
    if (cost := day.minimum()) == inf:
        return inf, True
    burnt_mw = sum(day.values[loss] - curve(day.values[flow]) for loss, flow, curve in losses)
    return cost, burnt_mw < 1e-3


def lossy_cost(case, opened=()):
    cost, is_exact = lossy_bound(case, opened)
    assert is_exact
    return cost


def big_m_cost(case, max_open, line_charge, max_angle=60.0):
    """The least cost, penalty and line charges of one hour, by Fisher's MIP with connectivity cuts."""
    day = Day(case, None, max_angle)
    switches = {line.name: day.column(0, 1, line_charge, True) for line in case.lines if line.switchable}
    day.row([(switch, 1) for switch in switches.values()], high=max_open)
    day.add_network(0, (), switches)
    while True:
        cost = day.minimum()
        opened = [name for name, switch in switches.items() if day.values[switch] > 0.5]
        if is_admissible(case, opened):
            return cost
        day.row([(switches[name], 1) for name in opened], high=len(opened) - 1)

"""Corrective switching as a textbook states it: each remedy's two states written out, every choice tried."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, product
from math import inf

import numpy as np
import pandas as pd

from ruc import Bus, Case, Line, Outage, Split
from tests.oracle.cases import random_network, unit
from tests.oracle.power_flows import rating, read_hour, solve_by_pypower
from tests.oracle.splits import arrangements, split, typed_in
from tests.oracle.textbook import Day, at, count_islands, enforced_outages, lines_left, power_flow


def bypass(load_mw=(200.0,), short_term_mw=None, **more):
    """$10 power at A reaches the load at B, where power is $50, by three lines of equal reactance.

    Once ``main`` is lost, the weak line takes half of what is sent, so its 60 MW hold A to 120 MW. Opening it
    then leaves all to ``spare``, and A can send twice the weak line's short-term rating.
    """
    ratings = {"main": (500, None), "spare": (500, None), "weak": (60, short_term_mw)}
    return Case(
        name="bypass",
        buses=(Bus(name="A"), Bus(name="B", load_mw=load_mw)),
        lines=tuple(
            Line(
                name=name,
                from_bus="A",
                to_bus="B",
                reactance_pu=0.1,
                resistance_pu=0.001,
                limit_mw=mw,
                short_term_limit_mw=short_mw,
            )
            for name, (mw, short_mw) in ratings.items()
        ),
        units=tuple(
            unit(name, price, 300, bus, min_mvar=-200, max_mvar=200)
            for name, price, bus in (("cheap", 10, "A"), ("dear", 50, "B"))
        ),
        outages=(Outage(name="storm", lines=("main",)),),
        periods=len(load_mw),
        **more,
    )


def bypass_cost(sent_mw, load_mw=200.0):
    return 10 * sent_mw + 50 * (load_mw - sent_mw)


def after_steps(case, steps):
    """The case with the steps' second bars typed in, and the names of the open lines and couplers."""
    typed, couplers = typed_in(case, [each for each in steps if isinstance(each, Split)])
    return typed, [*couplers, *(each for each in steps if isinstance(each, str))]


def is_connected(case, outage, steps):
    buses = [each.bus for each in steps if isinstance(each, Split)]
    if len(set(buses)) < len(buses) or len(set(steps)) < len(steps):
        return False
    typed, opened = after_steps(case, steps)
    left = lines_left(typed, 0, {*opened, *outage.lines})
    return count_islands(typed, left) == count_islands(case, lines_left(case, 0))


def possible_remedies(case, outage, actions, most_steps, opened=()):
    """No remedy, and each set of actions that leaves the network connected after the outage."""
    actions = [each for each in actions if each not in (*outage.lines, *opened)]
    sets = (some for size in range(1, most_steps + 1) for some in combinations(actions, size))
    happens = outage.units or not set(outage.lines) <= set(opened)
    return [(), *(some for some in sets if happens and is_connected(case, outage, [*opened, *some]))]


def with_short_term(case, multiple):
    """The case in which the short-term ratings hold after an outage."""

    def waiting_mw(line):
        emergency_mw = line.limit_mw if line.emergency_limit_mw is None else line.emergency_limit_mw
        own_mw = line.short_term_limit_mw
        return multiple * emergency_mw if own_mw is None else max(own_mw, emergency_mw)

    return replace(
        case, lines=tuple(replace(each, emergency_limit_mw=waiting_mw(each)) for each in case.lines)
    )


def cost_with_remedies(case, remedies, multiple, opened=(), caps=None, max_angle=60.0, cutoff=inf):
    """Cost plus penalty of a one-hour case. ``remedies`` has the steps for some outages, by name."""
    day = Day(case, max_angle=max_angle)
    injected, outputs = day.injected, {day.outputs[each.name, 0]: each for each in case.units}
    day.add_state(0, opened, {}, ())
    for outage in enforced_outages(case, 0):
        day.case = case
        units = day.taken_by(outage, 0)
        steps = remedies.get(outage.name)
        if not (units or set(outage.lines) - set(opened)):
            continue
        day.case, day.injected = with_short_term(case, multiple) if steps else case, injected
        day.add_state(0, opened, {}, outage.lines, units, f"armed: {outage.name}" if steps else outage.name)
        if steps:
            day.case, further = after_steps(case, steps)
            day.injected = _on_bars(day.case, injected, outputs, steps)
            lost = day.taken_by(outage, 0)
            day.add_state(0, [*opened, *further], {}, outage.lines, lost, f"armed: {outage.name}")
    for key, terms in day.violations.items():
        if str(key[-1]).startswith("armed: "):
            day.row(terms, high=0)
    if caps is not None:
        day.cap_violations(caps)
    return day.minimum(cutoff)


def _on_bars(typed, injected, outputs, steps):
    """The terms of each bar's balance. Those that are no unit's go with the load."""
    moved = {element for each in steps if isinstance(each, Split) for element in each.elements}
    by_bar = defaultdict(list)
    for (bus, t), terms in injected.items():
        for term in terms:
            own = outputs.get(term[0])
            bar = typed.units[typed.unit_index[own.name]].bus if own else bus + "'" * (("load", bus) in moved)
            by_bar[bar, t].append(term)
    return by_bar


def least_cost(case, actions, most_steps, multiple, topologies=((),), **keywords):
    """The least cost plus penalty, over some sets of open lines and every choice of remedies."""
    best, outages = inf, enforced_outages(case, 0)
    for opened in topologies:
        for choice in product(
            *(possible_remedies(case, each, actions, most_steps, opened) for each in outages)
        ):
            remedies = {outage.name: steps for outage, steps in zip(outages, choice, strict=True)}
            best = min(best, cost_with_remedies(case, remedies, multiple, opened, cutoff=best, **keywords))
    return best


def steps_of(rows):
    """The steps of each outage in some rows of ``remedies``, for names with no comma or space."""

    def step(row):
        if row.operation == "open":
            return row.element
        words = [each.split() for each in row.detail.split(", ")]
        return split(row.element, *("load" if each == ["load"] else tuple(each) for each in words))

    taken = rows[rows.operation.isin(["open", "split"])]
    return {outage: tuple(map(step, own.itertuples())) for outage, own in taken.groupby("outage")}


def loadings_pct(case, output_mw, outage, steps=()):
    """Each line's loading after an outage of lines and some steps, by a dense power flow of one hour."""
    typed, opened = after_steps(case, steps)
    injection_mw = -typed.load_mw[0]
    np.add.at(injection_mw, [typed.bus_index[each.bus] for each in typed.units], output_mw)
    flows_mw = power_flow(typed, injection_mw, {*opened, *outage.lines})[: len(case.lines)]
    limits_mw = [at(each.emergency_limit_mw or each.limit_mw, 0) for each in case.lines]
    return dict(zip(case.line_index, 100 * np.abs(flows_mw) / limits_mw, strict=True))


def meshed(seed, **more):
    """Five buses with two outages of lines, and the first bus that can be split in few enough ways."""
    case = random_network(seed, 5, 9, outages=True, **more)
    case = replace(case, outages=case.outages[-2:])
    few = (bus for bus in case.bus_index if 0 < len(list(arrangements(case, bus))) <= 14)
    return case, next(few, None)


def hour_after(result, hour, steps, shunts=()):
    """A plan's hour for PYPOWER, with lines opened, buses split and shunts off, at the same set-points."""
    tables, case, rows = dict(result.tables), result.case, result.ac_buses.copy()
    now = (rows.stage == "switched") & (rows.hour == hour)
    output_mw = (
        result.ac_dispatch.query("stage == 'switched' and hour == @hour").set_index("generator").output_mw
    )
    splits = [each for each in steps if isinstance(each, Split)]
    for each in splits:
        load_mw = at(case.buses[case.bus_index[each.bus]].load_mw, hour - 1)
        moved_mw = sum(
            output_mw[name] if kind == "unit" else -load_mw * (kind == "load") for kind, name in each.elements
        )
        is_bus = now.reindex(rows.index, fill_value=False) & (rows.bus == each.bus)
        second = rows[is_bus].assign(bar=2, injection_mw=moved_mw, support_mvar=0.0)
        rows.loc[is_bus, "injection_mw"] -= moved_mw
        rows = pd.concat([rows, second], ignore_index=True)
    moved = [(hour, each.bus, *element) for each in splits for element in each.elements]
    opened = [(hour, each) for each in steps if isinstance(each, str)]
    for name, more, columns in (
        ("splits", moved, ["hour", "bus", "kind", "element"]),
        ("switching", opened, ["hour", "line"]),
    ):
        own = tables[name][columns].to_numpy().tolist() if name in tables else []
        tables[name] = pd.DataFrame([*own, *more], columns=columns)
    buses = tuple(replace(bus, shunt_mvar=0.0) if bus.name in shunts else bus for bus in case.buses)
    return read_hour(
        replace(result, case=replace(case, buses=buses), tables=tables | {"ac_buses": rows}), "switched", hour
    )


def in_ac_after(result, hour, outage, steps=(), shunts=()):
    """Each line's loading in percent of its emergency rating, and each bar's voltage, by PYPOWER."""
    case, state = result.case, hour_after(result, hour, steps, shunts)
    lost = [case.line_index[name] for each in case.outages if each.name == outage for name in each.lines]
    voltage = solve_by_pypower(state, lost)
    ends = zip(state.branch[:, :2].astype(int).T, state.without(lost)[1:], strict=True)
    mva = state.base_mva * np.max([abs(voltage[end] * (rows @ voltage).conj()) for end, rows in ends], axis=0)
    loadings = {line.name: 100 * own / rating(line, hour) for line, own in zip(case.lines, mva, strict=True)}
    return loadings, dict(zip(state.bars, np.abs(voltage), strict=True))


def reactor():
    """A cable's charging offsets the reactor at B. Without the cable, the reactor pulls the voltage down."""
    band = {"min_voltage_pu": 0.95, "max_voltage_pu": 1.05}
    ends = {"from_bus": "A", "to_bus": "B", "resistance_pu": 0.005}
    return Case(
        name="reactor",
        buses=(Bus(name="A", **band), Bus(name="B", load_mw=40.0, shunt_mvar=-80.0, **band)),
        lines=(
            Line(name="cable", reactance_pu=0.05, charging_pu=1.6, **ends),
            Line(name="overhead", reactance_pu=0.3, **ends),
        ),
        units=(unit("plant", 10, 200, "A", min_mvar=-200, max_mvar=200),),
        outages=(Outage(name="cable", lines=("cable",)),),
    )

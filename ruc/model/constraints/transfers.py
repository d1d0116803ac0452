"""Dispatchable transfers and demand: DC lines, phase shifters and bids."""

from ruc.case import Case
from ruc.case.controls import shifters_of
from ruc.case.series import at
from ruc.model.constraints.algebra import pyo


def add_dc_lines(model: pyo.ConcreteModel, case: Case) -> None:
    lines = case.dc_lines
    model.dc_flow = pyo.Var(
        range(len(lines)),
        model.hours,
        bounds=lambda _, d, t: (at(lines[d].min_mw, t), at(lines[d].max_mw, t)),
    )
    for (d, t), flow in model.dc_flow.items():
        line = lines[d]
        model.injections[case.bus_index[line.from_bus], t].append(-flow)
        model.injections[case.bus_index[line.to_bus], t].append((1 - line.loss_fraction) * flow)
        model.costs.append(case.period_h * line.price * flow)


def add_shifters(model: pyo.ConcreteModel, case: Case) -> None:
    """A shift injects nothing. It reaches the network's rows as a control."""
    ranges = [(line.min_shift_deg, line.max_shift_deg) for line in shifters_of(case)]
    model.shift = pyo.Var(range(len(ranges)), model.hours, bounds=lambda _, k, t: ranges[k])


def add_bids(model: pyo.ConcreteModel, case: Case) -> None:
    bids = case.bids
    model.served = pyo.Var(range(len(bids)), model.hours, bounds=lambda _, b, t: (0, at(bids[b].max_mw, t)))
    for (b, t), served in model.served.items():
        model.injections[case.bus_index[bids[b].bus], t].append(-served)
        model.costs.append(-case.period_h * at(bids[b].price, t) * served)

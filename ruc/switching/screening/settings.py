"""The screening of closings, joins and taps, by their first-order saving in each binding state.

A closed line takes the flow that the angle across it drives through the line and the network behind it, and
saves that flow times the rise in price along it. A tap acts as an injection at each end of its line.
"""

from itertools import groupby

import numpy as np

from candidate_screening.rankings import NOISE, best_first
from ruc.network.topology import Action, CloseLine, MoveTap
from ruc.switching import tuning
from ruc.switching.screening.screened_hour import BindingState, ScreenedHour, ScreenedProblem


def closings_by_saving(hour: ScreenedHour, count: int) -> list[CloseLine]:
    grid, states = hour.switched.grid, hour.binding_states
    lines = np.flatnonzero(hour.problem.rules.closable & grid.closable)
    if not (len(lines) and states):
        return []
    rises = np.array([each.prices[grid.to_bus[lines]] - each.prices[grid.from_bus[lines]] for each in states])
    likeliest = best_first(np.abs(rises).sum(axis=0))[: tuning.MOST_CLOSINGS_SCREENED]
    lines, rises = lines[likeliest], rises[:, likeliest]
    saving = np.sum(rises * [_flows_once_closed_mw(hour, state, lines) for state in states], axis=0)
    return [CloseLine(line) for line in lines[best_first(saving, saving > NOISE)[:count]].tolist()]


def _flows_once_closed_mw(hour: ScreenedHour, state: BindingState, lines: np.ndarray) -> np.ndarray:
    """The flow of each line, if it alone is closed. It is 0 if the angle across it forbids that."""
    flows = state.flows
    network = flows.switched.having_lost(flows.state.outage)
    grid, closed = network.grid, np.flatnonzero(network.closed)
    # Any path between a line's ends sums to the angle across it, so a transfer's mean of the paths does.
    shares, reactance = network.transfer_ptdf(lines, closed), 1 / grid.susceptance[closed]
    shift_rad = grid.shifts_rad(hour.solved.control_mw)
    across_rad = shares @ (flows.flows_mw[closed] * reactance + shift_rad[closed]) - shift_rad[lines]
    flows_mw = across_rad / (1 / grid.closed_susceptance[lines] + shares**2 @ reactance)
    return flows_mw * (np.abs(across_rad) <= hour.problem.ratings.max_open_angle_rad)


def taps_by_saving(hour: ScreenedHour, count: int) -> list[MoveTap]:
    """The best shifters' moves. The estimate grows with the move, so each gives some of every size."""
    grid, taken = hour.switched.grid, {each.line for each in hour.switched.topology.settings}
    taps = [
        each for each in hour.problem.rules.taps if hour.switched.closed[each.line] and each.line not in taken
    ]
    if not (taps and hour.binding_states):
        return []
    saving_per_rad = sum(priced[1] for priced in hour.priced_flows()) * grid.susceptance
    saving = {
        tap: saving_per_rad[tap.line] * (np.radians(grid.taps[tap][0].shift_deg) - grid.shift_rad[tap.line])
        for tap in taps
    }
    gaining = (tap for tap in taps if saving[tap] > NOISE)
    by_line = [sorted(own, key=saving.__getitem__) for _, own in groupby(gaining, key=lambda tap: tap.line)]
    by_line.sort(key=lambda own: -round(saving[own[-1]], 6))
    by_halving = (own[(len(own) - 1) >> halvings] for own in by_line for halvings in range(5))
    return list(dict.fromkeys(by_halving))[:count]


def nearby_taps(problem: ScreenedProblem, action: MoveTap) -> list[Action]:
    """The shifter's other taps that are one or two steps away."""
    taps = problem.rules.taps
    return [
        each for each in taps if each.line == action.line and 0 < abs(each.position - action.position) <= 2
    ]

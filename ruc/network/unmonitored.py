"""The overloads of the lines that are not monitored. No dispatch enforces them, so they are only listed."""

from typing import NamedTuple

import numpy as np

from ruc.network.contingencies import BLOCK_FLOWS, hour_states
from ruc.network.single_outages import SingleOutages
from ruc.network.state_flows import Loading
from ruc.network.states import Rating

LEAST_LISTED_MW = 1e-4


class Overload(NamedTuple):
    line: int
    outage: int
    flow_mw: float
    limit_mw: float
    rating: Rating


def worst_overloads(hour: Loading, lines: np.ndarray) -> list[Overload]:
    """For each of some closed lines, its worst overload under each rating."""
    worst: dict[tuple[int, Rating], Overload] = {}
    for states in hour_states(hour):
        chosen = lines[states.switched.closed[lines]]
        if isinstance(states, SingleOutages):
            chosen = np.intersect1d(lines, states.at_risk(states.bounds_mw))
        size = max(1, BLOCK_FLOWS // len(states.outages))
        for block in (chosen[first : first + size] for first in range(0, len(chosen), size)):
            flows_mw = states.flows_after(block) * list(map(states.holds, states.outages))
            for row, at in enumerate(np.abs(flows_mw).argmax(axis=1)):
                line = int(block[row])
                found = Overload(
                    line, states.outages[at], flows_mw[row, at], states.bounds_mw[0, line], states.rating
                )
                earlier = worst.get((line, states.rating))
                if abs(found.flow_mw) > (
                    abs(earlier.flow_mw) if earlier else found.limit_mw + LEAST_LISTED_MW
                ):
                    worst[line, states.rating] = found
    return [worst[key] for key in sorted(worst)]

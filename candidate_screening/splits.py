"""Screening the splits of buses, from one snapshot."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from candidate_screening.arrangements import BusFlows, best_arrangements
from candidate_screening.laplacian import difference_solver, incidence
from candidate_screening.snapshot import Snapshot


class SplitCandidate(NamedTuple):
    bus: int
    lines: tuple[int, ...]
    injections: tuple[int, ...]
    """The elements on the second bar: lines by index, and injections by their place in the bus's list."""
    congestion_rent: float
    lodf_saving: float


def screen_splits(
    hour: Snapshot, injection_mw: Mapping[int, Sequence[float]], count: int, by: str = "cr"
) -> list[SplitCandidate]:
    """The best ``count`` splits that keep the network whole and two lines a bar, by ``cr`` or ``lodf``.

    ``injection_mw`` has each bus that may split, with the output of each of its units, and its load as
    negative.
    """
    if by not in ("cr", "lodf"):
        raise ValueError(f"splits are ranked by cr or lodf, not {by}")
    ends, across = incidence(hour), difference_solver(hour, hour.susceptance)
    by_bus, flow_price = ends.tocsc(), ends @ hour.price + hour.shadow_price
    found, scores = [], []
    for bus, injected_mw in injection_mw.items():
        if not 0 <= bus < len(hour.price):
            raise ValueError(f"there is no bus {bus}; buses count from 0 to {len(hour.price) - 1}")
        at_bus = by_bus[:, [bus]].toarray().ravel() * (hour.susceptance != 0)
        lines = np.flatnonzero(at_bus)
        signs, susceptance = at_bus[lines], hour.susceptance[lines]
        outflow_mw = np.r_[signs * hour.flow_mw[lines], -np.asarray(injected_mw, dtype=float)]
        flows = BusFlows(susceptance, outflow_mw[None], (signs * flow_price[lines])[None])
        if len(moved := flows.arrangements()):
            ptdf = across(ends[lines].T.toarray())[lines].T * susceptance
            savings = flows.lodf_savings(moved, np.eye(len(lines)) - ptdf * np.outer(signs, signs))
            rents = np.where(np.isnan(savings), np.nan, flows.congestion_rents(moved))
            found.append((bus, lines, moved, rents, savings))
            scores.append(rents if by == "cr" else savings)

    def candidate(place: int, row: int) -> SplitCandidate:
        bus, lines, moved, rents, savings = found[place]
        own, injections = lines[moved[row, : len(lines)]], np.flatnonzero(moved[row, len(lines) :])
        return SplitCandidate(
            bus, tuple(own.tolist()), tuple(injections.tolist()), float(rents[row]), float(savings[row])
        )

    return [candidate(*place) for place in best_arrangements(scores, count)]

"""The states that a topology must withstand, and the flows in them by LODFs.

A state is a topology, an outage or none, and the rating that holds in it.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from ruc.verify.network.grid import SingularGridError, Topology
from ruc.verify.reading.record import NO_OUTAGE

BLOCK_CELLS = 500_000
"""The size of the largest dense array of outages by lines."""


class Rating(IntEnum):
    NORMAL = 0
    EMERGENCY = 1
    SHORT_TERM = 2


def rating_of_rows(outage: np.ndarray) -> np.ndarray:
    """The rating of each row of a table. The tables name only the outage of a row's state."""
    return np.where(outage == NO_OUTAGE, Rating.NORMAL, Rating.EMERGENCY)


@dataclass(frozen=True, eq=False)
class States:
    """States with one topology and one rating, whose outages take equally many lines.

    A lost line is modelled as a transfer between its ends, equal to the flow that the line would then carry.
    """

    topology: Topology
    outages: np.ndarray
    """In rising order."""
    rating: Rating
    lost: np.ndarray
    """Outages by their lines."""
    takes_units: bool = False

    @property
    def is_intact(self) -> bool:
        return self.outages[0] == NO_OUTAGE

    def without(self, left_out: np.ndarray) -> "States":
        """The states whose outages are not flagged. Those of a remedy are checked apart."""
        if not left_out.any():
            return self
        return replace(self, outages=self.outages[~left_out], lost=self.lost[~left_out])

    def find_rows(self, outage: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A mask of the rows, given by their outages, that are in these states, and each such row's state."""
        state = np.searchsorted(self.outages, outage).clip(max=len(self.outages) - 1)
        is_here = (self.outages[state] == outage) & (rating_of_rows(outage) == self.rating)
        return is_here, state[is_here]

    @cached_property
    def _across(self) -> np.ndarray:
        """The angles for 1 MW across each lost line: outages by their lines by all lines."""
        if not len(lost := self.lost.ravel()):
            return np.zeros((*self.lost.shape, len(self.topology.closed)))
        topology = self.topology.meshed
        transfers = np.zeros((len(lost), len(topology.free)))
        transfers[range(len(lost)), topology.wiring.from_bus[lost]] = 1
        transfers[range(len(lost)), topology.wiring.to_bus[lost]] = -1
        return topology.angles_across(transfers).reshape(*self.lost.shape, len(topology.closed))

    @cached_property
    def _transfers(self) -> np.ndarray:
        """The transfers that cancel 1 MW on each lost line: outages by their lines by their lines."""
        own = np.take_along_axis(self._across, self.lost[:, None, :], axis=2)
        try:
            return np.linalg.inv(
                np.eye(self.lost.shape[1]) - own * self.topology.wiring.susceptance[self.lost][:, None, :]
            )
        except np.linalg.LinAlgError as error:
            raise SingularGridError(f"{self.topology.place}: after an outage, reactances cancel") from error

    def factors(self, lines: np.ndarray) -> np.ndarray:
        """After ``outages[o]``, the flows on some lines are ``flow[lines] + flow[lost[o]] @ factors[o]``."""
        factors = self._transfers @ (self._across[..., lines] * self.topology.wiring.susceptance[lines])
        is_lost = self.lost[:, :, None] == lines
        return np.where(is_lost.any(axis=1, keepdims=True), -1.0 * is_lost, factors)

    def reach_mw(self, most_flow_mw: np.ndarray) -> np.ndarray:
        """The most that any outage changes each remaining line's flow, given each line's largest flow."""
        sent_mw = np.einsum("os,ost->ot", most_flow_mw[self.lost], np.abs(self._transfers))
        reach = np.einsum("ot,otl->ol", sent_mw, np.abs(self._across))
        np.put_along_axis(reach, self.lost, 0, axis=1)
        return reach.max(axis=0) * np.abs(self.topology.wiring.susceptance)


def states_of(topology: Topology) -> Iterator[States]:
    """Every state of a topology, the intact one first. Outages that take units form groups of their own."""
    yield States(topology, np.array([NO_OUTAGE]), Rating.NORMAL, np.zeros((1, 0), dtype=int))
    enforced, alike = topology.outages.enforced, defaultdict(list)
    for outage, lost in enforced.items():
        alike[len(lost), bool(topology.wiring.lost_units[outage])].append(outage)
    for (size, takes_units), outages in sorted(alike.items()):
        step = max(1, BLOCK_CELLS // (len(topology.closed) * max(size, 1) or 1))
        for start in range(0, len(outages), step):
            some = outages[start : start + step]
            lines = np.array([enforced[outage] for outage in some], dtype=int)
            yield States(topology, np.array(some), Rating.EMERGENCY, lines, takes_units)

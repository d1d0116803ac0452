"""The closed lines, the flows and the bounds of states, at an hour's dispatch."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ruc.network.limits import Limit
from ruc.network.ratings import Ratings
from ruc.network.states import Rating, State
from ruc.network.switched import SwitchedGrid, switched_grid
from ruc.network.topology import Topology


class Loading:
    """An hour's network with its dispatch: the flows before any outage, and the controls."""

    def __init__(
        self, switched: SwitchedGrid, ratings: Ratings, flows_mw: np.ndarray, control_mw: np.ndarray
    ) -> None:
        self.switched, self.ratings, self.flows_mw, self.control_mw = switched, ratings, flows_mw, control_mw
        self.bounds_mw = switched.bounds_mw(ratings)

    def under(self, topology: Topology) -> "Loading":
        """The same dispatch after further actions."""
        if topology == self.switched.topology:
            return self
        after = switched_grid(self.switched.grid, topology)
        if after.grid is self.switched.grid:
            flows_mw = after.redistribute_from(self.switched, self.flows_mw)
        else:
            flows_mw = after.with_open_flows(self.switched.injection_mw(self.flows_mw), self.control_mw)
        return Loading(after, self.ratings, flows_mw, self.control_mw)


class StateGroup(ABC):
    """States that share a topology and a rating and differ in their outage, to be screened together."""

    def __init__(self, hour: Loading, outages: np.ndarray, rating: Rating) -> None:
        self.hour, self.switched, self.outages, self.rating = hour, hour.switched, outages, rating
        self.bounds_mw = hour.bounds_mw[rating]
        """Directions by monitors."""

    def holds(self, outage: int) -> bool:
        """Whether the hour has this group's state for one of the outages."""
        return self.switched.can_happen(outage)

    @abstractmethod
    def flows_after(self, lines: np.ndarray) -> np.ndarray:
        """The flows after each outage: lines by outages."""


class StateFlows(StateGroup):
    """One state, whose outage may take any number of lines and units."""

    def __init__(self, hour: Loading, state: State) -> None:
        hour = hour.under(state.topology)
        super().__init__(hour, np.array([state.outage]), state.rating)
        self.state, self.flows_mw = state, hour.flows_mw
        if not state.is_intact:
            made_up_mw = self.switched.make_up(state.outage, hour.control_mw, hour.ratings)
            self.flows_mw = self.switched.after_outage(hour.flows_mw + made_up_mw, state.outage)

    @property
    def closed(self) -> np.ndarray:
        closed = self.switched.closed.copy()
        closed[self.switched.lost_in(self.state.outage)] = False
        return closed

    @cached_property
    def directed_mw(self) -> np.ndarray:
        """The flow of each monitor in each direction, as ``bounds_mw`` has them."""
        sums_mw = [weights @ self.flows_mw[lines] for lines, weights in self.switched.interfaces]
        return np.outer([1, -1], np.r_[self.flows_mw, sums_mw] if sums_mw else self.flows_mw)

    @property
    def loadings(self) -> np.ndarray:
        """Each monitor's flow as a share of its limit. It is 0 for an open line, or a limit of 0."""
        is_rated = (self.bounds_mw > 0) & np.r_[self.closed, [True] * len(self.switched.interfaces)].astype(
            bool
        )
        return (self.directed_mw / np.where(is_rated, self.bounds_mw, np.inf)).max(axis=0)

    def overloads_mw(self, tolerance_mw: float) -> dict[Limit, float]:
        """The broken limits, each with its excess. Those of open lines and couplers are on angles."""
        excess_mw = self.directed_mw - self.bounds_mw
        return {
            Limit.of(self.state, monitor, 1 - 2 * side): excess_mw[side, monitor]
            for side, monitor in np.argwhere(excess_mw > tolerance_mw).tolist()
        }

    def flows_after(self, lines: np.ndarray) -> np.ndarray:
        return self.flows_mw[lines, None]

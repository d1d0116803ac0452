"""The closed lines, the flows and the bounds of states, at an hour's dispatch."""

from abc import ABC, abstractmethod

import numpy as np

from ruc.network.ratings import Ratings
from ruc.network.states import Rating, State
from ruc.network.switched import SwitchedGrid


class Loading:
    """An hour's network with its dispatch: the flows before any outage, and the output of each unit."""

    def __init__(
        self, switched: SwitchedGrid, ratings: Ratings, flows_mw: np.ndarray, output_mw: np.ndarray
    ) -> None:
        self.switched, self.ratings, self.flows_mw, self.output_mw = switched, ratings, flows_mw, output_mw
        self.bounds_mw = switched.bounds_mw(ratings)


class StateGroup(ABC):
    """States that share a topology and a rating and differ in their outage, to be screened together."""

    def __init__(self, hour: Loading, outages: np.ndarray, rating: Rating) -> None:
        self.hour, self.switched, self.outages, self.rating = hour, hour.switched, outages, rating
        self.bounds_mw = hour.bounds_mw[rating]
        """Directions by monitors."""

    @abstractmethod
    def flows_after(self, lines: np.ndarray) -> np.ndarray:
        """The flows after each outage: lines by outages."""


class StateFlows(StateGroup):
    """One state, whose outage may take any number of lines and units."""

    def __init__(self, hour: Loading, state: State) -> None:
        assert state.topology == hour.switched.topology
        super().__init__(hour, np.array([state.outage]), state.rating)
        self.state, self.flows_mw = state, hour.flows_mw
        if not state.is_intact:
            made_up_mw = self.switched.make_up(state.outage, hour.output_mw, hour.ratings)
            self.flows_mw = self.switched.after_outage(hour.flows_mw + made_up_mw, state.outage)

    @property
    def closed(self) -> np.ndarray:
        closed = self.switched.closed.copy()
        closed[self.switched.lost_in(self.state.outage)] = False
        return closed

    def flows_after(self, lines: np.ndarray) -> np.ndarray:
        return self.flows_mw[lines, None]

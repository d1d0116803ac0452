"""The cost of congestion in a day, and the part of it that switching removes."""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

from ruc.dispatch.sced import Dispatch, Frozen, dispatch
from ruc.schema.totals import percent_of
from ruc.tabulate.stage import Stage


class Congestion(NamedTuple):
    """The cost of congestion and the part removed. Both include penalties, so an overload is no saving."""

    cost: float
    removed: float
    uncongested: Dispatch
    """The cheapest dispatch with no line limits, from which the cost of congestion is measured."""

    @property
    def removed_pct(self) -> float:
        return min(float(percent_of(self.removed, self.cost)), 100.0)


class Uncongested:
    """Dispatches with no line limits, each solved once."""

    def __init__(self, baseline: Dispatch, losses: bool) -> None:
        self.baseline, self.losses = baseline, losses
        self.closed = cache(partial(_closed_and_unlimited, baseline))
        """The uncongested dispatch of a commitment, with every line closed."""
        self._switched = cache(_unlimited)

    def congestion(self, switched: Dispatch, rivals: Sequence[Dispatch] = ()) -> Congestion:
        """The cost of congestion, from the cheapest commitment among the baseline, this day and its rivals.

        A saving in losses that the topology would make even with no line limits is not congestion removed.
        """
        days = (self.baseline, switched, *rivals)
        least = min((self.closed(day.frozen) for day in days), key=lambda day: day.objective)
        cost = max(0.0, self.baseline.objective - least.objective)
        removed = self.baseline.objective - switched.objective
        if self.losses and switched.is_switched:
            own = self._switched(switched)
            removed -= max(0.0, self.closed(switched.frozen).objective - own.objective)
            least = min(least, own, key=lambda day: day.objective)
        return Congestion(cost, min(removed, cost), least)


def _closed_and_unlimited(baseline: Dispatch, frozen: Frozen) -> Dispatch:
    return dispatch(frozen, [network.unlimited() for network in baseline.networks()]).require()


def _unlimited(day: Dispatch) -> Dispatch:
    return dispatch(day.frozen, [network.unlimited() for network in day.networks()]).unless_failed() or day


def commitment_saving(baseline: Dispatch, switched: Dispatch) -> float:
    """The part of the saving that a new commitment makes with every line closed, net of added penalties."""
    if not switched.is_recommitted_from(baseline):
        return 0.0
    closed = dispatch(switched.frozen, baseline.networks()).require()
    before, *after = (Stage(day).cost_and_penalty[0].sum() for day in (baseline, closed, switched))
    return float(max(0.0, min(before - max(after), baseline.objective - closed.objective)))

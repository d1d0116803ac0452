"""No new violation: the baseline's overloads, imbalance and shortfall, as caps on a switched hour's."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from ruc.model.resources import ResourceModel, Role
from ruc.network.limits import Limit
from ruc.network.states import Rating

CAP_TOLERANCE_MW = 1e-5

Key = TypeVar("Key")


class HourViolations(NamedTuple):
    """The MW by which one hour breaks each soft limit. A limit or a bus that is not listed has 0."""

    overload_mw: Mapping[Limit, float]
    column_mw: Mapping[int, float]
    """By column of the formulation: every reserve's shortfall, and any unserved load or surplus."""

    def of_limits(self, limits: Collection[Limit]) -> np.ndarray:
        """A short-term limit has the cap of its emergency one, so that a search's relaxation stays one."""
        if not self.overload_mw:
            return np.zeros(len(limits))
        own = (limit._replace(rating=min(limit.rating, Rating.EMERGENCY)) for limit in limits)
        return np.array([self.overload_mw.get(limit, 0.0) for limit in own])

    def exceed(self, caps: "HourViolations", tolerance_mw: float = CAP_TOLERANCE_MW) -> bool:
        overloads = past_caps(self.overload_mw, caps.overload_mw, tolerance_mw)
        return bool(overloads or past_caps(self.column_mw, caps.column_mw, tolerance_mw))


def past_caps(
    amounts_mw: Mapping[Key, float], caps_mw: Mapping[Key, float], tolerance_mw: float
) -> list[Key]:
    return [key for key, mw in amounts_mw.items() if mw > caps_mw.get(key, 0.0) + tolerance_mw]


def capped_upper(resources: ResourceModel, caps: Iterable[HourViolations]) -> np.ndarray:
    """The upper bounds of the resources' columns under the caps of all their hours."""
    upper = np.where(resources.role == Role.IMBALANCE, 0.0, resources.program.upper)
    listed = {column: mw for hour in caps for column, mw in hour.column_mw.items()}
    places = np.flatnonzero(np.isin(resources.columns, list(listed)))
    upper[places] = [listed[column] for column in resources.columns[places].tolist()]
    return np.clip(upper, resources.program.lower, resources.program.upper)

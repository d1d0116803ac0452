"""Marked-up penalties, so that a heuristic does not accept a penalty that fits within the MIP gap."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ruc.model.lp.secure_lp import HourNetwork
from ruc.model.resources import ResourceModel


def marked_up(
    resources: ResourceModel,
    networks: Sequence[HourNetwork],
    is_penalty: np.ndarray,
    hours: Collection[int],
    markup: float,
) -> tuple[ResourceModel, list[HourNetwork]]:
    """The resources and the day's networks, with the penalties of ``hours`` multiplied by ``markup``.

    ``is_penalty`` is indexed by the formulation's columns.
    """
    is_marked = is_penalty[resources.columns] & np.isin(resources.hour, list(hours))
    program = replace(resources.program, cost=resources.program.cost * np.where(is_marked, markup, 1))
    dearer = list(networks)
    for hour in hours:
        ratings = networks[hour].ratings
        dearer[hour] = networks[hour]._replace(
            ratings=replace(ratings, overload_price=markup * ratings.overload_price)
        )
    return replace(resources, program=program), dearer

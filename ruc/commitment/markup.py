"""Penalties marked up, so that a heuristic does not pay one that fits within the gap."""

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
    """In some hours. ``networks`` are the whole day's, and ``is_penalty`` is by column of the formulation."""
    is_marked = is_penalty[resources.columns] & np.isin(resources.hour, list(hours))
    program = replace(resources.program, cost=resources.program.cost * np.where(is_marked, markup, 1))
    dearer = list(networks)
    for hour in hours:
        ratings = networks[hour].ratings
        dearer[hour] = networks[hour]._replace(
            ratings=replace(ratings, overload_price=markup * ratings.overload_price)
        )
    return replace(resources, program=program), dearer

"""The violations of a dispatched day, and the hours in which they exceed another day's."""

from collections.abc import Sequence

import numpy as np

from ruc.dispatch.sced import Dispatch
from ruc.model.violation_caps import HourViolations


def violations_of(day: Dispatch) -> list[HourViolations]:
    """Each hour's violations, in the form that caps those of another dispatch."""
    formulation, values = day.frozen.formulation, day.values
    is_listed = formulation.is_penalty & (values > 0)
    is_listed[formulation.variables["shortfall"].places] = True
    column_mw: list[dict[int, float]] = [{} for _ in day.solution.hours]
    for column in np.flatnonzero(is_listed).tolist():
        column_mw[formulation.resources.hour[column]][column] = max(values[column], 0.0)
    return [
        HourViolations(hour.overloads_mw, own)
        for hour, own in zip(day.solution.hours, column_mw, strict=True)
    ]


def hours_past_caps(day: Dispatch, caps: Sequence[HourViolations | None]) -> list[int]:
    return [
        hour
        for hour, (own, most) in enumerate(zip(violations_of(day), caps, strict=True))
        if most and own.exceed(most)
    ]

"""The table ``unmonitored_overloads``: the ratings that a dispatch breaks on lines that are not monitored."""

from dataclasses import replace
from math import degrees, inf

import numpy as np
import pandas as pd

from ruc.dispatch.sced import Dispatch
from ruc.network.ratings import ratings_by_hour
from ruc.network.state_flows import Loading
from ruc.network.states import Rating, outage_name, remedy_cell
from ruc.network.unmonitored import worst_overloads
from ruc.schema.columns import STAGES, UNMONITORED_OVERLOADS
from ruc.schema.frames import typed_table


def unmonitored_overloads(baseline: Dispatch, switched: Dispatch, short_term: float | None) -> pd.DataFrame:
    formulation = baseline.frozen.formulation
    case, rows = formulation.case, []
    is_unmonitored = np.array([not line.monitored for line in case.lines])
    others = (
        replace(line, monitored=not line.monitored, min_angle_deg=-inf, max_angle_deg=inf)
        for line in case.lines
    )
    max_angle_deg = degrees(formulation.ratings[0].max_open_angle_rad)
    ratings = ratings_by_hour(
        replace(case, lines=tuple(others)), formulation.grids, max_angle_deg, short_term
    )
    for stage, day in zip(STAGES, (baseline, switched), strict=True):
        output_mw = day.frozen.formulation.output_mw(day.values)
        for t, (network, hour) in enumerate(zip(day.networks(), day.solution.hours, strict=True)):
            grid = network.switched
            loading = Loading(grid, ratings[t], hour.flows_mw, output_mw[t])
            rows += [
                (
                    stage,
                    t + 1,
                    case.lines[line].name,
                    outage_name(case, outage),
                    *amounts_mw,
                    remedy_cell(hour.topology, outage, rating == Rating.SHORT_TERM),
                )
                for line, outage, *amounts_mw, rating in worst_overloads(
                    loading, np.flatnonzero(is_unmonitored & grid.closed)
                )
            ]
    return typed_table(rows, (*UNMONITORED_OVERLOADS, "remedy"))

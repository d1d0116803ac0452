"""A comparison of several switching methods on one commitment."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ruc.case import Case
from ruc.dispatch.sced import Dispatch
from ruc.formats import Network, as_case
from ruc.model.extension import Extend
from ruc.network.topology import Topology
from ruc.results.result import Result
from ruc.runtime.options import DEFAULT_COMPARED, make_options
from ruc.schema.columns import TOPOLOGIES
from ruc.schema.frames import typed_table
from ruc.schema.totals import percent_of
from ruc.studies.study import Study, Switched, open_study
from ruc.studies.verified_result import verified_result
from ruc.switching.day.schedule import count_operations
from ruc.switching.method_names import methods_by_name
from ruc.tabulate.ac_verdicts import ac_totals
from ruc.tabulate.stage import Stage


def compare(
    case: Case | Network,
    methods: Iterable[str | Callable[..., Any]] = DEFAULT_COMPARED,
    *,
    extend: Extend | None = None,
    write_model: str | PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """The best method's result, with the tables ``comparison``, ``methods`` and ``topologies`` of all."""
    named = methods_by_name(methods, options)
    chosen = make_options(options if named else options | {"method": "none"})
    with open_study(as_case(case), chosen, extend=extend, write_model=write_model) as study:
        return compare_in(study, named)


def compare_in(study: Study, named: dict[str, Any]) -> Result:
    days = {"none": study.switch(method="none")}
    days |= zip(named, study.switch_each([{"method": method} for method in named.values()]), strict=True)
    tried = [days[name] for name in named] or [days["none"]]
    best = min(tried, key=lambda day: day.net_cost)
    return verified_result(study, best, list(days.values()), worth=True, **_tables(study, days))


def method_row(study: Study, day: Switched, rivals: Sequence[Dispatch] = ()) -> dict[str, float]:
    """One method's totals over the day, as a row of the table ``methods``."""
    baseline_cost = Stage(study.baseline).cost_and_penalty[0].sum()
    cost, penalty = map(np.sum, Stage(day.dispatch).cost_and_penalty)
    topologies = day.dispatch.topologies
    taken = Topology(chain.from_iterable(topologies))
    splits = {"buses_split": len({split.coupler for split in taken.splits})}
    return (
        {
            "cost": cost,
            "penalty": penalty,
            "saving": baseline_cost - cost,
            "saving_pct": float(percent_of(baseline_cost - cost, baseline_cost)),
            "congestion_removed_pct": study.uncongested.congestion(day.dispatch, rivals).removed_pct,
            "lines_open": len(taken.open_lines),
            "switchings": count_operations(study.formulation.case, topologies),
            "solves": day.job.record.solves,
            "seconds": sum(day.seconds.values()),
        }
        | (splits if day.job.options.allowed.splits_buses else {})
        | ({"remedies": len(taken.remedies)} if day.options.corrective else {})
        | (ac_totals(day.planned) if day.planned else {})
    )


def _tables(study: Study, days: dict[str, Switched]) -> dict[str, pd.DataFrame]:
    rivals = [day.dispatch for day in days.values()]
    costs = {name: Stage(day.dispatch).cost_and_penalty[0] for name, day in days.items()}
    return {
        "comparison": pd.DataFrame({"hour": np.arange(1, study.case.periods + 1)} | costs),
        "methods": pd.DataFrame(
            [{"method": name} | method_row(study, day, rivals) for name, day in days.items()]
        ),
        "topologies": _topologies(study.formulation.case, days),
    }


def _topologies(case: Case, days: dict[str, Switched]) -> pd.DataFrame:
    rows = []
    for name, day in days.items():
        for hour, topology in enumerate(day.dispatch.topologies, start=1):
            rows += [(name, hour, case.lines[line].name, "", "") for line in topology.open_lines]
            rows += [(name, hour, "", split.bus(case), split.arrangement(case)) for split in topology.splits]
    return typed_table(rows, TOPOLOGIES)

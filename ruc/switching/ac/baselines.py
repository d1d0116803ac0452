"""The unswitched hours of a day in AC, and the validator of each. Workers load no Pyomo for them."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ruc.ac.network import AcNetwork
from ruc.ac.power_flow import PowerFlows
from ruc.ac.rules import AcState
from ruc.ac.scheduled import ScheduledHour, scheduled_hours
from ruc.ac.soft_opf import SetPoints
from ruc.ac.validator import AcValidator, baseline_point
from ruc.ac.violations import Violation, in_batches, intact_violations, outage_violations, outages_of
from ruc.network.limits import Limit
from ruc.network.topology import UNSWITCHED
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import AcOptions

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.dispatch.sced import Dispatch

log = logging.getLogger(__name__)


def solve_baselines(
    baseline: "Dispatch", reserve_prices: np.ndarray, options: AcOptions, executor: Executor
) -> list[AcValidator | None]:
    """Each hour's OPF, and then its outages in batches, so that one large hour has all the workers too."""
    resources, solution = baseline.frozen.resources, baseline.solution
    alone = resources.each_hour_alone(solution.values, list(resources.hours))
    hours = list(scheduled_hours(baseline.frozen.formulation, baseline.values, alone, reserve_prices))
    binding, points = [hour.binding for hour in solution.hours], []
    for point in executor.map(_baseline_opf, (hours, options), enumerate(binding)):
        points.append(point)
        log.info("AC: the baseline is solved in %d of %d hours", len(points), len(hours))
    networks = {t: AcNetwork(hours[t], UNSWITCHED) for t, point in enumerate(points) if point}
    solved = {t: (networks[t], point) for t, point in enumerate(points) if point}
    violations = {t: intact_violations(*each) for t, each in solved.items()}
    batches = [
        (t, batch) for t in solved if options.runs_outages for batch in in_batches(outages_of(networks[t]))
    ]
    for done, found in enumerate(executor.map(_baseline_outages, (solved, options), batches)):
        violations[batches[done][0]] += found
        log.info("AC: %d%% of the baseline's outages are solved", 100 * (done + 1) / len(batches))
    return [
        AcValidator(hours[t], AcState(point, violations[t]), options) if point else None
        for t, point in enumerate(points)
    ]


def _baseline_opf(
    shared: tuple[Sequence[ScheduledHour], AcOptions], task: tuple[int, Sequence[Limit]]
) -> SetPoints | None:
    (hours, options), (t, binding) = shared, task
    return baseline_point(hours[t], binding, options).solution


def _baseline_outages(
    shared: tuple[dict[int, tuple[AcNetwork, SetPoints]], AcOptions], task: tuple[int, Sequence[int]]
) -> list[Violation]:
    (solved, options), (t, outages) = shared, task
    return outage_violations(PowerFlows(*solved[t]), outages, options)

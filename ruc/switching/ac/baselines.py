"""The unswitched hours of a day in AC, and the validator of each. Workers load no Pyomo for them."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ruc.ac.hour import AcHour
from ruc.ac.minimum_generation import with_minimum_generation
from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import OperatingPoint
from ruc.ac.power_flow import PowerFlows
from ruc.ac.validator import AcValidator, solve_hour
from ruc.ac.violations import SecurityAnalysis, Violation, in_batches, outage_violations
from ruc.dispatch.ac_hours import hours_of
from ruc.network.limits import Limit
from ruc.network.states import State
from ruc.network.topology import UNSWITCHED
from ruc.runtime.executor import Executor
from ruc.runtime.step_options import AcOptions

if TYPE_CHECKING:
    # At run time it would load Pyomo in every worker.
    from ruc.dispatch.sced import Dispatch

log = logging.getLogger(__name__)


def solve_baselines(baseline: "Dispatch", options: AcOptions, executor: Executor) -> list[AcValidator | None]:
    """Each hour's OPF, and then its outages in batches, so that one large hour has all the workers too."""
    hours = hours_of(baseline, baseline.frozen.resources.hours, options)
    binding, intact = [hour.binding for hour in baseline.solution.hours], []
    for analysis in executor.map(_solve_opf, (hours, options), enumerate(binding)):
        intact.append(analysis)
        log.info("AC: the baseline is solved in %d of %d hours", len(intact), len(hours))
    solved = {t: (AcNetwork(hours[t], UNSWITCHED), each.point) for t, each in enumerate(intact) if each}
    after: dict[int, list[Violation]] = {t: [] for t in solved}
    batches = [
        (t, batch) for t in solved if options.runs_outages for batch in in_batches(solved[t][0].outage_states)
    ]
    for done, found in enumerate(executor.map(_solve_outages, (solved, options), batches)):
        after[batches[done][0]] += found
        log.info("AC: %d%% of the baseline's outages are solved", 100 * (done + 1) / len(batches))
    validators = [
        AcValidator(hours[t], each._replace(violations=each.violations + after[t]), options) if each else None
        for t, each in enumerate(intact)
    ]
    return list(executor.map(_secure, None, validators)) if options.ac_commit and batches else validators


def _secure(_: None, validator: AcValidator | None) -> AcValidator | None:
    if validator is None:
        return None
    network = AcNetwork(validator.hour, UNSWITCHED)
    network, analysis = with_minimum_generation(network, validator.baseline, validator.options)
    return AcValidator(network.hour, analysis, validator.options)


def _solve_opf(
    shared: tuple[Sequence[AcHour], AcOptions], task: tuple[int, Sequence[Limit]]
) -> SecurityAnalysis | None:
    (hours, options), (t, binding) = shared, task
    return solve_hour(hours[t], options, binding=binding)


def _solve_outages(
    shared: tuple[dict[int, tuple[AcNetwork, OperatingPoint]], AcOptions], task: tuple[int, Sequence[State]]
) -> list[Violation]:
    (solved, options), (t, states) = shared, task
    return outage_violations(PowerFlows(*solved[t]), states, options)

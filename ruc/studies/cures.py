"""The search of a result for remedies, with its dispatch held: a row for each outage that breaks a limit."""

import logging
from functools import partial

import pandas as pd

from ruc.results.result import Result
from ruc.runtime.clock import Deadline
from ruc.runtime.executor import Executor
from ruc.schema.remedies import armed_remedies
from ruc.studies.held_dispatch import HeldDispatch
from ruc.switching import tuning
from ruc.switching.corrective.cures import Cure, HeldDay, cure_outages
from ruc.switching.hour.methods import find_method
from ruc.tabulate.remedies import remedies_table, rows_of
from ruc.tabulate.switch_orders import switch_orders_table

log = logging.getLogger(__name__)


def cures_tables(held: HeldDispatch, executor: Executor, deadline: Deadline) -> dict[str, pd.DataFrame]:
    """The tables ``remedies`` and, on real substations, ``switch_orders``, with the result's own rows."""
    case, options = held.case, held.options
    screen = partial(find_method(options.method, options.actions).screens_remedies, count=options.candidates)
    armed = [{remedy.outage for remedy in topology.remedies} for topology in held.topologies]
    day = HeldDay(held.judges, armed, screen, options.corrective * (options.method != "none"), deadline)
    outages, size = range(len(case.outages)), tuning.OUTAGES_A_TASK
    batches, cures = [outages[first : first + size] for first in outages[::size]], list[Cure]()
    for done, found in enumerate(executor.map(cure_outages, day, batches), start=1):
        cures += found
        log.info("remedies: %d%% of the outages are searched", 100 * done / len(batches))
    cures.sort(key=lambda cure: (cure.hour, cure.remedy.outage))
    rows = remedies_table(row for cure in cures for row in rows_of(case, *cure, armed=0))
    tables = {"remedies": _with_armed(held.result, rows)}
    if orders := held.rules.orders:
        remedies = [(t, each) for t, topology in enumerate(held.topologies) for each in topology.remedies]
        tables["switch_orders"] = switch_orders_table(
            orders, held.topologies, [*remedies, *(cure[:2] for cure in cures)]
        )
    return tables


def _with_armed(result: Result, cures: pd.DataFrame) -> pd.DataFrame:
    """The cures, and before them in each hour the remedies that a result's dispatch counts on."""
    if (armed := armed_remedies(result)).empty:
        return cures
    both = pd.concat([armed[cures.columns], cures]) if len(cures) else armed[cures.columns]
    return both.sort_values("hour", kind="stable", ignore_index=True)

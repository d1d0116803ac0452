"""The AC check of a finished result."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from ruc.ac.check import CheckTask, check_in_turn
from ruc.ac.requirements import require_ac
from ruc.ac.unlinked import unlinked_day
from ruc.case.node_breaker import node_breaker
from ruc.case.parts import Part
from ruc.network.topology import Topology, as_actions
from ruc.results.result import Result
from ruc.runtime.errors import InputError, VerificationError, list_faults
from ruc.runtime.options import Options
from ruc.runtime.parallel import open_executor
from ruc.runtime.step_options import AcOptions
from ruc.schema.columns import AC_TABLES
from ruc.schema.frames import typed_table
from ruc.schema.operations import line_settings
from ruc.schema.remedies import armed_remedies
from ruc.schema.splits import splits_by_hour
from ruc.schema.times import with_times
from ruc.schema.wording import claims
from ruc.tabulate.ac_check import ac_row, with_margin_said, with_splits
from ruc.verify import find_faults

log = logging.getLogger(__name__)

SMALL_BUS_HOURS = 1000
"""Below this many buses times hours, starting workers takes longer than the work."""


def check_ac(
    result: Result, *, voltage_margin: float = 0.0, workers: int | None = None, scheduler: str | None = None
) -> Result:
    """The result with a table ``ac``: each switched hour solved in AC, unswitched and switched.

    ``voltage_margin`` widens every bus's limits by so many p.u., in both solves.
    """
    if not isinstance(result, Result):
        raise InputError(f"check_ac takes a Result, not a {type(result).__name__}; make one with ruc.run")
    if (level := claims.ac_level(result.summary)) != "none":
        raise InputError(f"this result was made with --ac {level}, so its table ac has its AC check already")
    if len(armed_remedies(result)):
        raise InputError(
            "this check would leave out the result's remedies; give it to ruc evaluate --schedule"
        )
    require_ac(result.case)
    case, max_angle = result.case, result.summary["options"]["max_angle"]
    options = Options(
        ac_check=True,
        voltage_margin=voltage_margin,
        max_angle=max_angle,
        allow_violations=claims.allows_violations(result.summary),
        workers=workers,
        scheduler=scheduler,
    )
    if faults := find_faults(result):
        raise VerificationError(list_faults("the result cannot be checked in AC, since it", faults))

    if len(line_settings(result)):
        raise InputError("ruc ac takes no closings, joins or taps; check them with ruc evaluate --schedule")
    splits, opened = splits_by_hour(result), result.switching
    if "splits" in result.tables:
        case = node_breaker(case, (), chain.from_iterable(splits.values()))
    topologies = {}
    for hour in sorted({*opened.hour, *splits}):
        lines = Topology.opening(case.line_index[line] for line in opened.line[opened.hour == hour])
        topologies[int(hour) - 1] = lines.adding(*as_actions(case, splits.get(hour, ())))
    dispatch, storage = result.dispatch, result.storage
    storage = storage.assign(output_mw=storage.discharge_mw - storage.charge_mw)
    on = _by_hour(result, dispatch[dispatch.stage == "switched"], "generator", case.units, "on") > 0.5
    storage_mw = _by_hour(result, storage[storage.stage == "baseline"], "storage", case.storage, "output_mw")

    dc_saving, rows = result.hourly_costs.set_index("hour").saving, []
    with open_executor(options, small=len(case.buses) * len(topologies) < SMALL_BUS_HOURS) as executor:
        executor.preload(check_in_turn)
        hours = unlinked_day(case, on, storage_mw, in_ac := AcOptions.of(options)).hours
        tasks = [CheckTask(hours[t], [topology]) for t, topology in topologies.items()]
        for t, (baseline, verdicts) in zip(
            topologies, executor.map(check_in_turn, in_ac, tasks), strict=True
        ):
            rows.append(ac_row(case, t, topologies[t], baseline, verdicts[topologies[t]], dc_saving[t + 1]))
            log.info("AC check: %d of %d switched hours solved", len(rows), len(topologies))
    table = with_margin_said(typed_table(rows, with_splits(AC_TABLES["ac"], case)), voltage_margin)
    return replace(result, tables={**result.tables, **with_times(case, {"ac": table})})


def _by_hour(
    result: Result, rows: pd.DataFrame, label: str, parts: Sequence[Part], column: str
) -> np.ndarray:
    table = rows.pivot(index="hour", columns=label, values=column)
    table = table.reindex(index=range(1, result.case.periods + 1), columns=[part.name for part in parts])
    return table.to_numpy(dtype=float)

"""The checks of open lines: the lines that may open, their number, their durations, and connectivity."""

import numpy as np

from ruc.case.series import whole_periods
from ruc.verify.network.grid import Grid
from ruc.verify.reading.record import Record, axis


def check_open_lines(record: Record) -> None:
    case, options, opened = record.case, record.options, record.opened[1]
    lines = record.about_switched(axis("line", case.lines))
    what = "the number of open lines" + (" and split buses" if record.bars.names else "")
    what = "the number of actions" if any(record.settings) else what
    record.about_switched().at_most(what, record.action_count, "max_open", options["max_open"], 0)

    def among(names: list[str]) -> np.ndarray:
        named = set(names)
        return np.array([line.name in named for line in case.lines], dtype=bool)

    lines.forbid(opened & ("lines" not in record.actions), "is open, but the option actions has no lines")
    lines.forbid(opened & ~record.in_service, "is open but out of service")
    lines.forbid(opened & (record.series(case.lines, "switchable") == 0), "is open but not switchable")
    lines.forbid(opened & among(options["keep_closed"]), "is open but in keep_closed")
    if options["switchable"] is not None:
        lines.forbid(opened & ~among(options["switchable"]), "is open but not in the switchable option")

    least = whole_periods(options["min_open_hours"], case.period_h)
    early, free_from = np.zeros(opened.shape), np.zeros(len(case.lines))
    for period in range(case.periods):
        early[period] = free_from - period
        free_from = np.where(opened[period] & ~record.was_opened[period], period + least, free_from)
    closes = record.was_opened & record.closed[1]
    lines.forbid(closes & (early > 0), "closes {} h before min_open_hours is over", early * case.period_h)


def check_connectivity(record: Record, grid: Grid) -> None:
    case = record.case
    for topology in grid:
        if topology.baseline is None:
            continue
        hours = record.faults.along(("stage", ["switched"]), ("hour", [at + 1 for _, at in topology.moments]))
        parted = np.setdiff1d(topology.reference, topology.baseline.reference)
        what = "the open lines" if topology.closed[len(case.lines) :].all() else "the splits and open lines"
        if len(parted):
            message = what + " leave {} islands in place of {}, and cut off bus {}"
            bus = record.bar_names[parted[0]]
            hours.forbid(True, message, topology.islands, topology.baseline.islands, bus)
        for outage in topology.outages.splitting:
            hours.forbid(True, f"with {what}, outage {{}} splits the network", case.outages[outage].name)

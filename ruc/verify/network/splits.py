"""The checks of split buses: the buses that may split, their arrangements, and their durations."""

from collections.abc import Iterator

import numpy as np

from ruc.case.series import whole_periods
from ruc.case.substations import knows_layouts
from ruc.verify.reading.bars import Arrangement
from ruc.verify.reading.record import Record


def check_bars(record: Record) -> None:
    """Check the column ``bar`` of units, stores and bids."""
    case = record.case
    for table, noun, parts in (
        ("dispatch", "unit", case.units),
        ("storage", "storage", case.storage),
        ("bids", "bid", case.bids),
    ):
        if "bar" in record[table]:
            true = 1 + (record.bars_of(parts) >= len(case.buses))
            record.about(noun, parts).equal("bar", record[table]["bar"], true, 0)


def check_splits(record: Record) -> None:
    case, bars, options = record.case, record.bars, record.options
    if not (bars.names or case.initial_splits):
        return
    names = list(dict.fromkeys([*bars.names, *(split.bus for split in case.initial_splits)]))
    buses = record.about_switched(("bus", names))
    listed = {(split.bus, frozenset(split.elements)) for split in case.splits}
    is_split, unlisted, too_few = np.zeros((3, case.periods, len(names)), dtype=bool)
    for period, splits in enumerate(bars.by_period):
        for bus, moved in splits.items():
            at = period, names.index(bus)
            is_split[at], unlisted[at] = True, bool(listed) and (bus, moved) not in listed
            too_few[at] = not has_lines_enough(record, period, bus, moved)

    buses.forbid(
        is_split & ("splits" not in record.actions), "is split, but the option actions has no splits"
    )
    if (splittable := options.get("splittable")) is not None:
        buses.forbid(
            is_split & [name not in splittable for name in names], "is split but not in the splittable option"
        )
    buses.forbid(unlisted, "is split in a way that the case's splits do not list")
    buses.forbid(too_few, "is split with too few lines in service on one bar")

    early_h = np.zeros(is_split.shape)
    for period, bus, early in _joined_early(record):
        early_h[period, names.index(bus)] = early * case.period_h
    buses.forbid(early_h > 0, "is joined {} h before min_open_hours is over", early_h)


def has_lines_enough(record: Record, period: int, bus: str, moved: Arrangement) -> bool:
    """Whether each bar has lines enough: one where the layouts are known, and otherwise two."""
    lines = record.case.lines
    serving = [lines[at].name for at in np.flatnonzero(record.in_service[period] & record.lines_at(bus))]
    second = sum(("line", name) in moved for name in serving)
    return min(second, len(serving) - second) >= (1 if knows_layouts(record.case) else 2)


def count_split_operations(record: Record) -> list[int]:
    """The number of splits and joins in each period. A change of arrangement is a join and a split."""
    pairs = zip(record.bars.before, record.bars.by_period, strict=True)
    return [len(before.items() ^ now.items()) for before, now in pairs]


def _joined_early(record: Record) -> Iterator[tuple[int, str, int]]:
    """Each early join: its period, its bus and the periods left. Lines out of service excuse a join."""
    least, free_from = whole_periods(record.options["min_open_hours"], record.case.period_h), dict[str, int]()
    for period, (before, now) in enumerate(zip(record.bars.before, record.bars.by_period, strict=True)):
        for bus, moved in before.items() - now.items():
            if free_from.get(bus, 0) > period and has_lines_enough(record, period, bus, moved):
                yield period, bus, free_from[bus] - period
        free_from |= {bus: period + least for bus, _ in now.items() - before.items()}

"""The checks of closings, joins and taps: the options and the case allow each."""

from collections.abc import Iterator

from ruc.case.series import at, whole_periods
from ruc.verify.reading.record import Record
from ruc.verify.reading.settings import Settings, kind_of


def against_settings(record: Record, period: int, settings: Settings) -> Iterator[tuple[str, str]]:
    """Each line whose setting is not allowed, with the reason."""
    for index, tap in settings.items():
        line, serves = record.case.lines[index], record.in_service[period, index]
        kind = kind_of(line, tap)
        for why, is_wrong in {
            f"has a {kind}, but the option actions has no {kind}s": f"{kind}s" not in record.actions,
            "is closed, but does not stand open": not tap and (serves or not at(line.closable, period)),
            "has its tap moved, but is out of service or at that tap": tap
            and (not serves or tap.position == line.tap_position),
        }.items():
            if is_wrong:
                yield f"line {line.name}", why


def check_settings(record: Record) -> None:
    least, began = whole_periods(record.options["min_open_hours"], record.case.period_h), dict[tuple, int]()
    for period, settings in enumerate(record.settings):
        found = list(against_settings(record, period, settings))
        for (index, tap), first in began.items():
            is_possible = not any(against_settings(record, period, {index: tap}))
            if (index, tap) not in settings.items() and period - first < least and is_possible:
                found.append(
                    (f"line {record.case.lines[index].name}", "is set back before min_open_hours is over")
                )
        began = {each: began.get(each, period) for each in settings.items()}
        for name, why in found if not record.rejected[period] else ():
            record.faults.add(f"switched, hour {period + 1}, {name}: {why}")


def count_setting_operations(record: Record) -> list[int]:
    """The number in each period. A move from one tap to another is two, by way of the case's own."""
    pairs = zip([{}, *record.settings], record.settings, strict=False)
    return [len(before.items() ^ now.items()) for before, now in pairs]

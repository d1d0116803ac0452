"""The start-up and shut-down curves of Egret's thermal generators."""

from ruc.case import Interchange, Unit
from ruc.case.parts import Trajectory
from ruc.case.series import as_series, whole_periods
from ruc.case.trajectories import by_periods_away
from ruc.formats.egret.element import Element


def read_curve(generator: Element, key: str, period_h: float) -> Trajectory:
    """A start-up or shut-down curve. Egret lists one value a period, nearest period first."""
    listed = generator.numbers(key, [])
    kept = listed[: whole_periods(generator.number("min_down_time", 0), period_h)]
    distinct = list(dict.fromkeys(kept))
    if len(kept) < len(listed):
        generator.note(f'As in Egret, "{key}" is cut to the minimum down time')
    if len(distinct) < len(kept):
        generator.note(f'As in Egret, a value that "{key}" repeats counts once')
    return tuple((periods * period_h, mw) for periods, mw in enumerate(distinct, 1))


def read_later_start(generator: Element, unit: Unit, period_h: float) -> Interchange | None:
    """A fixed import for the start-up curve of a start that "future_status" puts after the horizon."""
    if not unit.startup_curve or (hours := generator.number("future_status", 0)) <= 0:
        return None
    within_mw = by_periods_away(unit.startup_curve, period_h)[max(whole_periods(hours, period_h), 1) - 1 :]
    if not any(within_mw):
        return None
    generator.note('The curve of a start that "future_status" gives is a fixed import')
    from_the_end_mw = [*within_mw, *[0.0] * generator.periods][: generator.periods]
    return Interchange(
        name=f"start of {unit.name}",
        place=unit.place,
        bus=unit.bus,
        import_mw=as_series(from_the_end_mw[::-1]),
    )

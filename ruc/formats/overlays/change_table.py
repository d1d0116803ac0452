"""A MATPOWER change table, laid over a case as its load. Each hour is ``apply_changes`` for one label."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from ruc.case import Case, Piecewise, Polynomial, Unit
from ruc.case.costs import Curve
from ruc.case.horizon import series_of
from ruc.case.series import as_series, at
from ruc.case.validate import check_size, some_of
from ruc.formats.detect import matpower_tables
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.matpower.change_table import KINDS, Change, is_change_table, read_changes
from ruc.formats.matpower.load_changes import Hour, Loads, changes_load
from ruc.formats.native.sheet.files import text_if_any
from ruc.runtime.errors import InputError

MOST_HOURS_WITHOUT_DAY = 168


def is_hourly_changes(load: str | Path | None) -> bool:
    """Whether the load is a MATPOWER change table, whose hours have dates of their own."""
    return load is not None and is_change_table(text_if_any(Path(load)))


def lay_load_changes(case: Case, origin: object, path: Path, day: date | None, hours: int | None) -> Case:
    """The case with the hours that are asked for. Labels count hours from 1 January of the day's year.

    The table counts the rows of ``origin``, from which the case was read, in service or not.
    """
    source, diagnostics = path.name, Diagnostics(path.name)
    by_hour: dict[int, list[tuple[str, Change]]] = defaultdict(list)
    for place, change in read_changes(text_if_any(path), diagnostics):
        if not changes_load(change):
            diagnostics.fault(
                place, "only CT_TLOAD and CT_TAREALOAD, and PD and QD of buses, are read; remove the row"
            )
        elif change.kind not in KINDS or change.label < 1 or change.label % 1:
            diagnostics.fault(place, "it needs an hour from 1 as its label, and CT_REP, CT_REL or CT_ADD")
        else:
            by_hour[int(change.label)].append((place, change))
    diagnostics.stop_if_faulty()
    if series_of(case) or case.period_min != 60:
        raise InputError(
            f"{source} changes a case of one hour, which {case.name} is not; give a table of load"
        )
    wanted = _hours_wanted(source, max(by_hour), day, hours)
    if missing := [str(hour) for hour in wanted if hour not in by_hour]:
        raise InputError(f"{source} has no row for hour {some_of(missing)}; give every hour a label")
    check_size(source, len(wanted), buses=len(case.buses))

    loads = Loads(case, matpower_tables(origin), diagnostics)
    changed = [loads.changed(by_hour[hour]) for hour in wanted]
    diagnostics.stop_if_faulty()
    if hours and len(wanted) < hours:
        diagnostics.note(f"the data ends after {len(wanted)} of the {hours} hours")
    load_mw, load_mvar = np.stack([hour.fixed[:, loads.in_case] for hour in changed], axis=2)
    buses = tuple(
        replace(bus, load_mw=as_series(mw), load_mvar=as_series(mvar))
        for bus, mw, mvar in zip(case.buses, load_mw, load_mvar, strict=True)
    )
    indices = {name: index for index, name in enumerate(loads.dispatchable)}
    units = tuple(
        _scaled_load(unit, changed, indices[unit.name], diagnostics) if unit.name in indices else unit
        for unit in case.units
    )
    case = replace(case, buses=buses, units=units, periods=len(wanted), day=str(day or ""), times=())
    return replace(case, notes=(*case.notes, *diagnostics.notes))


def _scaled_load(unit: Unit, changed: list[Hour], index: int, diagnostics: Diagnostics) -> Unit:
    real, reactive, cost = np.array([hour.factors[:, index] for hour in changed]).T
    if unit.mvar_per_mw and any(real != reactive):
        diagnostics.note(
            "In AC, a dispatchable load keeps its power factor where only its MW are changed",
            f"generator {unit.name}",
        )
    assert not isinstance(unit.cost, tuple)
    curves = tuple(_stretched(unit.cost, float(factor)) for factor in cost)
    min_mw = as_series(at(unit.min_mw, 0) * real + 0.0)
    return replace(unit, min_mw=min_mw, cost=curves if len(set(curves)) > 1 else curves[0])


def _stretched(curve: Curve, factor: float) -> Curve:
    """A curve with the same prices over ``factor`` times the MW."""
    if not factor:
        return Polynomial()
    if isinstance(curve, Piecewise):
        return Piecewise(tuple((factor * mw, factor * cost) for mw, cost in curve.points))
    return Polynomial(tuple(value * factor ** (1 - power) for power, value in enumerate(curve.coefficients)))


def _hours_wanted(source: str, last: int, day: date | None, hours: int | None) -> range:
    if day is None:
        if hours is None and last > MOST_HOURS_WITHOUT_DAY:
            raise InputError(f"{source} has {last:,} hours; choose among them with --day, or with --days")
        return range(1, min(hours or last, last) + 1)
    first = 24 * (day - date(day.year, 1, 1)).days + 1
    if first > last:
        raise InputError(f"{source} has no data for {day}; its {last:,} hours begin on 1 January")
    return range(first, min(first + (hours or 24), last + 1))

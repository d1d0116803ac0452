"""The way from a name, a file or a folder to a valid case."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from ruc.case import Case
from ruc.case.horizon import day_periods, last_day, part_day_notes, window
from ruc.case.notes import notes_on
from ruc.case.series import whole_periods
from ruc.case.validate import MOST_PERIODS, check_case_size, validate
from ruc.formats import bundled
from ruc.formats.conventions.snapshot import with_redispatch_price
from ruc.formats.dates import parse_day
from ruc.formats.detect import read_file, read_folder, read_object
from ruc.formats.native.sheet.files import list_folder
from ruc.formats.overlays.change_table import is_hourly_changes, lay_load_changes
from ruc.formats.overlays.derate import lay_derate
from ruc.formats.overlays.lines import lay_lines
from ruc.formats.overlays.monitor import lay_monitor
from ruc.formats.overlays.out_of_service import lay_out_of_service
from ruc.formats.overlays.outages import lay_outages
from ruc.formats.overlays.profile import apply_profile
from ruc.formats.overlays.scale import lay_scale
from ruc.formats.overlays.tables import lay_hubs, lay_load, lay_units
from ruc.formats.overlays.typed_lists import Typed
from ruc.formats.rts_gmlc import packaged_source_data, read_rts_gmlc, with_real_time
from ruc.formats.rts_gmlc.files import find_source_data
from ruc.formats.shared_load import Scalings, with_scalings
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.libraries import Network, library_of
from ruc.runtime.options import DEFAULT_CASE

_CASE_SUFFIXES = (".m", ".mat", ".raw", ".json", ".xlsx", ".nc", ".xiidm", ".iidm", ".uct", ".zip")
_SUBJECTS = {
    "pypsa": "the PyPSA network",
    "pandapower": "the pandapower net",
    "pypowsybl": "the pypowsybl network",
    None: "the case dictionary",
}


def read(
    source: str | Path | Mapping[str, Any] | Network | Case = DEFAULT_CASE,
    *,
    day: str | date | None = None,
    hours: float | None = None,
    profile: str | Path | None = None,
    units: str | Path | None = None,
    load: str | Path | None = None,
    storage: bool = False,
    outages: str | Path | None = None,
    real_time: bool = False,
    lines: str | Path | None = None,
    out_of_service: Typed | None = None,
    scale: Typed | Mapping[str, float] | None = None,
    monitor: Typed | None = None,
    emergency_rating: str = "short",
    redispatch_price: float | None = None,
    derate: float | None = None,
    hubs: str | Path | None = None,
) -> Case:
    """Read a case and validate it.

    ``source`` is a bundled name, a file, a folder, a network of PyPSA, pandapower or pypowsybl, a case
    dictionary or a ``Case``. ``day`` and ``hours`` choose the horizon. ``units``, ``load``, ``lines``,
    ``outages`` and ``hubs`` are files to lay over the case, and ``profile`` shapes a constant load into a
    day. ``storage`` adds RTS-GMLC's battery and solar plant, and ``real_time`` takes its real-time series.
    ``out_of_service``, ``scale`` and ``monitor`` are written as on the command line, and apply last.
    ``emergency_rating`` says which of a file's two ratings holds after an outage: ``short`` or ``long``.
    ``redispatch_price`` is the cost of each MWh away from the dispatch of a file with no costs. ``derate``
    multiplies every rating.
    """
    long_term = _is_long_term(emergency_rating)
    first_day = None if day is None else parse_day(day)
    if hours is not None and not (isinstance(hours, int | float) or hasattr(hours, "__index__")):
        raise InputError(f"--hours must be a number, not {hours!r}")
    if hours is not None and not 0 < hours <= MOST_PERIODS:
        raise InputError(f"--hours must be above 0 and at most {MOST_PERIODS:,}, not {hours}")
    place = source if isinstance(source, Mapping | Case) or library_of(source) else _locate(source)
    subject = (place.name or str(place)) if isinstance(place, Path | Case) else _SUBJECTS[library_of(place)]
    source_data = find_source_data(place) if isinstance(place, Path) and place.is_dir() else None
    scalings: Scalings = {}
    if source_data:
        case = read_rts_gmlc(source_data, first_day, math.ceil(hours or 24), storage, real_time, long_term)
        subject = "RTS-GMLC" if case.name == bundled.RTS_GMLC else case.name
    elif storage:
        raise InputError(f"--storage is for RTS-GMLC; {subject} is read with whatever storage it has")
    elif real_time and isinstance(place, Case) and place.name == bundled.RTS_GMLC and place.day:
        case = with_real_time(place)
    elif real_time:
        raise InputError(f"--real-time is for RTS-GMLC; give {subject} other series with --load and --units")
    else:
        case = _read_source(place, subject, scalings, long_term, units is not None)
    if redispatch_price is not None:
        case = with_redispatch_price(case, redispatch_price, subject)
    if long_term and all(line.short_term_limit_mw is None for line in case.lines):
        note = (
            f"--emergency-rating long changes nothing, since {subject} has one rating after an outage; "
            "it chooses between two in a file of RTS-GMLC, MATPOWER or PSS/E"
        )
        case = replace(case, notes=(*case.notes, note))
    faults: list[str] = []
    has_horizon = is_hourly_changes(load)
    if load is not None:
        # The new load is shared out by the case's own, and takes its power factor.
        case, scalings = with_scalings(case, scalings, subject), {}
        if has_horizon:
            case = lay_load_changes(case, place, Path(load), first_day, math.ceil(hours) if hours else None)
        else:
            case = lay_load(case, Path(load), faults, scalings)
    if units is not None:
        case = lay_units(case, Path(units), faults)
    if outages is not None:
        case = lay_outages(case, Path(outages), faults)
    if hubs is not None:
        case = lay_hubs(case, Path(hubs), faults)
    if profile is not None and not faults:
        case = apply_profile(case, profile, scalings)
    is_cut = bool(not (source_data or has_horizon) and (first_day or hours))
    validate(case, subject, faults, is_studied=not is_cut)
    if is_cut or scalings:
        case = with_scalings(_cut(case, subject, first_day, hours) if is_cut else case, scalings, subject)
        validate(case, subject)
    if lines is not None:
        case = lay_lines(case, Path(lines).expanduser(), faults)
        validate(case, subject, faults)
    overlays: list[tuple[Callable[[Case, Any], Case], Any]] = [
        (lay_derate, derate),
        (lay_scale, scale),
        (lay_out_of_service, out_of_service),
        (lay_monitor, monitor),
    ]
    for lay, given in overlays:
        if given is not None:
            validate(case := lay(case, given), subject)
    return replace(case, notes=tuple(dict.fromkeys((*case.notes, *notes_on(case)))))


def as_case(given: Case | Network) -> Case:
    """The case that a study is given, read first if it is a network of another library."""
    if library_of(given):
        return read(given)
    if not isinstance(given, Case):
        raise InputError(f"a study takes a Case, not a {type(given).__name__}; make one with ruc.read")
    return given


def _is_long_term(emergency_rating: str) -> bool:
    if (chosen := str(emergency_rating).strip().casefold()) not in ("short", "long"):
        raise InputError(f"--emergency-rating must be short or long, not {emergency_rating}")
    return chosen == "long"


def _locate(source: str | Path) -> Path:
    """The path of a source. A bundled name wins over a file of that name, which ``./name`` reaches."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"a case is read from a name, a path, a network or a dictionary, not {type(source).__name__}"
        )
    if source == bundled.RTS_GMLC:
        return packaged_source_data()
    if isinstance(source, str) and source.startswith(bundled.PGLIB_PREFIX):
        return bundled.find_pglib(source.removeprefix(bundled.PGLIB_PREFIX))
    if isinstance(source, str) and source in bundled.list_cases():
        folder = bundled.cases_folder() / source
        files = [path for path in list_folder(folder) if _stem(path) != path.name]
        return files[0] if files else folder
    path = Path(os.path.expanduser(source))
    if not source or not os.path.exists(path):
        beside = [str(other) for other in list_folder(path.parent)] if os.path.isdir(path.parent) else []
        hint = did_you_mean(str(source), [*bundled.list_cases(), *beside])
        raise InputError(f"there is no file, folder or bundled case named {source}{hint}")
    return Path(os.path.abspath(path))


def _read_source(
    place: Path | Mapping[str, Any] | Network | Case,
    subject: str,
    scalings: Scalings,
    long_term: bool,
    has_costs: bool,
) -> Case:
    if isinstance(place, Case):
        validate(place, subject, is_studied=False)
        return place
    if not isinstance(place, Path):
        return read_object(place, subject, long_term)
    if place.is_dir():
        return read_folder(place, scalings)
    is_bundled = place.parent.parent == bundled.cases_folder()
    return read_file(place, place.parent.name if is_bundled else _stem(place), scalings, long_term, has_costs)


def _stem(path: Path) -> str:
    name = path.stem if path.suffix.lower() == ".gz" else path.name
    return Path(name).stem if name.lower().endswith(_CASE_SUFFIXES) else name


def _cut(case: Case, subject: str, day: date | None, hours: float | None) -> Case:
    """The part of a case's own horizon that was asked for."""
    periods, first = max(whole_periods(hours or 24, case.period_h), 1), 0
    if day is None and periods > case.periods:
        remedy = "--profile or --load makes it longer" if case.periods == 1 else "ask for no more"
        raise InputError(f"{subject} covers {case.periods * case.period_h:g} h, not {hours:g}; {remedy}")
    if day is not None:
        if not case.day:
            raise InputError(f"--day does not apply to {subject}, which has no dates")
        of_day = day_periods(case, day)
        # With periods longer than a day, a day may have no period that begins on it.
        if not (of_day if case.times else case.day <= str(day) and of_day.start < case.periods):
            raise InputError(f"{subject} has no data for {day}; its days are {case.day} to {last_day(case)}")
        first = of_day.start
        if case.times and not hours:
            periods = len(of_day)
    check_case_size(case, subject, held := min(periods, case.periods - first))
    cut = window(case, first, held)
    notes = [f"the initial conditions are those of {case.day}"] if first else []
    if day is not None and not hours:
        notes += part_day_notes(case, day)
    if hours and cut.periods < periods:
        notes.append(f"the data ends after {cut.periods * cut.period_h:g} of the {hours:g} hours")
    return replace(cut, notes=(*cut.notes, *notes))

"""The way from a case to a file or a folder, in the format that the name's suffix chooses."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ruc.case import Case, Unit
from ruc.case.case import TIE_REACTANCE_PU
from ruc.case.horizon import chosen_hour
from ruc.case.power_flow_case import ISOLATED, PowerFlowCase, one_hour, with_load_added
from ruc.case.validate import validate
from ruc.formats import native
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.files.stamps import replacing_stamped
from ruc.formats.matpower.writer import write_matpower
from ruc.formats.psse.writer import write_psse
from ruc.runtime.errors import InputError
from ruc.runtime.words import period_word

SUFFIXES = (".m", ".raw", ".nc")
FORMATS = ".m (MATPOWER), .raw (PSS/E) or .nc (PyPSA)"
NOT_WRITTEN = (
    *(".mat", ".py", ".rawx", ".sav", ".con", ".epc", ".pwb", ".aux", ".dgs", ".pfd", ".dss", ".cdf", ".uct"),
    *(".iidm", ".jiidm", ".biidm", ".xml", ".json", ".h5", ".hdf5", ".nc4", ".p", ".pkl"),
    *(".csv", ".txt", ".xls", ".xlsm", ".ods", ".gz", ".zip"),
)
"""The suffixes of other formats. A name that ends in one is not meant for a folder."""


def write_case(case: Case, path: str | Path, *, hour: int | None = None) -> list[str]:
    """Write a case in the format of the path's suffix, and return notes on what the file could not hold.

    ``.m`` and ``.raw`` take one ``hour``, by default the peak, and ``.nc`` by default all. ``.xlsx``, or the
    name of a folder, gives ruc's own tables. Only a case that ruc wrote, unedited since, is overwritten.
    """
    path = Path(path)
    if (suffix := path.suffix.lower()) == ".xiidm":
        raise InputError(f"cannot write {path}: only a result is written as .xiidm; use ruc export")
    if suffix in NOT_WRITTEN:
        raise InputError(
            f"cannot write {path}: ruc writes no {suffix} files; "
            f"end the name in .xlsx, {FORMATS}, or give a folder"
        )
    if suffix not in SUFFIXES:
        if hour is not None:
            raise InputError(f"--hour is for {FORMATS}; {path} takes every hour, so leave it out")
        native.write_case(case, path)
        return []
    validate(case, case.name)
    diagnostics, title = Diagnostics(path.name), case.name
    if hour is not None or suffix != ".nc":
        hour = hour_to_write(case, hour, diagnostics)
        case, title = one_hour(case, hour), f"{period_word(case.period_min)} {hour} of {case.name}"
    diagnostics.note("A case has no dispatch. For a power flow, solve it and use ruc export")
    write_power_flow(PowerFlowCase(case, title), path, diagnostics)
    return list(diagnostics.notes)


def hour_to_write(case: Case, hour: int | None, diagnostics: Diagnostics) -> int:
    """The hour that was asked for, or else the peak, with a note."""
    chosen = chosen_hour(case, hour)
    if hour is None and case.periods > 1:
        word = period_word(case.period_min)
        diagnostics.note(f"This is {word} {chosen}, which has the peak load; --hour chooses another")
    return chosen


def files_of(path: Path) -> list[Path]:
    """The paths that are written under a name: a RAW file has its contingencies beside it."""
    return [path, path.with_suffix(".con")] if path.suffix.lower() == ".raw" else [path]


def write_power_flow(flow: PowerFlowCase, path: Path, diagnostics: Diagnostics) -> None:
    """Write a file with one of the ``SUFFIXES``. A case never replaces an exported hour, nor the reverse."""
    case, suffix = _in_common_terms(flow.case, diagnostics), path.suffix.lower()
    # PyPSA has no type for an isolated bus, and its power flow fails on one.
    live = list(case.bus_index) if suffix == ".nc" else [*_buses_with_demand(case), *flow.voltages]
    flow = _with_slack_units(replace(flow, case=case), live, diagnostics)
    what = "a case" if flow.output_mva is None else "an exported hour"
    with replacing_stamped(files_of(path), what) as new:
        if suffix == ".m":
            write_matpower(flow, new[0], diagnostics)
        elif suffix == ".raw":
            write_psse(flow, new[0], new[1], diagnostics)
        else:
            from ruc.formats.pypsa.writer import write_netcdf

            write_netcdf(flow, new[0], diagnostics)


def _in_common_terms(case: Case, diagnostics: Diagnostics) -> Case:
    """The case without interchanges, which no format has, or zero reactances, which no DC model takes."""
    for each in case.interchanges:
        diagnostics.note("Interchanges are part of their buses' load", each.name)
    case = with_load_added(case, ((each.bus, -np.array(each.import_mw)) for each in case.interchanges))
    for line in case.lines:
        if not line.reactance_pu:
            diagnostics.note(f"A reactance of 0 is written as {TIE_REACTANCE_PU:g} p.u.", f"line {line.name}")
    lines = tuple(
        line if line.reactance_pu else replace(line, reactance_pu=TIE_REACTANCE_PU) for line in case.lines
    )
    return replace(case, interchanges=(), lines=lines)


def _buses_with_demand(case: Case) -> list[str]:
    loaded = [bus.name for bus in case.buses if bus.load_mw or bus.load_mvar or bus.shunt_mw]
    return loaded + [end for line in case.dc_lines for end in (line.from_bus, line.to_bus)]


def _with_slack_units(flow: PowerFlowCase, live: list[str], diagnostics: Diagnostics) -> PowerFlowCase:
    """The case in which an island with no running unit gains one of 0 MW if it is live, or else is dead."""
    case, units, held = flow.case, [], set(flow.slack_units)
    # A file needs one bus that is not isolated.
    for bus in live if live or held else [case.buses[0].name]:
        if flow.island[bus] not in held:
            held.add(flow.island[bus])
            name = f"slack at {bus}"
            while name in case.unit_index:
                name += "_"
            units.append(Unit(name=name, bus=bus, max_mw=0.0, committable=False))
            diagnostics.note("An island with no running unit is given one of 0 MW", name)
    flow = replace(flow, case=replace(case, units=(*case.units, *units)))
    dead = [bus for bus, kind in flow.bus_type.items() if kind == ISOLATED]
    if dead:
        diagnostics.note("Buses that reach no running unit and no load are isolated", *dead)
    lines = tuple(
        replace(line, in_service=False) if flow.bus_type[line.from_bus] == ISOLATED else line
        for line in case.lines
    )
    return replace(flow, case=replace(flow.case, lines=lines))

"""The buses of a folder in the layout of RTS-GMLC, with their load."""

from collections.abc import Iterator

from ruc.case import Bus
from ruc.case.series import Series, as_series
from ruc.formats.diagnostics import note_on
from ruc.formats.native.cells import without_decimals
from ruc.formats.rts_gmlc.files import Files, Record
from ruc.formats.rts_gmlc.series import POINTERS, Key, TimeSeries


def read_buses(files: Files, series: TimeSeries) -> Iterator[Bus]:
    loads = _loads(files, series)
    for record, (load_mw, load_mvar) in zip(files.buses, loads, strict=True):
        yield Bus(
            name=record.text("Bus ID"),
            place=record.place,
            load_mw=load_mw,
            load_mvar=load_mvar,
            shunt_mw=record.optional("MW Shunt G") or 0.0,
            shunt_mvar=record.optional("MVAR Shunt B") or 0.0,
            zone=record.text("Area", ""),
            reference=record.text("Bus Type", "").casefold() == "ref",
            base_kv=record.number("BaseKV", 0.0),
            latitude=record.optional("lat"),
            longitude=record.optional("lng"),
            min_voltage_pu=0.95,
            max_voltage_pu=1.05,
        )


def _loads(files: Files, series: TimeSeries) -> list[tuple[Series, Series]]:
    """The MW and MVAr of each bus. A series is shared among its buses in proportion to their peaks."""
    peaks = [(bus.number("MW Load", 0.0), bus.number("MVAR Load", 0.0)) for bus in files.buses]
    loads: list[tuple[Series, Series]] = list(peaks)
    given_by: dict[int, Key] = {}
    labels = {
        heading: [without_decimals(bus.text(heading, "")) for bus in files.buses]
        for heading in ("Area", "Zone", "Bus ID", "Bus Name")
    }
    for key, pointer in series.pointers.items():
        if not key.load_by or not (members := _members(key, pointer, labels, files.faults)):
            continue
        values, peak_mw = series.values(key), sum(peaks[index][0] for index in members)
        if twice := [index for index in members if given_by.setdefault(index, key) != key]:
            other = given_by[twice[0]]
            files.faults.append(
                f"{pointer.place}: bus {labels['Bus ID'][twice[0]]} already has the load of "
                f"{other.load_by} {other.name}; keep one of the two series"
            )
        elif peak_mw:
            shares = [mw / peak_mw for mw in values]
            for index in members:
                mw, mvar = (as_series(peak * share for share in shares) for peak in peaks[index])
                loads[index] = mw, mvar
        elif len(members) == 1:
            loads[members[0]] = as_series(values), peaks[members[0]][1]
        elif any(values):
            files.faults.append(
                f"{pointer.place}: bus.csv has no MW Load in {key.load_by} {key.name} to share this by; "
                "give its buses their peak loads"
            )
    constant = [
        labels["Bus ID"][index] for index, (mw, _) in enumerate(peaks) if index not in given_by and mw
    ]
    files.notes += note_on(
        "bus", constant, f"no DAY_AHEAD series in {POINTERS}, so its MW Load holds all day"
    )
    return loads


def _members(key: Key, pointer: Record, labels: dict[str, list[str]], faults: list[str]) -> list[int]:
    for heading in ("Bus ID", "Bus Name") if key.load_by == "Bus" else (key.load_by,):
        name = without_decimals(key.name)
        if members := [index for index, label in enumerate(labels[heading]) if label == name]:
            return members
    faults.append(f"{pointer.place}: bus.csv has no {key.load_by} {key.name}; correct or remove this row")
    return []

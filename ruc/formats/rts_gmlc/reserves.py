"""Reserves, as RTS-GMLC describes them in full, or as Prescient does by a name alone."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ruc.case import Case, Reserve
from ruc.case.parts import RESPONSE_MIN
from ruc.case.series import as_series
from ruc.formats.native.cells import without_decimals
from ruc.formats.rts_gmlc.files import Files, Record
from ruc.formats.rts_gmlc.series import TimeSeries

PROVIDERS = ("Gas CT", "Gas CC", "Oil CT", "Oil ST", "Coal")
"""The categories that RTS-GMLC's own reserves.csv lists for each product."""
STANDARD_ORDER = ("Spin_Up_R1", "Spin_Up_R2", "Spin_Up_R3", "Flex_Up", "Flex_Down", "Reg_Up", "Reg_Down")

_KINDS = {"spin": "spinning", "reg": "regulation", "flex": "flexible_ramp"}
_NAME = re.compile(r"(?P<product>(?:spin|reg|flex)_(?P<direction>up|down))(?:_R(?P<area>.+))?", re.IGNORECASE)
_NAMING = "name it Spin_Up, Reg_Up, Reg_Down, Flex_Up or Flex_Down, with _R and its area if it has one"


def read_reserves(files: Files, series: TimeSeries, case: Case, categories: list[str]) -> tuple[Reserve, ...]:
    """The reserves, each with its eligible units. ``categories`` has the category of each unit."""
    zones = {bus.name: without_decimals(bus.zone) for bus in case.buses}
    reserves = []
    for reserve, areas, providers in _requirements(files, series, case, set(categories) - {""}):
        eligible = (
            unit.name
            for unit, category in zip(case.units, categories, strict=True)
            if unit.committable
            and (not providers or category in providers)
            and (not areas or zones.get(unit.bus, "") in map(without_decimals, areas))
        )
        reserves.append(replace(reserve, zone=areas[0] if len(areas) == 1 else "", units=tuple(eligible)))
    return tuple(reserves)


def _requirements(
    files: Files, series: TimeSeries, case: Case, categories: set[str]
) -> Iterator[tuple[Reserve, list[str], Sequence[str]]]:
    """The requirements, each with its eligible areas and categories of unit. An empty list allows all."""
    rows = _rows(files, series)
    system_wide = {name.casefold(): name for name, row in rows if not (row and row.has("Eligible Regions"))}
    for name, row in rows:
        named = _NAME.fullmatch(name)
        kind = _KINDS.get(name.split("_")[0].lower(), name)
        given = series.of(name, "Requirement") or ([row.number("Requirement (MW)")] if row else [])
        seconds = row.optional("Timeframe (sec)") if row else None
        direction, regions, providers = (
            row.text(heading, "") if row else ""
            for heading in ("Direction", "Eligible Regions", "Eligible Device SubCategories")
        )
        place = row.place if row else f"timeseries_pointers.csv, reserve {name}"
        if not named and not (direction and regions and seconds is not None):
            files.faults.append(
                f"{place}: the name {name} does not say which kind of reserve this is; {_NAMING}"
            )
            continue
        reserve = Reserve(
            name=name,
            place=place,
            kind=kind,
            direction=(direction or (named["direction"] if named else "")).lower(),
            response_min=RESPONSE_MIN[kind] if seconds is None else seconds / 60,
            requirement_mw=as_series(given),
        )
        areas = _listed(regions)
        if named and named["area"] and not areas:
            areas = [named["area"]]
            # As in Egret, an area's reserve counts towards the system's requirement too.
            reserve = replace(reserve, product=system_wide.get(named["product"].casefold(), ""))
            if without_decimals(named["area"]) not in {without_decimals(bus.zone) for bus in case.buses}:
                files.faults.append(f"{place}: bus.csv has no Area {named['area']}; correct or remove {name}")
        if providers and not categories:
            files.notes.append(f"reserve {name}: gen.csv has no Category, so any thermal unit may provide it")
            providers = ""
        is_standard = not row and name in STANDARD_ORDER and not categories.isdisjoint(PROVIDERS)
        yield reserve, areas, PROVIDERS if is_standard else _listed(providers)


def _rows(files: Files, series: TimeSeries) -> list[tuple[str, Record | None]]:
    """The reserves' names and rows: as in Egret, all with a series, and those in Reserve_Products."""
    scheduled, with_series = files.setting("Reserve_Products"), series.objects("Requirement")
    chosen = _listed(scheduled.text("DAY_AHEAD")) if scheduled else None
    rows: list[tuple[str, Record | None]] = []
    for row in files.records_if_any("reserves.csv", "Reserve Product"):
        name = row.text("Reserve Product")
        if chosen is None or name in with_series or name.split("_R")[0] in chosen:
            rows.append((name, row))
        else:
            files.notes.append(f"reserve {name}: left out, as Reserve_Products does not list it")
    unlisted = set(filter(_NAME.fullmatch, with_series)) - {name for name, _ in rows}
    return rows + [
        (name, None) for name in dict.fromkeys([*STANDARD_ORDER, *with_series]) if name in unlisted
    ]


def _listed(cell: str) -> list[str]:
    return [word.strip() for word in re.split("[,;]", cell.strip("()"))] if cell else []

"""``--scale``: factors on the load, on the units of a fuel, or on one unit."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ruc.case import Case
from ruc.case.renewables import is_wind
from ruc.case.scaling import with_load_scaled, with_units_scaled
from ruc.formats.native.sheet.names import Names
from ruc.formats.overlays.typed_lists import Typed, between_commas, each_given, known_name
from ruc.runtime.errors import InputError, did_you_mean
from ruc.runtime.words import listed, named

LOAD = "load"
MOST_FACTOR = 100


def lay_scale(case: Case, given: Typed | Mapping[str, float]) -> Case:
    """The case with every factor applied. A unit that two factors name gets their product."""
    factors: dict[str, float] = {}
    notes = []
    for name, factor in _factors(given):
        if name.casefold() == LOAD:
            case, what = with_load_scaled(case, factor), "the load"
        else:
            units = _units_named(case, name)
            factors |= {unit: factors.get(unit, 1.0) * factor for unit in units}
            what = f"the size of {named('unit', units, 3)}"
        notes.append(f"{what} is scaled by {factor:g}")
    return with_units_scaled(replace(case, notes=(*case.notes, *notes)), factors)


def _factors(given: Typed | Mapping[str, float]) -> Iterator[tuple[str, float]]:
    pairs: list[tuple[Any, ...]]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        items = [item for text in each_given(given, "--scale") for item in between_commas(text) or [text]]
        pairs = [item.rpartition("=")[::2] for item in items]
    seen = set()
    for name, value in ((str(name).strip(), str(value).strip()) for name, value in pairs):
        try:
            factor = float(value.removesuffix("%")) / (100 if value.endswith("%") else 1)
        except ValueError:
            factor = math.nan
        if not name or not 0 <= factor <= MOST_FACTOR or value.startswith("+"):
            raise InputError(
                f"--scale takes names with factors from 0 to {MOST_FACTOR}, as in wind=0.8,load=1.03, "
                f"not {'='.join(filter(None, (name, value))) or 'nothing'}"
            )
        if name in seen:
            raise InputError(f"--scale names {name} twice; give it one factor")
        seen.add(name)
        yield name, factor


def _units_named(case: Case, name: str) -> list[str]:
    """The unit of exactly that name, or else the units of that fuel."""
    if name in case.unit_index:
        return [name]
    word = name.casefold()
    if units := [u.name for u in case.units if u.fuel.casefold() == word or (word == "wind" and is_wind(u))]:
        return units
    if unit := known_name(name, Names(case.unit_index)):
        return [unit]
    fuels = sorted({unit.fuel for unit in case.units} - {""})
    hint = did_you_mean(name, [LOAD, *fuels, *case.unit_index])
    others = f"; its fuels are {listed(fuels, 20)}" if fuels else "; name a unit, or load"
    raise InputError(f"--scale: {case.name} has no fuel or unit named {name}{hint or others}")

"""Checks of single numbers and series, a whole column at a time."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from math import inf
from numbers import Real
from operator import attrgetter
from typing import Any, NamedTuple, get_args, get_type_hints

import numpy as np

from ruc.case.horizon import series_fields
from ruc.case.parts import (
    Bid,
    Bus,
    DcLine,
    EnergyBudget,
    Interface,
    Line,
    Reserve,
    ReserveOffer,
    Storage,
    Tap,
    Unit,
)
from ruc.case.series import at
from ruc.runtime.words import count

LARGEST = 1e15
"""The largest finite value. Solvers take anything larger for infinite."""


class Range(NamedTuple):
    least: float
    most: float
    wording: str


FINITE = Range(-LARGEST, LARGEST, "a finite number")
NOT_NEGATIVE = Range(0, LARGEST, "finite and at least 0")
POSITIVE = Range(1 / LARGEST, LARGEST, "finite and above 0")
LIMIT = Range(0, inf, "at least 0")
UPPER = Range(-LARGEST, inf, "a number")
LOWER = Range(-inf, LARGEST, "a number")
SHARE = Range(0, 1, "from 0 to 1")
EFFICIENCY = Range(1 / LARGEST, 1, "above 0 and at most 1")

RANGES: dict[type, dict[Range, str]] = {
    Bus: {NOT_NEGATIVE: "base_kv min_voltage_pu participation", LIMIT: "max_voltage_pu"},
    Line: {
        LIMIT: "limit_mw emergency_limit_mw short_term_limit_mw initial_open_h",
        POSITIVE: "tap overload_price",
        LOWER: "min_angle_deg",
        UPPER: "max_angle_deg",
        Range(-360, 360, "from -360 to 360"): "min_shift_deg max_shift_deg",
        Range(1, LARGEST, "finite and at least 1"): "parallel_circuits",
    },
    DcLine: {LOWER: "min_mw", UPPER: "max_mw", Range(-1, 1, "from -1 to 1"): "loss_fraction"},
    Unit: {
        NOT_NEGATIVE: "min_up_h min_down_h rated_mw participation_mw",
        POSITIVE: "voltage_pu",
        LIMIT: "ramp_up_mw_per_h ramp_down_mw_per_h",
        LOWER: "min_mvar min_energy_mwh",
        UPPER: "max_mvar max_energy_mwh startup_limit_mw shutdown_limit_mw shutdown_reserve_limit_mw",
    },
    Storage: {
        NOT_NEGATIVE: "max_charge_mw min_charge_mw max_discharge_mw min_discharge_mw inflow_mw",
        UPPER: "final_max_mwh",
        EFFICIENCY: "discharge_efficiency",
        SHARE: "charge_efficiency leak_per_h",
    },
    EnergyBudget: {LOWER: "min_total", UPPER: "max_total", POSITIVE: "span_h"},
    Tap: {POSITIVE: "tap"},
    Bid: {NOT_NEGATIVE: "max_mw"},
    Reserve: {NOT_NEGATIVE: "requirement_mw", LIMIT: "response_min", POSITIVE: "shortfall_price"},
    ReserveOffer: {LIMIT: "max_mw offline_mw"},
    Interface: {
        LOWER: "min_mw emergency_min_mw",
        UPPER: "max_mw emergency_max_mw",
        POSITIVE: "overload_price",
    },
}
"""The fields that must lie in each range. Any other number must be finite."""

ORDERED: dict[type, tuple[tuple[str, str], ...]] = {
    Bus: (("min_voltage_pu", "max_voltage_pu"),),
    Line: (("min_angle_deg", "max_angle_deg"), ("min_shift_deg", "max_shift_deg")),
    EnergyBudget: (("min_total", "max_total"),),
    DcLine: (("min_mw", "max_mw"),),
    Unit: (
        ("min_mw", "max_mw"),
        ("min_mvar", "max_mvar"),
        ("regulation_min_mw", "regulation_max_mw"),
        ("min_energy_mwh", "max_energy_mwh"),
    ),
    Storage: (
        ("min_mwh", "max_mwh"),
        ("min_charge_mw", "max_charge_mw"),
        ("min_discharge_mw", "max_discharge_mw"),
        ("final_min_mwh", "final_max_mwh"),
    ),
    Interface: (("min_mw", "max_mw"), ("emergency_min_mw", "emergency_max_mw")),
}


def noun(kind: type) -> str:
    return {DcLine: "DC line", EnergyBudget: "budget"}.get(kind) or kind.__name__.lower()


def label(part: Any) -> str:
    """A part's place in its file, or else its kind and name, for a message."""
    if isinstance(part, ReserveOffer):
        return part.place or f"offer of {part.product} by unit {part.unit}"
    return part.place or f"{noun(type(part))} {part.name}"


def in_hour(period: int, *values: Any) -> str:
    """The words that name the hour in a message, or nothing if all the values are constant."""
    return f" in hour {period + 1}" if any(isinstance(value, tuple) for value in values) else ""


def is_number(kind: type) -> bool:
    return issubclass(kind, Real | np.bool_)


def value_faults(
    parts: Sequence[Any], kind: type, periods: int, unsound: set[int]
) -> Iterator[tuple[Any, str]]:
    """The faults of parts of one kind. The ids of parts unfit for further checks join ``unsound``."""
    for name, (allowed, optional) in _numeric_fields(kind).items():
        values = list(map(attrgetter(name), parts))
        length = periods if name in series_fields(kind) else None
        if _all_within(values, allowed, optional, length):
            continue
        for part, value in zip(parts, values, strict=True):
            if not (optional and value is None) and (fault := _fault(value, allowed, length)):
                unsound.add(id(part))
                yield part, f"{name} {fault}"
    sound = [part for part in parts if id(part) not in unsound] if unsound else parts
    for lower, upper in ORDERED.get(kind, ()):
        yield from _order_faults(sound, lower, upper)


@cache
def _numeric_fields(kind: type) -> dict[str, tuple[Range, bool]]:
    """Each number or flag of a kind of part, with its range and whether it may be ``None``."""
    ranges = {name: allowed for allowed, names in RANGES.get(kind, {}).items() for name in names.split()}
    choices = {name: {hint, *get_args(hint)} for name, hint in get_type_hints(kind).items()}
    return {
        name: (ranges.get(name, FINITE), type(None) in types)
        for name, types in choices.items()
        if types & {float, bool}
    }


def _all_within(values: list[Any], allowed: Range, optional: bool, length: int | None) -> bool:
    types = set(map(type, values))
    if optional and type(None) in types:
        values = [value for value in values if value is not None]
        types.remove(type(None))
    if tuple in types:
        # Buses that share a load hold one series.
        series = {id(value): value for value in values if type(value) is tuple}.values()
        if set(map(len, series)) != {length}:
            return False
        values = [*(value for value in values if type(value) is not tuple), *chain.from_iterable(series)]
        types = set(map(type, values))
    if not all(map(is_number, types)):
        return False
    numbers = np.array(values, dtype=float)
    return bool(np.all((allowed.least <= numbers) & (numbers <= allowed.most)))


def _fault(value: Any, allowed: Range, length: int | None) -> str:
    is_series = length is not None and isinstance(value, tuple)
    if length is not None and is_series and len(value) != length:
        return f"has {count(len(value), 'value')}, but the case has {count(length, 'period')}"
    for period, number in enumerate(value if is_series else (value,)):
        if not is_number(type(number)):
            wanted = "a number or a tuple of numbers" if length else "a number"
            return f"must be {wanted}, not {type(number).__name__}"
        if not allowed.least <= number <= allowed.most:
            return f"must be {allowed.wording}, not {number:g}{in_hour(period, value)}"
    return ""


def _order_faults(parts: Sequence[Any], lower: str, upper: str) -> Iterator[tuple[Any, str]]:
    lows = [-inf if value is None else value for value in map(attrgetter(lower), parts)]
    highs = [inf if value is None else value for value in map(attrgetter(upper), parts)]
    most_low = np.array([max(value) if isinstance(value, tuple) else value for value in lows])
    least_high = np.array([min(value) if isinstance(value, tuple) else value for value in highs])
    for index in np.flatnonzero(most_low > least_high).tolist():
        if not (crossed := np.greater(lows[index], highs[index])).any():
            continue
        part, period = parts[index], int(crossed.argmax())
        low, high = at(lows[index], period), at(highs[index], period)
        if isinstance(part, Unit) and lower == "min_mw":
            fault = f"Pmin {low:.10g} MW is above Pmax {high:.10g} MW"
        else:
            fault = f"{lower} {low:.10g} is above {upper} {high:.10g}"
        yield part, fault + in_hour(period, lows[index], highs[index])

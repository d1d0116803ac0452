"""Typed access to the objects of a JSON case. A record tracks its keys, so that none goes unread."""

import json
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from math import isnan
from typing import Any, Self, TypeVar

from ruc.case import Bus, Case, Line
from ruc.case.case import TIE_REACTANCE_PU
from ruc.case.series import Series
from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.runtime.errors import InputError, list_faults
from ruc.runtime.words import count

T = TypeVar("T")
R = TypeVar("R", bound="Record")

HARD_LIMIT_FACTOR = 100
"""The price of breaking a limit that the format holds hard, as a multiple of unserved load's price."""

MISSPELLING_SIMILARITY = 0.92


class Record:
    """One JSON object. Keys match in any letter case, and a null is the same as no key."""

    def __init__(
        self, fields: Any, name: str, place: str, diagnostics: Diagnostics, periods: int = 1
    ) -> None:
        if not isinstance(fields, dict):
            raise Fault(f"must be an object, not {shown(fields)}")
        self.name, self.place, self.diagnostics, self.periods = name, place, diagnostics, periods
        self._fields = {_fold(key): (key, value) for key, value in fields.items()}
        self._asked: dict[str, str] = {}
        if len(self._fields) < len(fields):
            raise Fault("has two keys that differ only in letter case or spaces")

    def get(self, key: str, default: Any = None) -> Any:
        self._asked[_fold(key)] = key
        value = self._fields.get(_fold(key), (key, None))[1]
        return default if value is None else value

    def has(self, key: str) -> bool:
        return self.get(key) is not None

    def need(self, key: str, default: Any = None) -> Any:
        """The value of a key, which is required unless there is a default."""
        value = self.get(key, default)
        if value is None:
            raise Fault(f'"{key}" is missing')
        return value

    def text(self, key: str, default: str | None = None) -> str:
        return as_text(self.need(key, default), key)

    def choice(self, key: str, allowed: Sequence[str], default: str | None = None) -> str:
        """One of a few words, in any letter case."""
        word = self.text(key, default)
        if _fold(word) not in allowed:
            raise Fault(f'"{key}" {shown(word)} is not modelled; use {" or ".join(allowed)}')
        return _fold(word)

    def number(self, key: str, default: float | None = None) -> float:
        """A value that is the same in every period."""
        value = self.series(key, default)
        if isinstance(value, tuple):
            raise Fault(f'a "{key}" that varies by period is not modelled; give one value')
        return value

    def optional(self, key: str) -> float | None:
        return self.number(key) if self.has(key) else None

    def flag(self, key: str, default: bool = False) -> bool:
        return bool(self.number(key, default))

    def series(self, key: str, default: float | None = None) -> Series:
        return self.varying(self.need(key, default), key, lambda item: as_number(item, key))

    def array(self, key: str, default: list | None = None) -> list:
        return as_array(self.need(key, default), key)

    def numbers(self, key: str, default: list | None = None) -> list[float]:
        return [as_number(item, key) for item in self.array(key, default)]

    def texts(self, key: str, default: list | None = None) -> list[str]:
        return [as_text(item, key) for item in self.array(key, default)]

    def states(self, key: str) -> float | tuple[float | None, ...] | None:
        """A series of fixed states, which is ``None`` in a period that is left free."""
        return self.varying(self.get(key), key, lambda item: None if item is None else as_number(item, key))

    def varying(self, value: Any, key: str, convert: Callable[[Any], T]) -> T | tuple[T, ...]:
        """One converted value, or one for each period where they differ."""
        values = self.time_series(value)
        if values is None:
            return convert(value)
        if len(values) != self.periods:
            raise Fault(f'"{key}" has {count(len(values), "value")} for {count(self.periods, "period")}')
        return _collapsed(tuple(map(convert, values)))

    def time_series(self, value: Any) -> list | None:
        """The values by period, where the format marks this as a time series."""
        return value if isinstance(value, list) else None

    def child(self, key: str, default: dict | None = None) -> Self:
        fields = self.need(key, default)
        if not isinstance(fields, dict):
            raise Fault(f'"{key}" must be an object, not {shown(fields)}')
        return type(self)(fields, key, key, self.diagnostics, self.periods)

    def each(
        self, key: str, noun: str, build: Callable[[Self], T | None], *, vital: bool = False
    ) -> tuple[T, ...]:
        """The parts that ``build`` makes of a section's members. One fault does not stop the others."""
        parts = []
        section = self.get(key) or {}
        if not isinstance(section, dict):
            raise Fault(f'"{key}" must be an object with one member for each {noun}, not {shown(section)}')
        for name, fields in section.items():
            with self.diagnostics.at(f"{noun} {name}", vital=vital):
                record = type(self)(fields, name, f"{noun} {name}", self.diagnostics, self.periods)
                if (part := build(record)) is not None:
                    parts.append(part)
                    record.close()
        return tuple(parts)

    def skip(self, *keys: str) -> None:
        """Mark keys as read, since they cannot change the result."""
        self._asked.update({_fold(key): key for key in keys})

    def note(self, message: str) -> None:
        """Add a note that names this record."""
        self.diagnostics.note(message, self.name)

    def fault(self, message: str) -> None:
        self.diagnostics.fault(self.place, message)

    def refuse(self, key: str, feature: str) -> None:
        """Record a fault if the key holds anything but zeros."""
        value = self.get(key)
        values = self.time_series(value)
        if any([value] if values is None else values):
            self.fault(f'{feature} not modelled; remove "{key}"')

    def unread(self) -> list[str]:
        return [
            key
            for folded, (key, value) in self._fields.items()
            if folded not in self._asked and value not in (None, {}, [])
        ]

    def close(self) -> None:
        """Refuse a key that looks like a misspelling of an absent key, and note other unknown keys."""
        for key in self.unread():
            absent = [folded for folded in self._asked if folded not in self._fields]
            if near := get_close_matches(_fold(key), absent, n=1, cutoff=MISSPELLING_SIMILARITY):
                self.fault(f'"{key}" is not known; did you mean "{self._asked[near[0]]}"?')
            else:
                self.diagnostics.note("Keys that are not known and not used", f'"{key}"')


def read_document(document: Any, source: str, build: Callable[[R], Case], kind: type[R]) -> Case:
    """The case that ``build`` makes of a whole document, or one error with all the faults."""
    diagnostics = Diagnostics(source)
    with diagnostics.at(""):
        case = build(kind(document, "", "", diagnostics))
        return diagnostics.finish(case)
    raise InputError(list_faults(source, diagnostics.faults))


def as_number(value: Any, key: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise Fault(f'"{key}" must be a number, not {shown(value)}') from None
    if isnan(number):
        raise Fault(f'"{key}" must be a number, not NaN')
    return number


def as_text(value: Any, key: str) -> str:
    if not isinstance(value, str | int | float):
        raise Fault(f'"{key}" must be text, not {shown(value)}')
    return str(value)


def as_array(value: Any, key: str) -> list:
    if not isinstance(value, list):
        raise Fault(f'"{key}" must be a list, not {shown(value)}')
    return value


def shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return json.dumps(value, default=str)[:40]


def combine(function: Callable[..., T], *series: Any) -> T | tuple[T, ...]:
    """A function's value over several series, period by period if any of the series varies."""
    periods = next((len(values) for values in series if isinstance(values, tuple)), 0)
    if not periods:
        return function(*series)
    columns = (values if isinstance(values, tuple) else (values,) * periods for values in series)
    return _collapsed(tuple(map(function, *columns)))


def total(series: Iterable[Series]) -> Series:
    return combine(lambda *values: float(sum(values)), *series)


def copper_plate(buses: Sequence[Bus], diagnostics: Diagnostics) -> tuple[Line, ...]:
    """Ties without limits, for formats in which buses with no lines at all form one market."""
    if len(buses) > 1:
        diagnostics.note(f"The file has no lines, so every bus is tied to {buses[0].name} without limit")
    return tuple(
        Line(
            name=f"tie {bus.name}",
            place=bus.place,
            from_bus=buses[0].name,
            to_bus=bus.name,
            reactance_pu=TIE_REACTANCE_PU,
            switchable=False,
        )
        for bus in buses[1:]
    )


def _collapsed(values: tuple[T, ...]) -> T | tuple[T, ...]:
    return values[0] if values.count(values[0]) == len(values) else values


def _fold(key: str) -> str:
    return str(key).strip().casefold()

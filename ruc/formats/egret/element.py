"""One element of an Egret file."""

from collections.abc import Callable
from typing import Any, Self, TypeVar

from ruc.formats.files.json_records import Record

T = TypeVar("T")


class Element(Record):
    def time_series(self, value: Any) -> list | None:
        if isinstance(value, dict) and value.get("data_type") == "time_series":
            value = value.get("values")
            return value if isinstance(value, list) else []
        return None

    def each(
        self, key: str, noun: str, build: Callable[[Self], T | None], *, vital: bool = False
    ) -> tuple[T, ...]:
        """As ``Record.each``, without the members that are out of service."""
        return super().each(
            key, noun, lambda item: build(item) if item.flag("in_service", True) else None, vital=vital
        )

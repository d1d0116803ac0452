"""The contents of a result or a study, as the report and the verification read them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd

from ruc.case import Case
from ruc.runtime.errors import did_you_mean


class _NamedTables:
    """A holder of tables, each of which is also an attribute."""

    tables: Mapping[str, pd.DataFrame]
    _noun: ClassVar[str]

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"this {self._noun} has no table {name}{did_you_mean(name, tables)}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]


@dataclass(frozen=True, repr=False, eq=False)
class ResultTables(_NamedTables):
    """The case, the summary and the tables of one run."""

    case: Case
    """The case as it was solved: with the outages that were enforced and the penalties that applied."""
    summary: dict[str, Any]
    tables: Mapping[str, pd.DataFrame]

    _noun = "result"


@dataclass(frozen=True, repr=False, eq=False)
class StudyTables(_NamedTables):
    """The summary and the tables of many runs: a sweep, a sample or a study of days."""

    kind: str
    summary: dict[str, Any]
    tables: Mapping[str, pd.DataFrame]
    grid_file: bytes = b""
    """That of the case, where the page draws its substations."""

    _noun = "study"

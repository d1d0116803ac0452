"""What a study returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ruc.case import Case
from ruc.errors import did_you_mean

if TYPE_CHECKING:
    from ruc.report.plots import Plots


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A solved study. Each table is also an attribute: ``result.hourly_costs``."""

    case: Case
    """The case as it was solved: with the outages that were enforced and the penalties that applied."""
    summary: dict[str, Any]
    tables: Mapping[str, pd.DataFrame]

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"this result has no table {name}{did_you_mean(name, tables)}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        totals = self.summary["totals"]
        return (
            f"Result({self.case.name!r}: baseline ${totals['baseline_cost']:,.2f}, "
            f"switched ${totals['switched_cost']:,.2f}, saving ${totals['saving']:,.2f})"
        )

    @property
    def plot(self) -> "Plots":
        """The report's figures, each as a method: ``result.plot.network()``."""
        from ruc.report import plots_of

        return plots_of(self)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the result folder. An earlier result there stays whole until this one is complete."""
        from ruc.results.folder import save_result

        return save_result(self, Path(folder))

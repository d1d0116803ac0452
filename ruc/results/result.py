"""``Result``, the type that a study of one day returns, and the functions that load one."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ruc.report.plots import Plots
from ruc.results.folder import read_result, save_result
from ruc.results.tableset import TableSet, is_table_set, load_table_set
from ruc.results.workbook import save_workbook
from ruc.schema.contents import ResultTables


@dataclass(frozen=True, repr=False, eq=False)
class Result(ResultTables):
    """A solved study. Each table is also an attribute: ``result.hourly_costs``."""

    def __repr__(self) -> str:
        totals = self.summary["totals"]
        return (
            f"Result({self.case.name!r}: baseline ${totals['baseline_cost']:,.2f}, "
            f"switched ${totals['switched_cost']:,.2f}, saving ${totals['saving']:,.2f})"
        )

    @property
    def plot(self) -> Plots:
        """The report's figures, each as a method: ``result.plot.network()``."""
        return Plots(self)

    def to_excel(self, path: str | PathLike[str]) -> Path:
        """Write the tables as a workbook, the hourly costs first and with their totals."""
        return save_workbook(self, Path(path))

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the result's folder. An earlier result there stays intact until this one is complete."""
        return save_result(self, Path(folder))


def load_result(folder: str | PathLike[str]) -> Result | TableSet:
    """Read a result's folder, whose numbers ``ruc.find_faults`` checks.

    A sweep, a sample or a study of days comes back as the table set that its function returned.
    """
    return load_table_set(folder) if is_table_set(folder) else load_one_result(folder)


def load_one_result(folder: str | PathLike[str]) -> Result:
    """Read a folder that ``Result.save`` wrote, and refuse any other."""
    read = read_result(Path(folder))
    return Result(read.case, read.summary, read.tables)

"""``TableSet``, the type that a study of many runs returns: a summary and tables, with no dispatch."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

from ruc.formats.native.reader import read_grid_file
from ruc.formats.native.schema import GRID_FILE
from ruc.report.plots import Plots
from ruc.results.folder import (
    check_table_names,
    described,
    read_result,
    read_summary,
    read_table,
    stored_tables,
    summary_if_any,
    write_report_if_possible,
    write_summary,
    write_table,
)
from ruc.results.users_files import carry_over, describe_files, without_files
from ruc.results.workbook import save_workbook
from ruc.runtime.errors import InputError
from ruc.runtime.folders import claiming, replacing, replacing_file
from ruc.schema.columns import FORMAT_VERSION, REPORT, SUMMARY
from ruc.schema.contents import StudyTables
from ruc.verify.days import check_days


@dataclass(frozen=True, repr=False, eq=False)
class TableSet(StudyTables):
    """A sweep, a sample or a study of many days. Each table is also an attribute: ``sampled.variants``."""

    def __repr__(self) -> str:
        return f"TableSet({self.kind!r}: {', '.join(self.tables)})"

    @property
    def plot(self) -> Plots:
        """The report's figures, each as a method."""
        return Plots(self)

    def to_excel(self, path: str | PathLike[str]) -> Path:
        """Write the tables as a workbook. A study of days has its hourly costs first, with their totals."""
        return save_workbook(self, Path(path))

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the folder. An earlier study of this kind there stays intact until this one is complete."""
        folder = Path(folder)
        with replacing(
            folder, partial(is_table_set, kind=self.kind), described(self.kind), carry_over
        ) as new:
            write_table_set(self, new)
        return folder


def claim_for_table_set(folder: Path, kind: str) -> AbstractContextManager[None]:
    """Lock a folder before the solve, and refuse it if ``TableSet.save`` would refuse it afterwards."""
    return claiming(folder, partial(is_table_set, kind=kind), described(kind))


def write_table_set(table_set: TableSet, folder: Path) -> None:
    """Write the tables, the report and the summary into an existing folder, the summary last."""
    check_table_names(table_set.tables)
    for name, frame in table_set.tables.items():
        with replacing_file(folder / f"{name}.csv") as path:
            write_table(frame, path)
    files = [f"{name}.csv" for name in table_set.tables]
    if table_set.grid_file:
        (folder / GRID_FILE).write_bytes(table_set.grid_file)
        files.append(GRID_FILE)
    write_report_if_possible(table_set, folder / REPORT)
    summary = {"format_version": FORMAT_VERSION, "kind": table_set.kind} | table_set.summary
    summary |= describe_files(folder, files)
    with replacing_file(folder / SUMMARY) as path:
        write_summary(summary, path)


def is_table_set(folder: str | PathLike[str], kind: str | None = None) -> bool:
    """Whether the folder holds a table set, of any format version, and of this kind if one is given."""
    found = summary_if_any(folder).get("kind")
    return isinstance(found, str) and kind in (found, None)


def load_table_set(folder: str | PathLike[str]) -> TableSet:
    """Read a folder that ``TableSet.save`` wrote."""
    study = read_table_set(Path(folder))
    if not study.tables:
        raise InputError(
            f"{folder} is {described(study.kind)} that is unfinished, and has no tables yet; "
            "run the same command again to resume, or give the folder of one of its days"
        )
    return study


def read_table_set(folder: Path) -> TableSet:
    """Read a table set, finished or not: a study of days that was stopped may have no tables."""
    summary = read_summary(folder)
    tables = {name: read_table(folder / f"{name}.csv") for name in stored_tables(summary)}
    return TableSet(summary.pop("kind"), without_files(summary), tables, read_grid_file(folder))


def find_faults_in_days(folder: Path, study: TableSet | None = None) -> list[str]:
    """The faults of a stored study of days, one line each. Pass ``study`` if it is already read."""
    return check_days(study or read_table_set(folder), folder, read_result)

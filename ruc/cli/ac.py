"""``ruc ac``."""

import csv
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ruc.cli.arguments import Source, argument, command
from ruc.cli.printing import print_table, say
from ruc.cli.progress import Verbosity, progress
from ruc.runtime.errors import InputError, NoSolutionError
from ruc.runtime.options import Options
from ruc.runtime.words import flag
from ruc.schema.wording.claims import (
    AT_TIME_LIMIT,
    ac_saving_sentence,
    failed_solves_sentence,
    nothing_switched,
)
from ruc.studies.papers.defaults import AC_MAX_OPEN, AC_METHODS, AC_OPTIONS

if TYPE_CHECKING:
    import pandas as pd

    from ruc.results.result import Result

app = typer.Typer()

HEADINGS = {
    "load_level": "load %",
    "model": "chosen on",
    "cost": "AC cost $",
    "baseline_cost": "AC baseline $",
    "switched_cost": "AC switched $",
    "saving": "AC saving $",
    "saving_pct": "AC saving %",
    "dc_saving": "DC saving $",
    "dc_saving_pct": "DC saving %",
    "penalty": "AC penalty $",
    "dc_penalty": "DC penalty $",
    "loss_mw": "loss MW",
    "baseline_loss_mw": "baseline loss MW",
    "switched_loss_mw": "switched loss MW",
    "min_voltage": "min p.u.",
    "max_voltage": "max p.u.",
    "load_payment": "load pays $",
    "generator_revenue": "units get $",
    "generator_profit": "units' profit $",
    "congestion_rent": "rent $",
}


@dataclass(frozen=True)
class Search:
    """How to switch a case on the AC model."""

    method: str = argument("none solves the AC OPF alone.", AC_METHODS[0], "|".join(AC_METHODS))
    max_open: int = argument("Most actions to take.", AC_MAX_OPEN)
    descending: bool = argument("line_profit: try the most profitable line first.", False)
    load_levels: str = argument("Shares of the load, with commas: 0.8,0.9,1.", "1")
    hour: int | None = argument("The hour to switch. Default: the peak.")


@command(app, without=[option.name for option in fields(Options) if option.name not in AC_OPTIONS])
def ac(
    source: Source,
    options: dict[str, Any],
    verbosity: Verbosity,
    search: Search,
    voltage_margin: Annotated[
        float, typer.Option(help="Widen every bus's voltage limits by this many p.u., above and below.")
    ] = 0.0,
    out: Annotated[Path | None, typer.Option(help="Also write the table as CSV.", metavar="FILE")] = None,
) -> None:
    """Check a result folder's switching in AC, or switch one hour of a case on the AC model."""
    import ruc
    from ruc.schema.columns import SUMMARY

    if (Path(source.case) / SUMMARY).is_file():
        settings = {name: options.pop(name) for name in ("workers", "scheduler")}
        _refuse_case_options(source, options | asdict(search) | {"out": out})
        _check(Path(source.case), settings | {"voltage_margin": voltage_margin}, verbosity)
        return
    _check_out(out)
    with progress(verbosity):
        case = source.read_for(options)
        table = ruc.switch_ac(case, voltage_margin=voltage_margin, **asdict(search), **options)
    _print_study(table)
    if out:
        _write(table, out)
    if table.cost.isna().all():
        raise NoSolutionError("Ipopt found no AC solution; try lower --load-levels, or a --voltage-margin")


def _refuse_case_options(source: Source, given: dict[str, Any]) -> None:
    defaults = asdict(Options()) | asdict(Source(source.case)) | asdict(Search())
    for name, value in (asdict(source) | given).items():
        if value != defaults.get(name):
            raise InputError(
                f"{flag(name)} is for switching a case, and {source.case} is a result, "
                "which is checked as it was solved; leave it out"
            )


def _check(folder: Path, settings: dict[str, Any], verbosity: Verbosity) -> None:
    import ruc
    from ruc.results.result import load_one_result
    from ruc.results.tableset import is_table_set
    from ruc.runtime.locks import sole_writer

    if is_table_set(folder):
        raise InputError(f"{folder} holds many studies, and ruc ac checks one; give the folder of one result")
    with sole_writer(folder), progress(verbosity):
        result = ruc.check_ac(load_one_result(folder), **settings)
        result.save(folder)
    print_ac_check(result)
    if result.ac.baseline_cost.isna().any():
        print("A commitment made in DC may lack voltage support; --voltage-margin widens the limits.")
    print(f"Written to {folder / 'ac.csv'}")


def print_ac_check(result: "Result") -> None:
    """Print the table ``ac``, each hour's verdict, and the day's saving."""
    if (table := result.ac).empty:
        print(f"{nothing_switched('splits' in table)}, so there is nothing to check in AC.")
        return
    hidden = ["baseline_penalty", "switched_penalty", "lines", "verdict", "splits"]
    _print(table.drop(columns=hidden, errors="ignore"))
    print()
    for hour, verdict in zip(table.hour, table.verdict, strict=True):
        print(f"hour {hour}: {verdict}")
    say(f"\n{ac_saving_sentence(result)}")


def _print_study(table: "pd.DataFrame") -> None:
    shown = table.assign(load_level=100 * table.load_level)
    which = [name for name in ("load_level", "model", "lines", "splits") if name in table]
    penalties = (
        ["penalty", "dc_penalty"] if (table[["penalty", "dc_penalty"]] >= 0.005).any(axis=None) else []
    )
    _print(
        shown[[*which, "cost", "saving", "saving_pct", "dc_saving", "dc_saving_pct", *penalties, "status"]]
    )
    print()
    _print(shown[[*which, *table.loc[:, "loss_mw":"congestion_rent"].columns]])
    print(f"\nHour {table.attrs['hour']}. Losses, voltages and payments are those of the AC solution.")
    if table.cost.isna().any():
        print("A blank means that Ipopt found no solution, which does not prove that there is none.")
    if table.attrs["failed_solves"]:
        print(failed_solves_sentence(table.attrs["failed_solves"]))
    if table.attrs["timed_out"]:
        print(AT_TIME_LIMIT)


def _print(table: "pd.DataFrame") -> None:
    voltages = {
        name: table[name].map(lambda pu: f"{pu:.3f}" if pu == pu else "")
        for name in ("min_voltage", "max_voltage")
        if name in table
    }
    print_table(table.assign(**voltages), HEADINGS)


def _check_out(out: Path | None) -> None:
    """Refuse a bad ``--out`` before the solve."""
    if out and (out.is_dir() or out.suffix.lower() != ".csv"):
        raise InputError(f"--out takes the name of a CSV file, such as levels.csv, not {out}")
    if out and out.is_file() and not _is_as_written(out):
        raise InputError(
            f"{out} exists, and is not a table as ruc ac writes it; choose another name, or delete it"
        )


def _is_as_written(path: Path) -> bool:
    from ruc.studies.papers.ac_switching import COLUMNS

    try:
        header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    except (OSError, ValueError, csv.Error):
        return False
    return header in (list(COLUMNS), [*COLUMNS, "splits"]) and all(
        len(row) == len(header) and row[0] for row in rows
    )


def _write(table: "pd.DataFrame", out: Path) -> None:
    from ruc.results.folder import write_table
    from ruc.runtime.folders import replacing_file

    with replacing_file(out) as new:
        write_table(table, new)
    print(f"Written to {out}")

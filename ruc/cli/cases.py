"""Commands that solve nothing: ``check``, ``convert``, ``export``, ``cases`` and ``methods``."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ruc.cli.arguments import Source, command
from ruc.cli.outputs import check_inputs_survive
from ruc.cli.printing import print_notes

app = typer.Typer()

COUNTED = (
    "buses",
    "lines",
    "dc_lines",
    "units",
    "storage",
    "bids",
    "interchanges",
    "reserves",
    "outages",
    "interfaces",
    "splits",
    "substation_switches",
    "shifter_taps",
)


@command(app)
def check(source: Source) -> None:
    """Validate and describe a case without solving it."""
    from ruc.case.series import by_period

    case = source.read()
    load_mw = case.load_mw.sum(axis=1)
    capacity_mw = by_period((unit.max_mw for unit in case.units), case.periods).sum(axis=1)
    facts = {
        name.replace("dc_", "DC ").replace("_", " "): f"{len(parts):,}"
        for name in COUNTED
        if (parts := getattr(case, name))
    }
    facts["periods"] = f"{case.periods} of {case.period_min:g} minutes" + (
        f", from {case.day}" if case.day else ""
    )
    facts["load"] = f"{load_mw.sum() * case.period_h:,.2f} MWh, with a peak of {load_mw.max():,.2f} MW"
    facts["capacity"] = f"{capacity_mw[load_mw.argmax()]:,.2f} MW at that peak"
    print(f"{case.name} is a valid case")
    _print_columns([("", *fact) for fact in facts.items()])
    print_notes(case.notes)


@command(app)
def convert(
    source: Source,
    target: Annotated[
        Path, typer.Argument(help="A folder, or a file that ends in .xlsx, .m, .raw or .nc.", metavar="DIR")
    ],
    hour: Annotated[
        int | None, typer.Option(help="The hour for .m, .raw or .nc. Default: the peak, or for .nc all.")
    ] = None,
) -> None:
    """Write any case as ruc's own tables, or for MATPOWER, PSS/E or PyPSA."""
    from ruc.formats.writing import files_of, write_case

    for beside in files_of(target)[1:]:
        check_inputs_survive(asdict(source) | {"target": beside})
    case = source.read()
    print_notes([*case.notes, *write_case(case, target, hour=hour)])
    _print_written(target)


@command(app)
def export(
    result: Annotated[Path, typer.Argument(help="The folder of a result or a plan.", metavar="RESULT")],
    target: Annotated[
        Path, typer.Argument(help="A file that ends in .m, .raw, .nc or .xiidm.", metavar="FILE")
    ],
    hour: Annotated[int | None, typer.Option(help="The hour to write. Default: the peak.")] = None,
    stage: Annotated[str, typer.Option(help="The stage to write.", metavar="baseline|switched")] = "switched",
) -> None:
    """Write one hour of a result for MATPOWER, PSS/E, PyPSA or PowSyBl."""
    from ruc.studies.export import export

    print_notes(export(result, target, hour=hour, stage=stage))
    _print_written(target)


@command(app)
def cases() -> None:
    """List the bundled cases."""
    from ruc.formats.bundled import list_cases

    _print_columns(list(list_cases().items()))


@command(app)
def methods() -> None:
    """List and explain the switching methods."""
    from ruc.switching.hour.methods import describe_methods
    from ruc.switching.method_names import SPLITTING

    _print_columns(describe_methods())
    print("\nA ranking screens once, violated lines first, and one MIP then chooses among its candidates.")
    print("A ranking of your own is --method module:function.")
    print(f"With --actions, these also split buses: {', '.join(SPLITTING)}.")


def _print_written(target: Path) -> None:
    from ruc.formats.writing import files_of

    print(f"Written to {' and '.join(map(str, files_of(target)))}")


def _print_columns(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())

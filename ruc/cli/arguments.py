"""The arguments that several commands share, built from the fields of ``Source`` and ``Options``."""

import csv
import inspect
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_type_hints

import typer

from ruc.cli.help import GroupedHelp
from ruc.cli.outputs import check_inputs_survive
from ruc.runtime.errors import InputError
from ruc.runtime.options import DEFAULT_CASE, DEFAULT_DAY, NAME_LISTS, Options, make_options
from ruc.runtime.words import flag

if TYPE_CHECKING:
    from ruc.case import Case

INPUTS = ("case", "profile", "units", "load", "outages", "commitment", *NAME_LISTS)
OUTPUTS = ("out", "xlsx", "target")

Quiet = Annotated[bool, typer.Option("--quiet", help="Show no progress.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Keep every step's progress on the screen.")]


def _about(meaning: str, default: Any = None) -> Any:
    return field(default=default, metadata={"help": meaning})


@dataclass(frozen=True)
class Source:
    """The case to read, and how."""

    case: str = _about("A bundled name (see 'ruc cases'), a file or a folder.", DEFAULT_CASE)
    day: str | None = _about(f"The day to study, if the data has many. Default for RTS-GMLC: {DEFAULT_DAY}.")
    hours: int | None = _about("How many hours to take from the start of that day.")
    profile: str | None = _about("Make a day of a one-hour case: market-day, or a CSV of shares of the peak.")
    units: str | None = _about("A table of units to lay over the case.")
    load: str | None = _about(
        "A table of load to lay over the case, or a MATPOWER change table of hourly load."
    )
    outages: str | None = _about(
        "Outages to lay over the case: a table, a MATPOWER change table or a .con file."
    )
    storage: bool = _about("RTS-GMLC: include the battery and the CSP plant.", False)

    def read(self) -> "Case":
        from ruc.formats import read

        given = asdict(self)
        return read(given.pop("case"), **given)

    def read_for(self, options: dict[str, Any]) -> "Case":
        """Read the case, and refuse names that it lacks. Call this before a study's import loads a solver."""
        from ruc.studies.option_names import check_names

        case = self.read()
        check_names(case, options)
        return case


def command(
    app: typer.Typer, *, without: Collection[str] = (), defaults: Mapping[str, Any] = {}
) -> Callable[[Callable[..., None]], Any]:
    """Register a command whose ``source`` and ``options`` parameters stand for many arguments.

    ``source`` becomes the fields of ``Source``, and ``options`` those of ``Options`` less ``without``,
    with any ``defaults`` of its own.
    """

    def register(function: Callable[..., None]) -> Any:
        own = inspect.signature(function).parameters
        source = _parameters(Source, without) if "source" in own else []
        options = _parameters(Options, without) if "options" in own else []
        options = [each.replace(default=defaults.get(each.name, each.default)) for each in options]

        @wraps(function)
        def call(**given: Any) -> None:
            _check_outputs(given)
            if source:
                given["source"] = Source(**{each.name: given.pop(each.name) for each in source})
            if options:
                given["options"] = _with_name_lists({each.name: given.pop(each.name) for each in options})
                _check_options(given["options"])
            function(**given)

        rest = [
            each.replace(kind=each.KEYWORD_ONLY)
            for name, each in own.items()
            if name not in ("source", "options")
        ]
        call.__signature__ = inspect.Signature(source + rest + options)  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in source + rest + options}
        return app.command(cls=GroupedHelp)(call)

    return register


def _check_options(options: dict[str, Any]) -> None:
    """Refuse bad options before any solver is loaded."""
    from ruc.switching.method_names import check_method

    chosen = make_options(options)
    check_method(chosen.method, chosen.actions)
    if chosen.commitment is not None and not os.path.exists(os.path.expanduser(chosen.commitment)):
        raise InputError(f"--commitment: there is no result or file named {chosen.commitment}")


def _check_outputs(given: dict[str, Any]) -> None:
    if outputs := [given[name] for name in OUTPUTS if given.get(name)]:
        from ruc.formats.bundled import list_cases

        inputs = {name: given[name] for name in INPUTS if given.get(name)}
        if inputs.get("case") in list_cases():
            del inputs["case"]
        check_inputs_survive(inputs.values(), outputs)


def _parameters(holder: type, without: Collection[str]) -> list[inspect.Parameter]:
    hints, parameters = get_type_hints(holder), []
    for each in fields(holder):
        kind, default, meaning, name = hints[each.name], each.default, each.metadata["help"], flag(each.name)
        if each.name == "case":
            about = typer.Argument(help=meaning)
        elif each.name in NAME_LISTS:
            kind, default = str | None, None
            about = typer.Option(
                name, help=f"{meaning} A file of names, or names with commas.", metavar="FILE"
            )
        elif each.name == "commitment":
            kind, about = str | None, typer.Option(name, help=meaning, metavar="RESULT|FILE")
        else:
            kind = str if each.name == "method" else kind
            about = typer.Option(
                name, help=meaning, metavar="|".join(each.metadata.get("choices", ())) or None
            )
        if each.name not in without:
            keyword = inspect.Parameter.KEYWORD_ONLY
            parameters.append(
                inspect.Parameter(each.name, keyword, default=default, annotation=Annotated[kind, about])
            )
    return parameters


def _with_name_lists(options: dict[str, Any]) -> dict[str, Any]:
    from ruc.formats.native.name_list import read_name_list

    for name, what in NAME_LISTS.items():
        if (given := options.pop(name, None)) is not None:
            looks_like_a_file = Path(given).is_file() or Path(given).suffix.lower() in (".txt", ".csv")
            names = read_name_list(Path(given), what) if looks_like_a_file else _names_between_commas(given)
            options[name] = tuple(filter(None, map(str.strip, names)))
    return options


def _names_between_commas(text: str) -> list[str]:
    """The names in a list, read as a row of CSV, so that a name with a comma can be quoted."""
    return [name for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row]

"""The arguments that several commands share, built from the fields of dataclasses such as ``Source``."""

import inspect
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass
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


def argument(meaning: str, default: Any = None, metavar: str | None = None) -> Any:
    return field(default=default, metadata={"help": meaning, "metavar": metavar})


@dataclass(frozen=True)
class Source:
    """The case to read, and how."""

    case: str = argument("A bundled name (see 'ruc cases'), a file or a folder.", DEFAULT_CASE)
    day: str | None = argument(
        f"The day to study, if the data has many. Default for RTS-GMLC: {DEFAULT_DAY}."
    )
    hours: int | None = argument("How many hours to take from the start of that day.")
    profile: str | None = argument(
        "Make a day of a one-hour case: market-day, or a CSV of shares of the peak."
    )
    units: str | None = argument("A table of units to lay over the case.")
    load: str | None = argument(
        "A table of load to lay over the case, or a MATPOWER change table of hourly load."
    )
    outages: str | None = argument(
        "Outages to lay over the case: a table, a MATPOWER change table or a .con file."
    )
    hubs: str | None = argument("A table of trading hubs, with their buses and weights.")
    storage: bool = argument("RTS-GMLC: include the battery and the CSP plant.", False)
    real_time: bool = argument("RTS-GMLC: take the real-time series, averaged to the period.", False)
    lines: str | None = argument("A table of lines, or of their ratings by hour, to lay over the case.")
    out_of_service: list[str] | None = argument(
        "Lines and units in maintenance, as in A27@9-17 or A27,B1@08:00-17:00, or a table.", metavar="LIST"
    )
    scale: list[str] | None = argument(
        "Factors on the load, a fuel or a unit, as in wind=0.8,load=1.03.", metavar="LIST"
    )
    monitor: list[str] | None = argument(
        "The only lines with limits, as in 'kv>=230,zone=3'. Other overloads are listed.", metavar="LIST"
    )
    emergency_rating: str = argument(
        "Which of a file's two ratings holds after an outage. With long, the other is the short-term one.",
        "short",
        "short|long",
    )
    redispatch_price: float | None = argument(
        "For a case with a dispatch and no costs: the cost of each MWh moved from it, up or down."
    )
    derate: float | None = argument("A factor on every rating, as in 0.95.")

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
    """Register a command in which some parameters stand for many arguments.

    A parameter whose type is a dataclass stands for its fields. The dictionary ``options`` stands for the
    fields of ``Options`` less ``without``, with any ``defaults`` of the command's own.
    """

    def register(function: Callable[..., None]) -> Any:
        own = inspect.signature(function).parameters
        groups = [name for name in own if is_dataclass(own[name].annotation)]
        options = [each for each in _parameters(Options) if "options" in own and each.name not in without]
        options = [each.replace(default=defaults.get(each.name, each.default)) for each in options]

        @wraps(function)
        def call(**given: Any) -> None:
            # Some releases of typer give an empty list for an option that may repeat and is not given.
            given = {name: None if value == [] else value for name, value in given.items()}
            check_inputs_survive(given)
            for name in groups:
                group = own[name].annotation
                given[name] = group(**{each.name: given.pop(each.name) for each in fields(group)})
            if options:
                given["options"] = _with_name_lists({each.name: given.pop(each.name) for each in options})
                _check_options(given["options"])
            function(**given)

        flat = []
        for name, each in own.items():
            if name in groups:
                flat += _parameters(each.annotation)
            elif name != "options":
                flat.append(each.replace(kind=each.KEYWORD_ONLY))
        call.__signature__ = inspect.Signature(flat + options)  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in flat + options}
        return app.command(cls=GroupedHelp)(call)

    return register


def given_options(context: typer.Context, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values that the user gave, without those that are only the command's defaults."""
    sources = {name: getattr(context.get_parameter_source(name), "name", "") for name in values}
    return {name: value for name, value in values.items() if sources[name] != "DEFAULT"}


def _check_options(options: dict[str, Any]) -> None:
    """Refuse bad options before any solver is loaded."""
    from ruc.switching.method_names import check_method

    chosen = make_options(options)
    check_method(chosen.method, chosen.actions)
    if chosen.commitment is not None and not os.path.exists(os.path.expanduser(chosen.commitment)):
        raise InputError(f"--commitment: there is no result or file named {chosen.commitment}")


def _parameters(group: type) -> list[inspect.Parameter]:
    hints, parameters = get_type_hints(group), []
    for each in fields(group):
        kind, default, meaning, name = hints[each.name], each.default, each.metadata["help"], flag(each.name)
        metavar = each.metadata.get("metavar") or "|".join(each.metadata.get("choices", ())) or None
        if each.name in NAME_LISTS:
            kind, default, metavar = str | None, None, "FILE"
            meaning += " A file of names, or names with commas."
        elif each.name == "commitment":
            kind, metavar = str | None, "RESULT|FILE"
        elif each.name == "method":
            kind = str
        elif kind == bool | None:
            name += f"/--no-{name.removeprefix('--')}"
        option = typer.Option(name, help=meaning, metavar=metavar)
        about = typer.Argument(help=meaning) if each.name == "case" else option
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters.append(
            inspect.Parameter(each.name, keyword, default=default, annotation=Annotated[kind, about])
        )
    return parameters


def _with_name_lists(options: dict[str, Any]) -> dict[str, Any]:
    from ruc.formats.native.name_list import read_name_list
    from ruc.formats.overlays.typed_lists import between_commas, names_a_file

    for name, what in NAME_LISTS.items():
        if (given := options.pop(name, None)) is not None:
            names = read_name_list(Path(given), what) if names_a_file(given) else between_commas(given)
            options[name] = tuple(filter(None, map(str.strip, names)))
    return options

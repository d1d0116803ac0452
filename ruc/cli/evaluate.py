"""``ruc evaluate``."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ruc.cli.arguments import Source, command, given_options
from ruc.cli.printing import print_verdicts
from ruc.cli.progress import Verbosity, progress
from ruc.cli.run import Output
from ruc.runtime.options import DEFAULT_CASE, NOT_FOR_EVALUATIONS, PLAN_DEFAULTS

if TYPE_CHECKING:
    from ruc.case import Case
    from ruc.results.result import Result

app = typer.Typer()

SCHEDULE_HELP = (
    "A result, its actions.csv or plan.csv, or a table like them. "
    "A result also gives the defaults of CASE and of the options, and its commitment."
)


@command(app, without=NOT_FOR_EVALUATIONS, defaults=PLAN_DEFAULTS)
def evaluate(
    context: typer.Context,
    source: Source,
    options: dict[str, Any],
    output: Output,
    verbosity: Verbosity,
    schedule: Annotated[str | None, typer.Option(help=SCHEDULE_HELP, metavar="RESULT|FILE")] = None,
    open: Annotated[
        list[str] | None, typer.Option(help="Lines to open, as in C14,C28@17-24.", metavar="LIST")
    ] = None,
) -> None:
    """Approve or reject each hour of a given schedule, by the rules of a plan."""
    import ruc
    from ruc.cli.plan import print_plan
    from ruc.results.folder import claim_for_result
    from ruc.studies.earlier_result import result_in

    output.check()
    with claim_for_result(output.out), progress(verbosity):
        earlier = None if given_options(context, {"case": source.case}) else result_in(schedule)
        case = _read_from(earlier.result, source) if earlier else source.read()
        given = given_options(context, options)
        proposed: Any = earlier or schedule  # A result that is loaded already is not read again.
        result = ruc.evaluate(case, proposed, open=open, **given)
        result.save(output.out)
    print_plan(result)
    print_verdicts(result)
    output.finish(result, verbosity)


def _read_from(result: "Result", source: Source) -> "Case":
    """The result's own case, with the options of reading laid over it, or another day of RTS-GMLC."""
    from ruc.formats import read
    from ruc.studies.earlier_result import case_of

    is_long_term = any(line.short_term_limit_mw is not None for line in result.case.lines)
    rates_anew = source.emergency_rating == "long" and not is_long_term
    if result.case.name == DEFAULT_CASE and (source.day or source.storage or rates_anew):
        storage = source.storage or bool(result.case.storage)
        source = replace(source, day=source.day or result.case.day, storage=storage)
        return (replace(source, emergency_rating="long") if is_long_term else source).read()
    reading = asdict(source)
    del reading["case"]
    return read(case_of(result), **reading)

"""``ruc remedies``."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ruc.cli.arguments import Source, command, given_options
from ruc.cli.printing import print_caveats, print_remedy_list, say
from ruc.cli.progress import Verbosity, progress
from ruc.cli.run import Output
from ruc.runtime.errors import InputError
from ruc.runtime.options import DEFAULT_OUT, NOT_FOR_REMEDIES, REMEDY_DEFAULTS
from ruc.runtime.words import flag

app = typer.Typer()

AT_TIME_LIMIT = "The time limit was reached: an outage with no remedy may not have been searched."


@command(app, without=NOT_FOR_REMEDIES, defaults=REMEDY_DEFAULTS | {"ac": "n-1"})
def remedies(
    context: typer.Context,
    source: Source,
    options: dict[str, Any],
    verbosity: Verbosity,
    out: Annotated[Path, typer.Option(help="The folder for the table and the report.", metavar="DIR")] = Path(
        f"{DEFAULT_OUT}-remedies"
    ),
    xlsx: Annotated[
        Path | None, typer.Option(help="Also write the table as a workbook.", metavar="FILE")
    ] = None,
) -> None:
    """Hold the dispatch of a result or a case, and seek a remedy for each outage that breaks a limit.

    CASE may be a result, which gives the defaults of the options. In AC, shunts may switch too by default.
    """
    import ruc
    from ruc.results.folder import is_result
    from ruc.results.tableset import claim_for_table_set, is_table_set
    from ruc.schema.wording import remedies as wording

    output, given = Output(out, xlsx), given_options(context, options)
    output.check("remedies")
    folder = Path(source.case).expanduser()
    if has_result := is_result(folder) or is_table_set(folder):
        for name in given_options(context, asdict(source)).keys() - {"case"}:
            raise InputError(
                f"{flag(name)} cannot change a result, whose dispatch is held; leave it out, or give a case"
            )
    with claim_for_table_set(out, "remedies"), progress(verbosity):
        study = ruc.remedies(folder if has_result else source.read_for(options), **given)
        study.save(out)
    say(f"{wording.cures_headline(study)}. {wording.cures_sentences(study)}")
    print_remedy_list(study, study.summary["periods"], study.summary["period_min"])
    say(wording.checked_sentence(study.summary))
    print_caveats(study.summary, AT_TIME_LIMIT)
    output.finish(study, verbosity)

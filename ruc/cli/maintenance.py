"""``ruc maintenance``."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ruc.cli.arguments import Source, command
from ruc.cli.printing import print_caveats, print_table, say
from ruc.cli.progress import Verbosity, progress
from ruc.cli.run import Output
from ruc.runtime.options import DEFAULT_OUT, NOT_FOR_MAINTENANCE
from ruc.runtime.words import CENT

app = typer.Typer()

HEADINGS = {
    "cost": "cost $",
    "cost_low": "at least $",
    "cost_high": "at most $",
    "relaxed_cost": "relaxed $",
    "offset": "offset $",
    "load_at_risk_mw": "load at risk MW",
    "penalty": "penalty $",
    "penalty_offset": "penalty offset $",
}


@command(app, without=NOT_FOR_MAINTENANCE)
def maintenance(
    source: Source,
    options: dict[str, Any],
    verbosity: Verbosity,
    days: Annotated[
        str | None, typer.Option(help="The days to rank. Default: the case's one.", metavar="FIRST..LAST")
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for the table and the report.", metavar="DIR")] = Path(
        f"{DEFAULT_OUT}-maintenance"
    ),
    xlsx: Annotated[
        Path | None, typer.Option(help="Also write the table as a workbook.", metavar="FILE")
    ] = None,
) -> None:
    """Price the outage of --out-of-service, and rank the days on which it could be taken."""
    import ruc
    from ruc.results.tableset import claim_for_table_set
    from ruc.schema.wording import maintenance as wording

    output = Output(out, xlsx)
    output.check("maintenance")
    with claim_for_table_set(out, "maintenance"), progress(verbosity):
        study = ruc.maintenance(days=days, **asdict(source), **options)
        study.save(out)
    rows = study.maintenance
    say(f"{wording.headline(study)}. {wording.ranking_sentences(study)}\n")
    idle = [name for name in ("penalty", "penalty_offset") if (rows[name].abs() < CENT).all()]
    print_table(rows.drop(columns=["at_risk_line", "tie", *idle]), HEADINGS)
    print(f"\n{wording.OFFSET_SENTENCE}")
    say(wording.at_risk_sentence(study))
    print("Every run is verified in DC, and not checked in AC.")
    print_caveats(study.summary)
    output.finish(study, verbosity)

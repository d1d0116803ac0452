"""``ruc diff``."""

from pathlib import Path
from typing import Annotated

import typer

from ruc.cli.arguments import command
from ruc.cli.printing import print_notes, print_table, say

app = typer.Typer()

MOST_ROWS_SHOWN = 8


@command(app)
def diff(
    a: Annotated[Path, typer.Argument(help="A result, or a study of many days.", metavar="A")],
    b: Annotated[Path, typer.Argument(help="Another, to compare with the first.", metavar="B")],
    out: Annotated[Path | None, typer.Option(help="Also write the tables and a page.", metavar="DIR")] = None,
    xlsx: Annotated[
        Path | None, typer.Option(help="Also write the tables as a workbook.", metavar="FILE")
    ] = None,
) -> None:
    """Say what changed between two results or studies: inputs, costs, units, limits and prices."""
    import ruc
    from ruc.results.workbook import check_workbook
    from ruc.schema.wording import diff as wording

    if xlsx:
        check_workbook(xlsx, "costs")
    study = ruc.diff(a, b)
    say(f"{wording.headline(study)}. {wording.lead(study)}\n")
    print_table(
        wording.costs_in_words(study), {"item": "", "value_a": "A", "value_b": "B", "within_gaps": ""}
    )
    tables = {"inputs": (wording.inputs_in_words(study), {"in_a": "in A", "in_b": "in B"})}
    for name, (rows, headings) in (
        tables | {name: wording.after_switching(study, name) for name in wording.TITLES}
    ).items():
        if rows.empty:
            print(f"\n{wording.NOTHING[name]}")
            continue
        print(
            "\nInputs:" if name == "inputs" else f"\n{wording.TITLES[name]} after switching, by their change:"
        )
        print_table(rows.head(MOST_ROWS_SHOWN), headings)
        if len(rows) > MOST_ROWS_SHOWN:
            print(
                f"and {len(rows) - MOST_ROWS_SHOWN} more"
                + ("" if out or xlsx else "; --out or --xlsx has them all")
            )
    print_notes(study.summary["notes"])
    if out:
        print(f"Written to {study.save(out)}; open {out / 'report.html'}")
    if xlsx:
        print(f"Written to {study.to_excel(xlsx)}")

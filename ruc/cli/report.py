"""``ruc report``."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(help="A result, a sweep, a sample or many days.", metavar="DIR")],
) -> None:
    """Write a folder's report.html again, from its tables."""
    from ruc.report import write_report
    from ruc.results.result import Result, load_one_result
    from ruc.results.tableset import is_table_set, read_table_set
    from ruc.runtime.errors import VerificationError, list_faults
    from ruc.runtime.folders import replacing_file
    from ruc.runtime.locks import sole_writer
    from ruc.schema.columns import REPORT
    from ruc.verify import find_faults

    with sole_writer(folder):
        study = read_table_set(folder) if is_table_set(folder) else load_one_result(folder)
        if isinstance(study, Result):
            # The page says that the result is verified, and the tables may have been edited since it was.
            if faults := find_faults(study):
                raise VerificationError(list_faults(f"no report was written: {folder}", faults))
            study.summary["verified"] = True
        with replacing_file(folder / REPORT) as path:
            write_report(study, path, folder)
    print(f"Written to {folder / REPORT}")

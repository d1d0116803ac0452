"""The 15th of each month of 2020 on RTS-GMLC, solved and verified. Arguments: those of ``ruc run``."""

import sys
import tempfile

from benchmarks.harness import print_heading, print_row, watch
from ruc.results.tableset import load_table_set

DAYS = ",".join(f"2020-{month:02}-15" for month in range(1, 13))
COLUMNS = {
    "baseline_cost": "baseline $",
    "saving": "saving $",
    "saving_pct": "saving %",
    "baseline_penalty": "baseline penalty $",
    "switched_penalty": "switched penalty $",
}


def main(*arguments: str) -> None:
    command = [sys.executable, "-m", "ruc"]
    with tempfile.TemporaryDirectory() as out:
        run = watch(
            [*command, "run", "--days", DAYS, "--independent-days", "--quiet", *arguments, "--out", out]
        )
        if failure := run.failure or watch([*command, "verify", out]).failure:
            sys.exit(failure)
        study = load_table_set(out)
    totals = study.summary["totals"]
    total = totals | {"day": "total", "saving_pct": 100 * totals["saving"] / totals["baseline_cost"]}
    print_heading("day", *COLUMNS.values())
    for row in [*study.daily_costs.to_dict("records"), total]:
        print_row(row["day"], *(f"{row[column]:,.2f}" for column in COLUMNS))
    print(
        f"\nAll verified. Switching removes {study.summary['congestion_removed_pct']:.1f}% of the cost of "
        f"congestion. The run took {run.time_cell()} s and {run.peak_mb:,.0f} MB."
    )

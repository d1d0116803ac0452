"""``ruc evaluate`` on the default day, beside the commands whose schedules it is given."""

import sys
import tempfile
from pathlib import Path

import ruc
from benchmarks.harness import print_heading, print_row, watch

COMMANDS = {
    "day": "run",
    "day again": "evaluate --schedule {folder}/day --ac none",
    "proposal": "evaluate --open C14,C28@17-24 --ac none",
    "plan": "plan",
    "plan again": "evaluate --schedule {folder}/plan",
}


def main() -> None:
    print_heading("command", "cost $", "saving $", "in AC $", "s", "MB")
    with tempfile.TemporaryDirectory() as folder:
        for name, command in COMMANDS.items():
            arguments, out = [word.format(folder=folder) for word in command.split()], Path(folder, name)
            run = watch([sys.executable, "-m", "ruc", *arguments, "--quiet", "--out", str(out)])
            if run.failure:
                sys.exit(run.failure)
            totals = ruc.load_result(out).summary["totals"]
            money = (totals.get(total) for total in ("switched_cost", "saving", "ac_saving"))
            cells = ["" if dollars is None else f"{dollars:,.2f}" for dollars in money]
            print_row(
                f"ruc {command.format(folder='.')}", *cells, f"{run.seconds:.1f}", f"{run.peak_mb:,.0f}"
            )

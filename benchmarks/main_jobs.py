"""The commands that users run most. Arguments: rows, and --beside FOLDER for another checkout of ruc."""

from pathlib import Path

from benchmarks.harness import Measured, choose, peer_cap_s, print_heading, print_row, ratio_cell
from benchmarks.jobs import IN_REFERENCE_DATA, run_command, source_of

KOREA = ("run", "korea", "--security", "n-1", "--method", "none")
ROWS = {
    "five_bus": ("run", "five-bus"),
    "day": ("run",),
    "compare": ("compare", "--methods", "violated,binding,cr,pc,pccr"),
    "plan": ("plan",),
    "tight_gap": ("run", "--gap", "0.002"),
    "korea": KOREA,
    "korea_hurried": (*KOREA, "--time-limit", "7"),
    "tx_123bt": ("run", "tx_123bt", "--security", "n-1"),
}


def main(*arguments: str) -> None:
    rows, beside = list(arguments), None
    if "--beside" in rows:
        at = rows.index("--beside")
        rows, beside = rows[:at], Path(rows[at + 1])
    headings = ("saving $", "gap", "s", "MB")
    more = (*headings, "its time over ours") if beside else ()
    print_heading("row", "baseline $", *headings, *more, "s by step")
    for row in choose(rows, ROWS):
        study, *words = (source_of(word) if word in IN_REFERENCE_DATA else word for word in ROWS[row])
        if None in words:
            continue
        ours = run_command(*map(str, words), study=str(study))
        cells = cells_of(ours)
        if beside:
            peer = run_command(
                *map(str, words), study=str(study), checkout=beside, cap_s=2 * peer_cap_s(ours)
            )
            cells += [*cells_of(peer), ratio_cell([(ours, peer)])]
        print_row(row, ours.cell("baseline_cost", ",.0f"), *cells, ours.cell("steps", ""))


def cells_of(run: Measured) -> list[str]:
    return [run.cell("saving", ",.0f"), run.cell("gap", ".2%"), run.time_cell(), f"{run.peak_mb:,.0f}"]

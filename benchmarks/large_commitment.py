"""Commitment of two large pglib-uc cases to a proven 1%, against Egret on HiGHS. Arguments: ca, ferc."""

from benchmarks.commitment import GAP
from benchmarks.egret_peer import run_egret
from benchmarks.harness import choose, measure, peer_cap_s, print_duel, print_duel_heading
from benchmarks.jobs import run_ruc

CASES = {"ca": "ca/2014-09-01_reserves_3", "ferc": "ferc/2015-01-01_lw"}


def main(*arguments: str) -> None:
    from ruc.formats.bundled import find_pglib

    names = choose(arguments, CASES)
    print_duel_heading("case", "Egret")
    for name in names:
        path = str(find_pglib(CASES[name]))
        ours = measure(run_ruc, path, method="none", gap=GAP)
        print_duel(CASES[name], ours, measure(run_egret, path, GAP, pglib_uc=True, cap_s=peer_cap_s(ours)))

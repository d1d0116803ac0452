"""Our side of a benchmark, and the cases that several share."""

import math
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import ruc
from benchmarks.harness import ROOT, Measured, clock, watch
from ruc.schema.remedies import count_remedies

IN_REFERENCE_DATA = {
    "blumsack": "matpower/case118Blumsack.m",
    "korea": "kpg-193/day-196",
    "tx_123bt": "tx-123bt/day-110",
    "texas": "activsg/case_ACTIVSg2000.m",
    "texas_outages": "activsg/contab_ACTIVSg2000.m",
    "texas_load": "activsg/scenarios_ACTIVSg2000.m",
    "scigrid": "pypsa/scigrid-de.nc",
    "118_day": "unitcommitment-jl/case118-2017-02-01.json.gz",
    "1354_pegase_day": "unitcommitment-jl/case1354pegase-2017-02-01.json.gz",
    "1888_rte_day": "unitcommitment-jl/case1888rte-2017-02-01.json.gz",
    "2383_wp_day": "unitcommitment-jl/case2383wp-2017-08-01.json.gz",
    "3375_wp_day": "unitcommitment-jl/case3375wp-2017-08-01.json.gz",
    "6468_rte_day": "unitcommitment-jl/case6468rte-2017-08-01.json.gz",
    "13659_pegase_day": "unitcommitment-jl/case13659pegase-2017-08-01.json.gz",
    "france_january": "france/2021-01-11.xiidm.gz",
    "france_november": "france/2021-11-29.xiidm.gz",
    "svedala": "node-breaker/svedala.zip",
    "microgrid": "node-breaker/microgrid3.zip",
    "ucte": "node-breaker/simple-eu.uct",
    "raw_35": "node-breaker/IEEE_14_bus_nodeBreaker_rev35.raw",
}
SWITCHING_CASES = ("blumsack", "118_ieee__api", "300_ieee", "1354_pegase", "2869_pegase")


def source_of(name: str) -> str | None:
    """What ``ruc.read`` takes for a pglib name or a file of the reference data; ``None`` if absent."""
    if name not in IN_REFERENCE_DATA:
        return f"pglib:{name}"
    path = Path(os.environ.get("RUC_REFERENCE_DATA", "")) / IN_REFERENCE_DATA[name]
    if path.exists():
        return str(path.resolve())
    print(f"{name} is left out: RUC_REFERENCE_DATA has no {IN_REFERENCE_DATA[name]}", file=sys.stderr)
    return None


def run_ruc(source: str, reading: dict[str, Any] | None = None, **options: Any) -> dict[str, Any]:
    """Read, solve and verify. A result that fails its check raises, and so shows as failed."""
    read, run = ruc.read, ruc.run  # Loads the modules before the clock starts.
    with clock():
        result = run(read(source, **(reading or {})), **options)
    return figures_of(result)


def run_command(
    *arguments: str, cap_s: float = math.inf, study: str = "run", checkout: Path = ROOT
) -> Measured:
    """A command as a user waits for it. ``ruc verify`` then checks its folder, off the clock."""
    command = [sys.executable, "-m", "ruc"]
    with tempfile.TemporaryDirectory() as folder:
        out = str(Path(folder) / "result")
        run = watch([*command, study, *arguments, "--out", out], cap_s, checkout)
        if not run.finished:
            return run
        failure = watch([*command, "verify", out]).failure
        return replace(run, failure=failure, answer=figures_of(ruc.load_result(out)))


def figures_of(result: "ruc.Result") -> dict[str, Any]:
    """``cost`` includes penalties, as the objectives of the peers do."""
    summary, totals = result.summary, result.summary["totals"]
    return {
        "cost": totals["switched_cost"] + totals["switched_penalty"],
        "baseline_cost": totals["baseline_cost"] + totals["baseline_penalty"],
        "uncongested_cost": totals["uncongested_cost"],
        "penalty": totals["switched_penalty"],
        "saving": totals["saving"],
        "net": totals["saving"]
        + totals["baseline_penalty"]
        - totals["switched_penalty"]
        - totals["switch_cost"],
        "operations": totals["switchings"],
        "remedies": count_remedies(result),
        "ac_saving": totals.get("ac_saving", math.nan),
        "removed_pct": summary["congestion_removed_pct"],
        "outages": len(result.case.outages),
        "status": summary["status"],
        "gap": summary["commitment"]["gap"],
        "switch_s": summary["seconds"]["switch"],
        "steps": ", ".join(f"{step} {seconds:.1f}" for step, seconds in summary["seconds"].items()),
        "candidates": list(dict.fromkeys(result.candidates.line)),
    }

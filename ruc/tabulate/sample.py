"""The statistics of a sample: Table I and Figures 4 and 5 of Ruiz et al. (2011)."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ruc.case import Case
from ruc.network.topology import Topology
from ruc.schema.totals import percent_of

CONFIDENCE = 0.95


class Run(NamedTuple):
    """One variant on one sample."""

    row: dict[str, float]
    topology: Topology
    congestion: list[float]
    """Cost plus penalty above the uncongested dispatch's: at the start, and after each iteration."""
    claims: dict[str, Any]
    """The run's status and its caveats."""


def times_opened(runs: Sequence[Run]) -> list[tuple[int, int]]:
    """Each line that opens, with its count of runs: the highest count first, and ties in the case's order."""
    return Counter(sorted(line for run in runs for line in run.topology.open_lines)).most_common()


def tabulate_sample(
    case: Case, runs: Mapping[str, Sequence[Run]], draws: Sequence[dict[str, float]]
) -> dict[str, pd.DataFrame]:
    samples = pd.DataFrame(
        {"sample": index + 1, "variant": variant} | runs[variant][index].row | drawn
        for index, drawn in enumerate(draws)
        for variant in runs
    )
    left_pct = {variant: _congestion_left_pct(some) for variant, some in runs.items()}
    first = samples.drop_duplicates("sample")
    variants = [
        _saving("baseline", first.baseline_cost, first.baseline_cost),
        _saving("uncongested", first.baseline_cost, first.uncongested_cost),
    ]
    for variant in runs:
        own = samples[samples.variant == variant]
        removed = {"congestion_removed_pct": left_pct[variant][0] - left_pct[variant][-1]}
        variants.append(_saving(variant, own.baseline_cost, own.cost) | removed | _effort(own))
    iterations = [(variant, *point) for variant in runs for point in enumerate(left_pct[variant])]
    return {
        "samples": samples,
        "variants": pd.DataFrame(variants),
        "iterations": pd.DataFrame(iterations, columns=["variant", "iteration", "congestion_left_pct"]),
        "lines": _lines(case, runs),
    }


def _saving(variant: str, baseline_cost: pd.Series, cost: pd.Series) -> dict[str, str | float]:
    saving_pct = pd.Series(percent_of(baseline_cost - cost, baseline_cost))
    return {
        "variant": variant,
        "mean_cost": cost.mean(),
        "cost_ci": _half_interval(cost),
        "mean_saving_pct": saving_pct.mean(),
        "saving_pct_ci": _half_interval(saving_pct),
        "min_saving_pct": saving_pct.min(),
        "max_saving_pct": saving_pct.max(),
    }


def _effort(samples: pd.DataFrame) -> dict[str, float]:
    return {
        "mean_penalty": samples.penalty.mean(),
        "median_iterations": samples.iterations.median(),
        "max_iterations": samples.iterations.max(),
        "median_lines_open": samples.lines_open.median(),
        "mean_solves": samples.solves.mean(),
        "mean_seconds": samples.seconds.mean(),
    }


def _half_interval(values: pd.Series) -> float:
    """The half-width of the mean's confidence interval, by Student's t. NaN for one sample."""
    return stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.sem() if len(values) > 1 else math.nan


def _congestion_left_pct(runs: Sequence[Run]) -> np.ndarray:
    """The congestion cost left after each iteration, over all samples. An ended search keeps its last."""
    longest = max(len(run.congestion) for run in runs)
    padded = [np.pad(run.congestion, (0, longest - len(run.congestion)), mode="edge") for run in runs]
    total = np.sum(padded, axis=0)
    return np.asarray(percent_of(total, total[0]))


def _lines(case: Case, runs: Mapping[str, Sequence[Run]]) -> pd.DataFrame:
    rows = []
    for variant, some in runs.items():
        for index, count in times_opened(some):
            line = case.lines[index]
            rows.append((variant, line.name, line.from_bus, line.to_bus, 100 * count / len(some)))
    return pd.DataFrame(rows, columns=["variant", "line", "from_bus", "to_bus", "opened_pct"])

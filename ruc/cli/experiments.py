"""``ruc sweep`` and ``ruc sample``."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ruc.cli.arguments import Source, command
from ruc.cli.printing import print_caveats, print_table
from ruc.cli.progress import Verbosity, progress
from ruc.runtime.errors import InputError
from ruc.runtime.options import DEFAULT_OUT, make_options
from ruc.runtime.words import count, dollars
from ruc.schema.wording import claims
from ruc.studies.papers import defaults

if TYPE_CHECKING:
    import pandas as pd

    from ruc.results.tableset import TableSet

app = typer.Typer()

HEADINGS = {
    "load_level": "load",
    "max_open": "max open",
    "baseline_cost": "baseline $",
    "baseline_penalty": "baseline penalty $",
    "cost": "switched $",
    "penalty": "penalty $",
    "saving": "saving $",
    "saving_pct": "saving %",
    "congestion_removed_pct": "congestion removed %",
    "lines_open": "open",
    "buses_split": "split",
    "mean_cost": "mean cost $",
    "cost_ci": "+/-",
    "mean_saving_pct": "saving %",
    "saving_pct_ci": "+/-",
    "min_saving_pct": "least",
    "max_saving_pct": "most",
    "mean_penalty": "penalty $",
    "median_iterations": "iterations",
    "median_lines_open": "open",
    "mean_seconds": "seconds",
}

Out = Annotated[Path, typer.Option(help="The folder for the tables and the report.", metavar="DIR")]


def _list_of(meaning: str) -> Any:
    return typer.Option(help=f"{meaning}, with commas.", metavar="LIST")


def _joined(values: Iterable[object]) -> str:
    return ",".join(map(str, values))


@command(app, without=["method", "candidates", "max_open"])
def sweep(
    source: Source,
    options: dict[str, Any],
    verbosity: Verbosity,
    candidates: Annotated[str, _list_of("Numbers of candidates")] = _joined(defaults.SWEEP_CANDIDATES),
    max_open: Annotated[str, _list_of("Most actions in any hour")] = _joined(defaults.SWEEP_MAX_OPEN),
    load_levels: Annotated[str, _list_of("Multiples of the load")] = _joined(defaults.SWEEP_LOAD_LEVELS),
    method: Annotated[str, typer.Option(help="A name from 'ruc methods'.")] = defaults.SWEEP_METHOD,
    out: Out = Path(f"{DEFAULT_OUT}-sweep"),
) -> None:
    """Tabulate the saving and the time for each number of candidates, limit on actions and load level."""
    import ruc
    from ruc.results.tableset import claim_for_table_set
    from ruc.studies.papers.load_levels import parse_levels
    from ruc.switching.method_names import check_method

    counts = _split(candidates, int, "--candidates takes whole numbers, as in 5,10,20")
    most = _split(max_open, int, "--max-open takes whole numbers, as in 1,5,10")
    levels = parse_levels(load_levels, most=math.inf)
    check_method(method, make_options(options).actions)
    with claim_for_table_set(out, "sweep"), progress(verbosity):
        case = source.read_for(options)
        swept = ruc.sweep(case, counts, most, levels, method=method, **options)
        swept.save(out)
    table = swept.sweep.assign(load_level=swept.sweep.load_level.map("{:g}".format))
    print_table(_without_idle_penalties(table), HEADINGS)
    _print_ending(swept, out)


@command(app, without=[*defaults.NOT_FOR_SAMPLES, "max_open", "iterations", "two_lines", "commit"])
def sample(
    source: Source,
    options: dict[str, Any],
    verbosity: Verbosity,
    samples: Annotated[int, typer.Option(help="The number of random samples.")] = defaults.SAMPLES,
    variants: Annotated[str, _list_of("Ruiz's variants or names from 'ruc methods'")] = _joined(
        defaults.VARIANTS
    ),
    hour: Annotated[int | None, typer.Option(help="The hour to study. Default: the peak.")] = None,
    fuel_prices: Annotated[str, _list_of("Fuel prices behind the case's costs, in $/MMBtu")] = _joined(
        f"{fuel}={price:g}" for fuel, price in defaults.FUEL_PRICES.items()
    ),
    wind_correlation: Annotated[
        float, typer.Option(help="Correlation of the wind in two zones.")
    ] = defaults.WIND_CORRELATION,
    max_open: Annotated[int | None, typer.Option(help="Most lines open. Default: no limit.")] = None,
    iterations: Annotated[
        int | None,
        typer.Option(
            help=f"Most iterations of limited and pre_ordered ({defaults.LIMITED_ITERATIONS} by default), "
            "and of any method that is named."
        ),
    ] = None,
    two_lines: Annotated[bool, typer.Option(help="Keep two lines closed at a load or generator bus.")] = True,
    commit: Annotated[str | None, typer.Option(help="Default: all-on.", metavar="optimize|all-on")] = None,
    out: Out = Path(f"{DEFAULT_OUT}-sample"),
) -> None:
    """Switch one hour under random fuel prices and wind."""
    import ruc
    from ruc.results.tableset import claim_for_table_set

    prices = dict(_split(fuel_prices, _fuel_price, "--fuel-prices takes pairs, as in coal=2,gas=4"))
    options |= {"max_open": max_open, "iterations": iterations, "two_lines": two_lines, "commit": commit}
    options |= {"hour": hour, "fuel_prices": prices, "wind_correlation": wind_correlation}
    with claim_for_table_set(out, "sample"), progress(verbosity):
        case = source.read_for(options)
        sampled = ruc.sample(case, samples, variants, **options)
        sampled.save(out)
    summary = sampled.summary
    print_table(
        _without_idle_penalties(sampled.variants.drop(columns=["max_iterations", "mean_solves"])), HEADINGS
    )
    print(
        f"\nMeans of {count(samples, 'sample')} in hour {summary['hour']}, with "
        f"{summary['confidence']:.0%} confidence intervals. Iterations and open lines are medians."
    )
    if sampled.samples.baseline_penalty.any():
        penalty = sampled.samples.baseline_penalty.mean()
        print(f"The costs do not include penalties, whose mean before switching is {dollars(penalty)}.")
    _print_ending(sampled, out)


def _split(text: str, read: Callable[[str], Any], rule: str) -> list[Any]:
    try:
        return [read(word) for word in text.split(",") if word.strip()]
    except ValueError:
        raise InputError(f"{rule}, not {text}") from None


def _fuel_price(pair: str) -> tuple[str, float]:
    fuel, price = pair.split("=")
    return fuel.strip().casefold(), float(price)


def _without_idle_penalties(table: "pd.DataFrame") -> "pd.DataFrame":
    penalties = table.filter(like="penalty")
    return table if penalties.any(axis=None) else table.drop(columns=penalties.columns)


def _print_ending(study: "TableSet", out: Path) -> None:
    print_caveats(study.summary)
    print(f"Every run is verified in DC, and {claims.study_checked_in_ac(study.summary)}. Written to {out}")

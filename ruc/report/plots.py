"""The report's figures for Python: ``result.plot.network()``."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ruc.report.figures import costs, days, fuels, lines, maintenance, money, network, samples, sweeps, zones
from ruc.report.figures.style import Figure
from ruc.runtime.errors import did_you_mean
from ruc.schema.contents import ResultTables, StudyTables

if TYPE_CHECKING:
    import plotly.graph_objects as go

Builder = Callable[..., Figure]

BUILDERS: dict[str, dict[Builder, str]] = {
    "result": {
        costs.costs: "hourly_costs",
        costs.congestion: "hourly_costs",
        costs.penalties: "hourly_costs",
        costs.methods: "methods",
        lines.switching: "switching",
        network.network: "prices",
        money.settlement: "settlement",
        money.unit_profits: "unit_settlement",
        zones.zone_prices: "zone_prices",
        fuels.dispatch: "dispatch",
        fuels.redispatch: "dispatch",
        fuels.commitment: "dispatch",
        costs.ac: "ac",
    },
    "sweep": {sweeps.saving: "sweep", sweeps.congestion_removed: "sweep", sweeps.seconds: "sweep"},
    "sample": {
        samples.variants: "variants",
        samples.savings: "samples",
        samples.iterations: "iterations",
        samples.lines: "lines",
    },
    "maintenance": {maintenance.cost_by_day: "maintenance"},
    "days": {
        days.savings: "daily_costs",
        days.calendar: "hourly_costs",
        zones.zone_prices: "zone_prices",
        days.lines: "lines",
        days.splits: "split_buses",
        costs.methods: "methods",
    },
}
"""For each kind of study, its figures and the table that each needs."""


class Plots:
    """A study's figures. Each is a method that returns a ``plotly.graph_objects.Figure``."""

    def __init__(self, study: ResultTables | StudyTables) -> None:
        builders = BUILDERS.get(study.kind if isinstance(study, StudyTables) else "result", {})
        self._study = study
        self._builders = {build.__name__: build for build, table in builders.items() if table in study.tables}

    def __getattr__(self, name: str) -> "Callable[..., go.Figure]":
        builders = self.__dict__.get("_builders", {})
        if name not in builders:
            hint = did_you_mean(name, builders) or f"; it has {', '.join(builders)}"
            raise AttributeError(f"this study has no plot {name}{hint}")

        def plot(*arguments: Any, **keywords: Any) -> "go.Figure":
            import plotly.graph_objects as go

            return go.Figure(builders[name](self._study, *arguments, **keywords))

        plot.__name__, plot.__doc__ = name, builders[name].__doc__
        return plot

    def __dir__(self) -> list[str]:
        return list(self._builders)

    def __repr__(self) -> str:
        summaries = {
            name: (builder.__doc__ or "").partition("\n")[0] for name, builder in self._builders.items()
        }
        return "\n".join(f"{f'plot.{name}()':<26}{summary}" for name, summary in summaries.items())

"""The figure of the prices by zone and hub, for a day or for many."""

from ruc.report.figures.style import SERIES, Figure, axis, curve, figure, whole_axis
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.times import TIME


def zone_prices(study: ResultTables | StudyTables, stage: str = "switched") -> Figure:
    """Each hour's price in the hubs and the largest zones. An hour that a penalty prices is left out."""
    rows = study.zone_prices[study.zone_prices.stage == stage]
    rows = rows.assign(lmp=rows.lmp.where(rows.penalty_priced == 0))
    if "day" in rows and TIME in rows:
        rows, x = rows.assign(x=rows[TIME].str[:16]), axis(type="date", showgrid=False)
    else:
        rows = rows.assign(x=rows.groupby(["kind", "zone"]).cumcount() + 1)
        x = whole_axis("Hour of the study" if "day" in rows else "Hour", int(rows.x.max()))
    hubs_first = sorted(
        rows.groupby(["kind", "zone"], sort=False), key=lambda each: (each[0][0], -each[1].load_mw.sum())
    )
    traces = [
        curve(f"{kind.title()} {name}", own.x.tolist(), own.lmp, colour)
        for ((kind, name), own), colour in zip(hubs_first, SERIES, strict=False)
    ]
    title = f"Prices {'after' if stage == 'switched' else 'before'} switching"
    return figure(title, traces, x, axis("Price ($/MWh)"), hovermode="x unified", showlegend=True)

"""The figures of a sample: the variants of a method over random draws of a case."""

from ruc.report.figures.style import (
    BLUE,
    GREEN,
    INK,
    SERIES,
    Figure,
    axis,
    empty,
    figure,
    marked_curve,
    names_axis,
    numbers,
    plain,
    rows_height,
    whole_axis,
)
from ruc.runtime import words
from ruc.schema.contents import StudyTables

MOST_LINES = 12


def variants(sample: StudyTables) -> Figure:
    """Each variant's mean saving, with its confidence interval."""
    rows = sample.variants[sample.variants.variant != "baseline"]
    means = {
        "type": "scatter",
        "mode": "markers",
        "x": numbers(rows.mean_saving_pct, 4),
        "y": list(range(len(rows))),
        "error_x": {"array": numbers(rows.saving_pct_ci, 4), "color": INK, "thickness": 1.5},
        "marker": {"color": [GREEN if name == "uncongested" else BLUE for name in rows.variant], "size": 11},
        "text": [
            f"{plain(variant)}: {words.percent(mean)} ± {words.number(interval, 2)}"
            for variant, mean, interval in zip(
                rows.variant, rows.mean_saving_pct, rows.saving_pct_ci, strict=True
            )
        ],
        "hovertemplate": "%{text}<extra></extra>",
    }
    x, y = axis("Mean saving (% of baseline cost)", rangemode="tozero"), names_axis(rows.variant)
    return figure("Mean saving", [means], x, y, height=rows_height(len(rows), 40))


def savings(sample: StudyTables) -> Figure:
    """How each variant's saving spreads over the samples."""
    groups = dict(list(sample.samples.groupby("variant", sort=False).saving_pct))
    boxes = [
        {
            "type": "box",
            "orientation": "h",
            "name": plain(variant),
            "x": numbers(saving_pct, 4),
            "y0": at,
            "marker": {"color": BLUE, "size": 4},
            "line": {"width": 1.5},
            "hoverinfo": "x",
        }
        for at, (variant, saving_pct) in enumerate(groups.items())
    ]
    x, y = axis("Saving (% of baseline cost)"), names_axis(groups)
    return figure("Saving in each sample", boxes, x, y, height=rows_height(len(groups), 40), showlegend=False)


def iterations(sample: StudyTables) -> Figure:
    """The cost of congestion that is left after each iteration."""
    title, rows = "Congestion left after each iteration", sample.iterations
    if rows.empty:
        return empty(title, "No sample is congested")
    traces = [
        marked_curve(at, str(variant), group.iteration, group.congestion_left_pct, "%{y:.1f}%")
        for at, (variant, group) in enumerate(rows.groupby("variant", sort=False))
    ]
    x = whole_axis("Iteration", int(rows.iteration.max()), int(rows.iteration.min()))
    y = axis("Cost of congestion left (%)", rangemode="tozero")
    return figure(title, traces, x, y, hovermode="x unified", showlegend=True)


def lines(sample: StudyTables) -> Figure:
    """How often each variant opens the lines that open most."""
    title = "Lines opened most often"
    if sample.lines.empty:
        return empty(title, "No line is opened")
    shares = sample.lines.pivot(index="line", columns="variant", values="opened_pct").fillna(0)
    shares = shares.loc[shares.sum(axis=1).nlargest(MOST_LINES).index]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": plain(variant),
            "x": numbers(shares[variant]),
            "y": list(range(len(shares))),
            "marker": {"color": SERIES[at % len(SERIES)]},
            "hovertemplate": "%{x:.1f}%",
        }
        for at, variant in enumerate(sample.samples.variant.unique())
        if variant in shares
    ]
    x, y = axis("Samples in which it opens (%)"), names_axis(shares.index, "Line")
    return figure(title, traces, x, y, height=rows_height(len(shares), 16 + 6 * len(traces)), showlegend=True)

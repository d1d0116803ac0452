"""The figure of a maintenance study."""

from ruc.report.figures.style import BLUE, INK, Figure, axis, figure, names_axis, numbers, rows_height
from ruc.runtime.words import round_dollars
from ruc.schema.contents import StudyTables


def cost_by_day(study: StudyTables) -> Figure:
    """The outage's cost on each day, with its proven range."""
    rows = study.maintenance
    whiskers = {
        "array": numbers(rows.cost_high - rows.cost),
        "arrayminus": numbers(rows.cost - rows.cost_low),
    }
    costs = {
        "type": "scatter",
        "mode": "markers",
        "x": numbers(rows.cost),
        "y": list(range(len(rows))),
        "error_x": whiskers | {"symmetric": False, "color": INK, "thickness": 1.5},
        "marker": {"color": BLUE, "size": 11},
        "text": [
            f"{round_dollars(row.cost)}, from {round_dollars(row.cost_low)} to {round_dollars(row.cost_high)}"
            for row in rows.itertuples()
        ],
        "hovertemplate": "%{text}<extra></extra>",
    }
    x, y = axis("Cost of the outage ($)", rangemode="tozero"), names_axis(rows.day)
    return figure("Cost by day", [costs], x, y, height=rows_height(len(rows)))

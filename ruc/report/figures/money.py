"""The figures of the settlement: each party's gain from switching, and each unit's."""

import pandas as pd

from ruc.report.figures.style import Figure, axis, columns, empty, figure, gain_colours, ranking
from ruc.runtime import words
from ruc.schema.contents import ResultTables
from ruc.schema.wording.money import gains, has_market_prices, profit_changes, without_hours

MOST_UNITS = 10


def settlement(result: ResultTables) -> Figure:
    """What consumers, generators and the holders of congestion rent gain from switching."""
    gain, title = gains(result), f"Gain by party{without_hours(result)}"
    if not has_market_prices(result):
        return empty("Gain by party", "A penalty sets the prices")
    bars = columns("Gain", [party.replace(" ", "<br>") for party in gain], list(gain.values()), "") | {
        "marker": {"color": gain_colours(gain.values())},
        "text": [words.round_dollars(amount) for amount in gain.values()],
        "textposition": "outside",
        "cliponaxis": False,
    }
    low, high = min(0, *gain.values()), max(0, *gain.values())
    room = 0.1 * (high - low) or 1
    y = axis("Gain from switching ($)", range=[low - room, high + room])
    return figure(title, [bars], axis(type="category", showgrid=False, tickangle=0), y, bargap=0.4)


def unit_profits(result: ResultTables) -> Figure:
    """The units whose profit switching changes most."""
    left_out, change = without_hours(result), largest_changes(profit_changes(result), MOST_UNITS)
    title = f"Profit on energy{left_out}" if left_out else "Units whose profit changes most"
    if not has_market_prices(result):
        return empty(title, "A penalty sets the prices")
    if change.empty:
        return empty(title, "No unit's profit changes")
    return ranking(title, map(words.unit_label, change.index), change, "Change in profit ($)")


def largest_changes(change: pd.Series, most: int) -> pd.Series:
    """The changes that are largest in size, from the greatest rise to the greatest fall."""
    sizes = change.abs().astype(float)
    return change[sizes[sizes >= words.CENT].nlargest(most).index].sort_values(ascending=False, kind="stable")

"""The loading that pandapower's contingency analysis allows a branch after an outage."""

import pandas as pd

from ruc.formats.libraries import Network

RATED = ("line", "trafo", "trafo3w")
COLUMNS = ("max_loading_nminus1_percent", "max_loading_percent_nminus1")
"""``get_element_limits`` reads the first, and ``run_contingency`` the second, which wins here."""


def rates_outages(net: Network) -> bool:
    return any(column in net[table] for table in RATED for column in COLUMNS)


def with_outage_ratings(copy: Network) -> Network:
    """Changes a scratch net, so that ``max_loading_percent`` is the limit after an outage."""
    for table in (copy[name] for name in RATED):
        for column in table.filter(items=COLUMNS):
            percent = pd.to_numeric(table[column]).astype(float).fillna(0)
            table["max_loading_percent"] = percent.where(percent != 0, table.get("max_loading_percent", 0))
    return copy

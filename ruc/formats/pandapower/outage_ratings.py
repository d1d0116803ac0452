"""The loading that pandapower's contingency analysis allows a branch after an outage."""

import pandas as pd

from ruc.formats.libraries import Network

RATED = ("line", "trafo", "trafo3w")
COLUMNS = ("max_loading_nminus1_percent", "max_loading_percent_nminus1")
"""The columns that ``get_element_limits`` and ``run_contingency`` read. The second wins here."""


def rates_outages(net: Network) -> bool:
    return any(column in net[table] for table in RATED for column in COLUMNS)


def with_outage_ratings(copy: Network) -> Network:
    """A scratch net, changed in place so that ``max_loading_percent`` is the limit after an outage."""
    for table in (copy[name] for name in RATED):
        for column in table.filter(items=COLUMNS):
            percent = pd.to_numeric(table[column]).astype(float).fillna(0)
            table["max_loading_percent"] = percent.where(percent != 0, table.get("max_loading_percent", 0))
    return copy

"""Reading a result's closings and taps, and its movements of switches."""

import pandas as pd

from ruc.schema.columns import LINE_SETTINGS, SWITCH_ORDERS
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.frames import typed_table


def line_settings(result: ResultTables) -> pd.DataFrame:
    """The table ``line_settings``, with no rows if the result lacks it."""
    return result.tables.get("line_settings", typed_table([], LINE_SETTINGS))


def switch_orders(study: ResultTables | StudyTables) -> pd.DataFrame:
    """The table ``switch_orders``, with no rows if the result lacks it."""
    return study.tables.get("switch_orders", typed_table([], SWITCH_ORDERS))

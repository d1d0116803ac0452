"""Reading a result's operations: the kind of each, its closings and taps, and its movements of switches."""

import pandas as pd

from ruc.case import Case
from ruc.schema.columns import LINE_SETTINGS, OPERATIONS, SWITCH_ORDERS
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.frames import typed_table


def kind_of_step(case: Case, operation: str, element: str) -> tuple[str, bool]:
    """The kind of action that an operation belongs to, and whether the operation undoes it.

    A word may take one kind and undo another, so the element decides: only a line that stands open is closed.
    """
    line = case.lines[case.line_index[element]] if element in case.line_index else None
    standing = [] if line is None or not line.closable else ["join" if line.coupler else "closing"]
    kind = next((kind for kind in (*standing, *OPERATIONS) if operation in OPERATIONS[kind]), "")
    return kind, bool(kind) and operation == OPERATIONS[kind][1]


def line_settings(result: ResultTables) -> pd.DataFrame:
    """The table ``line_settings``, with no rows if the result lacks it."""
    return result.tables.get("line_settings", typed_table([], LINE_SETTINGS))


def switch_orders(study: ResultTables | StudyTables) -> pd.DataFrame:
    """The table ``switch_orders``, with no rows if the result lacks it."""
    return study.tables.get("switch_orders", typed_table([], SWITCH_ORDERS))

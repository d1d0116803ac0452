"""Operations and their switch orders in words."""

import pandas as pd

from ruc.schema.columns import SHUNT_OFF

RULES = (
    "In this order no disconnector makes or breaks a current, and no feeder is cut off. "
    "Interlocks, protection settings and short-circuit currents are not checked."
)


def operation_in_words(operation: str, element: str) -> str:
    """A phrase such as ``Split bus 3``. A coupler is named for its two buses."""
    verbs = {"tap": "Move the tap of", "reset": "Reset the tap of", SHUNT_OFF: "Switch off the shunts at bus"}
    noun = "line" if operation in ("open", "close") else "buses" if " + " in element else "bus"
    return f"{verbs.get(operation) or f'{operation.title()} {noun}'} {element}"


def movements(orders: pd.DataFrame, steps: pd.DataFrame, keys: list[str]) -> pd.Series:
    """The count of movements for each of some rows, which have the columns ``keys``."""
    counts = orders.groupby(keys).size().rename("movements")
    return steps[keys].join(counts, on=keys).movements.fillna(0).astype(int)

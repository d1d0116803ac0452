"""``--derate``: one factor on every rating of the lines and the interfaces."""

from dataclasses import replace
from typing import Any

import numpy as np

from ruc.case import Case
from ruc.case.series import as_series
from ruc.runtime.errors import InputError

MOST_FACTOR = 10
"""A larger factor is most likely a percentage."""
RATINGS = {
    "lines": ("limit_mw", "emergency_limit_mw", "short_term_limit_mw"),
    "interfaces": ("min_mw", "max_mw", "emergency_min_mw", "emergency_max_mw"),
}


def lay_derate(case: Case, factor: float) -> Case:
    if not (isinstance(factor, int | float | np.number) and 0 < factor <= MOST_FACTOR):
        raise InputError(
            f"--derate must be a factor above 0 and at most {MOST_FACTOR}, as 0.95 is, not {factor}"
        )

    def derated(part: Any, names: tuple[str, ...]) -> Any:
        given = {name: mw for name in names if (mw := getattr(part, name)) is not None}
        return replace(part, **{name: as_series(factor * np.atleast_1d(mw)) for name, mw in given.items()})

    tables: dict[str, Any] = {
        table: tuple(derated(part, names) for part in getattr(case, table))
        for table, names in RATINGS.items()
    }
    return replace(case, **tables, notes=(*case.notes, f"every rating is {factor:g} times the case's own"))

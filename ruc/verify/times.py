"""The check of the column ``time``, which must give the time of each row's hour."""

from collections.abc import Mapping

import pandas as pd

from ruc.case import Case
from ruc.verify.faults import Faults
from ruc.verify.reading.rows import Table


def check_times(case: Case, tables: Mapping[str, pd.DataFrame], faults: Faults) -> None:
    of_hour = {hour: time.replace("T", " ") for hour, time in enumerate(case.times, start=1)}
    for name, frame in tables.items():
        if of_hour and {"hour", "time"} <= set(frame.columns):
            table, true = Table(name, frame, ["hour"], faults), frame.hour.map(of_hour).to_numpy(dtype=object)
            found = table.cells("time")
            table.rows.forbid(found != true, "time is {} but should be {}", found, true)

"""The check of an evaluation's ``verdicts``. The other checks hold each approved hour to the rules."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ruc.schema.columns import APPROVE, REJECT, VERDICTS
from ruc.verify import tolerances
from ruc.verify.reading.record import Record, hour_axis
from ruc.verify.reading.rows import whole_tables


def check_verdicts(record: Record, frames: Mapping[str, pd.DataFrame]) -> None:
    if (tables := whole_tables(frames, {"verdicts": VERDICTS}, record.faults)) is None:
        return
    table, hourly, hours = (
        tables["verdicts"],
        record["hourly_costs"],
        record.faults.along(hour_axis(record.case)),
    )
    is_rejected = table.find("verdict", (APPROVE, REJECT)) == 1
    table.rows.forbid(is_rejected & (table.cells("reason") == ""), "is rejected with no reason")
    listed, tolerance = table.spread({"hour": hour_axis(record.case)}), tolerances.DOLLARS
    is_switched = record.is_switched
    is_unpriced = np.isnan(listed["saving"]) & record.rejected & ~is_switched
    hours.equal(
        "the saving in verdicts",
        np.where(is_unpriced, hourly["saving"], listed["saving"]),
        hourly["saving"],
        tolerance,
    )
    if "ac" in frames:
        in_ac = frames["ac"].set_index("hour").saving.reindex(hour_axis(record.case)[1]).to_numpy(dtype=float)
        hours.equal(
            "the ac_saving in verdicts", np.nan_to_num(listed["ac_saving"]), np.nan_to_num(in_ac), tolerance
        )
    elif not record.case.storage:
        gain = hourly["saving"] + hourly["baseline_penalty"] - hourly["switched_penalty"]
        record.about_switched().at_least(
            "the gain of an approved hour", gain, "its minimum", 0.0, tolerance, is_switched
        )

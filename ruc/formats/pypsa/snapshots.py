"""The periods of a case, from snapshots and their weightings."""

import numpy as np
import pandas as pd

from ruc.formats.diagnostics import Diagnostics
from ruc.runtime.libraries import Network


def period_minutes(network: Network, has_storage: bool, diagnostics: Diagnostics) -> float:
    """The length of a snapshot. PyPSA takes it from the weightings, whatever the times say."""
    weightings = network.snapshot_weightings[["objective", "stores"] if has_storage else ["objective"]]
    hours = weightings.to_numpy(dtype=float)
    if hours.min() > 0 and hours.max() - hours.min() <= 1e-9 * hours.min():
        # 1/12 of an hour, as a file rounds it, is 5 minutes.
        minutes = 60 * float(hours[0, 0])
        return float(round(minutes)) if abs(minutes - np.round(minutes)) < 1e-5 * minutes else minutes
    diagnostics.fault(
        "snapshot_weightings",
        f"{' and '.join(weightings)} must be one number above 0, but run from {hours.min():g} to "
        f"{hours.max():g}; set all to the hours that one snapshot lasts",
    )
    return 60.0


def start_times(network: Network, period_min: float, diagnostics: Diagnostics) -> tuple[str, ...]:
    """The start of each period. Empty if the snapshots are only labels, or disagree with the weightings."""
    snapshots = network.snapshots
    if not isinstance(snapshots, pd.DatetimeIndex):
        return ()
    steps_min = (snapshots[1:] - snapshots[:-1]) / pd.Timedelta(minutes=1)
    if (steps_min == period_min).all() and (snapshots == snapshots.floor("min")).all():
        return tuple(moment.isoformat(timespec="minutes") for moment in snapshots)
    diagnostics.note(
        f"As in PyPSA, each snapshot lasts its weighting of {period_min / 60:g} h. Their times are not that "
        "far apart in whole minutes, so the case has no dates; see snapshot_weightings"
    )
    return ()

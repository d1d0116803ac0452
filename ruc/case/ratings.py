"""The room between a line's emergency rating and its short-term one, which is all that a remedy can gain."""

import numpy as np

from ruc.case.case import Case
from ruc.case.parts import enforced_mw
from ruc.case.series import by_period


def after_outage_mw(case: Case, multiple: float | None) -> tuple[np.ndarray, np.ndarray]:
    """The emergency and the short-term limits that a dispatch must keep: periods by lines.

    ``multiple`` times the emergency limit is the short-term limit of a line that has none.
    """
    emergency_mw = by_period((enforced_mw(line, after_outage=True) for line in case.lines), case.periods)
    own = (np.nan if line.short_term_limit_mw is None else line.short_term_limit_mw for line in case.lines)
    own_mw = by_period(own, case.periods)
    return emergency_mw, np.where(
        np.isnan(own_mw), (multiple or 1.0) * emergency_mw, np.maximum(own_mw, emergency_mw)
    )


def has_short_term_room(case: Case, multiple: float | None) -> bool:
    """Whether any monitored line has a short-term limit above its emergency one."""
    return bool(np.less(*after_outage_mw(case, multiple)).any())

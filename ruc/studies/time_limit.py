"""How a study shares out its time limit."""

from ruc.case import Case
from ruc.runtime.clock import Deadline

COMMITMENT_SHARE = 0.6
"""Where there is switching to do."""
AC_DC_TIME_SHARE = 0.25
"""Of the time that is left for switching under ``--ac``, for the search in DC."""
LEAST_RETRY_SHARE = 0.2
"""Of the time for switching. With less left, a search that was cut short is not begun again."""
WORTH_SHARE = 0.1
LEAST_WORTH_S = 5.0
"""What the actions' worth may take beyond a deadline that the search has used up."""
MOST_FINISHING_SHARE = 0.5
"""Of the time that the commitment leaves."""


def for_switching(case: Case, deadline: Deadline, time_limit: float | None) -> Deadline:
    """Early enough that a large result is valued, verified and written by about ``deadline``."""
    finishing_s = _finishing_s(case)
    finishing_s += min(finishing_s, _worth_s(time_limit))
    return Deadline(deadline.at - min(finishing_s, MOST_FINISHING_SHARE * deadline.seconds_left))


def for_worths(deadline: Deadline, time_limit: float | None) -> Deadline:
    return Deadline.after(max(deadline.seconds_left, _worth_s(time_limit)))


def _worth_s(time_limit: float | None) -> float:
    return max(WORTH_SHARE * (time_limit or 0), LEAST_WORTH_S)


def _finishing_s(case: Case) -> float:
    """Roughly: the check of every outage under each hour's topology, and the rows of the tables."""
    lines = len(case.lines)
    return case.periods * (1e-8 * lines * len(case.outages) + 1e-5 * (lines + len(case.buses)))

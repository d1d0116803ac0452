"""The options of AC switching, apart from the rest so that ``ruc --help`` loads no solver."""

AC_METHODS = ("greedy", "line_profit", "none")
"""The first is the default."""
AC_MAX_OPEN = 3
AC_OPTIONS = (
    "security",
    "commit",
    "time_limit",
    "segments",
    "switchable",
    "keep_closed",
    "switch_cost",
    "max_angle",
    "iterations",
    "two_lines",
    "reclose",
    "pairs",
    "overload_price",
    "workers",
    "scheduler",
)
"""The fields of ``Options`` that it takes beside ``method`` and ``max_open``."""

"""The defaults of a sweep, a sample and AC switching. ``ruc --help`` reads them, and loads no solver."""

from dataclasses import fields

from ruc.runtime.step_options import AcOptions

SWEEP_METHOD = "cr"
"""A ranking screens once and solves one MIP, so only its candidates can open."""
SWEEP_CANDIDATES = (5, 10, 20)
SWEEP_MAX_OPEN = (1, 5, 10)
SWEEP_LOAD_LEVELS = (1.0,)

SAMPLES = 100
VARIANTS = ("unlimited", "limited", "reduced_set", "pre_ordered")
LIMITED_ITERATIONS = 15
WIND_CORRELATION = 0.75
FUEL_PRICES = {"coal": 1.75, "gas": 6.0, "oil": 9.5}
"""In $/MMBtu: the prices that a case's costs are taken to stand for, near the means of the draws."""
ALSO_IN_DC = ("allow_violations", "max_angle", "voltage_margin")
NOT_FOR_SAMPLES = {
    "method": "name it among the variants",
    "actions": "Ruiz's study is of lines; compare methods on a run of the hour instead",
    "splittable": "a sample only opens lines",
    **dict.fromkeys(("corrective", "short_term"), "Ruiz's study has no remedies; run the hour instead"),
    "order": "the variant pre_ordered finds its own",
    "time_limit": "a search that is cut short would bias the means, so ask for fewer samples",
    "commitment": "a sample is one hour, by default with every unit on",
    "recommit": "a sample is one hour on one commitment",
    "min_open_hours": "a sample is one hour",
    "max_operations": "a sample is one hour, so give max_open",
    **{each.name: "plan the hour instead" for each in fields(AcOptions) if each.name not in ALSO_IN_DC},
    "renewable_power_factor": "plan the hour instead",
    "ac_check": "check a run of the hour instead",
}
"""The options that a sample refuses, each with the remedy."""

AC_METHODS = ("greedy", "line_profit", "none")
"""The first is the default."""
AC_MAX_OPEN = 3
AC_OPTIONS = (
    "security",
    "commit",
    "time_limit",
    "segments",
    "actions",
    "splittable",
    "switchable",
    "keep_closed",
    "switch_cost",
    "max_angle",
    "allow_violations",
    "iterations",
    "two_lines",
    "reclose",
    "pairs",
    "overload_price",
    "workers",
    "scheduler",
)
"""The fields of ``Options`` that AC switching takes beside ``method`` and ``max_open``."""

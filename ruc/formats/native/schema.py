"""The tables and columns of ruc's own format. Most are the fields of a case, under the same names."""

from dataclasses import MISSING, fields
from functools import cache
from typing import Any, NamedTuple, get_args, get_type_hints

from ruc.case import Bus, Case, Penalties, ReserveOffer, Unit
from ruc.case.horizon import part_tables

FORMAT_VERSION = 1

SETTINGS = "case"
TIMES = "times"
TIMES_COLUMNS = ("hour", "start")
SERIES = "series"
SERIES_COLUMNS = ("table", "name", "product", "column")

HOURLY_TABLES = {"load": (Bus, "load_mw"), "availability": (Unit, "max_mw")}
"""The two series that have a table to themselves."""

POLYNOMIAL_COLUMNS = ("no_load_cost", "price", "quadratic_cost")
UNIT_COST_COLUMNS = (*POLYNOMIAL_COLUMNS, "startup_cost")

SPLIT_TABLES = ("splits", "initial_splits")
TRAJECTORY_TABLES = {"startup_curves": "startup_curve", "shutdown_curves": "shutdown_curve"}
"""The tables of start-up and shut-down curves, each with the field of ``Unit`` that it fills."""
CURVE_TABLES = {**TRAJECTORY_TABLES, "co2_curves": "co2_curve"}
LIST_TABLES = {
    "offers": ("unit", "hour", "mw", "cost", "price"),
    "polynomials": ("unit", "hour", "coefficients"),
    "startup_costs": ("unit", "hours_off", "cost"),
    **dict.fromkeys(TRAJECTORY_TABLES, ("unit", "hours", "mw")),
    "co2_curves": ("unit", "mw", "co2_t_per_h"),
    "reserve_units": ("reserve", "unit"),
    "outages": ("name", "line", "unit", "dc_line"),
    "interface_lines": ("interface", "line", "weight"),
    "budget_units": ("budget", "unit", "weight"),
    "hubs": ("name", "bus", "weight"),
    **dict.fromkeys(SPLIT_TABLES, ("name", "bus", "kind", "element")),
}
"""Tables in which several rows describe one part."""

PART_TABLES = {table: kind for table, kind in part_tables().items() if table not in LIST_TABLES}
RARE_TABLES = (
    "substation_switches",
    "substation_terminals",
    "shifter_taps",
    "budgets",
    "budget_units",
    "co2_curves",
    "hubs",
)
"""The tables that few cases have. A user's table with a name like theirs is no slip."""
LATER_TABLES = {"hubs": ("bus",), "budgets": ("max_total", "min_total")}
"""Tables whose names a stored case may use for its own notes. Each needs one of these columns to be read."""
GRID_FILE = "grid.xiidm.gz"
TABLES = (SETTINGS, *PART_TABLES, *HOURLY_TABLES, *LIST_TABLES, SERIES, TIMES)


class Column(NamedTuple):
    holds: type
    """``str``, ``float``, ``int`` or ``bool``."""
    default: Any

    @property
    def required(self) -> bool:
        return self.default is MISSING


@cache
def columns(kind: type) -> dict[str, Column]:
    """The fields of a dataclass that fit in one cell."""
    hints = get_type_hints(kind)
    return {
        field.name: Column(holds, field.default)
        for field in fields(kind)
        for holds in (str, float, int, bool)
        if field.compare and holds in (hints[field.name], *get_args(hints[field.name]))
    }


def setting_columns() -> dict[str, Column]:
    of_case = {name: column for name, column in columns(Case).items() if name != "times"}
    return {**of_case, **columns(Penalties)}


def key_columns(kind: type) -> tuple[str, ...]:
    """The columns that tell one row from another."""
    return ("unit", "product") if kind is ReserveOffer else ("name",)

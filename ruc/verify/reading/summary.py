"""The check that the summary has every field that readers and the other checks rely on."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from ruc.case import Case
from ruc.runtime.options import ACTIONS, COMMITS
from ruc.schema.columns import AC_TOTALS, ADDED_TOTALS, COST_COLUMNS, FORMAT_VERSION
from ruc.schema.wording.claims import STATUSES, in_ac
from ruc.verify.faults import Faults

_ABSENT = object()


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _is_number_or_none(value: Any) -> bool:
    return value is None or _is_number(value)


def _is_names(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(name, str) for name in value)


def _numbers(section: str, *names: str) -> dict[str, Callable[[Any], bool]]:
    return {f"{section}.{name}": _is_number for name in names}


_RULES: dict[str, Callable[[Any], bool]] = {
    "format_version": lambda value: value == FORMAT_VERSION,
    "status": lambda value: value in STATUSES,
    "versions": lambda value: isinstance(value, Mapping),
    "seconds": lambda value: isinstance(value, Mapping),
    "notes": _is_names,
    "commitment.objective": _is_number,
    "commitment.bound": _is_number_or_none,
    "commitment.gap": _is_number_or_none,
    "options.commit": lambda value: value in COMMITS,
    "options.segments": lambda value: value is None or (_is_number(value) and value >= 1),
    "options.switchable": lambda value: value is None or _is_names(value),
    "options.keep_closed": _is_names,
    **{f"options.{name}": lambda value: value in (True, False) for name in ("losses", "recommit")},
    **_numbers("options", "max_open", "max_angle", "min_open_hours", "switch_cost"),
    **_numbers("totals", *COST_COLUMNS, "switchings", "switch_cost"),
}


_ADDED_RULES: dict[str, Callable[[Any], bool]] = {
    "options.actions": lambda value: isinstance(value, str) and set(value.split(",")) <= set(ACTIONS),
    "options.splittable": lambda value: value is None or _is_names(value),
    "options.max_operations": _is_number_or_none,
    "options.allow_violations": lambda value: value in (True, False),
    "options.max_radial_mw": _is_number_or_none,
    "options.corrective": _is_number,
    "options.short_term": _is_number_or_none,
    "options.ac_commit": lambda value: value in (True, False),
    "options.ac": lambda value: value in ("none", "intact", "n-1"),
}
"""The rules for the fields that a stored result may lack."""

_AC_THRESHOLDS = (
    "support_tolerance",
    "outage_min_voltage",
    "outage_max_voltage",
    "voltage_tolerance",
    "loading_tolerance",
)


def check_summary(summary: Mapping[str, Any], case: Case, faults: Faults, has_added: bool) -> None:
    rules = {**_RULES, **_ADDED_RULES, "case": lambda value: value == case.name}
    if isinstance(summary.get("options"), Mapping) and in_ac(summary):
        rules |= _numbers("options", *_AC_THRESHOLDS) | _numbers("totals", *AC_TOTALS)
    if isinstance(summary.get("options"), Mapping) and summary["options"].get("ac_commit"):
        rules |= _numbers("ac_commitment", "extra_cost", "is_complete")
    if has_added:
        rules |= _numbers("totals", *ADDED_TOTALS)
    for path, holds in rules.items():
        value: Any = summary
        for key in path.split("."):
            value = value.get(key, _ABSENT) if isinstance(value, Mapping) else _ABSENT
        if value is _ABSENT and path not in _ADDED_RULES:
            faults.add(f"summary: {path} is missing")
        elif value is not _ABSENT and not holds(value):
            faults.add(f"summary: {path} cannot be {value!r}")

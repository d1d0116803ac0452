"""The options that each step reads. ``Options`` has their defaults and their rules.

A step sees its own group alone. The studies read the rest: those that change the case, and those that say
which steps run, where, and for how long.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

from ruc.runtime.options import Options


@dataclass(frozen=True)
class _Group:
    @classmethod
    def of(cls, options: Options) -> Self:
        def value(name: str, kind: Any) -> Any:
            return kind.of(options) if hasattr(kind, "of") else getattr(options, name)

        return cls(**{each.name: value(each.name, each.type) for each in fields(cls)})


@dataclass(frozen=True)
class ModelOptions(_Group):
    commit: str | None
    segments: int | None
    losses: bool
    max_angle: float
    short_term: float | None


@dataclass(frozen=True)
class CommitmentOptions(_Group):
    gap: float
    losses: bool
    seed: int
    solver: str


@dataclass(frozen=True)
class ActionOptions(_Group):
    """Which actions a search may take."""

    actions: str
    splittable: tuple[str, ...] | None
    switchable: tuple[str, ...] | None
    keep_closed: tuple[str, ...]
    order: tuple[str, ...]
    max_radial_mw: float | None

    @cached_property
    def kept_closed(self) -> frozenset[str]:
        return frozenset(self.keep_closed)

    @cached_property
    def may_open(self) -> frozenset[str] | None:
        return None if self.switchable is None else frozenset(self.switchable)

    @property
    def opens_lines(self) -> bool:
        return "lines" in self.actions

    @property
    def splits_buses(self) -> bool:
        return "splits" in self.actions


@dataclass(frozen=True)
class SearchOptions(_Group):
    """Of one hour's search."""

    candidates: int
    max_open: int
    corrective: int
    effort: float
    node_limit: int
    iterations: int | None
    two_lines: bool
    reclose: bool
    pairs: bool
    group_size: int
    seed: int
    solver: str


@dataclass(frozen=True)
class ScheduleOptions(_Group):
    switch_cost: float
    max_operations: int | None
    min_open_hours: float
    solver: str


@dataclass(frozen=True)
class SwitchingOptions(_Group):
    """Of a day's switching."""

    method: str | Callable[..., Any]
    losses: bool
    allow_violations: bool
    short_term: float | None
    allowed: ActionOptions
    search: SearchOptions
    schedule: ScheduleOptions


@dataclass(frozen=True)
class AcOptions(_Group):
    """The AC model's settings, and the rules by which a switched hour is no worse than its baseline."""

    ac: str
    ac_check: bool
    ac_commit: bool
    voltage_margin: float
    max_angle: float
    support_price: float
    support_tolerance: float
    outage_min_voltage: float
    outage_max_voltage: float
    voltage_tolerance: float
    loading_tolerance: float
    allow_violations: bool

    @property
    def hard_limits(self) -> bool:
        """``--ac-check`` is the validator with hard limits, and with no power flows after outages."""
        return self.ac_check

    @property
    def runs_outages(self) -> bool:
        return self.ac == "n-1"

"""A case: the grid, its units and its load over a horizon."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ruc.case.parts import (
    Bid,
    Bus,
    DcLine,
    EnergyBudget,
    Hub,
    Interchange,
    Interface,
    Line,
    Outage,
    Penalties,
    Reserve,
    ReserveOffer,
    Split,
    Storage,
    Switch,
    Tap,
    Terminal,
    Unit,
)
from ruc.case.series import by_period

TIE_REACTANCE_PU = 1e-5
"""The reactance that replaces zero, which the DC model cannot divide by."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Case:
    """The whole input of a study. Change a case with ``dataclasses.replace``."""

    name: str = "case"
    buses: tuple[Bus, ...]
    lines: tuple[Line, ...] = ()
    dc_lines: tuple[DcLine, ...] = ()
    units: tuple[Unit, ...] = ()
    storage: tuple[Storage, ...] = ()
    bids: tuple[Bid, ...] = ()
    interchanges: tuple[Interchange, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    reserve_offers: tuple[ReserveOffer, ...] = ()
    outages: tuple[Outage, ...] = ()
    interfaces: tuple[Interface, ...] = ()
    splits: tuple[Split, ...] = field(default=(), repr=False)
    """The only splits that the substations allow. With none listed, the splits are assumed."""
    initial_splits: tuple[Split, ...] = field(default=(), repr=False)
    """The splits in place at the start. Neither field of splits is in a day's digest while empty."""
    substation_switches: tuple[Switch, ...] = field(default=(), repr=False)
    substation_terminals: tuple[Terminal, ...] = field(default=(), repr=False)
    """The real substations. A case that has terminals has only the arrangements that its switches allow."""
    shifter_taps: tuple[Tap, ...] = field(default=(), repr=False)
    budgets: tuple[EnergyBudget, ...] = field(default=(), repr=False)
    hubs: tuple[Hub, ...] = field(default=(), repr=False)
    grid_file: bytes = field(default=b"", repr=False, compare=False)
    """The grid that the case was read from, as gzipped XIIDM, for its diagrams and its export."""
    periods: int = 1
    period_min: float = 60.0
    day: str = ""
    """The date of the first period, as YYYY-MM-DD, where there is one."""
    times: tuple[str, ...] = field(default=(), repr=False)
    """When each period begins, by the local clock: ``2024-03-10T03:00``, then any offset, as ``-04:00``.

    With none, the periods follow each other from the midnight that begins ``day``.
    """
    base_mva: float = 100.0
    penalties: Penalties = field(default=Penalties())
    reserves_share_ramp: bool = False
    """Whether reserve that a unit holds uses up its ramp between periods."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """Notes for the user on how the case was read."""

    def __repr__(self) -> str:
        return (
            f"Case({self.name!r}: {len(self.buses)} buses, {len(self.lines)} lines, {len(self.units)} units, "
            f"{len(self.outages)} outages, {self.periods} periods of {self.period_min:g} min)"
        )

    @property
    def period_h(self) -> float:
        return self.period_min / 60

    @cached_property
    def bus_index(self) -> dict[str, int]:
        return {bus.name: index for index, bus in enumerate(self.buses)}

    @cached_property
    def line_index(self) -> dict[str, int]:
        return {line.name: index for index, line in enumerate(self.lines)}

    @cached_property
    def unit_index(self) -> dict[str, int]:
        return {unit.name: index for index, unit in enumerate(self.units)}

    @cached_property
    def dc_line_index(self) -> dict[str, int]:
        return {line.name: index for index, line in enumerate(self.dc_lines)}

    @cached_property
    def taps_of(self) -> dict[str, dict[int, Tap]]:
        """By line and by position."""
        taps: dict[str, dict[int, Tap]] = {}
        for tap in self.shifter_taps:
            taps.setdefault(tap.line, {})[int(tap.position)] = tap
        return taps

    @cached_property
    def load_mw(self) -> np.ndarray:
        """Fixed load, shunts included, periods by buses."""
        shunt_mw = np.array([bus.shunt_mw for bus in self.buses])
        load_mw = by_period((bus.load_mw for bus in self.buses), self.periods) + shunt_mw
        load_mw.flags.writeable = False
        return load_mw

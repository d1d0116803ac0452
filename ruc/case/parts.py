"""The parts of a case. A price is in $/MWh, a cost in $, and ``inf`` is no limit."""

from dataclasses import dataclass, field
from math import inf
from typing import Any, TypeAlias

from ruc.case.costs import Curve, Polynomial
from ruc.case.series import Flags, Series

RESPONSE_MIN = {
    "regulation": 5.0,
    "spinning": 10.0,
    "non_spinning": 10.0,
    "supplemental": 30.0,
    "flexible_ramp": 20.0,
    "headroom": inf,
}
"""The kinds of reserve, each with its usual response time."""

CASCADE = ("regulation", "spinning", "non_spinning", "supplemental")
"""Upward reserves, fastest first. Within a zone, a surplus of one kind counts towards the next."""

DISCONNECTOR = "disconnector"
"""The only kind of switch that cannot make or break a current."""
SWITCH_KINDS = ("breaker", DISCONNECTOR, "load_break_switch")
BUSBAR, OTHER_FEEDER = "busbar", "other"
SHUNT = "shunt"
"""The element of a load's terminal that is a capacitor or a reactor."""

WHOLE_SYSTEM = "system"
"""The name under which all the buses are priced together, beside the zones and the hubs."""

Trajectory: TypeAlias = tuple[tuple[float, float], ...]
"""Steps of ``(hours, MW)``, nearest first. A step holds from the step before it up to its hours."""


def _added(default: Any) -> Any:
    """A field added after format version 1. It is left out of ``repr``, on which stored digests rest."""
    return field(default=default, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Part:
    name: str
    place: str = field(default="", compare=False, repr=False)
    """The part's place in its file, for messages: ``line 41, branch 4``."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Bus(Part):
    load_mw: Series = 0.0
    shunt_mw: float = 0.0
    """The power drawn at 1 p.u. voltage. The DC model counts it as load."""
    zone: str = ""
    reference: bool = False
    """Whether the bus's LMP is its island's energy component. The default is the island's first bus."""
    base_kv: float = 0.0
    latitude: float | None = None
    longitude: float | None = None
    load_mvar: Series = 0.0
    shunt_mvar: float = 0.0
    """The reactive power injected at 1 p.u. voltage."""
    min_voltage_pu: float = 0.9
    max_voltage_pu: float = 1.1
    participation: float = _added(0.0)
    """The bus's weight in replacing a lost unit's output. If an island has none, load is the weight."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Line(Part):
    """A line or a transformer."""

    from_bus: str
    to_bus: str
    reactance_pu: float
    limit_mw: Series = inf
    emergency_limit_mw: Series | None = None
    """The limit after an outage, and after its remedy if it has one. ``None`` is the same as ``limit_mw``."""
    tap: float = 1.0
    shift_deg: Series = 0.0
    min_angle_deg: float = -inf
    max_angle_deg: float = inf
    """Limits on the from bus's angle minus the to bus's, for a closed line before any outage."""
    in_service: Flags = True
    switchable: bool = True
    initial_open_h: float = 0.0
    """The hours for which switching has held the line open when the horizon begins."""
    overload_price: float | None = None
    resistance_pu: float = 0.0
    charging_pu: float = 0.0
    parallel_circuits: float = _added(1.0)
    """The number of equal circuits in parallel. The other fields describe all the circuits together."""
    monitored: bool = _added(True)
    """Whether the line's ratings are enforced. If not, its overloads are only listed."""
    short_term_limit_mw: Series | None = _added(None)
    """The limit after an outage, until its remedy acts. ``None`` is the same as the emergency limit."""
    rated_in_amperes: bool = _added(False)
    """Whether the limits are currents, given as MVA at 1 p.u. In AC they then scale with the voltage."""
    closable: Flags = _added(False)
    """Whether a line that is not in service only stands open, so that switching may close it."""
    coupler: bool = _added(False)
    """Whether the line is a coupler between two buses of one substation. To close it is to join them."""
    tap_position: float | None = _added(None)
    """The position of a phase shifter that has a table of taps."""
    min_shift_deg: float | None = _added(None)
    max_shift_deg: float | None = _added(None)
    """The range within which the dispatch chooses the phase shift of each hour, in place of ``shift_deg``."""


def emergency_mw(line: Line) -> Series:
    return line.limit_mw if line.emergency_limit_mw is None else line.emergency_limit_mw


def enforced_mw(line: Line, *, after_outage: bool = False) -> Series:
    """The limit that a dispatch must keep on a line."""
    if not line.monitored:
        return inf
    return emergency_mw(line) if after_outage else line.limit_mw


@dataclass(frozen=True, slots=True, kw_only=True)
class DcLine(Part):
    """A controlled flow. The to bus gets ``flow - loss_mw - loss_fraction · flow``."""

    from_bus: str
    to_bus: str
    min_mw: Series
    max_mw: Series
    loss_mw: float = 0.0
    loss_fraction: float = 0.0
    price: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Unit(Part):
    """A generator."""

    bus: str
    max_mw: Series
    min_mw: Series = 0.0
    cost: Curve | tuple[Curve, ...] = field(default=Polynomial())
    fuel: str = ""
    committable: bool = True
    """False for wind, sun and the like, which are on whenever they are in service."""
    must_run: Flags = False
    in_service: Flags = True
    """False forces the unit off, whatever ``must_run`` says."""
    min_up_h: float = 0.0
    min_down_h: float = 0.0
    ramp_up_mw_per_h: Series = inf
    ramp_down_mw_per_h: Series = inf
    """A period's ramp limits the change from the period before."""
    startup_limit_mw: Series | None = None
    """The most output in the first period on. ``None`` is the minimum plus one period's ramp."""
    shutdown_limit_mw: Series | None = None
    """The most output in the last period on. ``None`` is the minimum plus one period's ramp."""
    startup_costs: tuple[tuple[float, float], ...] = ()
    """``(hours off, $)``, hottest first. A start pays the last step reached, and at least the first."""
    shutdown_cost: float = 0.0
    initial_h: float | None = None
    """Hours on (positive) or off (negative) at the start. ``None``: the unit has no initial condition."""
    initial_mw: float | None = None
    """Output just before the start. ``None``: no ramp or shut-down limit binds the first period."""
    regulation_min_mw: Series | None = None
    regulation_max_mw: Series | None = None
    """The band for output and reserves while the unit regulates. ``None`` is the unit's own limit."""
    min_mvar: float = -inf
    max_mvar: float = inf
    mvar_per_mw: float | None = _added(None)
    """The ratio of MVAr to MW of a constant power factor, which replaces the reactive limits."""
    shutdown_reserve_limit_mw: Series | None = _added(None)
    """The most output plus headroom reserve in the last period on, if above the shut-down limit."""
    committed: Flags | None = _added(None)
    """The hours on in a given commitment. The unit stays on in them, and other hours count as added."""
    startup_curve: Trajectory = _added(())
    shutdown_curve: Trajectory = _added(())
    """The unit's output, at no cost, while it is off before a start and after a stop."""
    rated_mw: float | None = _added(None)
    """The size of a wind or solar farm, whose ``max_mw`` is only what the weather allows."""
    dispatch_mw: float | None = _added(None)
    """The unit's output in a snapshot of the grid, which comes with no costs."""
    voltage_pu: float | None = _added(None)
    """The voltage that the unit holds at its bus in that snapshot."""
    dispatch_min_mvar: float | None = _added(None)
    dispatch_max_mvar: float | None = _added(None)
    """The reactive limits at ``dispatch_mw``, where they are wider than those that hold at any output."""
    participation_mw: float | None = _added(None)
    """The unit's weight in a power flow's distributed slack. ``None`` is a committable unit's maximum."""
    min_energy_mwh: float = _added(-inf)
    max_energy_mwh: float = _added(inf)
    """The unit's energy budget for each day, or for the whole case if that is shorter."""
    co2_t_per_mwh: float | None = _added(None)
    co2_curve: tuple[tuple[float, float], ...] = _added(())
    """``(MW, t/h)`` while the unit runs, if it has no ``co2_t_per_mwh``."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Storage(Part):
    """A store of energy.

    Over a period of ``h`` hours, its level becomes ``level · (1 - leak_per_h)**h + h · (inflow - spill
    + charge · charge_efficiency - discharge / discharge_efficiency)``, where it may spill up to its inflow.
    """

    bus: str
    max_mwh: Series
    max_charge_mw: Series
    max_discharge_mw: Series
    min_mwh: Series = 0.0
    min_charge_mw: Series = 0.0
    min_discharge_mw: Series = 0.0
    """The least rates while the store charges or discharges at all."""
    charge_efficiency: Series = 1.0
    discharge_efficiency: Series = 1.0
    leak_per_h: Series = 0.0
    inflow_mw: Series = 0.0
    initial_mwh: float = 0.0
    final_min_mwh: float = 0.0
    final_max_mwh: float = inf
    charge_price: Series = 0.0
    discharge_price: Series = 0.0
    simultaneous: Flags = False
    """Whether the store may charge and discharge in one period."""
    cyclic: bool = _added(False)
    """Whether the store begins at the level at which it ends, which is free, and not at ``initial_mwh``."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Bid(Part):
    """Load that is served only up to a price. The bid's value is subtracted from the cost."""

    bus: str
    max_mw: Series
    price: Series


@dataclass(frozen=True, slots=True, kw_only=True)
class Interchange(Part):
    """A fixed import from outside the case; an export is negative."""

    bus: str
    import_mw: Series


@dataclass(frozen=True, slots=True, kw_only=True)
class Reserve(Part):
    """A requirement for reserve.

    A ``headroom`` reserve is output that a unit could reach within the period, so ramps and start-up and
    shut-down limits treat it as output. The other kinds are bounded by the ramp within ``response_min``.
    ``non_spinning`` comes from units that are off, ``supplemental`` from either, the rest from those on.
    """

    requirement_mw: Series
    kind: str = "spinning"
    direction: str = "up"
    response_min: float | None = None
    """The response time. ``None`` is the usual time for the kind of reserve."""
    zone: str = ""
    units: tuple[str, ...] | None = None
    """The eligible units. ``None`` is every committable unit in ``zone``, or in the case if no zone."""
    product: str = ""
    """The product, by default the reserve's name. Requirements on one product count the same MW."""
    shortfall_price: float | None = None
    covers_largest_unit: bool = _added(False)
    """Whether the requirement rises to the output and own reserve of the largest running unit in ``zone``."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ReserveOffer:
    """A unit's terms for a reserve product. A unit with no offer gives all it can while on, for free."""

    unit: str
    product: str
    price: Series = 0.0
    max_mw: Series = inf
    """The most reserve while the unit is on, including the faster products of the cascade."""
    offline_mw: Series = 0.0
    """The most reserve while the unit is off, including the faster products of the cascade."""
    place: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Outage(Part):
    """Equipment that may fail together. The buses' ``participation`` makes up for a lost injection."""

    lines: tuple[str, ...] = ()
    units: tuple[str, ...] = _added(())
    dc_lines: tuple[str, ...] = _added(())


@dataclass(frozen=True, slots=True, kw_only=True)
class Split(Part):
    """An arrangement of a substation as two bars."""

    bus: str
    elements: tuple[tuple[str, str], ...]
    """The ``(kind, name)`` of each element on the second bar. The bus's load has the bus's name."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Switch(Part):
    """A switch between two nodes of a voltage level, which is the part of a substation at one voltage."""

    voltage_level: str
    kind: str
    """One of ``SWITCH_KINDS``."""
    from_node: str
    to_node: str
    is_open: bool = False
    label: str = ""
    """The name that operators use, where ``name`` is an identifier."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Terminal(Part):
    """A busbar, or the end of a feeder, at a node of a voltage level."""

    voltage_level: str
    node: str
    kind: str
    """``busbar``, the kind of a bus's element, or ``other`` for a feeder that carries nothing."""
    element: str = ""
    bus: str = ""
    """The bus that the terminal is part of, or that its line would be closed onto. Empty if it is dead."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Tap(Part):
    """A position of a phase shifter, with the values that its line has there."""

    line: str
    position: float
    shift_deg: float
    reactance_pu: float
    resistance_pu: float = 0.0
    tap: float = 1.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Interface(Part):
    """A limit on a weighted sum of line flows."""

    lines: tuple[tuple[str, float], ...]
    """``(line, weight)``; a weight of -1 counts the flow from the to bus."""
    min_mw: Series = -inf
    max_mw: Series = inf
    emergency_min_mw: Series = -inf
    emergency_max_mw: Series = inf
    """The limits after an outage."""
    overload_price: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class EnergyBudget(Part):
    """A limit on a weighted sum of the units' energy, such as a river's water or a cap on CO2."""

    units: tuple[tuple[str, float], ...]
    """``(unit, weight)``, where the weight is what a MWh counts."""
    min_total: float = -inf
    max_total: float = inf
    span_h: float | None = None
    """The hours that the totals are for. ``None`` is a day, or the whole case if that is shorter."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Hub(Part):
    """A trading hub, whose price is a weighted mean of LMPs."""

    buses: tuple[tuple[str, float], ...]
    """``(bus, weight)``. The weights need not sum to 1."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Penalties:
    """The price of a MWh of each violation, unless a line, an interface or a reserve has its own price."""

    unserved_price: float = 10_000.0
    surplus_price: float = 10_000.0
    shortfall_price: float = 1_000.0
    overload_price: float = 5_000.0

"""The rules on actions: the actions that a search may take, and the least that each must save."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ruc.case import Case, Line
from ruc.case.node_breaker import NodeBreakerCase, Substation, bus_branch
from ruc.case.ratings import has_short_term_room
from ruc.case.substations import LOAD, splittable_buses
from ruc.model.resources import ResourceModel, Role
from ruc.network.connectivity import SwitchedGraph
from ruc.network.grid import Grid
from ruc.network.radial import radial_load_by
from ruc.network.switched import SwitchedGrid
from ruc.network.topology import (
    UNSWITCHED,
    Action,
    LineSetting,
    MoveTap,
    OpenLine,
    Remedy,
    SplitBus,
    Topology,
    as_actions,
)
from ruc.runtime.options import Options
from ruc.runtime.step_options import ActionOptions, SwitchingOptions
from ruc.switching.orders import OfferedSplits, SwitchOrders

NOMINAL_SWITCH_COST = Options.switch_cost
"""The default switch cost, which only keeps an action from being taken to save a cent."""
LEAST_IMBALANCE_MW = 1e-7


@dataclass(frozen=True, eq=False)
class ActionRules:
    switchable: np.ndarray
    """Whether each line may open at all."""
    has_injection: np.ndarray
    """Whether each bus has load or a unit."""
    charge: float
    """The dollars that an action must save in an hour to be taken."""
    order: tuple[Action, ...]
    """The actions that the user wants tried, in order."""

    substations: Mapping[int, Substation]
    """The substations that may split, by coupler."""
    listed: Mapping[int, Sequence[SplitBus]] | None
    """The arrangements that the case lists or its switches offer, by coupler. ``None`` if assumed."""
    max_radial_mw: float | None = None
    device_nodes: Mapping[int, list[int]] = field(default_factory=dict)
    """By coupler: the nodes of a substation's units and devices, which are all its bays but the load's."""
    closable: np.ndarray | bool = False
    """Whether each line or coupler may close, in the hours in which it stands open."""
    taps: Sequence[MoveTap] = ()
    orders: SwitchOrders | None = None
    """Where the case has its real switches."""

    @property
    def sets_lines(self) -> bool:
        return bool(np.any(self.closable) or self.taps)

    def without_settings(self) -> "ActionRules":
        return replace(self, closable=False, taps=())

    def permit(self, switched: SwitchedGrid, load_mw: np.ndarray) -> bool:
        return (
            switched.admissible
            and self.permit_steps(switched.grid, switched.topology.preventive)
            and _holds_without_settings(switched)
            and self.permit_radial_load(switched.grid, switched.topology.preventive, load_mw)
            and all(self.permit_remedy(switched, remedy) for remedy in switched.topology.remedies)
        )

    def permit_remedy(self, switched: SwitchedGrid, remedy: Remedy) -> bool:
        return not remedy.steps or (
            self.permit_steps(switched.grid, remedy.steps, switched.topology.preventive)
            and switched.can_take(remedy)
        )

    def permit_steps(self, grid: Grid, steps: Topology, earlier: Topology = UNSWITCHED) -> bool:
        """Whether the options and the equipment allow some actions, on top of any earlier ones."""
        both = (*earlier, *steps)
        lines = [each.line for each in both if isinstance(each, OpenLine | LineSetting)]
        return (
            all(self.switchable[line] for line in steps.open_lines)
            and all(self.permit_split(grid, split) for split in steps.splits)
            and all(self.permit_setting(grid, each) for each in steps.settings)
            and len(set(lines)) == len(lines)
            and (self.orders is None or self.orders.allow(both))
        )

    def permit_setting(self, grid: Grid, setting: LineSetting) -> bool:
        unset = grid.with_settings(())
        if isinstance(setting, MoveTap):
            return setting in self.taps and bool(unset.in_service[setting.line])
        return bool((self.closable & unset.closable)[setting.line])

    def splitting_imbalance(
        self, topology: Topology, hour: ResourceModel, values: np.ndarray
    ) -> list[Remedy]:
        """The remedies that split a bus at which a unit or a device spills or sheds power. None may.

        A result lists imbalance by bus, with the bus's load, so nobody could tell which bar would have it.
        """
        splits = [(remedy, split) for remedy in topology.remedies for split in remedy.steps.splits]
        if not splits:
            return []
        has_some = abs(hour.injection) @ (values * (hour.role == Role.IMBALANCE)) > LEAST_IMBALANCE_MW
        return [remedy for remedy, split in splits if has_some[self.device_nodes[split.coupler]].any()]

    def charge_for(self, topology: Topology) -> float:
        """The dollars that an hour's topology must save. A remedy's step has a nominal charge at most."""
        remedies = topology.remedies
        steps = sum(len(remedy.steps) for remedy in remedies)
        return self.charge * (len(topology) - len(remedies)) + min(self.charge, NOMINAL_SWITCH_COST) * steps

    def permit_radial_load(self, grid: Grid, topology: Topology, load_mw: np.ndarray) -> bool:
        if self.max_radial_mw is None:
            return True
        found = (radial_load_by(action, grid, topology, load_mw) for action in topology)
        return all(each.load_mw <= self.max_radial_mw for each in found if each)

    def may_open(self, switched: SwitchedGrid) -> np.ndarray:
        """Whether each line may open in addition to a topology's actions."""
        return switched.may_open() & self.switchable

    def permit_split(self, grid: Grid, split: SplitBus) -> bool:
        if split.coupler not in self.substations:
            return False
        if self.orders and isinstance(self.listed, OfferedSplits):
            return self.orders.of(split) is not None
        if self.listed is not None:
            return split in self.listed[split.coupler]
        lines = [line for line in self.substations[split.coupler].lines if grid.in_service[line]]
        return split.leaves_on_each_bar(lines)


def _holds_without_settings(switched: SwitchedGrid) -> bool:
    """No lasting opening may rest on a closing. So each action can be undone alone, and in any order."""
    settings = switched.topology.settings
    return not settings or SwitchedGraph(switched.grid, switched.topology.without(*settings)).is_whole


def action_rules(case: Case, options: SwitchingOptions) -> ActionRules:
    own, has_injection = bus_branch(case), np.zeros(len(case.buses), dtype=bool)
    has_injection[: len(own.buses)] = (own.load_mw != 0).any(axis=0)
    has_injection[[own.bus_index[unit.bus] for unit in own.units]] = True
    switch_cost, substations = options.schedule.switch_cost, _substations(case, options.allowed)
    listed: dict[int, list[SplitBus]] = {coupler: [] for coupler in substations}
    for split in as_actions(case, case.splits):
        listed.get(split.coupler, []).append(split)
    orders = SwitchOrders(case) if case.substation_terminals else None
    return ActionRules(
        switchable=_switchable(case, options.allowed),
        has_injection=has_injection,
        # An action that lasts pays for its operations over many hours, so the schedule has the last word.
        charge=max(switch_cost / case.periods, min(switch_cost, NOMINAL_SWITCH_COST)),
        order=tuple(OpenLine(case.line_index[name]) for name in options.allowed.order),
        substations=substations,
        listed=listed if case.splits else OfferedSplits(orders, substations) if orders else None,
        max_radial_mw=options.allowed.max_radial_mw,
        device_nodes=_device_nodes(case),
        closable=_closable(case, options.allowed),
        taps=_taps(case, options.allowed),
        orders=orders,
    )


def _closable(case: Case, options: ActionOptions) -> np.ndarray:
    kinds = ("joins" if line.coupler else "closings" for line in case.lines)
    return np.array(
        [
            np.any(line.closable) and kind in options.actions
            for line, kind in zip(case.lines, kinds, strict=True)
        ],
        dtype=bool,
    )


def _taps(case: Case, options: ActionOptions) -> list[MoveTap]:
    lines = (
        (case.line_index[tap.line], int(tap.position))
        for tap in case.shifter_taps
        if "taps" in options.actions
    )
    return sorted(
        MoveTap(line, position) for line, position in lines if position != case.lines[line].tap_position
    )


def _device_nodes(case: Case) -> dict[int, list[int]]:
    if not isinstance(case, NodeBreakerCase):
        return {}
    return {
        coupler: [case.node_of(bay) for bay in at.bays if case.elements[bay][0] != LOAD]
        for coupler, at in case.substations.items()
    }


def may_switch(case: Case, options: SwitchingOptions) -> bool:
    """Whether any action may be taken before an outage."""
    return options.search.max_open > 0 and _has_actions(case, options)


def may_correct(case: Case, options: SwitchingOptions) -> bool:
    """Whether any action may be taken after an outage, and could gain anything."""
    if not (options.search.corrective and case.outages):
        return False
    return _has_actions(case, options) and has_short_term_room(case, options.short_term)


def _has_actions(case: Case, options: SwitchingOptions) -> bool:
    if options.method == "none":
        return False
    allowed = options.allowed
    sets_lines = _closable(case, allowed).any() or _taps(case, allowed)
    return bool(_switchable(case, allowed).any() or buses_to_split(case, allowed) or sets_lines)


def buses_to_split(case: Case, options: ActionOptions) -> list[str]:
    return splittable_buses(bus_branch(case), options.splittable) if options.splits_buses else []


def _substations(case: Case, options: ActionOptions) -> dict[int, Substation]:
    if not isinstance(case, NodeBreakerCase):
        return {}
    buses = {case.bus_index[name] for name in buses_to_split(case, options)}
    return {coupler: each for coupler, each in case.substations.items() if each.bus in buses}


def _switchable(case: Case, options: ActionOptions) -> np.ndarray:
    return np.array([why_closed(line, options) is None for line in case.lines], dtype=bool)


def why_closed(line: Line, options: ActionOptions) -> str | None:
    """The option or the field that keeps a line closed, if any does."""
    if not options.opens_lines:
        return "--actions has no lines"
    if not line.switchable:
        return "the case marks it as not switchable"
    if line.name in options.kept_closed:
        return "--keep-closed names it"
    if options.may_open is not None and line.name not in options.may_open:
        return "--switchable leaves it out"
    return None

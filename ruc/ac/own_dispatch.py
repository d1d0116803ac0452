"""The AC power flow of a snapshot at its own dispatch and voltage set-points, with a distributed slack."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ruc.ac.hour import AcGrid
from ruc.ac.network import SwitchedAcGrid
from ruc.ac.power_flow import PowerFlows
from ruc.ac.set_points import SetPoints
from ruc.case.own_dispatch import Slack
from ruc.network.states import State
from ruc.network.topology import UNSWITCHED

MOST_ROUNDS = 8
TOLERANCE_MW = 0.1


@dataclass(frozen=True, eq=False)
class Snapshot:
    slack: Slack
    """The units, at the outputs from which the slack is shared out."""
    fixed_mva: np.ndarray
    """By node: the injection of all but the units."""
    held_pu: np.ndarray
    """By node: the voltage that its units hold, or NaN."""

    def solve(self, grid: AcGrid, near: SetPoints | None = None) -> tuple[AcGrid, SetPoints]:
        """The set-points, and the grid in which only the units with room left share any further slack.

        A power flow shares its slack with no regard to limits. So the amount is shared out here, unit by
        unit, until the power flow has none left. The voltages are NaN if there is no solution.
        """
        dc = grid.grid
        at_nodes = partial(np.bincount, dc.unit_bus, minlength=dc.bus_count)
        live = Slack(*(mw * grid.energised[dc.unit_bus] for mw in vars(self.slack).values()))
        fixed_mva, island = self.fixed_mva * grid.energised, dc.island[dc.unit_bus]
        amounts_mw = -dc.islands @ (fixed_mva.real + at_nodes(live.output_mw))
        shared = live.sharing(amounts_mw, island)
        angle_rad = dc.solve(fixed_mva.real + at_nodes(shared.output_mw)) + dc.no_load_angles_rad
        voltage = (
            near.voltage
            if near
            else np.nanmean([1.0, *self.held_pu]) * np.exp(1j * angle_rad[: dc.own_buses])
        )
        for _ in range(MOST_ROUNDS):
            grid = replace(grid, capacity_mw=at_nodes(shared.weight_mw))
            network, node_mva = SwitchedAcGrid(grid, UNSWITCHED), fixed_mva + at_nodes(shared.output_mw)
            point = self._set_points(network, node_mva, voltage)
            (voltage,) = PowerFlows(network, point, is_solved=False).voltages([State.of(UNSWITCHED)])
            if np.isnan(voltage).any():
                break
            drawn_mw = network.flows_mva(voltage, network.closed).real.sum(axis=0)
            shunts_mw = (
                grid.circuit.base_mva * network.circuit.shunt.real * np.abs(voltage) ** 2 * network.energised
            )
            lacking_mw = np.bincount(network.island[network.from_bus], drawn_mw, len(amounts_mw))
            lacking_mw += np.bincount(network.island, shunts_mw - point.injection_mva.real)
            if np.abs(lacking_mw).max() < TOLERANCE_MW:
                return grid, self._set_points(network, node_mva, voltage)
            amounts_mw = amounts_mw + lacking_mw
            shared = live.sharing(amounts_mw, island)
        return grid, self._set_points(network, node_mva, voltage * np.nan)

    def _set_points(self, network: SwitchedAcGrid, node_mva: np.ndarray, voltage: np.ndarray) -> SetPoints:
        unit_mvar = np.clip(0.0, *network.unit_mvar)
        return SetPoints(
            voltage_pu=np.abs(voltage),
            angle_rad=np.angle(voltage),
            injection_mva=network.by_bar @ node_mva + 1j * unit_mvar,
            unit_mvar=unit_mvar,
            support_mvar=np.zeros(network.bus_count),
            node_mva=node_mva,
            held_pu=self.held_pu,
        )

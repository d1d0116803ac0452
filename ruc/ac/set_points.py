"""An hour's set-points in AC: the voltages and injections from which the power flows after outages start."""

from dataclasses import dataclass

import numpy as np

from ruc.ac.network import SwitchedAcGrid
from ruc.case.case import TIE_REACTANCE_PU


@dataclass(frozen=True, eq=False, kw_only=True)
class SetPoints:
    """Arrays are by the buses of a ``SwitchedAcGrid``."""

    voltage_pu: np.ndarray
    angle_rad: np.ndarray
    injection_mva: np.ndarray
    """Complex power from units and devices, less load. Shunts and support are no part of it."""
    unit_mvar: np.ndarray
    """The reactive power of the units that hold the voltage."""
    support_mvar: np.ndarray
    node_mva: np.ndarray
    """By node: the injection without ``unit_mvar``. A split takes some nodes to a second bar."""
    held_pu: np.ndarray | None = None
    """By node: a snapshot's voltage set-points, or NaN. A unit at a reactive limit falls short of its own."""

    @property
    def voltage(self) -> np.ndarray:
        return self.voltage_pu * np.exp(1j * self.angle_rad)

    def targets_pu(self, network: SwitchedAcGrid) -> np.ndarray:
        """By bus: the voltage that its units hold. Buses that a coupler joins hold one voltage."""
        targets_pu = self.voltage_pu.copy()
        if self.held_pu is not None:
            nodes = np.flatnonzero(~np.isnan(self.held_pu))[::-1]
            targets_pu[network.bar_of_node[nodes]] = self.held_pu[nodes]
        regulates = np.less(*network.unit_mvar)
        for line in (each.line for each in network.topology.settings):
            ends = [network.from_bus[line], network.to_bus[line]]
            if abs(network.circuit.series[line]) >= 1 / TIE_REACTANCE_PU and regulates[ends].all():
                targets_pu[ends] = targets_pu[ends[0]]
        return targets_pu

    def moved(self, network: SwitchedAcGrid, after: SwitchedAcGrid) -> "SetPoints":
        """The same set-points after further splits. Both bars hold their bus's voltage; support stays put."""
        before, is_new = after.bars_in(network)
        moved_mva = (after.by_bar @ self.node_mva) * is_new
        fixed_mva = np.where(is_new, moved_mva, (self.injection_mva - 1j * self.unit_mvar)[before])
        np.subtract.at(fixed_mva, after.bus_of_bar, moved_mva)
        unit_mvar = np.clip(0.0, *after.unit_mvar)
        return SetPoints(
            voltage_pu=self.voltage_pu[before],
            angle_rad=self.angle_rad[before],
            injection_mva=fixed_mva + 1j * unit_mvar,
            unit_mvar=unit_mvar,
            support_mvar=self.support_mvar[before] * ~is_new,
            node_mva=self.node_mva,
            held_pu=self.held_pu,
        )

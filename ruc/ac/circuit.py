"""A case's admittances and voltage limits, and the branch flow equations."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ruc.case import Case, Line, Tap
from ruc.case.case import TIE_REACTANCE_PU
from ruc.case.series import at


@dataclass(frozen=True, eq=False)
class Circuit:
    """The network in one hour. Admittances are per unit, and each line is MATPOWER's pi behind a tap."""

    base_mva: float
    series: np.ndarray
    charging: np.ndarray
    tap: np.ndarray
    shift_rad: np.ndarray
    angle_rad: np.ndarray
    """The least and the most across each closed line, a row each."""
    shunt: np.ndarray
    voltage_pu: np.ndarray
    """The least and the most at each bus, a row each."""
    in_amperes: np.ndarray
    """Whether each line's limits are currents."""

    def rated_voltages(self, from_pu: Any, to_pu: Any) -> tuple[Any, Any]:
        """The divisors that turn each end's MVA into its loading: the voltage behind the tap, or else 1."""
        if not self.in_amperes.any():
            return 1.0, 1.0
        weight = self.in_amperes.astype(float)
        return weight / self.tap * from_pu + (1 - weight), weight * to_pu + (1 - weight)


class Flows(NamedTuple):
    """The power into each line at its two ends, per unit."""

    from_real: Any
    from_reactive: Any
    to_real: Any
    to_reactive: Any

    @property
    def squared(self) -> tuple[Any, Any]:
        """The apparent power at each end, squared."""
        return self.from_real**2 + self.from_reactive**2, self.to_real**2 + self.to_reactive**2


def series_pu(line: Line | Tap) -> complex:
    return 1 / np.complex128(complex(line.resistance_pu, line.reactance_pu) or 1j * TIE_REACTANCE_PU)


def circuit_of(case: Case, voltage_margin_pu: float) -> Circuit:
    """The circuit of the first hour. Other hours differ only in the phase shifts, which their grids have."""
    lines, buses = case.lines, case.buses
    least_pu, most_pu = np.array([[bus.min_voltage_pu, bus.max_voltage_pu] for bus in buses], dtype=float).T
    return Circuit(
        base_mva=case.base_mva,
        series=np.array(list(map(series_pu, lines))),
        charging=np.array([line.charging_pu for line in lines], dtype=float),
        tap=np.array([line.tap for line in lines], dtype=float),
        shift_rad=np.radians([at(line.shift_deg, 0) for line in lines]),
        angle_rad=np.radians([[line.min_angle_deg, line.max_angle_deg] for line in lines]).T,
        shunt=np.array([complex(bus.shunt_mw, bus.shunt_mvar) for bus in buses]) / case.base_mva,
        voltage_pu=np.array([np.maximum(least_pu - voltage_margin_pu, 0), most_pu + voltage_margin_pu]),
        in_amperes=np.array([line.rated_in_amperes for line in lines], dtype=bool),
    )


def branch_flows(
    circuit: Circuit, from_pu: Any, to_pu: Any, across_rad: Any, closed: Any, maths: Any = np
) -> Flows:
    """The flows in polar form, as numbers or as symbols. ``maths`` is the module that has cos and sin."""
    near = from_pu / circuit.tap
    g, b = closed * circuit.series.real, closed * circuit.series.imag
    own_b = b + closed * (circuit.charging / 2)
    both, angle = near * to_pu, across_rad - circuit.shift_rad
    cos, sin = both * maths.cos(angle), both * maths.sin(angle)
    return Flows(
        from_real=g * (near**2 - cos) - b * sin,
        from_reactive=b * cos - own_b * near**2 - g * sin,
        to_real=g * (to_pu**2 - cos) + b * sin,
        to_reactive=b * cos - own_b * to_pu**2 + g * sin,
    )

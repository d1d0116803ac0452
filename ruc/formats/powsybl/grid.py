"""A pypowsybl network's buses and terminals, which the readers of its branches and injections share."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import Any, NamedTuple

from ruc.case import Bus
from ruc.formats.diagnostics import Diagnostics
from ruc.runtime.libraries import Network

BASE_MVA = 100.0
PLAUSIBLE_PU = (0.5, 1.5)
"""A voltage limit outside this range stands for none."""
LEAST_NOTED_PU = 1e-4
NO_LIMIT = 1e5
"""A rating, or a limit of a unit, that is this large stands for none."""


class End(NamedTuple):
    """The place where a feeder meets a voltage level."""

    name: str
    level: str
    node: int | str
    """A node, or in a bus-breaker level the name of a bus."""
    view_bus: str
    """The bus of pypowsybl's bus view, if the feeder is connected."""


class Grid:
    def __init__(self, network: Network, diagnostics: Diagnostics) -> None:
        self.network, self.diagnostics = network, diagnostics
        self.levels = network.get_voltage_levels(all_attributes=True)
        self.kv: dict[str, float] = self.levels.nominal_v.to_dict()
        self.view_buses = network.get_buses()
        self.load_mva, self.shunt_mvar = defaultdict[str, complex](complex), defaultdict[str, float](float)
        self.added_buses: dict[str, float] = {}
        """The kV of each boundary node and each star point."""
        self.feeders: dict[End, tuple[str, str, str]] = {}
        """The kind, the element and the bus of each feeder that the case has. The rest carry nothing."""
        self.ends: list[End] = []

    def rows(self, table: str) -> list[Any]:
        return list(getattr(self.network, f"get_{table}")(all_attributes=True).itertuples())

    def end(self, row: Any, side: int | str = "") -> End:
        """A row's terminal, which is noted as a feeder."""
        level, node, bus, view_bus = (
            getattr(row, column.format(side))
            for column in ("voltage_level{}_id", "node{}", "bus_breaker_bus{}_id", "bus{}_id")
        )
        end = End(
            f"{row.Index} side {side}" if side else row.Index, level, node if node >= 0 else bus, view_bus
        )
        self.ends.append(end)
        return end

    @cached_property
    def bus_names(self) -> dict[str, str]:
        """The buses of the main connected component, each by its level's name if that is unique."""
        names = self.levels.name.to_dict()
        uses, main = Counter(names.values()), self.view_buses[self.view_buses.connected_component == 0]
        return {
            bus: bus.replace(level, names[level], 1)
            if names[level].strip() and uses[names[level]] == 1
            else bus
            for bus, level in main.voltage_level_id.items()
        }

    def bus_of(self, end: End) -> str:
        """Empty where the feeder is open, or in an island."""
        return self.bus_names.get(end.view_bus, "")

    def add_charging(self, bus: str, mvar: float) -> None:
        """Charging at 1 p.u. It counts as load, at the file's voltage, since shunts may be switched off."""
        self.load_mva[bus] -= 1j * mvar * self._solved_pu.get(bus, 1.0) ** 2

    @cached_property
    def _solved_pu(self) -> dict[str, float]:
        buses = self.view_buses
        voltage_pu = (buses.v_mag / buses.voltage_level_id.map(self.kv)).rename(self.bus_names)
        return dict(voltage_pu[voltage_pu.between(*PLAUSIBLE_PU)].items())

    def buses(self) -> tuple[Bus, ...]:
        """The buses, with the load and the shunts that have been read so far."""
        countries = self.network.get_substations().country.to_dict()
        levels = {row.Index: row for row in self.levels.itertuples()}
        facts: dict[str, dict[str, Any]] = {name: {"base_kv": kv} for name, kv in self.added_buses.items()}
        for view_bus, name in self.bus_names.items():
            level = levels[self.view_buses.voltage_level_id[view_bus]]
            limits_kv = {
                "min_voltage_pu": level.low_voltage_limit,
                "max_voltage_pu": level.high_voltage_limit,
            }
            limits_pu = {key: kv / level.nominal_v for key, kv in limits_kv.items()}
            facts[name] = {"base_kv": level.nominal_v, "zone": countries.get(level.substation_id, "")}
            for (key, pu), widest in zip(limits_pu.items(), (min, max), strict=True):
                limit_pu = pu if PLAUSIBLE_PU[0] < pu < PLAUSIBLE_PU[1] else getattr(Bus(name=name), key)
                facts[name][key] = widest(limit_pu, self._solved_pu.get(name, limit_pu))
                if abs(facts[name][key] - limit_pu) > LEAST_NOTED_PU:
                    self.diagnostics.note(
                        "Buses outside their voltage limits have their own voltage as a limit", name
                    )
        return tuple(
            Bus(
                name=name,
                load_mw=self.load_mva[name].real,
                load_mvar=self.load_mva[name].imag,
                shunt_mvar=self.shunt_mvar[name],
                **facts[name],
            )
            for name in (*self.bus_names.values(), *self.added_buses)
        )

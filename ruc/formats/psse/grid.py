"""The buses of a RAW file with their loads and shunts, and its generators and lines."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from ruc.case import Bus, Line, Unit
from ruc.case.power_flow_case import ISOLATED, PQ, REFERENCE
from ruc.formats.conventions.ratings import limits_mw
from ruc.formats.diagnostics import NO_COST, Diagnostics, Fault
from ruc.formats.psse.row import Row
from ruc.formats.psse.sections import Raw

T = TypeVar("T")
NOT_GIVEN = 9999.0
"""The default of a generator's limits. Files often write it out, or write 99999."""


class Grid:
    def __init__(self, raw: Raw, diagnostics: Diagnostics, long_term: bool) -> None:
        self.raw, self.diagnostics = raw, diagnostics
        self._long_term = long_term
        self._isolated: dict[str, Row] = {}
        self._load_buses: set[str] = set()
        self._times_named: Counter[tuple[str, str]] = Counter()
        self._load: dict[str, complex] = defaultdict(complex)
        self._shunt: dict[str, complex] = defaultdict(complex)
        self._buses = list(self.each("bus", self._bus))
        self._by_name = {bus.name: bus for bus in self._buses}
        if len(self._buses) + len(self._isolated) < len(raw.sections["bus"]):
            diagnostics.stop_if_faulty()  # Each part at an unreadable bus would be a fault too.
        self.each("load", self._add_load)
        self.each("induction machine", self._add_induction_machine)
        self.each("fixed shunt", self._add_fixed_shunt)
        self.each("switched shunt", self._add_switched_shunt)

    def each(self, section: str, build: Callable[..., T | None]) -> tuple[T, ...]:
        """The parts that ``build`` makes of the place and the lines of each record."""
        parts = []
        for record in self.raw.sections[section]:
            place = f"line {record[0].line}, {section}"
            with self.diagnostics.at(place):
                if (part := build(place, *record)) is not None:
                    parts.append(part)
        return tuple(parts)

    def connected(self, what: str, *buses: str) -> bool:
        """Whether equipment is clear of isolated buses. If it is not, a note is added."""
        if not self._isolated.keys().isdisjoint(buses):
            self.diagnostics.note("Left out with their isolated buses", what)
            return False
        return True

    def own_name(self, kind: str, name: str) -> str:
        """A unique name. Some exporters give parallel circuits one ID, so the second gets ``_2``."""
        self._times_named[kind, name] += 1
        if (times := self._times_named[kind, name]) == 1:
            return name
        self.diagnostics.note(
            "Records that repeat an ID are all kept, and numbered", f"{kind} {name}_{times}"
        )
        return f"{name}_{times}"

    def bus(self, name: str) -> Bus:
        if name not in self._by_name:
            raise Fault(f"bus {name} is not in the bus data")
        return self._by_name[name]

    def base_kv(self, name: str) -> float:
        return self._isolated[name].number(2) if name in self._isolated else self.bus(name).base_kv

    def add_bus(self, bus: Bus) -> None:
        self._buses.append(bus)

    def add_shunt(self, bus: str, mva: complex) -> None:
        if mva and bus not in self._isolated:
            self._shunt[self.bus(bus).name] += mva

    def buses(self) -> tuple[Bus, ...]:
        """The buses with every load and shunt that has been added."""
        return tuple(
            replace(
                bus,
                load_mw=self._load[bus.name].real,
                load_mvar=self._load[bus.name].imag,
                shunt_mw=self._shunt[bus.name].real,
                shunt_mvar=self._shunt[bus.name].imag,
            )
            for bus in self._buses
        )

    def note_unused(self) -> None:
        self.each("area", self._note_interchange)
        if self.raw.sections["substation"]:
            self.diagnostics.note(
                "Substation data is not used with --units: buses are as the bus data gives them"
            )

    def read_units(self) -> tuple[Unit, ...]:
        return self.each("generator", self._unit)

    def read_lines(self) -> tuple[Line, ...]:
        switch = partial(self._line, reactance=3, rates=4, status=16)
        return self.each("branch", self._branch) + self.each("switching device", switch)

    def _bus(self, place: str, row: Row) -> Bus | None:
        name, kind = row.bus(0), abs(row.number(3, 1))
        if kind == PQ:
            self._load_buses.add(name)
        if kind == ISOLATED:
            self._isolated[name] = row
            self.diagnostics.note("Isolated buses (type 4) are left out", f"bus {name}")
            return None
        bus = Bus(name=name, place=f"{place} {name}", reference=kind == REFERENCE, base_kv=row.number(2))
        if self.raw.revision <= 30:
            self._shunt[name] += complex(row.number(4), row.number(5))
            return replace(bus, zone=row.text(6, "1"))
        high, low = row.number(9, 1.1), row.number(10, 0.9)
        return replace(bus, zone=row.text(4, "1"), max_voltage_pu=high, min_voltage_pu=low)

    def _add_load(self, place: str, row: Row) -> None:
        power, current, admittance = (complex(row.number(at), row.number(at + 1)) for at in (5, 7, 9))
        # YQ is a susceptance, so it is negative for a load that draws reactive power.
        mva = power + current + admittance.conjugate()
        if self.raw.revision > 33 and row.number(16):
            mva -= complex(row.number(14), row.number(15))
        bus = row.bus(0)
        if row.number(2, 1) and self.connected(f"{mva.real:g} MW of load at bus {bus}", bus):
            self._load[self.bus(bus).name] += mva

    def _add_induction_machine(self, place: str, row: Row) -> None:
        bus, name = row.bus(0), f"{row.bus(0)}_{row.text(1, '1')}"
        if row.number(2, 1) and self.connected(f"induction machine {name}", bus):
            self._load[self.bus(bus).name] += row.number(13, None)
            self.diagnostics.note("Induction machines are loads of PSET, with no losses and no MVAr", name)

    def _add_fixed_shunt(self, place: str, row: Row) -> None:
        if row.number(2, 1):
            self.add_shunt(row.bus(0), complex(row.number(3), row.number(4)))

    def _add_switched_shunt(self, place: str, row: Row) -> None:
        if self.raw.revision < 32:
            # There is no status yet. Revision 30 put RMPCT before the name that BINIT follows.
            in_service, initial = 1.0, 6 if self.raw.revision == 29 or row.is_quoted(5) else 7
        else:
            status, initial = (4, 11) if self.raw.revision == 35 else (3, 9)
            in_service = row.number(status, 1)
        if in_service:
            self.add_shunt(row.bus(0), complex(0, row.number(initial)))

    def _note_interchange(self, place: str, row: Row) -> None:
        if row.number(2):
            self.diagnostics.note("Desired interchange (PDES) is not enforced", f"area {row.text(0)}")

    def _unit(self, place: str, row: Row) -> Unit | None:
        name = f"{row.bus(0)}_{row.text(1, '1')}"
        status = 15 if self.raw.revision == 35 else 14
        if not row.number(status, 1):
            self.diagnostics.note("Generators out of service are left out", name)
            return None
        if not self.connected(f"generator {name}", row.bus(0)):
            return None
        name = self.own_name("generator", name)
        max_mw, min_mw = row.number(status + 2, NOT_GIVEN), row.number(status + 3, -NOT_GIVEN)
        if min_mw <= -NOT_GIVEN:
            self.diagnostics.note("A PB of -9999 is not given, and is read as a minimum of 0 MW", name)
            min_mw = min(0.0, max_mw)
        if max_mw >= NOT_GIVEN:
            self.diagnostics.note(
                "A PT of 9999 is not given, so the unit has no true maximum but a max_mw of --units", name
            )
        if row.bus(0) in self._load_buses:
            self.diagnostics.note(
                "Generators at a load bus (type 1) may run, which in PSS/E they do not", name
            )
        return Unit(
            name=name,
            place=f"{place} {name}",
            bus=row.bus(0),
            max_mw=max_mw,
            min_mw=min_mw,
            cost=NO_COST,
            max_mvar=row.number(4, NOT_GIVEN),
            min_mvar=row.number(5, -NOT_GIVEN),
            dispatch_mw=row.number(2),
            voltage_pu=row.number(6, 1.0) if row.number(6, 1.0) > 0 else None,
        )

    def _branch(self, place: str, row: Row) -> Line | None:
        rates, shunts = (6, 9) if self.raw.revision <= 33 else (7, 19)
        line = self._line(place, row, reactance=4, rates=rates, status=shunts + 4)
        if line is None:
            return None
        for bus, index in ((line.from_bus, shunts), (line.to_bus, shunts + 2)):
            self.add_shunt(bus, self.raw.base_mva * complex(row.number(index), row.number(index + 1)))
        return replace(line, resistance_pu=row.number(3), charging_pu=row.number(5))

    def _line(self, place: str, row: Row, *, reactance: int, rates: int, status: int) -> Line | None:
        """A line from a record that has these fields at these positions."""
        from_bus, to_bus = row.bus(0), row.bus(1)
        name = f"{from_bus}_{to_bus}_{row.text(2, '1')}"
        if not row.number(status, 1) or not self.connected(f"branch {name}", from_bus, to_bus):
            return None
        name = self.own_name("branch", name)
        return Line(
            name=name,
            place=f"{place} {name}",
            from_bus=from_bus,
            to_bus=to_bus,
            reactance_pu=row.number(reactance, None),
            **self.limits_mw(row, rates),
        )

    def limits_mw(self, row: Row, first: int) -> dict[str, Any]:
        """A line's limits, from the three ratings that begin at a position of its record."""
        return limits_mw(row.number(first), row.number(first + 1), row.number(first + 2), self._long_term)

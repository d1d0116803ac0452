"""The writer of PSS/E RAW files, revision 33, and of the contingency file that goes with one."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from string import ascii_uppercase, digits

from ruc.case import Bus, Line, Unit
from ruc.case.power_flow_case import PQ, PV, PowerFlowCase, with_dc_lines_as_load
from ruc.case.series import at
from ruc.formats.conventions.held_dispatch import HELD
from ruc.formats.conventions.left_out import note_left_out
from ruc.formats.conventions.ratings import note_short_term, rates_mw
from ruc.formats.conventions.written_names import fitted, in_comment, number_text, numbered
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.psse.grid import NOT_GIVEN
from ruc.formats.psse.revisions import sections_of
from ruc.runtime.errors import InputError

REVISION = 33
WRITTEN = ("outages", "reactive limits", "emergency ratings", "short-term ratings", "zones")
MOST_BUS, MOST_AREA = 999_997, 9999
NAME_WIDTH, LABEL_WIDTH, TITLE_WIDTH = 12, 32, 60
IDS = (*map(str, range(1, 100)), *map("".join, product(ascii_uppercase, digits + ascii_uppercase)))
"""The IDs of a bus's machines, or of the circuits between two buses. An ID has at most two characters."""
_NAME_WITH_ID = re.compile(r"(?:[0-9]+_){1,2}([0-9A-Z]{1,2})")


def write_psse(flow: PowerFlowCase, path: Path, con_path: Path, diagnostics: Diagnostics) -> None:
    note_left_out(flow.case, WRITTEN, diagnostics)
    note_short_term(flow.case, diagnostics)
    records = _Records(flow, diagnostics)
    text = [
        f"0, {number_text(flow.case.base_mva)}, {REVISION}, 0, 1, 60",
        in_comment(flow.title)[:TITLE_WIDTH],
        "" if flow.output_mva is None else HELD,
    ]
    sections = records.by_section()
    for section in sections_of(REVISION)[:-1]:  # Substations came later.
        text += [*sections.get(section, ()), f"0 / END OF {section.upper()} DATA"]
    path.write_text("\n".join([*text, "Q", ""]), encoding="ascii", newline="\n")
    con_path.write_text("\n".join([*records.contingencies(), "END", ""]), encoding="ascii", newline="\n")


class _Records:
    """The records of a case, with the numbers and IDs by which the two files name its parts."""

    def __init__(self, flow: PowerFlowCase, diagnostics: Diagnostics) -> None:
        case, self.flow, self.diagnostics = flow.case, flow, diagnostics
        for line in case.dc_lines:
            held = "" if line.min_mw == line.max_mw else ", at the flow nearest to 0"
            diagnostics.note(f"DC lines are part of the load at their ends{held}", line.name)
        self.case = with_dc_lines_as_load(case)
        self.number = numbered(case.bus_index, MOST_BUS, "Buses", diagnostics)
        self.area = numbered((bus.zone for bus in case.buses), MOST_AREA, "Zones", diagnostics)
        self.machine = _ids({unit.name: (unit.bus,) for unit in case.units}, "units")
        ends = {line.name: tuple(sorted((line.from_bus, line.to_bus))) for line in case.lines}
        self.circuit = _ids(ends, "lines")

    def by_section(self) -> dict[str, list[str]]:
        case, is_transformer = self.case, self.flow.is_transformer
        names = fitted(case.bus_index, _plain, "bus", self.diagnostics, NAME_WIDTH)
        zones = fitted(filter(None, self.area), _plain, "zone", self.diagnostics, NAME_WIDTH)
        generating = {unit.bus for unit in case.units if unit.in_service}
        return {
            "bus": [self._bus(bus, names[bus.name], bus.name in generating) for bus in case.buses],
            "load": [self._load(bus) for bus in case.buses if bus.load_mw or bus.load_mvar],
            "fixed shunt": [
                _record(self.number[bus], "1", 1, mva.real, mva.imag) for bus, mva in self._shunts() if mva
            ],
            "generator": [self._generator(unit) for unit in case.units],
            "branch": [self._branch(line) for line in case.lines if not is_transformer(line)],
            "transformer": [self._transformer(line) for line in case.lines if is_transformer(line)],
            "area": [
                _record(number, 0, 0, 10, zones.get(zone, ""), name=zone)
                for zone, number in self.area.items()
            ],
        }

    def contingencies(self) -> Iterator[str]:
        """The lines of the .con file. An outage takes only what is in service."""
        case, events = self.case, {}
        for outage in case.outages:
            lines = (case.lines[case.line_index[name]] for name in outage.lines)
            units = (case.units[case.unit_index[name]] for name in outage.units)
            taken = [self._opening(line) for line in lines if line.in_service]
            if outage.dc_lines:
                self.diagnostics.note("Outages that take a DC line are left out", outage.name)
            elif taken := taken + [self._removal(unit) for unit in units if unit.in_service]:
                events[outage.name] = taken
            else:
                self.diagnostics.note("Outages of nothing in service are left out", outage.name)
        if not events:
            self.diagnostics.note("There are no outages to list, so the .con file has none")
        labels = fitted(events, _plain, "outage", self.diagnostics, LABEL_WIDTH)
        for name, taken in events.items():
            if labels[name] != name:
                yield f"COM {in_comment(name)}"
            yield from (f"CONTINGENCY '{labels[name]}'", *taken, "END")

    def _opening(self, line: Line) -> str:
        from_bus, to_bus, circuit = (
            self.number[line.from_bus],
            self.number[line.to_bus],
            self.circuit[line.name],
        )
        return f"  OPEN BRANCH FROM BUS {from_bus} TO BUS {to_bus} CIRCUIT {circuit}"

    def _removal(self, unit: Unit) -> str:
        return f"  REMOVE MACHINE {self.machine[unit.name]} FROM BUS {self.number[unit.bus]}"

    def _bus(self, bus: Bus, name: str, is_generating: bool) -> str:
        kind = self.flow.bus_type[bus.name]
        # PSS/E runs no machine at a load bus. A machine with equal reactive limits holds no voltage.
        head = self.number[bus.name], name, bus.base_kv, PV if kind == PQ and is_generating else kind
        limits_pu = min(bus.max_voltage_pu, NOT_GIVEN), bus.min_voltage_pu
        state = self.area[bus.zone], 1, 1, *self.flow.voltage(bus), *limits_pu, *limits_pu
        return _record(*head, *state, name=bus.name if name != bus.name else "")

    def _load(self, bus: Bus) -> str:
        power = at(bus.load_mw, 0), at(bus.load_mvar, 0)
        return _record(self.number[bus.name], "1", 1, self.area[bus.zone], 1, *power, 0, 0, 0, 0, 1, 1, 0)

    def _shunts(self) -> Iterator[tuple[str, complex]]:
        """Each bus's shunt in MVA. A transformer's record has no charging, so its two halves are here."""
        case = self.case
        shunts = {bus.name: complex(bus.shunt_mw, bus.shunt_mvar) for bus in case.buses}
        for line in case.lines:
            if line.charging_pu and line.in_service and self.flow.is_transformer(line):
                self.diagnostics.note("The charging of transformers is in their buses' shunts", line.name)
                half_mva = 0.5j * line.charging_pu * case.base_mva
                shunts[line.from_bus] += half_mva / line.tap**2
                shunts[line.to_bus] += half_mva
        yield from shunts.items()

    def _generator(self, unit: Unit) -> str:
        mva, (least_mvar, most_mvar) = self.flow.output(unit), self.flow.mvar_limits(unit)
        return _record(
            *(self.number[unit.bus], self.machine[unit.name], mva.real, mva.imag),
            *(min(most_mvar, NOT_GIVEN), max(least_mvar, -NOT_GIVEN)),
            *(self.flow.voltage(self.flow.bus(unit.bus))[0], 0, self.case.base_mva, 0, 1, 0, 0, 1),
            *(at(unit.in_service, 0), 100, at(unit.max_mw, 0), at(unit.min_mw, 0), 1, 1),
            name=unit.name,
        )

    def _branch(self, line: Line) -> str:
        return _record(
            *(self.number[line.from_bus], self.number[line.to_bus], self.circuit[line.name]),
            *(line.resistance_pu, line.reactance_pu, line.charging_pu, *rates_mw(line)),
            *(0, 0, 0, 0, at(line.in_service, 0), 1, 0, 1, 1),
            name=line.name,
        )

    def _transformer(self, line: Line) -> str:
        """Four lines, in per unit of the buses and the system (CW, CZ and CM of 1), with no control."""
        head = self.number[line.from_bus], self.number[line.to_bus], 0, self.circuit[line.name]
        control = 0, 0, 1.1, 0.9, 1.1, 0.9, 33, 0, 0, 0, 0
        rows = (
            _record(*head, 1, 1, 1, 0, 0, 2, "", at(line.in_service, 0), 1, 1, name=line.name),
            _record(line.resistance_pu, line.reactance_pu, self.case.base_mva),
            _record(line.tap, 0, at(line.shift_deg, 0), *rates_mw(line), *control),
            _record(1, 0),
        )
        return "\n".join(rows)


def _record(*fields: float | str, name: str = "") -> str:
    """A line of fields, with the part's full name as its comment."""
    text = ", ".join(f"'{field}'" if isinstance(field, str) else number_text(field) for field in fields)
    return f"{text} / {in_comment(name)}" if name else text


def _plain(name: str) -> str:
    """A name in ASCII, without accents, a leading minus, or the marks that end a field or begin a comment."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    return re.sub(r"""^\s*-|['",/!@]|[^ -~]""", "_", letters)


def _ids(buses: Mapping[str, tuple[str, ...]], plural: str) -> dict[str, str]:
    """An ID for each part, unique among those at the same buses. A name from a RAW file keeps its ID."""
    ids: dict[str, str] = {}
    taken: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for name, place in buses.items():
        if (own := _NAME_WITH_ID.fullmatch(name)) and own[1] not in taken[place]:
            ids[name] = own[1]
            taken[place].add(own[1])
    for name, place in buses.items():
        if name not in ids:
            ids[name] = next((each for each in IDS if each not in taken[place]), "")
            if not ids[name]:
                raise InputError(
                    f"a RAW file has IDs for {len(IDS):,} {plural} at bus {' and '.join(place)}, "
                    "and the case has more; write .m or .nc"
                )
            taken[place].add(ids[name])
    return ids

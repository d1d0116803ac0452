"""PSS/E's contingency description files (.con), as far as they open branches and remove machines."""

import re
from collections import defaultdict
from itertools import permutations

from ruc.case import Case, Outage
from ruc.formats.diagnostics import Diagnostics, Fault

_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|(/.*)|([^\s'"/]+)""")
_BEGINNING = re.compile(
    r"^[ \t]*(contingency[ \t]+[^\s,;]|(single|double)[ \t]+\w+[ \t]+(in|from)\b)", re.I | re.M
)
_VERB = r"(?:OPEN|TRIP|DISCONNECT|REMOVE)"
_BRANCH = re.compile(
    rf"{_VERB} (?:BRANCH|LINE|THREEWINDING) (?:FROM|AT) BUS (\S+) TO BUS (\S+)(?: TO BUS (\S+))?"
    r"(?: (?:CIRCUIT|CKT) (\S+))?"
)
_MACHINE = re.compile(rf"{_VERB} (?:MACHINE|UNIT) (\S+) (?:FROM|AT) BUS (\S+)")


def is_contingency_file(text: str) -> bool:
    return bool(_BEGINNING.search(text))


def outages_in_contingency_file(case: Case, text: str, diagnostics: Diagnostics) -> tuple[Outage, ...]:
    """An outage for each block. What is out of service in the case is passed over, with a note."""
    equipment, outages = _Equipment(case), []
    name = begun = ""
    lines: dict[str, None] = {}
    units: dict[str, None] = {}
    for number, row in enumerate(text.split("\n"), start=1):
        words = [
            (found[1] or found[2] or found[4] or "").strip() for found in _WORD.finditer(row) if not found[3]
        ]
        if not words or (keyword := words[0].upper()) == "COM" or keyword.startswith(("@!", "#")):
            continue
        with diagnostics.at(f"line {number}"):
            if keyword == "CONTINGENCY":
                unended, name, begun, lines, units = name, " ".join(words[1:]), f"line {number}", {}, {}
                if unended or not name:
                    raise Fault(
                        f"contingency {unended} has no END before this one" if unended else "it has no name"
                    )
            elif keyword == "END":
                if name and (lines or units):
                    place = f"{diagnostics.source}, {begun}, outage {name}"
                    outages.append(Outage(name=name, place=place, lines=tuple(lines), units=tuple(units)))
                elif name:
                    diagnostics.note(f"{diagnostics.source} has outages of nothing in service", name)
                name = ""
            else:
                more_lines, more_units = equipment.taken_by(words, bool(name))
                lines |= dict.fromkeys(more_lines)
                units |= dict.fromkeys(more_units)
                if not (more_lines or more_units):
                    diagnostics.note(
                        f"{diagnostics.source} names equipment that is not in service", f"line {number}"
                    )
    if name:
        diagnostics.fault(begun, f"contingency {name} has no END; is the file cut short?")
    diagnostics.stop_if_faulty()
    return tuple(outages)


def _refuse_twins(name: str, names: dict[str, str]) -> None:
    if name in names and f"{name}_2" in names:
        raise Fault(
            f"both {names[name]} and {names[f'{name}_2']} have this ID; give each its own in the case"
        )


class _Equipment:
    """A RAW file's names hold its circuit and machine IDs. In any other case, ID 2 is the second there."""

    def __init__(self, case: Case) -> None:
        self._buses = {name.upper(): name for name in case.bus_index}
        self._lines, self._units = (
            {part.name.upper(): part.name for part in parts} for parts in (case.lines, case.units)
        )
        self._unnamed: dict[frozenset[str], list[str]] = defaultdict(list)
        for line in case.lines:
            if not line.name.startswith(f"{line.from_bus}_{line.to_bus}_"):
                self._unnamed[frozenset((line.from_bus, line.to_bus))].append(line.name)
        for unit in case.units:
            if not unit.name.startswith(f"{unit.bus}_") or unit.name.count("_") > 1:
                self._unnamed[frozenset([unit.bus])].append(unit.name)

    def taken_by(self, words: list[str], is_inside: bool) -> tuple[list[str], list[str]]:
        """The lines and the units."""
        event = " ".join(words).upper()
        if words[0].upper() in ("SINGLE", "DOUBLE"):
            raise Fault("outages of a whole subsystem are not read; list them, or give --security n-1 or all")
        if not is_inside:
            raise Fault(f"`{event[:60]}` is in no CONTINGENCY block")
        if branch := _BRANCH.fullmatch(event):
            *buses, circuit = branch.groups()
            return self._branch([self._bus(bus) for bus in buses if bus], circuit or "1"), []
        if machine := _MACHINE.fullmatch(event):
            bus = self._bus(machine[2])
            _refuse_twins(stem := f"{bus}_{machine[1]}".upper(), self._units)
            named = self._units.get(stem)
            return [], [named] if named else self._counted([bus], machine[1])
        raise Fault(f"`{event[:60]}` is not read; an outage can only open branches and remove machines")

    def _bus(self, name: str) -> str:
        if name not in self._buses:
            raise Fault(f"bus {name} is not in the case")
        return self._buses[name]

    def _branch(self, buses: list[str], circuit: str) -> list[str]:
        for ends in permutations(buses):
            stem = "_".join([*ends, circuit]).upper()
            _refuse_twins(stem, self._lines)
            names = [stem] if len(buses) == 2 else [f"{stem}_W{winding}" for winding in (1, 2, 3)]
            if found := [self._lines[name] for name in names if name in self._lines]:
                # Two windings stop all flow, and the third keeps the star point from being an island.
                return found[: max(len(found) - 1, 1)]
        return self._counted(buses, circuit)

    def _counted(self, buses: list[str], number: str) -> list[str]:
        there = self._unnamed.get(frozenset(buses), [])
        if there and not number.isdigit():
            raise Fault(
                f"the case has no IDs such as {number}; number those at bus {' and '.join(buses)} from 1"
            )
        return there[int(number) - 1 : int(number)] if there else []

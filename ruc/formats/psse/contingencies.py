"""PSS/E's contingency description files (.con), as far as they open branches and remove machines."""

import re
from collections import defaultdict
from itertools import islice, permutations

from ruc.case import Case, Outage
from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.formats.files.source import MOST_OUTAGES, check_list_size

MOST_LINES = 1_000_000

_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|((?:/|@?!).*)|([^\s'"/!]+)""")
_BEGINNING = re.compile(
    r"^[ \t]*(contingency[ \t]+[^\s,;]|(single|double)[ \t]+\w+[ \t]+(in|from)\b)", re.I | re.M
)
_BLOCK = re.compile(r"^[ \t]*contingency\b", re.I | re.M)
_VERB = r"(?:OPEN|TRIP|DISCONNECT|REMOVE)"
_BUS = r"(?:BUS )?(\S+)"
_BRANCH = re.compile(
    rf"{_VERB} (BRANCH|LINE|THREEWINDING) (?:FROM|AT) {_BUS} TO {_BUS}(?: TO {_BUS})?"
    r"(?: (?:CIRCUITS?|CKT) (\S+))?"
)
_MACHINE = re.compile(rf"{_VERB} (?:MACHINE|UNIT) (\S+) (?:FROM|AT) {_BUS}")


def is_contingency_file(text: str) -> bool:
    return bool(_BEGINNING.search(text))


def outages_in_contingency_file(case: Case, text: str, diagnostics: Diagnostics) -> tuple[Outage, ...]:
    """An outage for each block. Equipment that is out of service is left out, with a note."""
    blocks = sum(1 for _ in islice(_BLOCK.finditer(text), MOST_OUTAGES + 1))
    check_list_size(diagnostics.source, blocks, "outages")
    check_list_size(diagnostics.source, text.count("\n"), "lines", MOST_LINES)
    equipment, outages = _Equipment(case), []
    name = begun = ""
    lines: dict[str, None] = {}
    units: dict[str, None] = {}
    for number, row in enumerate(text.split("\n"), start=1):
        words = [
            (found[1] or found[2] or found[4] or "").strip() for found in _WORD.finditer(row) if not found[3]
        ]
        if not words or (keyword := words[0].upper()) in ("COM", "BUSNUMBERS") or keyword.startswith("#"):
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
    """A case's lines and units by ID. A RAW file's names hold their IDs; elsewhere, ID 2 is the second."""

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
        """The lines and the units that one event of a contingency takes out."""
        event = " ".join(words).upper()
        if words[0].upper() in ("SINGLE", "DOUBLE"):
            raise Fault("outages of a whole subsystem are not read; list them, or give --security n-1 or all")
        if event in ("BUSNAMES", "BRANCHNAMES"):
            raise Fault("equipment is read by bus numbers, not by names; write the file with BUSNUMBERS")
        if not is_inside:
            raise Fault(f"`{event[:60]}` is in no CONTINGENCY block")
        if branch := _BRANCH.fullmatch(event):
            kind, *ends, circuit = branch.groups(default="")
            buses = [self._bus(bus) for bus in ends if bus]
            return self._branch(buses, circuit or "1", one_winding=kind == "THREEWINDING"), []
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

    def _branch(self, buses: list[str], circuit: str, one_winding: bool) -> list[str]:
        """The lines of a branch between buses. With ``one_winding``, only the winding at the first bus."""
        if one_winding and len(buses) < 3:
            raise Fault("THREEWINDING needs the transformer's three buses, that of the winding first")
        for ends in permutations(buses):
            stem = "_".join([*ends, circuit]).upper()
            _refuse_twins(stem, self._lines)
            names = [stem] if len(buses) == 2 else [f"{stem}_W{winding}" for winding in (1, 2, 3)]
            if found := [self._lines[name] for name in names if name in self._lines]:
                if one_winding:
                    return [name for name in found if name.upper() == names[ends.index(buses[0])]]
                # Two windings stop all flow, and the third keeps the star point from being an island.
                return found[: max(len(found) - 1, 1)]
        if circuit.startswith("&"):
            raise Fault(f"{circuit} is a multi-section line, which the case has as its sections; name those")
        return self._counted(buses, circuit)

    def _counted(self, buses: list[str], number: str) -> list[str]:
        there = self._unnamed.get(frozenset(buses), [])
        if there and not number.isdigit():
            raise Fault(
                f"the case has no IDs such as {number}; number those at bus {' and '.join(buses)} from 1"
            )
        return there[int(number) - 1 : int(number)] if there else []

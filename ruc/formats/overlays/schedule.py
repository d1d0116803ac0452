"""A proposed schedule of switching, from a list of lines, a table of intervals or a table of operations."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ruc.case import Case, Split
from ruc.case.schedule import OPERATIONS, Schedule, Switches, kind_of_step
from ruc.case.substations import KINDS, LOAD, Element, describe, elements_by_bus
from ruc.case.validate.splits import arrangement_faults
from ruc.formats.diagnostics import Diagnostics, Fault
from ruc.formats.native.cells import column_key
from ruc.formats.native.reader import KIND_SPELLINGS
from ruc.formats.native.sheet.names import Names
from ruc.formats.native.sheet.table import Table
from ruc.formats.overlays import intervals
from ruc.formats.overlays.intervals import Calendar, Interval
from ruc.formats.overlays.tables import one_table
from ruc.formats.overlays.typed_lists import Typed, each_given, known_name
from ruc.runtime.errors import MOST_FAULTS_SHOWN, InputError, did_you_mean
from ruc.runtime.words import hours_in_words

NAMING = ("operation", "kind", "element", "line", "bus", "detail")
OPERATION_OF_KIND = {"line": "open", "bus": "split", "closing": "close"}
_ITEM = re.compile(r'(?:"(?:[^"]|"")*"|[^,;"])+')
_WITH_KIND = re.compile(rf"({'|'.join((*KINDS, *KIND_SPELLINGS))})\s+(.+)", re.IGNORECASE)


class Proposal(NamedTuple):
    """An action over an interval. Its kind is one of ``OPERATIONS``."""

    place: str
    kind: str
    name: str
    interval: Interval
    detail: str = ""
    """The elements on the second bar, the name of a split that the case lists, or text that ends in a tap."""
    outage: str = ""
    """The outage after which the action is taken, as a step of its remedy. Empty for a preventive action."""
    undoes: bool = False


class Setting(NamedTuple):
    line: str
    tap: int | None


def proposals_in_list(given: Typed) -> list[Proposal]:
    """The lines of ``--open``."""
    items = [item for text in each_given(given, "--open") for item in intervals.intervals_in_list(text)]
    if not items:
        raise InputError("--open names no line; write it as in C14,C28@17-24")
    return [Proposal(place, "line", name, interval) for place, name, interval in items]


def schedule_of(case: Case, source: str, proposals: list[Proposal]) -> Schedule:
    reader = _Reader(case, Diagnostics(source), (each.interval for each in proposals))
    reader.hold(proposals)
    return reader.finish()


def read_schedule(case: Case, path: Path, unread: Collection[str]) -> Schedule:
    """The schedule in a table. ``unread`` are the further columns of a result's tables."""
    found = Diagnostics(path.name)
    known = (*NAMING, "hour", "outage", "armed", "tap", *intervals.COLUMNS)
    table = one_table(path, ("schedule", "actions", "plan", "remedies"), known, found.faults, unread)
    if table.find("element", "line", "bus") is None:
        table.refuse("it needs a column element, line or bus, and hour or else first_hour and last_hour")
    found.stop_if_faulty()
    for note in table.notes:
        found.note(note)
    times, hours = intervals.intervals_in_table(table), table.texts(table.find("hour"))
    has_intervals = table.find("start", "end", "end_day") is not None
    if has_intervals and "line" in table.keys and "element" in table.keys:
        # In a result's actions.csv, it is the line that the action relieves.
        table = table.leave_out([table.keys.index("line")])
    if not has_intervals:
        times = [each._replace(start=hour, end=hour) for each, hour in zip(times, hours, strict=True)]
    reader = _Reader(case, found, times)
    # A result's actions.csv has an outage too, which is that of the limit that the action relieves.
    outages = table.texts(None if table.find("operation") is None else table.find("outage"))
    proposals = _proposals(case, table, times, outages, has_intervals)
    if table.find("operation") is not None and not has_intervals:
        reader.operate([each for each in proposals if not each.outage])
        proposals = [each for each in proposals if each.outage]
    reader.hold(proposals)
    return reader.finish()


def _proposals(
    case: Case, table: Table, times: list[Interval], outages: list[str], has_intervals: bool
) -> list[Proposal]:
    rows = zip(*(table.texts(table.find(key)) for key in NAMING), times, strict=True)
    proposals, moved = list[Proposal](), dict[tuple[str, Interval], int]()
    armed = table.texts(table.find("armed"))
    taps = table.texts(table.find("tap"))
    for row, (operation, kind, element, line, bus, detail, interval) in enumerate(rows):
        place, word = table.place(row), column_key(operation or kind).partition("_")[0]
        own, undoes = kind_of_step(case, OPERATION_OF_KIND.get(word, word), element or line)
        if outages[row] and armed[row] == "0":
            # The dispatch does not count on such a row of a result's remedies.csv.
            continue
        if bus and element and not operation:
            # As in a result's splits.csv, each row moves one element to the second bar.
            part = describe([(column_key(kind), element)]).strip()
            if (at := moved.setdefault((bus, interval), len(proposals))) < len(proposals):
                proposals[at] = proposals[at]._replace(detail=f"{proposals[at].detail}, {part}")
            else:
                proposals.append(Proposal(place, "split", bus, interval, part))
        elif line and bus:
            table.fault(row, None, "it names both a line and a bus; give each action a row")
        elif undoes and outages[row]:
            table.fault(row, None, f"a step after an outage must open or split, not {word}")
        elif undoes and has_intervals:
            table.fault(row, None, f"a row with a start or an end must open or split, not {word}")
        else:
            kind = own or word or ("split" if bus or (detail and not line) else "line")
            proposals.append(
                Proposal(
                    place, kind, element or line or bus, interval, detail or taps[row], outages[row], undoes
                )
            )
    return proposals


class _Reader:
    def __init__(self, case: Case, found: Diagnostics, times: Iterable[Interval]) -> None:
        self.case, self.found, self.calendar = case, found, Calendar(case, times)
        lines = dict.fromkeys(("line", "closing", "join", "tap"), Names(case.line_index))
        self.names = lines | {"split": Names(case.bus_index)}
        self.periods = [Switches() for _ in range(case.periods)]

    def finish(self) -> Schedule:
        self.found.stop_if_faulty()
        return Schedule(self.found.source, self.periods, self.found.notes)

    def hold(self, proposals: list[Proposal]) -> None:
        for proposal in proposals:
            with self.found.at(proposal.place):
                hours = self._hours(proposal)
                self._take(
                    self._action(proposal, hours), hours, proposal.outage and self._outage(proposal.outage)
                )

    def operate(self, proposals: list[Proposal]) -> None:
        """Play the operations in order of time, from the case's initial topology. Undoing comes first."""
        self.found.stop_if_faulty()
        case, steps = self.case, list[tuple[int, bool, int, Proposal]]()
        for proposal in proposals:
            with self.found.at(proposal.place):
                if proposal.interval.start == "":
                    raise Fault("an operation needs an hour; give the hour at whose start it is done")
                hours = self._hours(proposal._replace(interval=proposal.interval._replace(end="")))
                steps.append((hours[0], not proposal.undoes, len(steps), proposal))
        self.found.stop_if_faulty()
        for line in (line for line in case.lines if line.initial_open_h > 0):
            self._take(line.name, range(case.periods))
        for split in case.initial_splits:
            self._take(split, range(case.periods))
        for first, takes, _, proposal in sorted(steps):
            with self.found.at(proposal.place):
                if takes:
                    self._take(self._action(proposal, [first]), range(first, case.periods))
                else:
                    self._undo(proposal, first)

    def _hours(self, proposal: Proposal) -> list[int]:
        if not (hours := np.flatnonzero(self.calendar.periods_in(proposal.interval)).tolist()):
            raise Fault(f"its time is outside the hours of {self.case.name}; correct it, or give --day")
        return hours

    def _outage(self, given: str) -> str:
        if name := known_name(given, self._outages):
            return name
        hint = did_you_mean(given, self._outages.known) or "; check --security and --outages"
        raise Fault(f"{self.case.name} has no outage {given} to remedy{hint}")

    @cached_property
    def _outages(self) -> Names:
        return Names(outage.name for outage in self.case.outages)

    def _take(self, action: str | Split | Setting, hours: Iterable[int], outage: str = "") -> None:
        for hour in hours:
            period = (
                self.periods[hour].remedies.setdefault(outage, Switches()) if outage else self.periods[hour]
            )
            if isinstance(action, str):
                period.open_lines.add(action)
            elif isinstance(action, Setting):
                if period.settings.setdefault(*action) != action.tap:
                    raise Fault(
                        f"line {action.line} is at another tap in {self._when([hour])}; reset it first"
                    )
            elif set(period.splits.setdefault(action.bus, action).elements) != set(action.elements):
                raise Fault(
                    f"bus {action.bus} is split in another way in {self._when([hour])}; join it first"
                )

    def _undo(self, proposal: Proposal, first: int) -> None:
        name, kind = self._name(proposal, [first]), proposal.kind
        held = {"line": "open_lines", "split": "splits"}.get(kind, "settings")
        if name not in getattr(self.periods[first], held):
            states = {"line": "open", "split": "split", "tap": "at another tap"}
            state = f"{'bus' if kind == 'split' else 'line'} {name} is not {states.get(kind, 'closed')}"
            raise Fault(f"{state} before {self._when([first])}; add that operation, or remove this one")
        for period in self.periods[first:]:
            if kind == "line":
                period.open_lines.discard(name)
            else:
                getattr(period, held).pop(name)

    def _name(self, proposal: Proposal, hours: list[int]) -> str:
        if proposal.kind not in self.names:
            raise Fault(f"{proposal.kind} is not known; write line or split, or open, close, split or join")
        noun, names = "bus" if proposal.kind == "split" else "line", self.names[proposal.kind]
        if not proposal.name:
            raise Fault(f"it names no {noun}; name one, or remove it")
        if name := known_name(proposal.name, names):
            return name
        hint = did_you_mean(proposal.name, names.known) if len(self.found.faults) < MOST_FAULTS_SHOWN else ""
        raise Fault(
            f"{self.case.name} has no {noun} {proposal.name} to {OPERATIONS[proposal.kind][0]} in "
            f"{self._when(hours)}" + (hint or f"; 'ruc convert' writes a table with each {noun}")
        )

    def _action(self, proposal: Proposal, hours: list[int]) -> str | Split | Setting:
        name = self._name(proposal, hours)
        if proposal.kind == "line":
            return name
        if proposal.kind != "split":
            return Setting(name, self._tap(name, proposal.detail) if proposal.kind == "tap" else None)
        for split in self.case.splits:
            if split.bus == name and proposal.detail in (
                split.name,
                f"{split.name}: {describe(split.elements)}",
            ):
                return split
        if not proposal.detail:
            example = describe([each for each in self._elements[name] if each[0] == "line"][:2])
            raise Fault(
                f"the split of bus {name} needs a detail: the elements on its second bar, as in {example}"
            )
        items = filter(None, map(str.strip, _ITEM.findall(proposal.detail)))
        split = Split(name=name, bus=name, elements=tuple(self._element(name, item) for item in items))
        for fault in arrangement_faults(split, self._elements[name]):
            raise Fault(f"in {self._when(hours)}, {fault}")
        return split

    def _tap(self, line: str, detail: str) -> int:
        positions = {str(position): position for position in self.case.taps_of.get(line, ())}
        if (given := detail.rpartition(" ")[2].removesuffix(".0")) not in positions:
            known = (
                f"one of {min(positions.values())} to {max(positions.values())}"
                if positions
                else "a phase shifter"
            )
            raise Fault(f"line {line} has no tap {given or 'given'}; give {known}")
        return positions[given]

    @cached_property
    def _elements(self) -> dict[str, list[Element]]:
        return elements_by_bus(self.case)

    def _element(self, bus: str, item: str) -> Element:
        """An element as in ``line C8``. Its kind may be left out where its name tells."""
        if item.casefold() == LOAD:
            return LOAD, bus
        marked = _WITH_KIND.fullmatch(item)
        kind, name = (
            (KIND_SPELLINGS.get(marked[1].casefold(), marked[1].casefold()), marked[2])
            if marked
            else ("", item)
        )
        name = name[1:-1].replace('""', '"') if name.startswith('"') else name
        there = [each for each in self._elements[bus] if each[0] == kind or not (kind or each[0] == LOAD)]
        name = known_name(name, Names(own for _, own in there)) or name
        if len(matches := [each for each in there if each[1] == name]) > 1:
            raise Fault(f"bus {bus} has {describe(matches)}; write the kind before the name")
        return matches[0] if matches else (kind or "line", name)

    def _when(self, hours: list[int]) -> str:
        return hours_in_words([hour + 1 for hour in hours], self.case.period_min, "-")

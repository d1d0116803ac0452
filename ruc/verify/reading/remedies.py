"""The table ``remedies``, as one ``Remedy`` for each hour and outage."""

from dataclasses import dataclass, field

import numpy as np

from ruc.case import Case
from ruc.case.schedule import OPERATIONS
from ruc.case.substations import elements_by_bus
from ruc.schema.columns import NO_REMEDY, REMEDIES, REMEDY_STATUSES, SHUNT_OFF, TEXT_COLUMNS
from ruc.verify.reading.bars import Arrangement, second_bar
from ruc.verify.reading.rows import Table
from ruc.verify.reading.settings import Settings, kind_of

FIGURES = [column for column in REMEDIES if column not in {*TEXT_COLUMNS, "hour", "step", "armed"}]
SETTINGS = ("close", "join", "tap")
SAME_IN_EACH_STEP = ["relieves", "status", "armed", "model", "before_pct", "after_pct", "highest_pct"]


@dataclass(frozen=True, eq=False)
class Remedy:
    period: int
    outage: int
    is_armed: bool = True
    """Whether the dispatch counts on it."""
    row: int = -1
    """Its first row in the table."""
    lines: list[int] = field(default_factory=list)
    splits: dict[str, Arrangement] = field(default_factory=dict)
    shunts: list[int] = field(default_factory=list)
    settings: Settings = field(default_factory=dict)

    @property
    def steps(self) -> int:
        return len(self.lines) + len(self.splits) + len(self.shunts) + len(self.settings)

    @property
    def waiting(self) -> "Remedy":
        """The same outage, before any step."""
        return Remedy(self.period, self.outage, self.is_armed, self.row)


def read_remedies(case: Case, table: Table) -> list[Remedy]:
    table.find("operation", ("open", "split", SHUNT_OFF, "", *SETTINGS))
    operation = table.cells("operation")
    is_setting = np.isin(operation, SETTINGS)
    period, outage = (
        table.find("hour", range(1, case.periods + 1)),
        table.find("outage", [each.name for each in case.outages]),
    )
    line = table.find("element", list(case.line_index), where=(operation == "open") | is_setting)
    bus = table.find("element", list(case.bus_index), where=np.isin(operation, ("split", SHUNT_OFF)))
    status, armed = table.find("status", REMEDY_STATUSES), table.find("armed", (0, 1))
    table.find("model", ("DC", "AC"))
    step = table.numbers(["hour"], dict.fromkeys(FIGURES, np.array(True)))["step"]
    if table.faults:
        return []
    by_outage = table.frame.groupby(["hour", "outage"], sort=False)
    has_none = status == REMEDY_STATUSES.index(NO_REMEDY)
    table.rows.equal("step", step, (by_outage.cumcount().to_numpy() + 1) * ~has_none, 0)
    table.rows.forbid(
        has_none != (operation == ""), "the status none and an empty operation must come together"
    )
    table.forbid_repeats("hour", "outage", "operation", "element")
    kinds = by_outage[SAME_IN_EACH_STEP].transform("nunique", dropna=False).to_numpy(dtype=float)
    table.rows.forbid((kinds > 1).any(axis=1), "differs from the other steps of its remedy")

    found: dict[tuple[int, int], Remedy] = {}
    at_bus, unknown = elements_by_bus(case) if "split" in operation else {}, np.zeros(len(step), dtype=bool)
    for row, (name, detail) in enumerate(zip(table.cells("element"), table.cells("detail"), strict=True)):
        key = int(period[row]), int(outage[row])
        remedy = found.setdefault(key, Remedy(*key, armed[row] == 1, row))
        if operation[row] == "open":
            remedy.lines.append(int(line[row]))
        elif operation[row] == "split":
            remedy.splits[name] = second_bar(case, name, str(detail), at_bus[name])
            unknown[row] = not remedy.splits[name]
        elif operation[row] == SHUNT_OFF:
            remedy.shunts.append(int(bus[row]))
        elif is_setting[row]:
            taps = {str(position): tap for position, tap in case.taps_of.get(name, {}).items()}
            tap = taps.get(str(detail).rpartition(" ")[2]) if operation[row] == "tap" else None
            remedy.settings[int(line[row])] = tap
            unknown[row] = OPERATIONS[kind_of(case.lines[line[row]], tap)][0] != operation[row]
    table.rows.forbid(unknown & (operation == "split"), "the bus has no such arrangement")
    table.rows.forbid(unknown & is_setting, "the line has no such tap, or takes another operation")
    return list(found.values())

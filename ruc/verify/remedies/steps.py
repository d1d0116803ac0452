"""The check of a remedy's steps: they are allowed, they cut nothing off, and their angles stay in reach."""

import numpy as np

from ruc.verify import tolerances
from ruc.verify.faults import Scope
from ruc.verify.network.settings import against_settings
from ruc.verify.network.splits import has_lines_enough
from ruc.verify.reading.record import Record
from ruc.verify.reading.remedies import Remedy
from ruc.verify.remedies.states import SWITCHED, State


def is_possible(state: State) -> bool:
    """Whether the state exists at all. If not, that is a fault, and its flows mean nothing."""
    record, remedy = state.stage.record, state.remedy
    # A snapshot's outage may split the network, if it is judged in AC.
    may_split = bool(state.lost) and not (remedy.is_armed or is_in_dc(record, remedy))
    faults = [
        *["that outage is not enforced in that hour"]
        * (remedy.outage not in state.before.outages.enforced and not may_split),
        *(
            f"line {record.case.lines[line].name} is set already"
            for line in remedy.settings
            if line in record.settings[remedy.period]
        ),
        *(
            f"line {record.case.lines[line].name} is open already"
            for line in remedy.lines
            if not state.before.closed[line] or line in state.lost
        ),
        *(
            f"bus {bus} is split already"
            for bus in remedy.splits
            if bus in record.bars.by_period[remedy.period]
        ),
    ]
    waiting = State(state.stage, remedy.waiting).network if may_split else state.before
    if not faults and state.network.islands > waiting.islands:
        cut = np.setdiff1d(state.network.reference, waiting.reference)[0]
        faults.append(
            f"it cuts off bus {[*record.bar_names, *(f'{bus}, bar 2' for bus in remedy.splits)][cut]}"
        )
    for fault in faults:
        record.faults.add(f"{state.place}: {fault}")
    return not faults


def is_in_dc(record: Record, remedy: Remedy) -> bool:
    """Whether a remedy's figures are those of the DC model."""
    assert record.remedy_table
    return bool(remedy.is_armed or record.remedy_table.frame.model.iloc[remedy.row] == "DC")


def check_options(state: State) -> None:
    record, remedy = state.stage.record, state.remedy
    scope = Scope(
        record.faults, (1,), lambda _: state.place, remedy.is_armed and record.rejected[remedy.period]
    )
    scope.at_most("the number of steps", remedy.steps, "corrective", record.options["corrective"], 0)
    for name, why in (
        *_against_lines(record, remedy),
        *_against_buses(record, remedy),
        *against_settings(record, remedy.period, remedy.settings),
    ):
        scope.forbid(True, f"{{}} {why}", name)


def _against_lines(record: Record, remedy: Remedy) -> list[tuple[str, str]]:
    options = record.options
    return [
        (f"line {line.name}", why)
        for line in (record.case.lines[at] for at in remedy.lines)
        for why, is_wrong in {
            "opens, but the option actions has no lines": "lines" not in record.actions,
            "opens but is not switchable": not line.switchable,
            "opens but is in keep_closed": line.name in options["keep_closed"],
            "opens but is not in the switchable option": options["switchable"] is not None
            and line.name not in options["switchable"],
        }.items()
        if is_wrong
    ]


def _against_buses(record: Record, remedy: Remedy) -> list[tuple[str, str]]:
    case, splittable = record.case, record.options.get("splittable")
    listed = {(split.bus, frozenset(split.elements)) for split in case.splits}
    splits = [
        (f"bus {bus}", why)
        for bus, moved in remedy.splits.items()
        for why, is_wrong in {
            "splits, but the option actions has no splits": "splits" not in record.actions,
            "splits but is not in the splittable option": splittable is not None and bus not in splittable,
            "splits in a way that the case's splits do not list": listed and (bus, moved) not in listed,
            "splits with too few lines in service on one bar": not has_lines_enough(
                record, remedy.period, bus, moved
            ),
        }.items()
        if is_wrong
    ]
    shunts = [
        (f"bus {bus.name}", why)
        for bus in (case.buses[at] for at in remedy.shunts)
        for why, is_wrong in {
            "has its shunt switched, but the option actions has no shunts": "shunts" not in record.actions,
            "has no shunt to switch off": not bus.shunt_mvar,
        }.items()
        if is_wrong
    ]
    return splits + shunts


def open_branches(state: State) -> dict[tuple[str, str], int]:
    """The open lines and couplers, by the ``kind`` and the ``line`` that ``constraints`` gives them."""
    record, case, remedy = state.stage.record, state.stage.case, state.remedy
    lines = [*np.flatnonzero(record.opened[SWITCHED, remedy.period]).tolist(), *remedy.lines]
    couplers = enumerate([*record.bars.names, *remedy.splits], start=len(case.lines))
    return {("open_angle", case.lines[line].name): line for line in lines} | {
        ("split_angle", bus): coupler for coupler, bus in couplers if not state.network.closed[coupler]
    }


def check_angles(state: State) -> None:
    record, branches = state.stage.record, open_branches(state)
    at = list(branches.values())
    susceptance = np.abs(state.network.wiring.susceptance[at])
    names = [f"{'line' if kind == 'open_angle' else 'bus'} {name}" for kind, name in branches]
    angle_deg = np.degrees(np.abs(state.flow_mw[at]) / susceptance)
    tolerance = np.degrees(tolerances.ANGLE_RAD + record.tolerance_mw / susceptance)
    state.about(names).at_most(
        "the angle while open", angle_deg, "max_angle", record.options["max_angle"], tolerance
    )

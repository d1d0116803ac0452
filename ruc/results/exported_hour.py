"""One hour of a result as a power flow's case, with its switching done and its dispatch as set-points."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ruc.case import Case, Line
from ruc.case.node_breaker import with_second_bars
from ruc.case.power_flow_case import PowerFlowCase, nearest_output, one_hour, with_load_added
from ruc.formats.diagnostics import Diagnostics
from ruc.runtime.words import period_word
from ruc.schema.contents import ResultTables
from ruc.schema.operations import line_settings
from ruc.schema.remedies import armed_remedies
from ruc.schema.splits import splits_by_hour

LEAST_NOTED_MVA = 0.005


def power_flow_case(
    result: ResultTables, stage: str, hour: int, diagnostics: Diagnostics, has_switches: bool = False
) -> PowerFlowCase:
    """An hour of a stage, counted from 1, with its AC solution or, if it has none, its DC dispatch.

    ``has_switches`` says that the file will show the switching by the positions of its switches.
    """
    is_switched = stage == "switched"
    splits = splits_by_hour(result).get(hour, []) if is_switched else []
    case, second_bars = with_second_bars(one_hour(result.case, hour), splits)
    tables = _Hour(result, stage, hour, second_bars)
    opened = list(result.switching.line[result.switching.hour == hour]) if is_switched else []
    title = f"{period_word(case.period_min)} {hour} ({stage}) of {case.name}"
    _note_state(tables, diagnostics)
    settings = line_settings(result)
    case = _with_settings(case, settings[(settings.hour == hour) & is_switched])
    shifts_deg = {row.line: row.shift_deg for row in tables.rows("shifters")}
    case = replace(case, lines=tuple(_with_shift(line, shifts_deg.get(line.name)) for line in case.lines))
    if opened and not has_switches:
        diagnostics.note("Open lines are out of service", *opened)
    if second_bars and not has_switches:
        diagnostics.note("Second bars are buses", *map(repr, second_bars.values()))
    armed = armed_remedies(result)
    if is_switched and len(outages := armed.outage[armed.hour == hour].unique()):
        diagnostics.note("The dispatch counts on remedies, which the file lacks, for outages", *outages)

    drawn_mva = []
    for kind, name, row, mva in _fixed_loads(tables):
        drawn_mva.append((tables.bar(row), mva))
        if abs(mva) >= LEAST_NOTED_MVA:
            amount = f"{mva.real:+,.2f} MW" if mva.real else f"{mva.imag:+,.2f} MVAr"
            diagnostics.note(f"The load is adjusted for {kind}", f"{name} ({amount})")
    running = {row.generator: row for row in tables.rows("dispatch") if row.on}
    sent_mw = {row.line: row.flow_mw for row in tables.rows("dc_flows")}
    case = replace(
        with_load_added(case, drawn_mva),
        lines=tuple(replace(line, in_service=False) if line.name in opened else line for line in case.lines),
        units=tuple(replace(unit, in_service=unit.name in running) for unit in case.units),
        dc_lines=tuple(replace(dc, min_mw=sent_mw[dc.name], max_mw=sent_mw[dc.name]) for dc in case.dc_lines),
        storage=(),
        bids=(),
    )
    output_mva = {
        name: nearest_output(
            case.units[case.unit_index[name]], row.output_mw, getattr(row, "output_mvar", 0.0)
        )
        for name, row in running.items()
    }
    voltages = {
        tables.bar(row): (row.voltage_pu, row.angle_deg) for row in tables.buses if row.voltage_pu > 0
    }
    return PowerFlowCase(case, title, output_mva, voltages)


def _with_shift(line: Line, shift_deg: float | None) -> Line:
    """A phase shifter, held where the dispatch put it."""
    return (
        line
        if shift_deg is None
        else replace(line, shift_deg=shift_deg, min_shift_deg=None, max_shift_deg=None)
    )


def _with_settings(case: Case, rows: pd.DataFrame) -> Case:
    """The case with the closings and the taps of some rows of ``line_settings``."""
    lines = list(case.lines)
    for row in rows.itertuples():
        changes: dict[str, Any] = {"in_service": True}
        if row.kind == "tap":
            tap = case.taps_of[row.line][int(row.tap)]
            changes = {
                name: getattr(tap, name) for name in ("shift_deg", "reactance_pu", "resistance_pu", "tap")
            }
        lines[case.line_index[row.line]] = replace(lines[case.line_index[row.line]], **changes)
    return replace(case, lines=tuple(lines))


class _Hour:
    """The rows of one stage and hour, from the AC tables where they have that hour."""

    def __init__(self, result: ResultTables, stage: str, hour: int, second_bars: dict[str, str]) -> None:
        self.tables, self.stage, self.hour, self.second_bars = result.tables, stage, hour, second_bars
        self.buses = self._of_hour("ac_buses")

    def rows(self, table: str) -> list[Any]:
        return self._of_hour(f"ac_{table}" if self.buses else table)

    def bar(self, row: Any) -> str:
        """The bus of the power flow that a row is about."""
        return self.second_bars[row.bus] if getattr(row, "bar", 1) == 2 else row.bus

    def _of_hour(self, name: str) -> list[Any]:
        if (table := self.tables.get(name)) is None:
            return []
        return list(table[(table.stage == self.stage) & (table.hour == self.hour)].itertuples())


def _note_state(tables: _Hour, diagnostics: Diagnostics) -> None:
    if not tables.buses:
        cause = "The hour's AC OPF failed" if "ac_buses" in tables.tables else "The result has no voltages"
        diagnostics.note(f"{cause}, so the file has the DC dispatch, for which AC may have no solution")
    elif "output_mvar" not in tables.tables["ac_dispatch"]:
        diagnostics.note("The plan has no MVAr by unit. A power flow finds them from the voltages")


def _fixed_loads(tables: _Hour) -> Iterator[tuple[str, str, Any, complex]]:
    """The power that is no load, running unit or DC line: its kind, its name, its row, and the MVA drawn."""
    for row in tables.rows("storage"):
        yield "the net charging of storage", row.storage, row, row.charge_mw - row.discharge_mw
    for row in tables.rows("bids"):
        yield "the bids served", row.bid, row, row.served_mw
    for row in tables.rows("dispatch"):
        if not row.on:
            yield "the output of units that are starting or stopping", row.generator, row, -row.output_mw
    for row in tables.rows("imbalance"):
        yield "the load that is shed", f"bus {tables.bar(row)}", row, -row.unserved_mw
        yield "the surplus", f"bus {tables.bar(row)}", row, row.surplus_mw
    for row in tables.rows("losses"):
        yield "the DC model's losses", f"bus {tables.bar(row)}", row, row.loss_mw
    for row in tables.buses:
        kind = "the reactive support that the OPF assumed, and that no unit gives"
        yield kind, f"bus {tables.bar(row)}", row, -1j * row.support_mvar

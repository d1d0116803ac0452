"""The user's own grid as XIIDM, with an hour's switches moved and its set-points."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ruc.case import Case, Split, grid_file
from ruc.case.node_breaker import with_second_bars
from ruc.case.power_flow_case import PowerFlowCase
from ruc.case.series import at
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.files.stamps import replacing_stamped
from ruc.formats.powsybl import case_of
from ruc.runtime.errors import InputError
from ruc.runtime.libraries import Network

LEAST_CHANGE_MVA = 1e-6


def write_xiidm(
    flow: PowerFlowCase, splits: Sequence[Split], orders: Iterable[Any], path: Path, diagnostics: Diagnostics
) -> None:
    """``orders`` are the rows of ``switch_orders`` that lead to the hour."""
    if not flow.case.grid_file:
        raise InputError(
            f"cannot export to {path}: .xiidm is the case's own grid file with its switches moved, and "
            f"{flow.case.name} was not read from CGMES, XIIDM or UCTE; end the name in .m, .raw or .nc"
        )
    with grid_file.opened(flow.case.grid_file, "exporting") as network:
        own, _ = with_second_bars(case_of(network, path.name), splits)
        known = {*own.line_index, *own.bus_index}
        if added := [name for name in (*flow.case.line_index, *flow.case.bus_index) if name not in known]:
            raise InputError(
                f"cannot export to {path}: the grid file has no {added[0]}; end the name in .m, .raw or .nc"
            )
        grid_file.move(network, orders)
        for line in flow.case.lines:
            if own.lines[own.line_index[line.name]].in_service and not line.in_service:
                grid_file.disconnect(network, line.name)
        serving = network.get_branches(attributes=["connected1", "connected2"]).all(axis=1)
        if stuck := [line.name for line in flow.case.lines if serving.get(line.name) and not line.in_service]:
            diagnostics.note("Lines that no switch takes out stay in service, so the flows differ", *stuck)
        view_bus = _view_buses(network, flow.case)
        _set_loads(network, flow, own, view_bus)
        _set_units(network, flow, view_bus)
        diagnostics.note("The impedances and the ratings are those of the grid's own file")
        with replacing_stamped([path], "an exported hour") as (new,):
            new.write_text(network.save_to_string("XIIDM") + "\n", encoding="utf-8")


def _set_loads(network: Network, flow: PowerFlowCase, own: Case, view_bus: dict[str, str]) -> None:
    """A bus's fictitious load takes any difference from the file's load, and any unit that the file lacks."""
    change_mva = {
        bus.name: complex(at(bus.load_mw, 0), at(bus.load_mvar, 0))
        - complex(at(was.load_mw, 0), at(was.load_mvar, 0))
        for bus in flow.case.buses
        for was in [own.buses[own.bus_index[bus.name]]]
    }
    for unit in flow.case.units:
        change_mva[unit.bus] -= (
            0 if unit.name in own.unit_index else (flow.output_mva or {}).get(unit.name, 0)
        )
    boundaries = network.get_boundary_lines()
    for bus, mva in change_mva.items():
        if abs(mva) < LEAST_CHANGE_MVA:
            continue
        if (name := bus.removesuffix(" boundary")) in boundaries.index:
            network.update_boundary_lines(
                id=name, p0=boundaries.p0[name] + mva.real, q0=boundaries.q0[name] + mva.imag
            )
        elif bus in view_bus:
            was = network.get_buses(attributes=["fictitious_p0", "fictitious_q0"], id=view_bus[bus]).iloc[0]
            network.update_buses(
                id=view_bus[bus], fictitious_p0=was.iloc[0] + mva.real, fictitious_q0=was.iloc[1] + mva.imag
            )


def _view_buses(network: Network, case: Case) -> dict[str, str]:
    """The bus of pypowsybl that each of the case's buses now is, by the lines that end there."""
    branches = network.get_branches(attributes=["bus1_id", "bus2_id"])
    return {
        bus: view_bus
        for line in case.lines
        if line.in_service and line.name in branches.index
        for bus, view_bus in zip((line.from_bus, line.to_bus), branches.loc[line.name], strict=True)
    }


def _set_units(network: Network, flow: PowerFlowCase, view_bus: dict[str, str]) -> None:
    case, output_mva = flow.case, flow.output_mva or {}
    levels = network.get_voltage_levels().nominal_v
    bus_of = {own: bus for bus, own in view_bus.items()}
    for table in ("generators", "batteries", "static_var_compensators", "vsc_converter_stations"):
        rows = getattr(network, f"get_{table}")(all_attributes=True)
        update = getattr(network, f"update_{table}")
        for row in rows[rows.index.isin(case.unit_index)].itertuples():
            unit = case.units[case.unit_index[row.Index]]
            if unit.name not in output_mva:
                grid_file.disconnect(network, unit.name)
                continue
            if hasattr(row, "target_p"):
                update(id=unit.name, target_p=output_mva[unit.name].real)
            held = bus_of.get(getattr(row, "regulated_bus_id", ""), unit.bus)
            if unit.voltage_pu and held in flow.voltages:
                kv = case.buses[case.bus_index[held]].base_kv or levels[row.voltage_level_id]
                column = "regulation_value" if row.regulation_value > 0 else "local_target_v"
                update(id=unit.name, **{column: flow.voltages[held][0] * kv})

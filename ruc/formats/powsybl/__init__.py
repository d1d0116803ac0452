"""CGMES, XIIDM, UCTE and the substations of PSS/E 35, through pypowsybl. They have no costs."""

from dataclasses import replace

from ruc.case import Case, Line, grid_file
from ruc.case.substations import LOAD
from ruc.case.validate import check_size
from ruc.formats.conventions.snapshot import at_own_dispatch
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.powsybl.branches import Branch, Lines, read_branches, read_taps
from ruc.formats.powsybl.files import Members, load
from ruc.formats.powsybl.grid import BASE_MVA, Grid
from ruc.formats.powsybl.injections import read_dc_lines, read_loads, read_units
from ruc.runtime.errors import InputError
from ruc.runtime.libraries import Network, using


def read_grid(members: Members, source: str) -> Case:
    """The case in the files of one grid."""
    with using("pypowsybl", source) as pypowsybl:
        return read_powsybl(load(pypowsybl, members, source), source)


def read_powsybl(network: Network, source: str) -> Case:
    """The case in a network of pypowsybl, which is left as it is."""
    with using("pypowsybl", source):
        return replace(case_of(network, source), grid_file=grid_file.packed(network))


def case_of(network: Network, source: str) -> Case:
    from ruc.formats.powsybl.substations import Substations  # It loads networkx.

    grid = Grid(network, diagnostics := Diagnostics(source))
    check_size(source, 1, buses=len(grid.view_buses))
    if not grid.bus_names:
        raise InputError(
            f"{source} has no bus with anything connected; give the whole grid, with its equipment"
        )
    if len(network.get_dc_nodes()):
        diagnostics.fault("", "a detailed DC grid is not modelled; export its links as HVDC lines")
    read_loads(grid)
    dc_lines, converters = read_dc_lines(grid)
    units, branches = (*read_units(grid), *converters), list(read_branches(grid))
    diagnostics.stop_if_faulty()
    substations, maker = Substations(grid), Lines(grid)

    def line_of(branch: Branch) -> Line | None:
        live = [end if isinstance(end, str) else grid.bus_of(end) for end in branch.ends]
        ends = [end for end in branch.ends if not isinstance(end, str)]
        buses = [bus or substations.bus_in_reach(end) for bus, end in zip(live, ends, strict=False)]
        buses += live[len(ends) :]
        if any(live) and not all(live):
            maker.add_charging(branch, int(not live[0]), live[0] or live[1])
        if not all(buses) or buses[0] == buses[1]:
            if all(live):
                diagnostics.note("Branches with both ends at one bus are left out", branch.name)
                grid.feeders |= dict.fromkeys(ends, (LOAD, "", buses[0]))
            return None
        grid.feeders |= {end: ("line", branch.name, bus) for end, bus in zip(ends, buses, strict=False)}
        switchable = not all(live) or any(map(substations.has_breaker, ends))
        return maker.line(branch, *buses, in_service=all(live), closable=not all(live), switchable=switchable)

    lines = {line.name: line for line in filter(None, map(line_of, branches))}
    taps, positions = read_taps(grid, lines)
    lines |= {
        name: replace(lines[name], tap_position=float(position)) for name, position in positions.items()
    }
    case = Case(
        base_mva=BASE_MVA,
        buses=grid.buses(),
        lines=(*lines.values(), *substations.couplers()),
        dc_lines=tuple(dc_lines),
        units=units,
        shifter_taps=tuple(taps),
        substation_switches=substations.switches,
        substation_terminals=substations.terminals(),
    )
    return diagnostics.finish(at_own_dispatch(case, diagnostics))

"""pandapower's nets, read as its own ``rundcopp`` reads them."""

from dataclasses import replace
from typing import Any

from ruc.case import Case
from ruc.formats.conventions.hard_limits import bound_output, outbid_costs
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.pandapower.checks import check_tables, flags, refuse_features
from ruc.formats.pandapower.costs import read_costs
from ruc.formats.pandapower.dispatch import read_dc_lines, read_units
from ruc.formats.pandapower.grid import Grid
from ruc.formats.pandapower.json_file import load_net
from ruc.formats.pandapower.names import label, name_elements
from ruc.runtime.libraries import Network, using


def read_pandapower(net: Network, source: str) -> Case:
    """The case in a ``pandapowerNet``, which is left as it is."""
    with using("pandapower", source) as pandapower:
        return _build(pandapower, net, Diagnostics(source))


def read_pandapower_json(document: dict[str, Any], source: str) -> Case:
    """The case in a parsed file of ``to_json``."""
    diagnostics = Diagnostics(source)
    with using("pandapower", source) as pandapower:
        return _build(pandapower, load_net(pandapower, document, diagnostics), diagnostics)


def _build(pandapower: Any, net: Network, diagnostics: Diagnostics) -> Case:
    """The case, not yet validated."""
    refuse_features(net, diagnostics)
    check_tables(net, diagnostics)
    if not _has_slack(net):
        diagnostics.fault("", "no ext_grid or slack is in service; add an ext_grid, or give a gen slack=True")
        diagnostics.stop_if_faulty()
    grid = Grid(pandapower, net, name_elements(net, diagnostics), diagnostics)
    costs = read_costs(net, diagnostics)
    case = Case(
        base_mva=grid.base_mva,
        buses=grid.buses(),
        lines=grid.lines(),
        dc_lines=read_dc_lines(grid, costs),
        units=read_units(grid, costs),
    )
    case = diagnostics.finish(outbid_costs(bound_output(case, diagnostics), diagnostics))
    return replace(case, name=label(net.get("name")) or "net")


def _has_slack(net: Network) -> bool:
    live = net.bus.index[flags(net.bus, "in_service", True)]
    slacks = (net.ext_grid, net.gen[flags(net.gen, "slack", False)])
    return any(
        len(table) and (flags(table, "in_service", True) & table.bus.isin(live)).any() for table in slacks
    )

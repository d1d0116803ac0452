"""PyPSA's networks, read as its own ``optimize`` reads them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ruc.case import Case
from ruc.case.validate import check_size, some_of
from ruc.formats.conventions.hard_limits import bound_output, outbid_costs
from ruc.formats.conventions.held_dispatch import HELD, held_at
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.pypsa.branches import BASE_MVA, read_lines
from ruc.formats.pypsa.budgets import co2_rates, read_budgets
from ruc.formats.pypsa.components import CAPACITY, Components, is_solved, version_of
from ruc.formats.pypsa.csv_folder import load_csv_folder
from ruc.formats.pypsa.generators import read_generators
from ruc.formats.pypsa.grid import read_buses, read_links
from ruc.formats.pypsa.netcdf import load_netcdf
from ruc.formats.pypsa.refusals import feature_faults, refuse_attributes, shape_faults
from ruc.formats.pypsa.sectors import behind_links, refuse_other_sectors
from ruc.formats.pypsa.snapshots import period_minutes, start_times
from ruc.formats.pypsa.storage import read_storage_units, read_stores
from ruc.runtime.libraries import Network, using

TABLES = ("buses", "loads", "shunt_impedances", *CAPACITY)
UNNAMED = ("", "Unnamed Network")


def read_pypsa(network: Network, source: str) -> Case:
    """The case in a ``pypsa.Network``, which is left as it is."""
    with using("pypsa", source) as pypsa:
        return _build(pypsa, network, Diagnostics(source))


def read_netcdf(data: bytes, source: str) -> Case:
    """The case in a file of ``export_to_netcdf``."""
    diagnostics = Diagnostics(source)
    with using("pypsa", source) as pypsa:
        return _build(pypsa, load_netcdf(pypsa, data, diagnostics), diagnostics)


def read_pypsa_folder(folder: Path) -> Case:
    """The case in a folder of ``export_to_csv_folder``."""
    diagnostics = Diagnostics(folder.name)
    with using("pypsa", folder.name) as pypsa:
        return _build(pypsa, load_csv_folder(pypsa, folder, diagnostics), diagnostics)


def _build(pypsa: Any, network: Network, diagnostics: Diagnostics) -> Case:
    """The case, not yet validated."""
    misshapen = list(shape_faults(network)) or _repeats(network)
    diagnostics.faults[:] = dict.fromkeys([*diagnostics.faults, *misshapen, *feature_faults(network)])
    if misshapen:
        diagnostics.stop_if_faulty()
    periods = len(network.snapshots)
    check_size(diagnostics.source, periods, **{t: len(network.components[t].static) for t in TABLES})
    solved = is_solved(network)
    tables = {table: Components(network, table, diagnostics, solved) for table in TABLES}
    refuse_other_sectors(tables)
    refuse_attributes(tables)
    for table in ("loads", "shunt_impedances"):
        is_lost = ~np.isin(tables[table].texts("bus"), tables["buses"].names)
        tables[table].refuse(is_lost, "its bus is not in the bus table", "add the bus, or correct the name")
    units, stores = tables["storage_units"], tables["stores"]
    period_min = period_minutes(network, bool(units.names or stores.names), diagnostics)
    times = start_times(network, period_min, diagnostics)
    with np.errstate(all="ignore"):  # Validation names whatever is not finite.
        grid, linked = behind_links(tables, read_stores(stores, units, period_min / 60))
        generators = tables["generators"]
        case = Case(
            periods=periods,
            period_min=period_min,
            day=times[0][:10] if times else "",
            times=times,
            base_mva=BASE_MVA,
            buses=read_buses(network, grid),
            lines=read_lines(pypsa, network, tables),
            dc_lines=read_links(grid["links"]),
            units=read_generators(
                generators, period_min / 60, version_of(pypsa), co2_rates(network, generators)
            ),
            storage=read_storage_units(units) + linked,
            budgets=read_budgets(network, tables, period_min / 60),
        )
    if network.meta.get("ruc") == HELD:
        p_set = generators.series("p_set", np.nan)
        # A user who has cleared a set-point or added snapshots wants a new dispatch.
        if periods == 1 and not np.isnan(p_set).any():
            case = held_at(case, p_set[0].tolist(), diagnostics)
    case = diagnostics.finish(outbid_costs(bound_output(case, diagnostics), diagnostics))
    return replace(case, name="network" if network.name in UNNAMED else str(network.name))


def _repeats(network: Network) -> list[str]:
    indexes = {table: network.components[table].static.index for table in TABLES}
    return [
        f"{table}: {some_of([str(name) for name in index[index.duplicated()]])} is there twice; remove one"
        for table, index in (indexes | {"snapshots": network.snapshots}).items()
        if index.has_duplicates
    ]

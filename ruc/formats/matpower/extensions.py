"""MATPOWER's interface limits and zonal reserves, and PowerModels' storage."""

from collections import defaultdict
from math import inf

from ruc.case import Interface, Line, Reserve, ReserveOffer, Storage, Unit
from ruc.formats.conventions.interface_names import apart_from_lines
from ruc.formats.diagnostics import Fault
from ruc.formats.matpower.network import Grid
from ruc.formats.matpower.table import column, label
from ruc.formats.matpower.units import RAMP_10

PRODUCT = "reserve"


def read_interfaces(grid: Grid, lines: tuple[Line, ...]) -> tuple[Interface, ...]:
    in_service = {line.name for line in lines}
    members: dict[float, list[tuple[str, float]]] = defaultdict(list)
    for _, place, (number, branch, *_) in grid.tables["if.map"].numbered("if.map row"):
        if not (branch.is_integer() and 1 <= abs(branch) <= len(grid.tables["branch"].rows)):
            grid.diagnostics.fault(place, f"branch {abs(branch):g} is not in the branch table")
        members[number].append((label(abs(branch)), 1.0 if branch > 0 else -1.0))
    interfaces = []
    for _, place, (number, low, high, *_) in grid.tables["if.lims"].numbered("if.lims row"):
        if number not in members:
            grid.diagnostics.fault(place, f"interface {number:g} has no branches in if.map")
        elif weights := tuple(member for member in members[number] if member[0] in in_service):
            interfaces.append(
                Interface(name=label(number), place=place, lines=weights, min_mw=low, max_mw=high)
            )
        else:
            grid.diagnostics.note("Interfaces with no branch in service are left out", label(number))
    return apart_from_lines(interfaces, lines, grid.diagnostics)


def read_reserves(
    grid: Grid, units: tuple[Unit, ...]
) -> tuple[tuple[Reserve, ...], tuple[ReserveOffer, ...]]:
    """MATPOWER's fixed zonal reserves and their offers, as one product that every zone counts."""
    zones, requirements = grid.tables["reserves.zones"], grid.tables["reserves.req"].values()
    generators = grid.tables["gen"].rows
    if not zones and not requirements:
        return (), ()
    with grid.diagnostics.at(zones.place(0, "reserves")):
        if len(zones.rows) != len(requirements) or len(zones.rows[0]) != len(generators):
            raise Fault("zones needs a row for each entry of req and a column for each generator")
        providers = [index for index, flags in enumerate(zip(*zones.rows, strict=True)) if any(flags)]
        prices = _by_generator(grid, "cost", providers)
        caps = _by_generator(grid, "qty", providers) if grid.tables["reserves.qty"] else {}
        names = {int(unit.name) - 1: unit.name for unit in units}
        reserves = tuple(
            Reserve(
                name=f"{PRODUCT} {number}",
                place=place,
                requirement_mw=requirement,
                kind="headroom",
                product=PRODUCT,
                units=tuple(name for index, name in names.items() if flags[index]),
            )
            for (number, place, flags), requirement in zip(zones.numbered("zone"), requirements, strict=True)
        )
        offers = tuple(
            ReserveOffer(
                unit=names[index],
                product=PRODUCT,
                price=prices[index],
                max_mw=min(caps.get(index, inf), column(generators[index], RAMP_10) or inf),
                place=f"reserves of generator {index + 1}",
            )
            for index in providers
            if index in names
        )
        return reserves, offers
    return (), ()


def _by_generator(grid: Grid, field: str, providers: list[int]) -> dict[int, float]:
    values = grid.tables[f"reserves.{field}"].values()
    if len(values) == len(grid.tables["gen"].rows):
        return dict(enumerate(values))
    if len(values) != len(providers):
        raise Fault(f"{field} needs a value for each generator, or for each that is in a zone")
    return dict(zip(providers, values, strict=True))


def read_storage(grid: Grid) -> tuple[Storage, ...]:
    stores = []
    for name, place, row in grid.in_service("storage", "storage", status=16, ends=1):
        level_mwh, max_mwh, charge_mw, discharge_mw, charge_efficiency, discharge_efficiency = row[3:9]
        rating_mw = row[9] or inf
        if row[14]:
            grid.diagnostics.fault(place, "a standby loss (p_loss) is not modelled; add it to the bus's load")
        stores.append(
            Storage(
                name=f"storage {name}",
                place=place,
                bus=label(row[0]),
                max_mwh=max_mwh,
                initial_mwh=level_mwh,
                max_charge_mw=min(charge_mw, rating_mw),
                max_discharge_mw=min(discharge_mw, rating_mw),
                charge_efficiency=charge_efficiency,
                discharge_efficiency=discharge_efficiency,
            )
        )
    return tuple(stores)

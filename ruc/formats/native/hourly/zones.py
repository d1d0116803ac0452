"""Load that is given by zone, or for the whole system, shared among the buses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruc.case.series import Series
from ruc.case.validate import some_of
from ruc.formats.native.hourly.values import Hourly, first_mismatch
from ruc.formats.native.sheet.names import spelled_alike
from ruc.formats.native.sheet.table import Table
from ruc.formats.native.sheet.totals import is_whole_system
from ruc.formats.shared_load import scaled
from ruc.runtime.errors import did_you_mean
from ruc.runtime.words import listed


class Member(NamedTuple):
    """A bus, with the weights that set its share of its zone's load."""

    name: str
    zone: str
    load_mw: Series
    share: float | None = None


def by_bus(table: Table, loads: list[Hourly], buses: Sequence[Member]) -> list[Hourly]:
    """The loads by bus, with zones' loads shared out. An unknown name is kept for the caller to refuse."""
    names, zones = {bus.name for bus in buses}, defaultdict(list)
    for bus in (bus for bus in buses if bus.zone):
        zones[bus.zone].append(bus)
    if len(loads) == 1 and (only := loads[0]).name not in names | zones.keys():
        if is_whole_system(only.name):
            table.note(f"the system's load is shared among the buses by their {_basis(buses)}")
            return list(_shared(table, only, buses, "the system"))
        if not (only.is_zone or did_you_mean(only.name, list(names)[:2000])):
            hint = did_you_mean(only.name, zones) or "; name it System if it is the whole load"
            table.faults.append(f"{only.place}: bus {only.name} is not in the bus table{hint}")
            return []
    of_zones, found = list[Hourly](), list[Hourly]()
    for load in loads:
        # Under the heading bus, an unknown number is a mistake, even if an area has that number.
        may_be_zone = load.name not in names and not (load.is_zone is False and load.name.isdigit())
        (of_zones if load.is_zone or (may_be_zone and load.name in zones) else found).append(load)
    _check_doubts(table, found, zones, beside_zones=bool(of_zones))
    of_buses, shared = {each.name: each for each in found}, []
    for load in of_zones:
        if load.name not in zones:
            hint = did_you_mean(load.name, zones) or ("" if zones else "; give the buses a column zone")
            table.faults.append(f"{load.place}: no bus is in zone {load.name}{hint}")
        elif own := [of_buses[bus.name] for bus in zones[load.name] if bus.name in of_buses]:
            _check_subtotal(table, load, own)
        else:
            found += _shared(table, load, zones[load.name], f"zone {load.name}")
            shared.append(load.name)
    if shared:
        _tell_of_sharing(table, shared, buses, {each.name for each in found})
    return found


def _tell_of_sharing(table: Table, shared: list[str], buses: Sequence[Member], given: set[str]) -> None:
    """Note how load was shared. Refuse a misspelled zone, whose bus would keep its own load on top."""
    basis = _basis([bus for bus in buses if bus.zone in shared])
    table.note(f"the load of zone {listed(shared)} is shared among the buses by their {basis}")
    outside = [bus for bus in buses if bus.name not in given and bus.zone not in shared]
    for alike in spelled_alike([*shared, *(bus.zone for bus in outside)]):
        if alike[0] in shared and alike[-1] not in shared:
            table.faults.append(
                f"{table.source} has the load of zone {alike[0]}, but not of {alike[-1]}; "
                "give the buses of one zone one spelling"
            )
    if kept := [bus.name for bus in outside if bus.load_mw]:
        table.notes.append(f"bus {some_of(kept)}: in no zone of {table.source}, so its own load_mw holds")


def _check_doubts(
    table: Table, loads: list[Hourly], zones: dict[str, list[Member]], beside_zones: bool
) -> None:
    """Report names of both a bus and a zone, as in MATPOWER. They mean buses, if the table has no zones."""
    both = [
        each.name
        for each in loads
        if each.is_zone is None and [bus.name for bus in zones.get(each.name, ())] not in ([], [each.name])
    ]
    if both and beside_zones:
        table.refuse(f"{both[0]} is both a bus and a zone; write Bus {both[0]} or Zone {both[0]}")
    elif both and len(both) == len(loads):
        table.note(
            f"{listed(both)} read as buses, though zones have such names too; write Zone {both[0]} for a zone"
        )


def _check_subtotal(table: Table, load: Hourly, own: list[Hourly]) -> None:
    if not first_mismatch(load, own):
        table.note(f"{load.name} is the sum of its buses, and was left out")
    else:
        table.faults.append(
            f"{load.place}: zone {load.name} may or may not include the load of its bus {own[0].name}; "
            "give the load of the zone or that of its buses, not both"
        )


def _basis(buses: Sequence[Member]) -> str:
    return "load_mw" if all(bus.share is None for bus in buses) else "load_share"


def _shared(table: Table, load: Hourly, buses: Sequence[Member], whose: str) -> Iterator[Hourly]:
    total_mw = np.atleast_1d(load.values)
    weights = _weights(buses, len(total_mw))
    lacking = [bus.name for bus in buses if bus.load_mw and bus.share is None]
    if len(buses) == 1:
        yield load._replace(name=buses[0].name)
    elif lacking and _basis(buses) == "load_share":
        table.faults.append(
            f"{load.place}: bus {some_of(lacking)} has load but no load_share; give it one, or 0"
        )
    elif not (np.isfinite(weights).all() and (weights.sum(axis=0) > 0).all()):
        table.faults.append(
            f"{load.place}: the buses of {whose} have no load to share it by; "
            "give them a load_mw or a load_share"
        )
    else:
        total_weight = weights.sum(axis=0).squeeze()
        for bus, weight in zip(buses, weights, strict=True):
            if weight.any() and len(weight) < len(total_mw):
                yield load._replace(name=bus.name, part=(float(weight[0]), float(total_weight)))
            elif weight.any():
                yield load._replace(name=bus.name, values=scaled(load.values, weight.squeeze(), total_weight))
            elif bus.load_mw:
                yield load._replace(name=bus.name, values=0.0)


def _weights(buses: Sequence[Member], periods: int) -> np.ndarray:
    """The buses' weights: buses by hours if their own load has the same hours, or else buses by 1."""
    if _basis(buses) == "load_share":
        return np.array([[bus.share or 0.0] for bus in buses])
    own_mw = [np.atleast_1d(bus.load_mw) for bus in buses]
    if {len(each) for each in own_mw} - {1} == {periods}:
        by_hour = np.array([np.broadcast_to(each, periods) for each in own_mw])
        if (by_hour.sum(axis=0) > 0).all():
            return by_hour
    return np.array([[each.mean()] for each in own_mw])

"""One AC OPF of a case, as tables."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
import pandas as pd

from ruc.ac.hours import AcHour, ac_hours, under
from ruc.ac.opf import Opf
from ruc.ac.point import NO_PROOF, OperatingPoint
from ruc.ac.requirements import require_ac
from ruc.case import Case
from ruc.case.node_breaker import node_breaker
from ruc.case.parts import Split
from ruc.case.series import by_period
from ruc.case.trajectories import without_curves
from ruc.case.validate import validate
from ruc.case.validate.splits import split_faults
from ruc.formats import Network, as_case
from ruc.network.topology import Topology, as_actions
from ruc.runtime.errors import InputError, NoSolutionError, did_you_mean, list_faults
from ruc.runtime.options import Options


@dataclass(frozen=True, eq=False, repr=False)
class AcSolution:
    """A local optimum of one period's AC OPF."""

    cost: float
    penalty: float
    """For overloads after outages and on interfaces. It is no part of ``cost``."""
    loss_mw: float
    buses: pd.DataFrame
    """``bus, voltage_pu, angle_deg, lmp, output_mvar``, the last for its running units together.

    With splits, second bars follow, and a last column is the ``bar``.
    """
    dispatch: pd.DataFrame
    """``name, kind, output_mw, cost`` of each running unit, bid and DC line."""
    flows: pd.DataFrame
    """``line, from_bus, to_bus, from_mw, from_mvar, to_mw, to_mvar``: into the line at each end."""

    def __repr__(self) -> str:
        return (
            f"AcSolution(cost ${self.cost:,.2f}, penalty ${self.penalty:,.2f}, {self.loss_mw:,.2f} MW lost)"
        )


def solve_ac(
    case: Case | Network,
    *,
    hour: int = 1,
    open_lines: Iterable[str | int] = (),
    splits: Iterable[Split | str] = (),
    on: Iterable[str | int] | None = None,
    max_angle: float = Options.max_angle,
) -> AcSolution:
    """The AC OPF of one hour, with some lines open and the units in ``on`` running (default: all in service).

    ``splits`` are arrangements, or names from the case's table of them. It keeps the case's outages and
    leaves storage idle. ``NoSolutionError`` says that Ipopt found nothing.
    """
    case = as_case(case)
    require_ac(case)
    validate(case, case.name)
    check_hour(case, hour)
    Options(max_angle=max_angle)  # It refuses a bad value.
    case = without_curves(case)
    running = by_period((unit.in_service for unit in case.units), case.periods) > 0
    if on is not None:
        unit_index = {unit.name: index for index, unit in enumerate(case.units)}
        running &= np.isin(np.arange(len(case.units)), _find(case, "unit", on, unit_index))
    chosen = _find_splits(case, splits)
    wired = node_breaker(case, (), chosen) if chosen else case
    (whole,) = ac_hours(wired, [hour - 1], running, np.zeros((case.periods, len(case.storage))), max_angle)

    lines, split = (
        Topology.opening(_find(case, "line", open_lines, case.line_index)),
        as_actions(wired, chosen),
    )
    topology = Topology(each for each in lines if each.is_possible(case, hour - 1)).adding(*split)
    alone, switched = under(whole, topology)
    if not switched.admissible:
        asked = lines.adding(*split).in_words(wired)
        raise InputError(f"{asked} would split {case.name}, as it is or after an outage")
    outcome = Opf(alone).solve(switched)
    if outcome.solution is None:
        raise NoSolutionError(
            f"Ipopt found no solution for hour {hour} of {case.name} ({outcome.reason}), {NO_PROOF}"
        )
    return _tabulate(case, alone, outcome.solution, [each.bus(wired) for each in topology.splits])


def check_hour(case: Case, hour: int) -> None:
    if not isinstance(hour, Integral) or not 1 <= hour <= case.periods:
        raise InputError(
            f"--hour must be a whole number from 1 to {case.periods} for {case.name}, not {hour}"
        )


def _find(case: Case, noun: str, given: Iterable[str | int], index: dict[str, int]) -> list[int]:
    names = [str(name) for name in ([given] if isinstance(given, str | Integral) else given)]
    for name in names:
        if name not in index:
            raise InputError(f"{case.name} has no {noun} {name}{did_you_mean(name, index)}")
    return sorted({index[name] for name in names})


def _find_splits(case: Case, given: Iterable[Split | str]) -> tuple[Split, ...]:
    listed = [given] if isinstance(given, str | Split) else list(given)
    index = {split.name: place for place, split in enumerate(case.splits)}
    named = _find(case, "split", [each for each in listed if not isinstance(each, Split)], index)
    splits = (*(case.splits[place] for place in named), *(each for each in listed if isinstance(each, Split)))
    if len({split.bus for split in splits}) < len(splits):
        raise InputError("two of the splits are at one bus, which has only two bars; keep one")
    if faults := list(split_faults(replace(case, splits=splits))):
        raise InputError(list_faults("splits", faults))
    return splits


def _tabulate(case: Case, hour: AcHour, point: OperatingPoint, split_buses: list[str]) -> AcSolution:
    sources = [(case.units[unit].name, "unit") for unit in hour.units]
    sources += [(bid.name, "bid") for bid in case.bids] + [(line.name, "dc_line") for line in case.dc_lines]
    buses = pd.DataFrame({"bus": [*case.bus_index, *split_buses]}).assign(
        voltage_pu=point.voltage_pu,
        angle_deg=np.degrees(point.angle_rad),
        lmp=np.where(hour.energised, point.prices, np.nan),
        output_mvar=point.unit_mvar,
    )
    if split_buses:
        buses["bar"] = 1 + (buses.index >= len(case.buses))
    from_mva, to_mva = point.from_mva[: len(case.lines)], point.to_mva[: len(case.lines)]
    dispatch = pd.DataFrame(sources, columns=["name", "kind"]).assign(
        output_mw=point.output_mw, cost=point.source_costs
    )
    ends = [(line.name, line.from_bus, line.to_bus) for line in case.lines]
    flows = pd.DataFrame(ends, columns=["line", "from_bus", "to_bus"]).assign(
        from_mw=from_mva.real,
        from_mvar=from_mva.imag,
        to_mw=to_mva.real,
        to_mvar=to_mva.imag,
    )
    return AcSolution(point.cost, point.penalty, point.loss_mw, buses, dispatch, flows)

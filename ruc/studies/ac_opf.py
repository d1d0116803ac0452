"""One AC OPF of a case, as tables."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
import pandas as pd

from ruc.ac.network import AcNetwork
from ruc.ac.opf.point import NO_PROOF, OperatingPoint
from ruc.ac.opf.problem import Opf
from ruc.ac.opf.solve import solve_opf
from ruc.ac.requirements import require_ac
from ruc.ac.unlinked import unlinked_day
from ruc.case import Case
from ruc.case.horizon import chosen_hour, window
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
from ruc.runtime.step_options import AcOptions


@dataclass(frozen=True, eq=False, repr=False)
class AcSolution:
    """A local optimum of one period's AC OPF."""

    cost: float
    penalty: float
    """For overloads after outages and on interfaces. It is no part of ``cost``."""
    loss_mw: float
    buses: pd.DataFrame
    """``bus, voltage_pu, angle_deg, lmp, output_mvar``. The output is that of all the bus's running units.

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

    ``splits`` are arrangements, or names from the case's table of them. The OPF keeps the case's outages
    and leaves storage idle. ``NoSolutionError`` says that Ipopt found nothing.
    """
    case = as_case(case)
    require_ac(case)
    validate(case, case.name)
    hour = chosen_hour(case, hour)
    options = AcOptions.of(Options(ac_check=True, max_angle=max_angle))
    # The hours on either side say whether a unit is starting or stopping.
    t = min(hour - 1, 1)
    case = without_curves(window(case, hour - 1 - t, t + 1 + (hour < case.periods)))
    running = by_period((unit.in_service for unit in case.units), case.periods) > 0
    if on is not None:
        running &= np.isin(np.arange(len(case.units)), _find(case, "unit", on, case.unit_index))
    chosen = _find_splits(case, splits)
    wired = node_breaker(case, (), chosen) if chosen else case
    lines = Topology.opening(_find(case, "line", open_lines, case.line_index))
    asked = lines.adding(*as_actions(wired, chosen))

    day = unlinked_day(wired, running, np.zeros((case.periods, len(case.storage))), options)
    network = AcNetwork(
        day.hours[t], asked.without(*(each for each in lines if not each.is_possible(case, t)))
    )
    if asked and not network.switched.admissible:
        raise InputError(f"{asked.in_words(wired)} would split {case.name}, as it is or after an outage")
    outcome = solve_opf(Opf.of(network, options))
    if (point := outcome.solution) is None:
        raise NoSolutionError(
            f"Ipopt found no solution for hour {hour} of {case.name} ({outcome.reason}), {NO_PROOF}"
        )
    buses, dispatch = _bus_table(case, network, point), day.dispatch_table(t, point)
    return AcSolution(point.cost, point.penalty, point.loss_mw, buses, dispatch, _flow_table(case, point))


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


def _bus_table(case: Case, network: AcNetwork, point: OperatingPoint) -> pd.DataFrame:
    dead = np.where(point.energised, 0.0, np.nan)
    buses = pd.DataFrame({"bus": [case.buses[bus].name for bus in network.bus_of_bar]}).assign(
        voltage_pu=point.voltage_pu + dead,
        angle_deg=np.degrees(point.angle_rad) + dead,
        lmp=point.prices + dead,
        output_mvar=point.injection_mva.imag + network.by_bar @ network.hour.load_mvar,
    )
    return buses.assign(bar=1 + (buses.index >= len(case.buses))) if point.topology.splits else buses


def _flow_table(case: Case, point: OperatingPoint) -> pd.DataFrame:
    ends, (from_mva, to_mva) = (
        [(line.name, line.from_bus, line.to_bus) for line in case.lines],
        point.flows_mva,
    )
    return pd.DataFrame(ends, columns=["line", "from_bus", "to_bus"]).assign(
        from_mw=from_mva.real, from_mvar=from_mva.imag, to_mw=to_mva.real, to_mvar=to_mva.imag
    )

"""Lines and transformers, with the impedances that PyPSA gives them."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from ruc.case import Line
from ruc.formats.pypsa.components import (
    NOISE,
    Components,
    names_beside,
    or_none,
    scaled,
    version_of,
)
from ruc.runtime.libraries import Network, failing_as

BASE_MVA = 100.0
"""The base of the case. PyPSA's own per-unit values are on 1 MVA."""
SHIFTS_SINCE, ANGLE_LIMITS_SINCE, INACTIVE_BRANCHES_SINCE = (1, 3), (1, 4), (1, 4)
"""The versions from which PyPSA's optimisation models each of these features."""


def read_lines(pypsa: Any, network: Network, tables: Mapping[str, Components]) -> tuple[Line, ...]:
    buses, lines, transformers = tables["buses"], tables["lines"], tables["transformers"]
    # PyPSA writes the impedances of standard types into the network itself, so it gets a scratch network.
    scratch = pypsa.Network(ignore_standard_types=True)
    scratch.components["buses"].static = buses.static.copy()
    for branches in (lines, transformers):
        types = f"{branches.noun}_types"
        known = network.components[types].static
        scratch.components[types].static = known.copy()
        typed = np.isin(branches.texts("type"), ["", *known.index])
        branches.refuse(~typed, f"its type is not in {types}", "add it there, or clear it and give x and r")
        # With no circuits a branch is out of service, and has the impedance that one would have.
        parallel = branches.numbers("num_parallel", 1.0)
        static = branches.static.assign(num_parallel=np.where(_is_built(parallel), parallel, 1.0))
        scratch.components[branches.table].static = static[typed].copy()
    with failing_as(f"PyPSA cannot find the impedances of {lines.diagnostics.source}", "check its lines"):
        scratch.calculate_dependent_values()
    lines, transformers = (
        Components(scratch, t, lines.diagnostics, lines.solved) for t in ("lines", "transformers")
    )
    transformers.refuse(transformers.numbers("s_nom") == 0, "s_nom is 0, so x has no base", "give its rating")
    version = version_of(pypsa)
    return (
        *_branches(lines, tables["lines"], buses, lines.names, version),
        *_branches(transformers, tables["transformers"], buses, names_beside(transformers, lines), version),
    )


def _branches(
    branches: Components, given: Components, buses: Components, names: list[str], version: tuple[int, ...]
) -> tuple[Line, ...]:
    """The lines of one table. ``branches`` has the impedances, and ``given`` the series and circuits."""
    rows = given.static.index.get_indexer(branches.static.index)
    # A transformer's x stays on its present s_nom, as it was while PyPSA chose its size.
    limit_mw = scaled(given.filled("s_max_pu", 1.0)[:, rows], branches.size())
    least_deg, most_deg = branches.numbers("phase_shift_min"), branches.numbers("phase_shift_max")
    circuits = _circuits(branches, given.numbers("num_parallel", 1.0)[rows])
    shift_deg = _shifts_deg(branches, given, rows, version)
    if version < INACTIVE_BRANCHES_SINCE and given.inactive:
        given.diagnostics.note(
            "Inactive branches are left out. PyPSA before 1.4 holds their ends at one angle, at a cost",
            *(f"{given.noun} {name}" for name in given.inactive),
        )
    is_dc = _is_dc(branches, buses)
    angle_deg = _angle_limits_deg(branches, is_dc, version)
    # A case has its tap at the from bus. One at the to bus is its inverse there, with the impedance referred.
    ratio = branches.numbers("tap_ratio", 1.0)
    tap = np.where(branches.numbers("tap_side") == 1, 1 / ratio, ratio)
    resistance_pu = BASE_MVA * branches.numbers("r_pu_eff") / tap
    return branches.parts(
        Line,
        name=names,
        from_bus=branches.texts("bus0"),
        to_bus=branches.texts("bus1"),
        reactance_pu=np.where(is_dc, resistance_pu, BASE_MVA * branches.numbers("x_pu_eff") / tap),
        resistance_pu=resistance_pu,
        charging_pu=np.where(is_dc, 0.0, branches.numbers("b_pu") / BASE_MVA * tap / ratio),
        limit_mw=limit_mw,
        tap=tap,
        shift_deg=shift_deg,
        min_shift_deg=or_none(least_deg, least_deg < most_deg),
        max_shift_deg=or_none(most_deg, least_deg < most_deg),
        min_angle_deg=-angle_deg,
        max_angle_deg=angle_deg,
        in_service=circuits > 0,
        parallel_circuits=np.maximum(circuits, 1.0),
    )


def _is_built(parallel: np.ndarray) -> np.ndarray:
    return (parallel > 0) & (parallel < inf)


def _circuits(branches: Components, parallel: np.ndarray) -> np.ndarray:
    """The whole circuits in ``num_parallel``. A fraction is a thicker or thinner conductor, as in SciGRID."""
    is_typed = np.array(branches.texts("type"), dtype=bool)
    branches.note(~is_typed & (parallel != 1), "As in PyPSA, num_parallel is not used without a type")
    parallel = np.where(is_typed, parallel, 1.0)
    branches.refuse(
        ~_is_built(parallel) & (parallel != 0),
        "num_parallel is not a finite number of 0 or more",
        "give the number of circuits",
    )
    circuits = np.where(_is_built(parallel), np.maximum(np.floor(parallel + NOISE), 1), 0.0)
    branches.note(parallel == 0, "Branches whose num_parallel is 0 are out of service")
    branches.note(
        parallel > circuits + NOISE, "A fraction in num_parallel makes no further circuit that could fail"
    )
    if branches.table == "transformers":
        branches.note(circuits > 1, "As in PyPSA, parallel transformers share the s_nom of one of their type")
    return circuits


def _shifts_deg(
    branches: Components, given: Components, rows: np.ndarray, version: tuple[int, ...]
) -> np.ndarray:
    """Phase shifts, snapshots by branches. A type replaces a static ``phase_shift``, but not a series."""
    has_series = branches.static.index.isin(list(given.dynamic.get("phase_shift", ())))
    is_of_type = np.array(branches.texts("type"), dtype=bool) & ~has_series
    shift_deg = np.where(is_of_type, branches.numbers("phase_shift"), given.series("phase_shift")[:, rows])
    branches.refuse(np.isnan(shift_deg), "phase_shift has a gap", "give it a number in every snapshot")
    if version < SHIFTS_SINCE:
        branches.note(
            (shift_deg != 0) | (branches.numbers("phase_shift_min") < branches.numbers("phase_shift_max")),
            "Phase shifts hold, as in PyPSA's power flow and, from 1.3, its optimisation",
        )
    return np.where(np.isnan(shift_deg), 0.0, shift_deg)


def _is_dc(branches: Components, buses: Components) -> np.ndarray:
    """Whether each branch joins DC buses, which to PyPSA are all that are not AC."""
    dc_buses = buses.those(np.array(buses.texts("carrier")) != "AC")
    from_dc, to_dc = (np.isin(branches.texts(end), dc_buses) for end in ("bus0", "bus1"))
    branches.refuse(from_dc != to_dc, "one end alone is at a DC bus", "join AC and DC buses with a link")
    branches.note(
        from_dc,
        "As in PyPSA, branches between DC buses share flow by resistance, which is read as their reactance. "
        "An AC study takes them for AC lines",
    )
    branches.note(
        from_dc & (branches.numbers("r_pu_eff") == 0),
        "PyPSA steers the flow freely in a loop of DC branches whose r is 0, and so may cost less",
    )
    return from_dc


def _angle_limits_deg(branches: Components, is_dc: np.ndarray, version: tuple[int, ...]) -> np.ndarray:
    angle_deg = branches.numbers("v_ang_max", inf)
    branches.note(np.isfinite(branches.numbers("v_ang_min", -inf)), "As in PyPSA, v_ang_min is not used")
    if version < ANGLE_LIMITS_SINCE:
        branches.note(np.isfinite(angle_deg), "As in PyPSA before 1.4, v_ang_max is not used")
        return np.full_like(angle_deg, inf)
    if branches.table == "lines":
        is_unused = np.isfinite(angle_deg) & ~np.isin(branches.texts("carrier"), ["AC"])
        branches.note(is_unused, 'As in PyPSA, v_ang_max is not used on a line whose carrier is not "AC"')
        angle_deg[is_unused] = inf
    # PyPSA limits the flow to the angle over x, even where r divides the flow.
    angle_deg *= np.where(is_dc, branches.numbers("r_pu_eff") / branches.numbers("x_pu_eff"), 1.0)
    return np.where(np.isnan(angle_deg), inf, angle_deg)

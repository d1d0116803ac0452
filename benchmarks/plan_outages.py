"""A plan's AC outages beside PYPOWER's and pypowsybl's. Argument: its folder, or none for the default day."""

import numpy as np

import ruc
from benchmarks.harness import print_heading, print_row
from ruc.schema.columns import STAGES

BASE_KV = 100.0
SETTINGS = {
    "useActiveLimits": "false",
    "generatorsWithZeroMwTargetAreNotStarted": "false",
    "slackBusPMaxMismatch": "1e-4",
    "newtonRaphsonConvEpsPerEq": "1e-8",
    "maxOuterLoopIterations": "100",
    "minRealisticVoltage": "0.1",
    "voltageRemoteControlRobustMode": "false",
}
"""So that it models what the plan does: no limit on the slack's shares, and no solution thrown away."""


def main(folder: str = "") -> None:
    from tests.oracle.power_flows import find_violations, is_no_worse, listed_violations, solve_by_pypower

    result = ruc.load_result(folder) if folder else ruc.plan(ruc.read())
    print_heading(
        *("tool", "switched hours", "outages that pass", "power flows", "that agree on having a solution"),
        *("on what is violated", "largest difference, p.u.", "MVA"),
    )
    for tool, solve in {"PYPOWER": solve_by_pypower, "pypowsybl": solve_by_pypowsybl}.items():
        passes, pairs = [], []
        for hour in result.ac.hour:
            found = [find_violations(result, stage, hour, solve) for stage in STAGES]
            passes += [is_no_worse(result.case, hour, found[0][name], found[1][name]) for name in found[0]]
            for stage, theirs in zip(STAGES, found, strict=True):
                pairs += zip(listed_violations(result, stage, hour).values(), theirs.values(), strict=True)
        print_row(tool, len(result.ac), f"{sum(passes):,} of {len(passes):,}", *_agreement(pairs))


def _agreement(pairs: list) -> list[str]:
    solved = [(ours, theirs) for ours, theirs in pairs if ours is not None and theirs is not None]
    neither = sum(ours is None and theirs is None for ours, theirs in pairs)
    alike = [(ours, theirs) for ours, theirs in solved if ours.keys() == theirs.keys()]
    apart = [(key[0], abs(ours[key] - theirs[key])) for ours, theirs in alike for key in ours]
    largest = [
        max((size for own, size in apart if own == kind), default=0) for kind in ("voltage", "overload")
    ]
    counts = len(pairs), len(solved) + neither, len(alike) + neither
    return [*(f"{each:,}" for each in counts), *(f"{each:.1g}" for each in largest)]


def solve_by_pypowsybl(hour, lost: list[int]) -> np.ndarray | None:
    """With OpenLoadFlow's own loops for the shared slack and for reactive limits."""
    import pypowsybl.loadflow as flow

    network, names = _network(hour, lost)
    parameters = flow.Parameters(
        voltage_init_mode=flow.VoltageInitMode.PREVIOUS_VALUES,
        twt_split_shunt_admittance=True,
        provider_parameters=SETTINGS,
    )
    if flow.run_ac(network, parameters)[0].status != flow.ComponentStatus.CONVERGED:
        return None
    buses = network.get_bus_breaker_view_buses().loc[names]
    return (buses.v_mag / BASE_KV * np.exp(1j * np.radians(buses.v_angle))).to_numpy()


def _network(hour, lost: list[int]) -> tuple:
    """One substation with a voltage level for each bar, and each branch a transformer with no phase shift."""
    import pandas as pd
    import pypowsybl

    network, ohms = pypowsybl.network.create_empty(), BASE_KV**2 / hour.base_mva
    numbers = np.arange(len(hour.bars))
    levels, names = (np.char.add(prefix, numbers.astype(str)) for prefix in ("level", "bus"))

    def rows(prefix: str, chosen: np.ndarray, **columns: object) -> pd.DataFrame:
        return pd.DataFrame(columns, index=[f"{prefix}{row}" for row in range(len(chosen))]).rename_axis(
            "id"
        )[chosen]

    every, at_bus = numbers >= 0, {"voltage_level_id": levels, "bus_id": names}
    network.create_substations(id="all")
    network.create_voltage_levels(
        rows("level", every, substation_id="all", topology_kind="BUS_BREAKER", nominal_v=BASE_KV)
    )
    network.create_buses(rows("bus", every, voltage_level_id=levels))
    near, far, r, x, b, _, _, _, tap, shift, closed = hour.branch.T[:11]
    assert not shift.any()
    near, far, closed = near.astype(int), far.astype(int), (closed > 0) & ~np.isin(range(len(closed)), lost)
    network.create_2_windings_transformers(
        rows(
            "line",
            closed,
            voltage_level1_id=levels[near],
            bus1_id=names[near],
            voltage_level2_id=levels[far],
            bus2_id=names[far],
            rated_u1=BASE_KV * tap,
            rated_u2=BASE_KV,
            r=r * ohms,
            x=x * ohms,
            g=0.0,
            b=b / ohms,
        )
    )
    holds = hour.most_mvar > hour.least_mvar
    network.create_loads(
        rows("load", every, **at_bus, p0=-hour.fixed.real + 1, q0=-hour.fixed.imag - hour.least_mvar * ~holds)
    )
    # A unit takes its share of the slack only if its target is not zero.
    network.create_generators(
        rows(
            "unit",
            every,
            **at_bus,
            min_p=-1e4,
            max_p=1 + 9e3 * hour.shares,
            target_p=1.0,
            target_q=0.0,
            target_v=BASE_KV * np.abs(hour.voltage),
            voltage_regulator_on=holds,
        )
    )
    network.create_extensions(
        "activePowerControl", rows("unit", every, participate=hour.shares > 0, droop=4.0)
    )
    network.create_minmax_reactive_limits(rows("unit", holds, min_q=hour.least_mvar, max_q=hour.most_mvar))
    has_shunt, siemens = hour.bus[:, 4:6].any(axis=1), hour.bus[:, 4:6].T / BASE_KV**2
    network.create_shunt_compensators(
        rows("shunt", has_shunt, **at_bus, model_type="LINEAR", section_count=1),
        rows("shunt", has_shunt, g_per_section=siemens[0], b_per_section=siemens[1], max_section_count=1),
    )
    start = pd.DataFrame(
        {"v_mag": BASE_KV * np.abs(hour.voltage), "v_angle": np.angle(hour.voltage, deg=True)}
    )
    network.update_buses(start.set_axis(pd.Index(np.char.add(levels, "_0"), name="id")))
    return network, names

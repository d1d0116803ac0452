"""Features that change PyPSA's result, and that a case cannot hold."""

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np

from ruc.case.validate import some_of
from ruc.formats.pypsa.components import Components
from ruc.runtime.libraries import Network

MULTI_PERIOD = "investment periods are not modelled; give a network with the snapshots of one period"
STOCHASTIC = "scenarios are not modelled; give the network of one, as from n.get_scenario(name)"
PROCESSES = "processes are not modelled; remove them, or use links between AC buses"
PIECEWISE = "piecewise attributes are not modelled; give one value"

CAPACITY = {
    "generators": "p_nom",
    "links": "p_nom",
    "storage_units": "p_nom",
    "stores": "e_nom",
    "lines": "s_nom",
    "transformers": "s_nom",
}
ONLY_AT_DEFAULT: dict[str, dict[str, float]] = {
    "generators": {"e_sum_min": -inf, "e_sum_max": inf, "maintainable": False},
    "links": {
        "committable": False,
        "maintainable": False,
        "marginal_cost_quadratic": 0,
        "ramp_limit_up": np.nan,
        "ramp_limit_down": np.nan,
        "delay": 0,
    },
    "storage_units": {
        "sign": 1,
        "marginal_cost_quadratic": 0,
        "marginal_cost_storage": 0,
        "spill_cost": 0,
        "p_set": np.nan,
        "p_dispatch_set": np.nan,
        "p_store_set": np.nan,
    },
    "stores": {"sign": 1, "marginal_cost_quadratic": 0, "marginal_cost_storage": 0, "p_set": np.nan},
}


def shape_faults(network: Network) -> Iterator[str]:
    """Faults of features that give a network's tables another dimension, so that they cannot be read."""
    if network.snapshots.nlevels > 1:
        yield MULTI_PERIOD
    if network.has_scenarios:
        yield STOCHASTIC


def feature_faults(network: Network) -> Iterator[str]:
    for components in network.components.values():
        table, static = components.list_name, components.static
        if table == "global_constraints" and len(static):
            names = some_of(static.index.unique(-1).astype(str).tolist())
            yield f"global constraint {names}: not modelled; remove it, or price it in marginal_cost"
        if table == "processes" and static["active"].any():
            yield PROCESSES
        for attribute, points in getattr(components, "piecewise", {}).items():
            if not points.empty and attribute != "capital_cost":
                yield f"{table}.{attribute}: {PIECEWISE}"


def refuse_attributes(tables: Mapping[str, Components]) -> None:
    buses, links, transformers = tables["buses"], tables["links"], tables["transformers"]
    carriers = np.array(buses.texts("carrier"), dtype=object)
    for carrier in dict.fromkeys(carriers[(carriers != "AC") & (carriers != "DC")]):
        buses.refuse(
            carriers == carrier,
            f'the carrier "{carrier}" is not modelled',
            'remove the bus with all that is on it, or if it carries power set its carrier to "AC" or "DC". '
            'PyPSA takes this one as "DC", whose lines share flow by resistance',
        )
    for table, capacity in CAPACITY.items():
        tables[table].refuse(
            tables[table].flags(f"{capacity}_extendable"),
            f"expansion ({capacity}_extendable) is not modelled",
            "set it to False, or solve the network and call n.optimize.fix_optimal_capacities()",
        )
    for table, defaults in ONLY_AT_DEFAULT.items():
        for attribute, default in defaults.items():
            values = tables[table].series(attribute, default)
            is_given = ~np.isnan(values) & (values != default)
            tables[table].refuse(is_given, f"{attribute} is not modelled", f"set it to {default}")
    for port in links.static.filter(regex=r"^bus([2-9]|\d\d+)$"):
        is_used = np.array(links.texts(port), dtype=bool)
        links.refuse(is_used, f"a further port ({port}) is not modelled", "leave it empty")
    transformers.refuse(
        transformers.numbers("phase_shift_min") < transformers.numbers("phase_shift_max"),
        "a phase shift that is optimised is not modelled",
        "set phase_shift_min and phase_shift_max to 0, and give a phase_shift",
    )

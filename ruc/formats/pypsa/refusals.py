"""Features that change PyPSA's result, and that a case cannot hold."""

from collections.abc import Iterator, Mapping

import numpy as np

from ruc.formats.pypsa.components import Components
from ruc.runtime.libraries import Network

MULTI_PERIOD = "investment periods are not modelled; give a network with the snapshots of one period"
STOCHASTIC = "scenarios are not modelled; give the network of one, as from n.get_scenario(name)"
PROCESSES = "processes are not modelled; remove them, or use links between AC buses"
PIECEWISE = "piecewise attributes are not modelled; give one value"

ONLY_AT_DEFAULT: dict[str, dict[str, float]] = {
    "generators": {"maintainable": False},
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
        if table == "processes" and static["active"].any():
            yield PROCESSES
        for attribute, points in getattr(components, "piecewise", {}).items():
            if not points.empty and attribute != "capital_cost":
                yield f"{table}.{attribute}: {PIECEWISE}"


def refuse_attributes(tables: Mapping[str, Components]) -> None:
    for table, defaults in ONLY_AT_DEFAULT.items():
        for attribute, default in defaults.items():
            values = tables[table].series(attribute, default)
            is_given = ~np.isnan(values) & (values != default)
            tables[table].refuse(is_given, f"{attribute} is not modelled", f"set it to {default}")
    links = tables["links"]
    for port in links.static.filter(regex=r"^bus([2-9]|\d\d+)$"):
        is_used = np.array(links.texts(port), dtype=bool)
        links.refuse(is_used, f"a further port ({port}) is not modelled", "leave it empty")

"""pypowsybl's own grids, and its power flows as the judge of ruc's."""

import pandas as pd
import pypowsybl
from pypowsybl import loadflow

FROM_DC = {"voltage_init_mode": loadflow.VoltageInitMode.DC_VALUES}


def six_buses():
    """The tutorial grid with double busbars. Two units hold no voltage, so that the rest have room."""
    network = pypowsybl.network.create_metrix_tutorial_six_buses_network()
    network.update_generators(id=["SE_G", "N_G"], regulating=[False, False], local_target_q=[0, 0])
    return network


def dc_flows_mw(network):
    loadflow.run_dc(network)
    return network.get_branches().p1.dropna()


def ac_loadings_pct(network):
    """Each branch's current at its higher end against its permanent limit, or ``None`` with no solution."""
    if (
        loadflow.run_ac(network, loadflow.Parameters(**FROM_DC))[0].status
        != loadflow.ComponentStatus.CONVERGED
    ):
        return None
    limits = (
        network.get_loading_limits().query("type == 'CURRENT' and acceptable_duration == -1").reset_index()
    )
    currents = network.get_branches().rename(columns={"i1": "ONE", "i2": "TWO"})[["ONE", "TWO"]].stack()
    shares = (
        currents.reindex(pd.MultiIndex.from_frame(limits[["element_id", "side"]])) / limits.value.to_numpy()
    )
    return 100 * shares.groupby(level=0).max().fillna(0)


def supplied(network):
    """The loads and the units in the main grid."""
    main = network.get_buses().query("connected_component == 0").index
    feeders = pd.concat([network.get_loads().bus_id, network.get_generators(attributes=["bus_id"]).bus_id])
    return set(feeders.index[feeders.isin(main)])


def after_remedy(network, outage, orders):
    """The loadings after an outage and its rows of ``switch_orders``, and the feeders that those cut off."""
    intact = network.get_working_variant_id()
    network.clone_variant(intact, "after")
    network.set_working_variant("after")
    network.disconnect(outage, operate_disconnectors=True, operate_fictitious=True)
    before = supplied(network)
    for row in orders[orders.outage == outage].itertuples():
        if row.kind == "tap_changer":
            network.update_phase_tap_changers(id=row.switch, tap=int(row.state))
        elif row.kind == "own_breakers":
            (network.disconnect if row.state == "open" else network.connect)(row.switch)
        else:
            network.update_switches(id=row.switch, open=row.state == "open")
    found = ac_loadings_pct(network), before - supplied(network)
    network.set_working_variant(intact)
    return found


def cured(network, outages, orders, most_pct, tolerance_pct):
    """The outages after whose orders no feeder is cut off, and each loading is low enough or no worse."""
    allowed_pct = (ac_loadings_pct(network) + tolerance_pct).clip(lower=most_pct)
    verdicts = {outage: after_remedy(network, outage, orders) for outage in outages}
    return {
        name
        for name, (pct, cut) in verdicts.items()
        if not (cut or pct is None) and (pct <= allowed_pct).all()
    }

"""The table ``switch_orders``: each movement of each operation and of each remedy's step, in a safe order."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from ruc.network.topology import Action, MoveTap, Remedy, Topology, operations_in_order
from ruc.schema.columns import CLOSED, OPEN, OWN_BREAKERS, SWITCH_ORDERS, TAP_CHANGER
from ruc.schema.frames import typed_table
from ruc.switching.orders import SwitchOrders
from ruc.tabulate.remedies import named, operation_of

Row = dict[str, Any]


def switch_orders_table(
    orders: SwitchOrders, topologies: Sequence[Topology], remedies: Iterable[tuple[int, Remedy]]
) -> pd.DataFrame:
    """``remedies`` each come with their hour. An operation has the step that it has in ``plan``."""
    case = orders.case
    steps: list[tuple[Row, Action, bool]] = [
        ({"hour": t + 1, "outage": "", "step": number}, action, undoes)
        for number, (t, action, undoes) in enumerate(operations_in_order(case, topologies), start=1)
    ]
    steps += [
        ({"hour": t + 1, "outage": case.outages[remedy.outage].name, "step": number}, action, False)
        for t, remedy in remedies
        for number, action in enumerate(remedy.steps.made_before_broken, start=1)
    ]
    switches, rows = {switch.name: switch for switch in case.substation_switches}, []
    for place, action, undoes in sorted(steps, key=lambda step: step[0]["hour"]):
        own = named(case, action)
        place |= {"operation": operation_of(own["kind"], undoes), "element": own["element"]}
        for number, (name, state) in enumerate(_movements(orders, action, undoes), start=1):
            facts = {
                "kind": TAP_CHANGER if isinstance(action, MoveTap) else OWN_BREAKERS,
                "voltage_level": "",
                "label": "",
            }
            facts |= {key: getattr(switches[name], key) for key in facts if name in switches}
            rows.append(place | {"order": number, "switch": name, "state": state} | facts)
    return typed_table(rows, SWITCH_ORDERS)


def _movements(orders: SwitchOrders, action: Action, undoes: bool) -> Iterator[tuple[str, str]]:
    """A safe order is as safe backwards, so that is how an action is undone."""
    if isinstance(action, MoveTap):
        line = orders.case.lines[action.line]
        yield line.name, f"{line.tap_position if undoes else action.position:g}"
    order = orders.of(action)
    for name, opens in order.moves[:: -1 if undoes else 1] if order else ():
        yield name, OPEN if opens != undoes else CLOSED

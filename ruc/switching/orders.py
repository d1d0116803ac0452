"""Actions in real substations: the switch order of each, and the splits that each bus's switches offer."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ruc.case.case import Case
from ruc.case.node_breaker import NodeBreakerCase, bus_branch
from ruc.network.topology import Action, CloseLine, OpenLine, ShuntOff, SplitBus

if TYPE_CHECKING:
    from ruc.case.switchgear import Order


class SwitchOrders:
    """Each order is planned when it is first needed, since a search tries few of a large grid's actions."""

    def __init__(self, case: Case) -> None:
        # Imported late: it loads networkx, and most cases have no switches.
        from ruc.case.switchgear import Order, Switchgear

        self.case, self.switchgear, self._no_moves = case, Switchgear(bus_branch(case)), Order([])
        self._orders: dict[Action, Order | None] = {}

    def of(self, action: Action) -> "Order | None":
        """``None`` where there is no safe order. The order of a tap moves no switch."""
        if action not in self._orders:
            self._orders[action] = self._planned(action)
        return self._orders[action]

    def _planned(self, action: Action) -> "Order | None":
        case, switchgear = self.case, self.switchgear
        if isinstance(action, OpenLine):
            return switchgear.opening(case.lines[action.line])
        if isinstance(action, CloseLine):
            return switchgear.closing(case.lines[action.line])
        if isinstance(action, SplitBus):
            return switchgear.splitting(action.bus(case), action.elements(case))
        if isinstance(action, ShuntOff):
            return switchgear.switching_off_shunts(action.name(case))
        return self._no_moves

    def allow(self, actions: Iterable[Action]) -> bool:
        """Whether each action has a safe order, and no two of them rearrange one voltage level."""
        orders = [self.of(action) for action in actions]
        levels = [level for order in orders if order for level in order.rearranged]
        return None not in orders and len(set(levels)) == len(levels)


class OfferedSplits(Mapping[int, Sequence[SplitBus]]):
    """By coupler: the likely splits of a bus, with the fewest movements first."""

    def __init__(self, orders: SwitchOrders, couplers: Iterable[int]) -> None:
        self._orders, self._splits = orders, dict[int, list[SplitBus] | None].fromkeys(couplers)

    def __getitem__(self, coupler: int) -> Sequence[SplitBus]:
        if (splits := self._splits[coupler]) is None:
            case = self._orders.case
            assert isinstance(case, NodeBreakerCase)
            at = case.substations[coupler]
            splits = self._splits[coupler] = [
                SplitBus(coupler, tuple(line for line in at.lines + at.bays if case.elements[line] in moved))
                for moved in self._orders.switchgear.arrangements(case.buses[at.bus].name)
            ]
        return splits

    def __iter__(self) -> Iterator[int]:
        return iter(self._splits)

    def __len__(self) -> int:
        return len(self._splits)

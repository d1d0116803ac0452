"""The tables of one stage, baseline or switched, from its dispatch."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ruc.case import Bid, DcLine, Line, Reserve, Storage, Unit
from ruc.case.controls import shifters_of
from ruc.case.parts import enforced_mw
from ruc.case.series import at, by_period
from ruc.dispatch.sced import Dispatch
from ruc.model.constraints.requirements import lost_with_a_unit
from ruc.model.constraints.reserves import products_of, providers, units_in_zone
from ruc.model.formulation import UNIT_VARIABLES
from ruc.model.resources import Role
from ruc.network.limits import Limit
from ruc.network.states import Rating, outage_name, remedy_cell
from ruc.network.switched import SwitchedGrid
from ruc.schema.columns import TABLES, reserve_column
from ruc.schema.frames import long_table, typed_table
from ruc.tabulate.extension import extension_table

LEAST_LISTED_MW = 1e-7
"""A smaller imbalance or violation is the LP's rounding, and gets no row."""


class Stage:
    """A dispatch as arrays of hours by elements."""

    def __init__(self, dispatch: Dispatch) -> None:
        self.dispatch, self.formulation = dispatch, dispatch.frozen.formulation
        self.case, self.values, self.hours = self.formulation.case, dispatch.values, dispatch.solution.hours
        self._costs = self._own_costs = self.formulation.resources.costs(self.values)
        """By column, with and without what ``extend`` added."""
        if additions := self.formulation.additions:
            self._own_costs = self._costs - additions.cost * self.values

    def _total(self, name: str, elements: Sequence[object]) -> np.ndarray:
        return self.formulation.total(name, self.values, len(elements))

    def _by_hour(self, name: str) -> np.ndarray:
        return np.array([getattr(hour, name) for hour in self.hours])

    @cached_property
    def cost_and_penalty(self) -> tuple[np.ndarray, np.ndarray]:
        formulation = self.formulation
        cost = np.bincount(
            formulation.resources.hour, self._costs * ~formulation.is_penalty, self.case.periods
        )
        penalty = formulation.penalty_by_hour(self.values, self.dispatch.solution)
        return cost, np.where(penalty > 1e-4, penalty, 0.0)

    @property
    def start_and_stop_costs(self) -> np.ndarray:
        units = len(self.case.units)
        return np.sum(
            [self.formulation.total(name, self._own_costs, units) for name in ("start", "stop", "restart")],
            axis=(0, 2),
        )

    @cached_property
    def held_mw(self) -> dict[str, np.ndarray]:
        """The reserve held, by product: hours by units."""
        products = products_of(self.case)
        held_mw = np.zeros((len(products), self.case.periods, len(self.case.units)))
        for name in ("reserve", "offline_reserve"):
            keys, places = self.formulation.variables[name]
            np.add.at(held_mw, (keys[:, 2], keys[:, 1], keys[:, 0]), self.values[places])
        return dict(zip(products, held_mw, strict=True))

    def tables(self) -> dict[str, pd.DataFrame]:
        case, total = self.case, self._total
        buses = {"bus": [bus.name for bus in case.buses]}
        imbalance = long_table(
            buses, unserved_mw=total("unserved", case.buses), surplus_mw=total("surplus", case.buses)
        )
        losses = long_table(buses, loss_mw=self._losses_mw())
        is_listed = np.maximum(imbalance.unserved_mw, imbalance.surplus_mw) > LEAST_LISTED_MW
        return {
            "dispatch": self._dispatch(),
            "flows": self._flows(),
            "prices": long_table(
                buses,
                lmp=self._by_hour("prices"),
                **{part: self._by_hour(part) for part in ("energy", "congestion", "loss")},
            ),
            "constraints": self._constraints(),
            "imbalance": imbalance[is_listed],
            "losses": losses[losses.loss_mw > 0],
            "reserves": self._reserves(),
            "dc_flows": long_table(_ends(case.dc_lines), flow_mw=total("dc_flow", case.dc_lines)),
            "storage": long_table(
                _placed("storage", case.storage),
                **{f"{name}_mw": total(name, case.storage) for name in ("charge", "discharge", "spill")},
                level_mwh=total("level", case.storage),
            ),
            "bids": long_table(_placed("bid", case.bids), served_mw=total("served", case.bids)),
            **self._rare_tables(),
        }

    def _rare_tables(self) -> dict[str, pd.DataFrame]:
        tables = {}
        if names := [line.name for line in shifters_of(self.case)]:
            tables["shifters"] = long_table({"line": names}, shift_deg=self._total("shift", names))
        if self.formulation.additions:
            tables["extension"] = extension_table(self.dispatch)
        return tables

    def _losses_mw(self) -> np.ndarray:
        resources = self.formulation.resources
        return resources.fixed_mw - resources.injection_by_hour(self.values * (resources.role == Role.LOSS))

    def _dispatch(self) -> pd.DataFrame:
        units = self.case.units
        on = self._total("on", units)
        return long_table(
            _placed("generator", units),
            on=on.round().astype(int),
            output_mw=self.formulation.output_mw(self.values),
            cost=sum(
                (self.formulation.total(name, self._own_costs, len(units)) for name in UNIT_VARIABLES), 0 * on
            ),
            **{reserve_column(product): held_mw for product, held_mw in self.held_mw.items()},
        )

    def _flows(self) -> pd.DataFrame:
        limit_mw = by_period((line.limit_mw for line in self.case.lines), self.case.periods)
        return long_table(
            _ends(self.case.lines),
            flow_mw=self._by_hour("flows_mw"),
            limit_mw=np.where(np.isfinite(limit_mw), limit_mw, np.nan),
        )

    def _reserves(self) -> pd.DataFrame:
        case = self.case
        required_mw = by_period((reserve.requirement_mw for reserve in case.reserves), case.periods).copy()
        provided_mw = np.zeros((case.periods, len(case.reserves)))
        for index, reserve in enumerate(case.reserves):
            held_mw = self.held_mw[reserve.product or reserve.name]
            provided_mw[:, index] = held_mw[:, providers(case, reserve)].sum(axis=1)
            if reserve.covers_largest_unit:
                required_mw[:, index] = np.maximum(required_mw[:, index], self._largest_loss_mw(reserve))
        return long_table(
            {"reserve": [reserve.name for reserve in case.reserves]},
            requirement_mw=required_mw,
            provided_mw=provided_mw,
            shortfall_mw=self._total("shortfall", case.reserves),
            price=self.dispatch.reserve_prices,
        )

    def _largest_loss_mw(self, reserve: Reserve) -> np.ndarray:
        own_mw = sum(self.held_mw[product] for product in lost_with_a_unit(self.case, reserve))
        lost_mw = self.formulation.output_mw(self.values) + own_mw * self._total("on", self.case.units)
        return lost_mw[:, units_in_zone(self.case, reserve)].max(axis=1, initial=0)

    def _constraints(self) -> pd.DataFrame:
        case, rows = self.case, []
        monitors = (*case.lines, *case.interfaces)
        for t, (hour, network) in enumerate(zip(self.hours, self.dispatch.networks(), strict=True)):
            active = np.flatnonzero((hour.shadow_prices != 0) | (hour.violations_mw > LEAST_LISTED_MW))
            limits = [hour.limits[row] for row in active]
            for limit, row, limit_mw in sorted(
                zip(limits, active, network.switched.limits_mw(limits, network.ratings), strict=True)
            ):
                violation_mw = max(hour.violations_mw[row], 0.0)
                rows.append(
                    (
                        t + 1,
                        monitors[limit.monitor].name,
                        outage_name(case, limit.outage),
                        limit.direction * (limit_mw + violation_mw),
                        limit_mw,
                        hour.shadow_prices[row],
                        violation_mw,
                        self._kind(network.switched.of(limit), limit, limit_mw, t),
                        limit.direction,
                        remedy_cell(hour.topology, limit.outage, limit.waits),
                    )
                )
        return typed_table(rows, (*TABLES["constraints"][1:], "remedy"))

    def _kind(self, switched: SwitchedGrid, limit: Limit, limit_mw: float, t: int) -> str:
        if limit.monitor >= len(self.case.lines):
            return "interface"
        if limit.monitor in switched.open_lines:
            return "open_angle"
        if limit.monitor in switched.opened:
            return "split_angle"
        rating_mw = at(enforced_mw(self.case.lines[limit.monitor]), t)
        by_angle = limit.rating is Rating.NORMAL and limit_mw < rating_mw
        return "angle" if by_angle else "line"


def _placed(label: str, parts: Sequence[Unit | Storage | Bid]) -> dict[str, Sequence[str]]:
    return {label: [part.name for part in parts], "bus": [part.bus for part in parts]}


def _ends(lines: Sequence[Line | DcLine]) -> dict[str, Sequence[str]]:
    return {
        "line": [line.name for line in lines],
        "from_bus": [line.from_bus for line in lines],
        "to_bus": [line.to_bus for line in lines],
    }

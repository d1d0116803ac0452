"""The check of a result against its own case, with none of the code that solved it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from ruc.case import Case
from ruc.runtime.errors import InputError
from ruc.schema.columns import REMEDIES
from ruc.schema.contents import ResultTables, StudyTables
from ruc.schema.wording.claims import in_ac, is_plan
from ruc.verify.ac.details import check_ac_details
from ruc.verify.ac.network import check_bus_limits, check_kirchhoff, check_line_limits
from ruc.verify.ac.reading import read_ac_record
from ruc.verify.ac.rules import check_ac_money, check_no_worse
from ruc.verify.comparison import check_comparison
from ruc.verify.costs import check_hourly_costs, check_remedy_shares, check_totals, check_unit_costs
from ruc.verify.faults import Faults
from ruc.verify.market import check_market
from ruc.verify.network.balance import check_balance, check_flows, check_imbalance, check_losses
from ruc.verify.network.grid import Grid, SingularGridError, build_grid
from ruc.verify.network.islanding import check_islanding_outages
from ruc.verify.network.limits import check_limits
from ruc.verify.network.outages import check_skipped_outages
from ruc.verify.network.radial import check_radial_load
from ruc.verify.network.settings import check_settings
from ruc.verify.network.splits import check_bars, check_splits
from ruc.verify.network.switching import check_connectivity, check_open_lines
from ruc.verify.network.unmonitored import check_unmonitored
from ruc.verify.new_violations import check_no_new_violation, check_no_new_violation_in_ac
from ruc.verify.plan import check_plan
from ruc.verify.prices import check_penalty_prices, check_prices, check_settlement, check_unit_settlement
from ruc.verify.reading.record import Record
from ruc.verify.reading.remedies import read_remedies
from ruc.verify.reading.result import check_times, read_record
from ruc.verify.reading.rows import Table
from ruc.verify.remedies.limits import check_binding, check_remedies, flows_by_rating
from ruc.verify.remedies.prices import check_remedy_prices, shadows_at_loads
from ruc.verify.remedies.states import SwitchedStage
from ruc.verify.resources.added import check_ac_added, check_added
from ruc.verify.resources.budgets import check_budgets
from ruc.verify.resources.devices import check_bids, check_dc_lines, check_shifters, check_storage
from ruc.verify.resources.reserves import check_requirements, check_unit_reserves
from ruc.verify.resources.units import check_output, check_ramps, check_status, check_up_and_down_times
from ruc.verify.switch_orders import check_switch_orders
from ruc.verify.verdicts import check_verdicts

__all__ = ["find_faults", "find_faults_in_remedies"]

_thread_pools = cache(ThreadpoolController)
"""Finding the pools scans every loaded library, and the imports above have loaded those that matter."""


def find_faults(result: ResultTables) -> list[str]:
    """Every way in which a result breaks the rules of its case, one line each. Empty if there is none.

    Where a table or the summary is incomplete, only that fault is reported: the other checks need both.
    """
    if isinstance(result, StudyTables):
        raise InputError(
            "find_faults checks one result, and this is a study of many; ruc verify checks a study of days"
        )
    faults = Faults()
    record = read_record(result, faults)
    if record is not None:
        _check_schedule(record)
        check_switch_orders(record, result.tables)
        check_added(record, result.tables)
        check_ac_added(record, result.tables)
        check_times(result.case, result.tables, faults)
        try:
            # Sparse solves make many tiny BLAS calls, which threads only slow down.
            with _thread_pools().limit(limits=1, user_api="blas"):
                grid = build_grid(record)
                _check_network(record, grid, result)
                if in_ac(result.summary):
                    _check_ac(record, grid, result)
                check_comparison(record, result.tables)
        except SingularGridError as error:
            faults.add(str(error))
        _check_money(record)
        check_penalty_prices(record, result.tables)
        if not faults:  # These tables follow from the others, and would only repeat their faults.
            check_market(record, result.tables)
        if is_plan(result.summary):
            check_plan(record, result.tables)
        if record.is_evaluation:
            check_verdicts(record, result.tables)
    return faults.lines()


def find_faults_in_remedies(
    held: ResultTables, case: Case, options: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]
) -> list[str]:
    """The faults of the tables of ``ruc remedies`` at a result's dispatch, with the outages of ``case``."""
    faults = Faults()
    # The result's own check has the remedies that it arms, under its own outages and options.
    rows = tables["remedies"]
    table, armed = Table("remedies", rows[rows.armed == 0], REMEDIES, faults), rows[rows.armed == 1]
    if (record := read_record(held, faults)) is not None and (remedies := read_remedies(case, table)):
        record = replace(record, case=case, options=options, remedies=remedies, remedy_table=table)
        check_switch_orders(record, tables, set(zip(armed.hour, armed.outage, strict=True)))
        check_remedies(SwitchedStage(record, build_grid(record)))
    return faults.lines()


def _check_schedule(record: Record) -> None:
    check_status(record)
    check_up_and_down_times(record)
    _check_dispatch(record)
    check_open_lines(record)
    check_splits(record)
    check_settings(record)
    check_bars(record)


def _check_dispatch(record: Record, past_ramps_mw: np.ndarray | float = 0.0) -> None:
    check_output(record)
    check_ramps(record, past_ramps_mw)
    check_unit_reserves(record)
    check_requirements(record)
    check_budgets(record)
    check_storage(record)
    check_bids(record)
    check_dc_lines(record)
    check_shifters(record)
    check_imbalance(record)


def _check_network(record: Record, grid: Grid, result: ResultTables) -> None:
    check_connectivity(record, grid)
    check_radial_load(record, grid)
    check_skipped_outages(record, grid, result.tables)
    check_islanding_outages(record, grid, result.tables)
    check_losses(record, grid)
    flow_mw = check_balance(record, grid)
    check_flows(record, flow_mw)
    flow_price = check_limits(record, grid, flow_mw)
    armed = check_remedies(SwitchedStage(record, grid)) if record.remedies else []
    priced = list(check_binding(record.remedy_limits, armed)) if record.remedy_limits else []
    check_unmonitored(record, grid, flow_mw, result.tables, flows_by_rating(armed))
    check_prices(record, grid, flow_price, shadows_at_loads(record, priced))
    check_remedy_prices(record, priced)
    check_no_new_violation(record)


def _check_ac(in_dc: Record, grid: Grid, result: ResultTables) -> None:
    faults = Faults()
    if (record := read_ac_record(in_dc, result.tables, faults)) is not None:
        # Under --ac-commit the hours share each ramp, so none may be broken.
        _check_dispatch(record, 0.0 if record.options.get("ac_commit") else record.listed("ramp"))
        check_unit_costs(record)
        flows_mva = check_kirchhoff(record)
        check_bus_limits(record)
        check_line_limits(record, grid, flows_mva)
        check_ac_details(record, result.tables, flows_mva)
        check_no_worse(record)
        check_no_new_violation_in_ac(record)
        check_ac_money(record, flows_mva)
    in_dc.faults.include(faults, "in AC, ")


def _check_money(record: Record) -> None:
    check_unit_costs(record)
    check_hourly_costs(record)
    check_totals(record)
    check_settlement(record)
    check_unit_settlement(record)
    check_remedy_shares(record)

"""Risks that remain when every limit holds: lost units that cannot be replaced, and islanded load."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ruc.case import Case
from ruc.case.controls import control_buses, dc_ends, delivered_mw
from ruc.case.series import by_period
from ruc.runtime.words import count, hours_in_words, number
from ruc.schema.contents import ResultTables

MOST_OUTAGES_NAMED = 5


def unreplaced_mw(result: ResultTables, stage: str) -> np.ndarray:
    """The output that each outage takes beyond the spare capacity of its island: hours by outages."""
    case = result.case
    short_mw = np.zeros((case.periods, len(case.outages)))
    pairs = [
        (number, control)
        for number, each in enumerate(case.outages)
        for control in (*(case.unit_index[name] for name in each.units), *dc_ends(case, each))
    ]
    if not pairs:
        return short_mw
    (outages, units), (output_mw, spare_mw) = np.transpose(pairs), _output_and_spare_mw(result, stage)
    buses = np.array([*control_buses(case), *(case.bus_index[store.bus] for store in case.storage)])
    for hour, in_service in enumerate(by_period((line.in_service for line in case.lines), case.periods) > 0):
        island = _islands(case, in_service)[buses]
        by_island_mw = np.bincount(island, spare_mw[hour])
        # A lost unit takes its own spare capacity with it.
        lost_mw = sparse.coo_matrix(
            (output_mw[hour, units] + spare_mw[hour, units], (outages, island[units]))
        )
        lost_mw.sum_duplicates()
        np.add.at(short_mw[hour], lost_mw.row, np.maximum(lost_mw.data - by_island_mw[lost_mw.col], 0))
    if "skipped_outages" in result.tables:
        numbers = {outage.name: number for number, outage in enumerate(case.outages)}
        short_mw[result.skipped_outages.hour - 1, result.skipped_outages.outage.map(numbers)] = 0
    return short_mw


def _output_and_spare_mw(result: ResultTables, stage: str) -> tuple[np.ndarray, np.ndarray]:
    """Output, as hours by units and the ends of DC lines, and spare capacity, by those and then stores.

    The spare capacity of a unit that is off is its offline reserve.
    """
    case = result.case

    def by_hour(table: pd.DataFrame, column: str) -> np.ndarray:
        return table[column][table.stage == stage].to_numpy(dtype=float).reshape(case.periods, -1)

    units, stores = result.dispatch, result.storage
    output_mw = by_hour(units, "output_mw")
    held_mw = sum(by_hour(units, column) for column in units if column.startswith("reserve_"))
    headroom_mw = by_period((unit.max_mw for unit in case.units), case.periods) - output_mw
    stored_mwh = by_hour(stores, "level_mwh") - by_period(
        (each.min_mwh for each in case.storage), case.periods
    )
    discharge_mw = np.minimum(
        by_period((each.max_discharge_mw for each in case.storage), case.periods)
        - by_hour(stores, "discharge_mw"),
        stored_mwh
        * by_period((each.discharge_efficiency for each in case.storage), case.periods)
        / case.period_h,
    )
    sent_mw = by_hour(result.dc_flows, "flow_mw")
    ends_mw = np.c_[-sent_mw, delivered_mw(case, sent_mw)]
    spare_mw = np.c_[
        np.where(by_hour(units, "on"), headroom_mw, held_mw),
        0 * ends_mw,
        discharge_mw + by_hour(stores, "charge_mw"),
    ]
    output_mw = np.c_[output_mw, ends_mw]
    # The cap keeps an unlimited unit from hiding, by rounding, the output that is lost with it.
    return output_mw, np.clip(spare_mw, 0, np.abs(output_mw).sum(axis=1, keepdims=True))


def _islands(case: Case, in_service: np.ndarray) -> np.ndarray:
    ends = [[case.bus_index[line.from_bus], case.bus_index[line.to_bus]] for line in case.lines]
    from_bus, to_bus = np.array(ends, dtype=int).reshape(-1, 2)[in_service].T
    links = sparse.csr_matrix((np.ones(len(from_bus)), (from_bus, to_bus)), (len(case.buses),) * 2)
    return connected_components(links, directed=False)[1]


def _islanding_count(result: ResultTables) -> int:
    """The number of outages that are not enforced because they would cut off load."""
    return result.islanding_outages.outage.nunique() if "islanding_outages" in result.tables else 0


def but_for_islanding(result: ResultTables) -> str:
    """The exception that must follow the word "secure", or an empty string."""
    many = _islanding_count(result)
    return f", except for {count(many, 'outage')} that would cut off load" if many else ""


def islanding_sentence(result: ResultTables) -> str | None:
    if not (many := _islanding_count(result)):
        return None
    return f"{count(many, 'outage')} would cut off load, and {'is' if many == 1 else 'are'} not enforced:"


def islanding_in_words(result: ResultTables) -> list[str]:
    """A phrase for each of the outages that would cut off the most load."""
    rows = result.islanding_outages
    most_mw = rows.groupby("outage", sort=False).load_at_risk_mw.max()
    phrases = []
    for outage in most_mw.nlargest(MOST_OUTAGES_NAMED).index:
        own = rows[rows.outage == outage]
        load, net = (_most(own[column].clip(lower=0)) for column in ("load_at_risk_mw", "net_load_mw"))
        phrase = f"Outage {outage}: {load} in {hours_in_words(own.hour, result.case.period_min)}"
        phrases.append(phrase + (f", or {net} net of local generation" if net != load else ""))
    more = len(most_mw) - len(phrases)
    return phrases + ([f"And {more:,} more in islanding_outages.csv"] if more else [])


def _most(amounts_mw: pd.Series) -> str:
    most_mw = amounts_mw.max()
    amount = f"{number(most_mw, 2 if 0 < most_mw < 10 else 0)} MW"
    return f"up to {amount}" if most_mw - amounts_mw.min() > 0.005 else amount

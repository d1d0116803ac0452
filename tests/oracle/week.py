"""A made-up week on the five-bus grid, in four-hour periods so that it solves quickly."""

from dataclasses import replace

import numpy as np

import ruc

WEEK = "2021-03-01..2021-03-07"
DAYS = [f"2021-03-0{day}" for day in range(1, 8)]


def make_week(seed=0, days=8):
    """Slow ramps, long up and down times and a battery make each midnight matter."""
    rng, grid = np.random.default_rng(seed), ruc.read("five-bus")

    def stretch(series, least, most):
        if not isinstance(series, tuple):
            return series
        return tuple((np.tile(series[1::4], days) * rng.uniform(least, most, 6 * days)).round(1).tolist())

    coal, gas, peaker, wind = grid.units
    slow = {"ramp_up_mw_per_h": 20.0, "ramp_down_mw_per_h": 20.0}
    battery = ruc.Storage(
        name="Battery",
        bus="City",
        max_mwh=300.0,
        max_charge_mw=30.0,
        max_discharge_mw=30.0,
        charge_efficiency=0.9,
        initial_mwh=100.0,
    )
    return replace(
        grid,
        name="week",
        day=DAYS[0],
        periods=6 * days,
        period_min=240.0,
        buses=tuple(replace(bus, load_mw=stretch(bus.load_mw, 0.5, 1.1)) for bus in grid.buses),
        units=(
            replace(coal, initial_h=20.0, initial_mw=220.0, **slow),
            replace(gas, min_up_h=12.0, min_down_h=12.0, shutdown_limit_mw=40.0, initial_h=-4.0),
            peaker,
            replace(wind, max_mw=stretch(wind.max_mw, 0.3, 1.0)),
        ),
        storage=(battery,),
    )


def tables_in(folder):
    """Every table of a study and of its days, byte for byte."""
    tables = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.csv")}
    assert tables
    return tables

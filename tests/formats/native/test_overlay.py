"""An overlay changes the cells that it fills and nothing else."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ruc
from tests.oracle.cases import changed
from tests.oracle.draw import Draw
from tests.oracle.every_feature import random_case

UNIT_TABLES = ("units", "offers", "polynomials", "startup_costs", "availability")


def written(case, tmp_path):
    ruc.write_case(case, tmp_path / "case")
    return tmp_path / "case"


@pytest.mark.parametrize("seed", range(25))
def test_a_cases_own_tables_change_nothing(seed, tmp_path):
    folder = written(random_case(Draw(seed)), tmp_path)
    (tmp_path / "units").mkdir()
    for path in (folder / f"{name}.csv" for name in UNIT_TABLES):
        if path.exists():
            shutil.copy(path, tmp_path / "units")
    load = folder / "load.csv" if (folder / "load.csv").exists() else None
    assert ruc.read(folder, units=tmp_path / "units", load=load) == ruc.read(folder)


@pytest.mark.parametrize("seed", range(25))
def test_any_of_a_cases_own_cells_change_nothing(seed, tmp_path):
    folder = written(random_case(Draw(seed)) if seed else ruc.read("five-bus"), tmp_path)
    units = pd.read_csv(folder / "units.csv", dtype=str, keep_default_na=False).set_index("name")
    units.mask(np.random.default_rng(seed).random(units.shape) < 0.6, "").to_csv(tmp_path / "some.csv")
    assert ruc.read(folder, units=tmp_path / "some.csv") == ruc.read(folder)


@pytest.fixture
def lay(tmp_path):
    def read(text):
        (tmp_path / "units.csv").write_text(text)
        return ruc.read("five-bus", units=tmp_path / "units.csv")

    return read


@pytest.mark.parametrize(
    ("column", "terms"), [("no_load_cost", (7, 45)), ("price", (200, 7)), ("quadratic_cost", (200, 45, 7))]
)
def test_one_cost_cell_changes_one_term(lay, column, terms):
    assert lay(f"name,{column}\nGas,7\n") == changed(
        ruc.read("five-bus"), "units", "Gas", cost=ruc.Polynomial(terms)
    )


def test_a_no_load_cost_lifts_a_units_offers(lay):
    before, after = ruc.read("five-bus").units[0].cost, lay("name,no_load_cost\nCoal,450\n").units[0].cost
    assert [after(mw) - before(mw) for mw in (100, 300, 500)] == pytest.approx([450 - 400] * 3)


def test_a_maximum_caps_the_wind_and_does_not_make_it_blow(lay):
    available_mw = ruc.read("five-bus").units[3].max_mw
    assert lay("name,max_mw\nWind,60\n").units[3].max_mw == tuple(min(mw, 60) for mw in available_mw)


def test_a_load_keeps_each_hours_power_factor(tmp_path):
    bus = ruc.Bus(name="a", load_mw=(10.0, 20.0), load_mvar=(5.0, 2.0))
    case = ruc.Case(buses=(bus,), units=(ruc.Unit(name="g", bus="a", max_mw=99),), periods=2)
    (tmp_path / "load.csv").write_text("hour,a\n1,30\n2,10\n")
    laid = ruc.read(written(case, tmp_path), load=tmp_path / "load.csv")
    assert laid.buses == (replace(bus, load_mw=(30, 10), load_mvar=(15, 1)),)


def test_what_an_overlay_does_not_read_is_noted(tmp_path):
    tables = {
        "series": "table,name,column,1,2\nlines,NC,limit_mw,90,80\nunits,Gas,min_mw,50,60",
        "load": "bus,1,2\nCity,200,300",
        "availability": "unit,1,2\nPeaker,100,90",
        "outages": "line\nNE",
        "weather": "sky\nclear",
    }
    (folder := tmp_path / "more").mkdir()
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    grid = Path(__file__).parents[2] / "inputs" / "own" / "grid"
    case = ruc.read(grid, units=folder)
    assert case.units[1].min_mw == (50, 60)
    assert "series.csv: --units does not read its rows of lines; put them in the case" in case.notes
    for option, unread in {
        "units": "load and outages",
        "load": "availability, outages and series",
        "outages": "availability, load and series",
    }.items():
        assert {
            f"more: --{option} does not read its tables {unread}",
            "the table weather is no part of the format, and was left out",
        } <= set(ruc.read(grid, **{option: folder}).notes)

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ruc
from ruc.report import write_report
from ruc.report.figures.labels import Label, annotations
from ruc.report.figures.places import place_buses
from tests.verify.by_hand import triangle


def lattice(rows, columns):
    """Bus ``i`` is joined to the next in its row and in its column."""
    size = rows * columns
    pairs = [(i, i + 1) for i in range(size) if (i + 1) % columns] + [
        (i, i + columns) for i in range(size - columns)
    ]
    return ruc.Case(
        buses=tuple(ruc.Bus(name=str(i)) for i in range(size)),
        lines=tuple(
            ruc.Line(name=str(at), from_bus=str(a), to_bus=str(b), reactance_pu=0.1)
            for at, (a, b) in enumerate(pairs)
        ),
    )


def test_every_plot_is_a_valid_figure_with_units(day, stressed, uncongested):
    for result in (day[0], stressed, uncongested):
        for name in set(dir(result.plot)) - {"network"}:
            figure = getattr(result.plot, name)()
            titles = [figure.layout.xaxis.title.text, figure.layout.yaxis.title.text]
            titles += [trace.colorbar.title.text for trace in figure.data if trace.type == "heatmap"]
            assert not figure.data or any(
                title.endswith(("($)", "(MW)", "(MWh)", "(%)", "($/MWh)")) for title in titles
            ), name


def test_a_plot_that_does_not_exist_gets_a_hint():
    with pytest.raises(AttributeError, match="did you mean network"):
        triangle().plot.netwrk()
    assert "methods" not in dir(triangle().plot)


def test_the_triangle_is_drawn_as_arithmetic_has_it():
    plot = triangle().plot
    assert plot.congestion().data[0].x == (2400, 0)
    assert plot.redispatch().data[0].x == (120, -120)
    # The price at the load falls from $50 to $10, and the line's rent of 60 MW at $60 is gone.
    assert plot.settlement().data[0].y == (6000, 0, -3600)


def test_the_stack_of_output_meets_the_load(day):
    *fuels, load = day[0].plot.dispatch().data
    assert np.sum([fuel.y for fuel in fuels], axis=0) == pytest.approx(load.y, abs=0.05)


def test_the_map_starts_at_the_hour_asked_for(day):
    figure = day[0].plot.network(hour=3)
    assert (figure.layout.sliders[0].active, len(figure.frames)) == (2, 24)
    with pytest.raises(ruc.InputError, match="from 1 to 24"):
        day[0].plot.network(hour=25)


def test_coordinates_are_kept_in_proportion():
    case, degrees = triangle().case, [(59, 10), (61, 10), (60, 14)]
    buses = [replace(bus, latitude=n, longitude=e) for bus, (n, e) in zip(case.buses, degrees, strict=True)]
    # At 60 degrees north, a degree of longitude is half one of latitude.
    xy = place_buses(replace(case, buses=tuple(buses)), []).xy
    assert xy == pytest.approx(np.array([[0, 0], [0, 1000], [1000, 500]]))


def test_a_layout_keeps_neighbours_close_and_parallel_lines_apart():
    case = lattice(5, 6)
    places = place_buses(replace(case, lines=(*case.lines, replace(case.lines[0], name="twin"))), [])
    distances = np.linalg.norm(places.xy[:, None] - places.xy, axis=2) + np.diag([np.inf] * 30)
    assert distances[tuple(places.ends.T)].max() < 1.3 * distances.min()
    assert np.linalg.norm(places.middles[0] - places.middles[-1]) > 0.1 * distances.min()


@pytest.mark.slow
def test_a_day_of_30_000_buses_stays_under_10_mb(day, tmp_path):
    small, rng = day[0], np.random.default_rng(0)
    case = replace(lattice(150, 200), periods=24, units=small.case.units)

    def rows(**levels):
        return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)

    stages, hours = ["baseline", "switched"], range(1, 25)
    prices = rows(stage=stages, hour=hours, bus=list(case.bus_index))
    limits = rows(stage=stages, hour=hours, line=[str(line) for line in range(0, 50_000, 100)])
    tables = {
        "prices": prices.assign(lmp=rng.uniform(-500, 5000, len(prices))),
        "constraints": limits.assign(
            outage="", flow_mw=99.0, limit_mw=99.0, shadow_price=7.0, violation_mw=1.0, kind="line"
        ),
        "switching": rows(hour=hours, line=["15000"]).assign(from_bus="15075", to_bus="15076", worth=1.0),
    }
    result = replace(small, case=case, tables={**small.tables, **tables})
    write_report(result, tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 10e6
    shown = next(trace.text for trace in result.plot.network().data if trace.marker.coloraxis)
    assert {"15075", "15076", "15275", "0", "1"} <= set(shown)


def least_distance(xy):
    return (np.linalg.norm(xy[:, None] - xy, axis=2) + np.diag([np.inf] * len(xy))).min()


def test_no_bus_of_rts_gmlc_covers_another():
    case = ruc.read("rts-gmlc", hours=1)
    places = place_buses(case, [])
    # On a laptop the map's 1,000 units take 440 px or more.
    assert least_distance(places.xy) * 0.44 > places.marker_px + 2
    for pair in (("309", "312"), ("303", "324")):
        assert least_distance(places.xy[[case.bus_index[bus] for bus in pair]]) < 100
    east = [bus.longitude for bus in case.buses]
    assert np.corrcoef(east, places.xy[:, 0])[0, 1] > 0.99


def test_buses_that_share_two_spots_all_get_room():
    case = lattice(10, 30)
    buses = [replace(bus, latitude=50.0, longitude=at % 2) for at, bus in enumerate(case.buses)]
    places = place_buses(replace(case, buses=tuple(buses)), [])
    assert least_distance(places.xy) * 0.44 > places.marker_px


def with_binding_lines(small, case, limits):
    """The tables of a map of ``case``, on which the lines of ``limits`` bind and no line is open."""
    case = replace(case, periods=24, units=small.case.units)
    levels = {"stage": ["baseline", "switched"], "hour": range(1, 25), "bus": list(case.bus_index)}
    prices = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    limits = pd.DataFrame(limits, columns=["hour", "line", "shadow_price"])
    tables = {
        "prices": prices.assign(lmp=20.0),
        "constraints": limits.assign(stage="baseline", outage="", flow_mw=9.0, limit_mw=9.0, kind="line"),
        "switching": small.switching[:0],
    }
    return replace(small, case=case, tables={**small.tables, **tables})


def labels_by_hour(result):
    return {
        int(frame.name): [note.text for note in frame.layout.annotations]
        for frame in result.plot.network().frames
    }


def test_each_hours_dearest_line_is_named_on_a_grid_too_large_to_show(day):
    limits = [(hour, str(70 * hour), 10.0 * hour) for hour in range(1, 25)]
    labels = labels_by_hour(with_binding_lines(day[0], lattice(30, 30), limits))
    assert [hour for hour, line, _ in limits if f"Line {line}" not in labels[hour]] == []


def test_the_first_label_is_placed_even_where_no_place_is_free():
    spots = np.mgrid[0:1001:50, 0:1001:50].reshape(2, -1).T.astype(float)
    labels = [Label(f"Line {at}", xy, "red") for at, xy in enumerate(spots[::-1])]
    assert annotations(labels, 0, spots)[0]["text"] == "Line 0"

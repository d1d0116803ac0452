from dataclasses import replace
from math import inf
from urllib.parse import unquote

import pytest

import ruc
from ruc import Bus, Case, DcLine, Line, Outage, Piecewise, Polynomial, Reserve
from ruc.formats import write_case
from ruc.formats.conventions.written_names import fitted, numbered
from ruc.formats.diagnostics import Diagnostics
from ruc.formats.psse import read_psse
from tests.marks import slow_at
from tests.oracle.ac_grids import random_ac_grid
from tests.oracle.cases import changed, objective, triangle, unit
from tests.oracle.other_tools import line_names, pypsa_network

AWKWARD = (
    *(
        "O'Hare",
        'say "no"',
        "a\nb",
        "a b",
        "50% / 50%, or",
        "'}; system('x'); %",
        "Zürich",
        "Zurich",
        "東京",
        "大阪",
    ),
    *(
        "-1",
        "007",
        "7",
        "Q",
        "0 / END",
        "a name that is far too long 1",
        "a name that is far too long 2",
        "x\0y",
    ),
)


def awkward_case():
    """A chain of buses. Each bus, and a line, a unit and an outage, has one of the names."""
    return Case(
        name="x\n'; y",
        buses=tuple(Bus(name=name, zone=name, load_mw=1.0 + n) for n, name in enumerate(AWKWARD)),
        lines=tuple(
            Line(name=name, from_bus=name, to_bus=AWKWARD[n - 1], reactance_pu=0.1)
            for n, name in enumerate(AWKWARD)
        ),
        units=tuple(unit(name, 10, bus=name, fuel=name) for name in AWKWARD),
        outages=tuple(Outage(name=name * 2, lines=(name,)) for name in AWKWARD),
    )


def read_unpriced(path):
    return read_psse(path.read_text(), path.name) if path.suffix == ".raw" else ruc.read(path)


@pytest.mark.parametrize("suffix", slow_at([".m", ".raw", ".nc"], ".nc"))
def test_awkward_names_leave_each_part_in_its_place(suffix, tmp_path):
    write_case(awkward_case(), path := tmp_path / f"grid{suffix}")
    read = read_unpriced(path)
    load_mw = {bus.name: bus.load_mw for bus in read.buses}
    expected = [1.0 + n for n in range(len(AWKWARD))]
    assert [load_mw[line.from_bus] for line in read.lines] == expected
    assert [load_mw[each.bus] for each in read.units] == expected


def test_matpower_has_each_name_as_text(tmp_path):
    notes = write_case(awkward_case(), path := tmp_path / "grid.m")
    names = [each.fuel for each in ruc.read(path).units]
    assert names == [{"a\nb": "a b~2", "x\0y": "x y"}.get(name, name) for name in AWKWARD]
    assert any(r"bus 'a\nb' is 'a b~2'" in note for note in notes)


def test_a_raw_file_has_short_names_that_differ_and_each_full_name_in_a_comment(tmp_path):
    write_case(awkward_case(), path := tmp_path / "grid.raw")
    records = path.read_text("ascii").splitlines()[3 : 3 + len(AWKWARD)]
    short = [record.split("'")[1] for record in records]
    assert len(set(short)) == len(AWKWARD)
    assert max(map(len, short)) == 12
    assert (
        tuple(unquote(row.partition(" / ")[2]) or name for row, name in zip(records, short, strict=True))
        == AWKWARD
    )
    (tmp_path / "units.csv").write_text("name,price\n7_1,10\n")
    read = ruc.read(path, units=tmp_path / "units.csv", outages=tmp_path / "grid.con")
    assert [outage.lines for outage in read.outages] == [(line.name,) for line in read.lines]


def test_a_shortened_name_or_a_new_number_takes_none_that_is_in_use():
    notes = Diagnostics("x")
    assert fitted(["abcde", "abcdf", "ab~2", "ABCD"], str, "bus", notes, 4) == {
        "abcde": "ab~3",
        "abcdf": "ab~4",
        "ab~2": "ab~2",
        "ABCD": "ABCD",
    }
    assert numbered(["a", "8", "b", "1", "10"], 9, "Buses", notes) == {
        "a": 9,
        "8": 8,
        "b": 2,
        "1": 1,
        "10": 3,
    }


@pytest.mark.parametrize("suffix", [".m", ".raw"])
@pytest.mark.parametrize("seed", range(3))
def test_a_grid_reads_back_with_its_ac_data(suffix, seed, tmp_path):
    case = random_ac_grid(seed)
    plain = {"tap": 1.0, "shift_deg": 0.0}
    lines = (replace(line, **plain if n % 2 else {"charging_pu": 0.0}) for n, line in enumerate(case.lines))
    case = replace(case, lines=tuple(lines))
    write_case(case, path := tmp_path / f"grid{suffix}")
    read, names = read_unpriced(path), line_names(case, path)
    lines = [read.lines[read.line_index[names[line.name]]] for line in case.lines]
    for given, found, fields in (
        (case.buses, read.buses, "load_mw load_mvar shunt_mw shunt_mvar min_voltage_pu max_voltage_pu"),
        (case.lines, lines, "resistance_pu reactance_pu charging_pu tap shift_deg limit_mw"),
        (case.units, read.units, "min_mw max_mw min_mvar max_mvar"),
    ):
        for field in fields.split():
            assert [getattr(part, field) for part in found] == pytest.approx(
                [getattr(p, field) for p in given]
            )


def test_matpower_keeps_costs_dc_lines_and_ratings_that_a_zero_cannot_state(tmp_path):
    link = DcLine(name="dc1", from_bus="a", to_bus="c", min_mw=-5, max_mw=9, loss_mw=1, price=2)
    costs = Piecewise(((0, 0), (50, 400), (200, 3000))), Polynomial((3, 50, 0.1))
    case = changed(triangle(dc_lines=(link,)), "lines", "ab", limit_mw=0)
    case = changed(case, "lines", "bc", emergency_limit_mw=inf)
    case = replace(
        case, units=tuple(replace(g, cost=cost) for g, cost in zip(case.units, costs, strict=True))
    )
    write_case(case, tmp_path / "grid.m")
    read = ruc.read(tmp_path / "grid.m")
    assert tuple(each.cost for each in read.units) == costs
    assert read.dc_lines == (replace(link, from_bus="1", to_bus="3"),)
    assert read.lines[0].limit_mw < 1e-5
    assert read.lines[1].emergency_limit_mw > 1e4


def test_the_notes_name_only_data_that_the_case_has(tmp_path):
    def left_out(case, name):
        return [note for note in write_case(case, tmp_path / name) if "leaves out" in note]

    case = triangle(
        reserves=(Reserve(name="spin", requirement_mw=5),), outages=(Outage(name="o", lines=("ab",)),)
    )
    assert left_out(triangle(), "a.m") == []
    assert left_out(case, "a.m") == ["a.m leaves out the case's outages and reserves"]
    assert left_out(case, "a.raw") == ["a.raw leaves out the case's reserves and costs"]


@pytest.mark.slow
def test_pypsa_commits_a_written_day_at_the_same_cost(tmp_path):
    case = ruc.read("five-bus")
    case = changed(case, "units", "Coal", cost=Polynomial((300.0, 20.0)))
    write_case(case, tmp_path / "day.nc")
    network = pypsa_network(tmp_path / "day.nc")
    network.optimize(log_to_console=False, mip_rel_gap=0, include_objective_constant=False)
    assert len(network.snapshots) == 24
    assert network.objective == pytest.approx(objective(ruc.run(case, method="none", gap=0, workers=1)))

import csv
import tempfile
from dataclasses import fields, replace
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ruc.case import Bus, Case, EnergyBudget, Line, Penalties, Piecewise, Polynomial, ReserveOffer
from ruc.case.horizon import part_tables, series_fields
from ruc.case.substations import KINDS
from ruc.formats import read
from ruc.formats.native import write_case
from ruc.formats.native.reader import read_tables
from ruc.runtime.errors import InputError

AWKWARD = [
    "007",
    "NA",
    "=SUM(A1)",
    "'=1",
    "<b>x",
    " a ",
    "a\r\nb",
    '"q"',
    "1,5",
    "a;b",
    "hour",
    "name",
    "#1",
    "-5",
]
AWKWARD += [
    "Zürich",
    "\x00",
    "1e3",
    "TRUE",
    "bus",
    "x005F_",
    "_x000D_",
    "Total",
    "7.0",
    "Date",
    "system",
    "MW",
]


def random_case(random):
    """Any value in any field. The names agree, but the numbers need not make sense."""
    periods = random.randint(1, 3)

    def number():
        return random.choice(
            [0.0, 1.0, 1.234, -random.random(), random.expovariate(1) * 10.0 ** random.randint(-9, 12)]
        )

    def some(make, least=0):
        return tuple(make() for _ in range(random.randint(least, 4)))

    def text():
        return random.choice(AWKWARD)

    def curve():
        return random.choice([Polynomial(some(number)), Piecewise(some(lambda: (number(), number()), 1))])

    def value(kind, name, hint):
        types = {hint, *get_args(hint)}
        special = {
            "cost": curve,
            "kind": lambda: "regulation",
            "direction": lambda: "down",
            **dict.fromkeys(
                ("startup_costs", "startup_curve", "shutdown_curve", "co2_curve"),
                lambda: tuple(sorted(some(lambda: (number(), number())))),
            ),
            "units": lambda: some(lambda: (text(), number()), 1) if kind is EnergyBudget else some(text),
            "dc_lines": lambda: some(text),
            "buses": lambda: some(lambda: (text(), number()), 1),
            "elements": lambda: some(lambda: (random.choice(KINDS), text()), 1),
            "lines": lambda: some(text if kind.__name__ == "Outage" else lambda: (text(), number()), 1),
        }
        make = special.get(name) or (text if str in types else number)
        if bool in types:
            make = lambda: random.random() < 0.5  # noqa: E731
        if name in series_fields(kind) and random.random() < 0.4:
            return tuple(make() for _ in range(periods))
        return float("-inf") if make is number and random.random() < 0.05 else make()

    def part(kind, name):
        given = {"unit": name} if kind is ReserveOffer else {"name": name}
        for field in fields(kind):
            is_required = type(field.default).__name__ == "_MISSING_TYPE" or field.name == "lines"
            if field.compare and field.name not in given and (is_required or random.random() < 0.6):
                given[field.name] = value(kind, field.name, HINTS[kind][field.name])
        return kind(**given)

    tables = {
        table: tuple(part(kind, name) for name in random.sample(AWKWARD, random.randint(table == "buses", 3)))
        for table, kind in part_tables().items()
    }
    # Among an outage's lines, the name of a DC line means that DC line.
    tables["dc_lines"] = tuple(replace(link, name=f"{link.name}-") for link in tables["dc_lines"])
    return Case(
        **tables,
        name=random.choice([text(), ""]),
        periods=periods,
        period_min=number(),
        day=random.choice(["", "2020-03-04"]),
        base_mva=number(),
        penalties=Penalties(**{field.name: number() for field in fields(Penalties)}),
        reserves_share_ramp=random.random() < 0.5,
        notes=(text(),),
    )


HINTS = {kind: get_type_hints(kind) for kind in part_tables().values()}


def check_round_trip(random, name):
    case = random_case(random)
    with tempfile.TemporaryDirectory() as folder:
        write_case(case, Path(folder) / name)
        copy = read_tables(Path(folder) / name, "other", {})
    assert copy == case
    assert copy.notes[0] == case.notes[0]


@given(st.randoms(use_true_random=True))
def test_any_case_reads_back_equal_from_csv(random):
    check_round_trip(random, "case")


@settings(max_examples=10, suppress_health_check=[HealthCheck.too_slow])
@given(st.randoms(use_true_random=True))
def test_any_case_reads_back_equal_from_a_workbook(random):
    check_round_trip(random, "case.xlsx")


def test_no_cell_is_a_live_formula(tmp_path):
    line = Line(name="=SUM(A1)", from_bus="@a", to_bus="+b", reactance_pu=-0.5)
    write_case(Case(buses=(Bus(name="@a"), Bus(name="+b")), lines=(line,)), tmp_path / "case")
    rows = list(csv.reader((tmp_path / "case/lines.csv").read_text().splitlines()))
    assert rows[1] == ["'=SUM(A1)", "'@a", "'+b", "-0.5"]


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_a_case_replaces_a_case(tmp_path, name):
    case = read("five-bus")
    write_case(case, tmp_path / name)
    write_case(replace(case, units=()), tmp_path / name)
    assert read(tmp_path / name).units == ()


@pytest.mark.parametrize(("target", "file"), [("case", "case/thesis.txt"), ("a.xlsx", "a.xlsx")])
def test_nothing_else_is_overwritten(tmp_path, target, file):
    write_case(read("five-bus"), tmp_path / "case")
    (tmp_path / file).write_text("years of work")
    with pytest.raises(InputError, match="not a case"):
        write_case(read("five-bus"), tmp_path / target)
    assert (tmp_path / file).read_text() == "years of work"

from dataclasses import replace

import pytest

import ruc
from ruc import Bus, Case, Interface, Line, Outage, Polynomial, Split, Unit

pytestmark = pytest.mark.usefixtures("blank_reports")


def corridor(circuits=2, load_mw=900.0, **others):
    """A line of 1,000 MW from power at $10 to a load that can also buy at $50."""
    line = Line(
        name="A", from_bus="a", to_bus="b", reactance_pu=0.01, limit_mw=1000.0, parallel_circuits=circuits
    )
    return Case(
        buses=(Bus(name="a"), Bus(name="b", load_mw=load_mw)),
        lines=(line,),
        units=tuple(
            Unit(name=name, bus=bus, max_mw=2000.0, cost=Polynomial((0.0, price)), committable=False)
            for name, bus, price in (("cheap", "a", 10.0), ("dear", "b", 50.0))
        ),
        **others,
    )


def with_line(case, **changes):
    return replace(case, lines=(replace(case.lines[0], **changes), *case.lines[1:]))


def solve(case, **options):
    return ruc.run(case, **{"method": "none", "security": "n-1", "workers": 1} | options)


def flows(result):
    return result.flows.query("stage == 'baseline' and hour == 1").set_index("line").flow_mw.to_dict()


def cost_with(sent_mw):
    return 10 * sent_mw + 50 * (900 - sent_mw)


@pytest.mark.parametrize(("circuits", "sent_mw"), [(2, 500), (4, 750)])
def test_the_other_circuits_carry_the_flow_when_one_fails(circuits, sent_mw):
    result = solve(corridor(circuits))
    assert result.hourly_costs.baseline_cost.sum() == pytest.approx(cost_with(sent_mw))
    names = ["A", "A_2", "A_3", "A_4"][:circuits]
    assert flows(result) == pytest.approx(dict.fromkeys(names, sent_mw / circuits))


def test_circuits_share_the_limits_of_each_hour():
    case = with_line(corridor(periods=2), limit_mw=(1000.0, 300.0), emergency_limit_mw=(1200.0, 1000.0))
    assert solve(case).hourly_costs.baseline_cost.tolist() == pytest.approx([cost_with(600), cost_with(300)])


def test_a_line_stays_whole_where_no_circuit_fails_alone():
    assert flows(solve(corridor(10**9), security="case")) == pytest.approx({"A": 900})


def test_circuits_together_have_the_impedance_and_charging_of_their_line():
    case = with_line(corridor(3), resistance_pu=0.002, charging_pu=0.3)
    lines = solve(case).case.lines
    admittance = sum(1 / complex(line.resistance_pu, line.reactance_pu) for line in lines)
    assert 1 / admittance == pytest.approx(0.002 + 0.01j)
    assert sum(line.charging_pu for line in lines) == pytest.approx(0.3)


def test_an_outage_of_a_line_takes_all_its_circuits(tmp_path):
    case = corridor()
    beside = replace(case.lines[0], name="A_2", limit_mw=400.0, reactance_pu=0.025, parallel_circuits=1)
    ruc.write_case(replace(case, lines=(*case.lines, beside)), tmp_path / "case")
    (tmp_path / "outages.csv").write_text("name,line\ntower,A\n")
    case = ruc.read(tmp_path / "case", outages=tmp_path / "outages.csv")
    assert "outage tower: it takes all the circuits of a line" in case.notes[0]
    result = solve(case)
    assert flows(result) == pytest.approx({"A": 1000 / 7, "A__2": 1000 / 7, "A_2": 800 / 7})
    assert Outage(name="tower", lines=("A", "A__2")) in result.case.outages


def test_an_interface_counts_all_circuits_and_keeps_its_name():
    result = solve(corridor(interfaces=(Interface(name="A_2", lines=(("A", 1.0),), max_mw=300.0),)))
    assert flows(result) == pytest.approx({"A": 150, "A__2": 150})


def test_a_split_moves_all_circuits():
    case = corridor(splits=(Split(name="apart", bus="b", elements=(("line", "A"), ("unit", "dear"))),))
    case = replace(case, lines=(*case.lines, replace(case.lines[0], name="B", parallel_circuits=1)))
    [split] = solve(case).case.splits
    assert split.elements == (("line", "A"), ("line", "A_2"), ("unit", "dear"))


@pytest.mark.parametrize(
    ("options", "opened"),
    [
        ({"switchable": ["weak"]}, ["weak", "weak_2"]),
        ({"keep_closed": ["weak"]}, []),
        ({"switchable": ["weak_2"]}, []),
    ],
)
def test_an_option_that_names_a_line_names_all_its_circuits(options, opened):
    case = corridor()
    case = replace(case, lines=(*case.lines, replace(case.lines[0], name="weak", limit_mw=100.0)))
    result = solve(case, method="exact", **options)
    assert sorted(result.switching.line) == opened
    # With all four closed, each of the three that an outage leaves carries the 50 MW of a weak one.
    assert result.hourly_costs.switched_cost.sum() == pytest.approx(cost_with(500 if opened else 150))


def test_days_and_samples_take_circuits_apart_too(tmp_path):
    case = corridor(day="2030-01-01", periods=4, period_min=720.0)
    days = ruc.run_days(case, "2030-01-01..2030-01-02", tmp_path / "days", security="n-1", workers=1)
    assert days.daily_costs.baseline_cost.tolist() == pytest.approx([24 * cost_with(500)] * 2)
    case = corridor()
    case = replace(case, lines=(*case.lines, replace(case.lines[0], name="weak", limit_mw=100.0)))
    case = replace(case, units=tuple(replace(unit, fuel="coal") for unit in case.units))
    assert ruc.sample(case, 2, security="n-1", workers=1).summary["verified"]


def test_days_that_were_solved_without_a_count_of_circuits_are_kept_unless_they_fail_apart(tmp_path):
    def study(circuits, security):
        case = corridor(circuits, day="2030-01-01", periods=2, period_min=720.0)
        ruc.run_days(case, "2030-01-01", tmp_path / security, security=security, method="none", workers=1)
        return (tmp_path / security / "2030-01-01" / "summary.json").stat().st_mtime_ns

    assert study(1, "case") == study(2, "case")
    study(3, "n-1")
    with pytest.raises(ruc.InputError, match="solved from other input"):
        study(2, "n-1")


@pytest.mark.parametrize(
    ("circuits", "message"),
    [
        (10**12, "line A has 1,000,000,000,000 circuits, and at most 100 can fail one at a time"),
        (2.5, "line A: parallel_circuits must be a whole number, not 2.5"),
        (0, "line A: parallel_circuits must be finite and at least 1"),
    ],
)
def test_a_count_of_circuits_that_cannot_be_studied_is_refused(circuits, message):
    with pytest.raises(ruc.InputError, match=message):
        solve(corridor(circuits))

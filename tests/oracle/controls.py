"""Seeded changes that give a case one more thing for the dispatch to choose, or to respect."""

from dataclasses import replace
from math import inf

from ruc import DcLine, EnergyBudget, Outage, Reserve
from tests.oracle.cases import changed, random_store


def with_cycle(case, draw):
    return replace(case, storage=(replace(random_store(draw, case.buses[1].name, True), cyclic=True),))


def with_budgets(case, draw):
    """The first unit may not run flat out, and the last two share a cap with weights."""
    hours, (first, *_, second, last) = case.periods * case.period_h, case.units
    cap = EnergyBudget(
        name="cap", units=((second.name, 0.9), (last.name, 0.4)), max_total=draw(70, 110) * hours
    )
    case = changed(case, "units", first.name, max_energy_mwh=draw(45, 70) * hours)
    return replace(case, budgets=(cap,))


def with_largest_unit(case, draw):
    reserve = Reserve(name="cover", kind="headroom", requirement_mw=draw.one(0, 30), covers_largest_unit=True)
    penalties = replace(case.penalties, shortfall_price=draw(20, 200))
    return replace(case, reserves=(reserve,), penalties=penalties)


def with_shifters(case, draw):
    for line in case.lines[2:4]:
        angles = {"min_angle_deg": -inf, "max_angle_deg": inf}
        case = changed(
            case, "lines", line.name, min_shift_deg=-draw(0, 4), max_shift_deg=draw(0, 4), **angles
        )
    return case


def with_hourly_ramps(case, draw):
    def ramps():
        return tuple(draw.one(inf, draw(5, 30), draw(20, 80)) for _ in range(case.periods))

    units = (replace(unit, ramp_up_mw_per_h=ramps(), ramp_down_mw_per_h=ramps()) for unit in case.units)
    return replace(case, units=tuple(units))


def with_lost_dc_line(case, draw):
    """The DC line fails alone, and together with a line."""
    ends = {"from_bus": case.buses[0].name, "to_bus": case.buses[2].name}
    link = DcLine(
        name="link", **ends, min_mw=-60, max_mw=60, loss_mw=draw.one(0, 1), loss_fraction=draw(0, 0.03)
    )
    outages = (
        Outage(name="link", dc_lines=("link",)),
        Outage(name="tower", lines=(case.lines[4].name,), dc_lines=("link",)),
    )
    return replace(case, dc_lines=(*case.dc_lines, link), outages=(*case.outages, *outages))


CHANGES = (with_cycle, with_budgets, with_largest_unit, with_shifters, with_hourly_ramps, with_lost_dc_line)

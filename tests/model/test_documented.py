import re
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo

from ruc import Options
from ruc.model.formulation import build_model
from ruc.model.lp.secure_lp import SecureLP
from ruc.network.topology import UNSWITCHED, Topology
from ruc.runtime.step_options import ModelOptions, ScheduleOptions
from ruc.studies.prepare import prepare, with_substations
from ruc.switching.day.schedule import ScheduleRules, build_schedule_mip
from ruc.switching.mip.binaries import Arranged, NoGood
from ruc.switching.mip.formulation import build_switching_mip
from tests.oracle.cases import random_network, triangle

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "model.md"


def names_under(heading):
    """The names in the first column of the tables whose first heading is this."""
    tables = re.findall(rf"^\| {heading} \|.*\n((?:\|.*\n)+)", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    first_cells = re.findall(r"^\|([^|]*)", "".join(tables), re.MULTILINE)
    return set(re.findall(r"`(\w+)`", " ".join(first_cells)))


def test_the_page_of_the_model_names_every_constraint_and_variable_and_no_other():
    model = build_model(triangle(), ModelOptions.of(Options()))
    assert names_under("constraint") == {each.name for each in model.component_objects(pyo.Constraint)}
    assert names_under("variable") == {each.name for each in model.component_objects(pyo.Var)}


def test_the_page_names_every_constraint_of_the_switching_mip():
    # A case with outages and losses, whose MIP is given a cut and buses to arrange, has every family.
    case = random_network(1, outages=True, stress=1.6)
    case = replace(case, lines=tuple(replace(line, resistance_pu=0.01) for line in case.lines))
    formulation = with_substations(*prepare(case, Options(losses=True, actions="lines,splits")))
    substations = [Arranged(*each[1:]) for each in formulation.case.substations.values()]
    lp = SecureLP(formulation.resources.presolved()[0], formulation.networks())
    lp.solve()
    candidates = Topology.opening(range(len(case.lines)))
    mip = build_switching_mip(lp, candidates, 2, 0.25, 100.0, [NoGood(candidates[:1])], substations)
    assert names_under("switching constraint") == {rows.name for rows in mip.builder.rows}


def test_the_page_names_every_constraint_of_the_schedule():
    rules = ScheduleRules(triangle(), ScheduleOptions.of(Options(max_operations=1)))
    model = build_schedule_mip(rules, [{UNSWITCHED: 1.0, Topology.opening([0]): 0.0}])
    assert names_under("schedule constraint") == {
        each.name for each in model.component_objects(pyo.Constraint)
    }

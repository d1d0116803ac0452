import pandas as pd
import pytest

import ruc
from tests.oracle.cases import triangle

pytestmark = pytest.mark.usefixtures("blank_reports")


@pytest.fixture
def day(cli):
    ruc.write_case(triangle((150.0, 150.0, 50.0)), "day")
    return "day"


def test_a_rejection_exits_0_and_leads_with_the_verdicts(cli, day):
    done = cli("evaluate", day, "--open", "ab@1", "--open", "ac@2")
    assert done.code == 0
    assert "Approve hour 2. Reject hour 1. As a whole, it saves $1,200 in DC." in done.out.splitlines()[1]
    assert list(pd.read_csv("results/verdicts.csv")) == ["hour", "verdict", "saving", "ac_saving", "reason"]
    assert "the rejected ones need not" in cli("verify", "results").out


def test_a_result_gives_the_case_and_every_option_that_is_left_out(cli, day):
    cli("run", day, "--max-open", 7, "--switch-cost", 3, "--out", "earlier")
    assert cli("evaluate", "--schedule", "earlier", "--switch-cost", 100, "--scale", "load=0.8").code == 0
    result = ruc.load_result("results")
    assert [result.summary["options"][name] for name in ("max_open", "switch_cost")] == [7, 100]
    assert result.verdicts.saving.tolist() == pytest.approx([30 * 40, 30 * 40, 0])


@pytest.mark.parametrize("schedule", ["results", "results/switching.csv"])
def test_an_evaluation_does_not_replace_its_schedule(cli, day, schedule):
    cli("run", day)
    done = cli("evaluate", "--schedule", schedule)
    assert (done.code, "which is an input" in done.err) == (2, True)


def test_no_output_replaces_a_table_of_outages(cli, day):
    pd.DataFrame({"line": ["ab"]}).to_excel("out.xlsx", index=False)
    done = cli("convert", day, "out.xlsx", "--out-of-service", "out.xlsx")
    assert (done.code, "which is an input" in done.err) == (2, True)


def test_maintenance_prints_its_cost_and_writes_its_table(cli, day):
    done = cli("maintenance", day, "--out-of-service", "ab@1", "--xlsx", "cost.xlsx")
    assert done.out.startswith("The outage costs about $1,200. That is proven.")
    assert pd.read_csv("results-maintenance/maintenance.csv").cost.tolist() == pytest.approx([1200])
    assert pd.read_excel("cost.xlsx").offset.tolist() == pytest.approx([-2400])
    assert cli("report", "results-maintenance").code == 0


def test_the_terminal_lists_the_overloads_of_unmonitored_lines(cli, day):
    done = cli("run", day, "--monitor", "ab,bc")
    assert "within limits in DC on the monitored lines" in done.out
    assert (
        "Of 1 unmonitored line, 1 is overloaded in DC:\n  line ac in hours 1-2: by up to 40.0 MW" in done.out
    )

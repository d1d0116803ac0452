"""What the terminal and the report say of a result's worth as a proof."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import ruc
import ruc.studies.commit
from ruc.schema.wording.claims import gap_percent
from tests.oracle.cases import triangle


def report(folder="out"):
    return (Path(folder) / "report.html").read_text("utf-8")


def summary(folder="out"):
    return json.loads((Path(folder) / "summary.json").read_text())


@pytest.mark.parametrize(
    ("gap", "said"), [(0, "0.00%"), (1e-9, "0.00%"), (0.00741, "0.75%"), (0.01, "1.00%")]
)
def test_a_gap_is_rounded_up(gap, said):
    assert gap_percent(gap) == said


@pytest.mark.parametrize("command", [["run"], ["compare"], ["sweep", "--candidates", "5", "--max-open", "1"]])
def test_a_gap_that_was_not_reached_is_not_called_solved(cli, inputs, monkeypatch, command):
    # With no room for the binaries that stop it burning power, the MIP's bound stays far below.
    monkeypatch.setattr("ruc.commitment.tuning.MOST_CEILING_BINARIES", 0)
    done = cli(*command, inputs / "own/phantom_losses", "--losses", "--out", "out")
    assert (done.code, summary()["status"]) == (0, "gap_not_reached")
    assert "The gap of 1% was not reached" in done.out
    assert "Gap not reached" in report()
    assert ">Solved" not in report()


def test_secure_means_in_dc_and_names_the_hours_in_which_an_outage_does_not_hold(cli, inputs):
    done = cli("run", inputs / "own/planned_outage", "--security", "n-1", "--out", "out")
    assert (
        "3 outages (except 3 in the hours that the notes list): secure in DC; not checked in AC." in done.out
    )
    assert "Secure in DC; not checked in AC" in report()
    for text in (done.out, report()):
        assert "outages left out in hour 2, which would split the network (2): bc, ac" in text
    assert cli("verify", "out").code == 0


def test_the_list_of_skipped_outages_is_checked(inputs):
    result = ruc.run(ruc.read(inputs / "own/planned_outage"), security="n-1")
    moved = result.skipped_outages.assign(hour=[2, 2, 3])
    assert ruc.find_faults(replace(result, tables={**result.tables, "skipped_outages": moved})) == [
        "hour 3, outage ac: holds, but skipped_outages lists it",
        "hour 2, outage ac: does not hold, but skipped_outages has no row for it",
    ]


def test_a_result_with_violations_is_not_called_secure(cli, inputs):
    assert ": not secure in DC;" in cli("run", inputs / "short_of_power.m").out


def test_equal_chords_say_their_error(cli, inputs):
    done = cli("run", inputs / "others/wide_quadratic.m", "--segments", 4, "--out", "out")
    for text in (done.out, report()):
        assert f"the baseline costs ${8400 - 2160:,.2f} ({8400 / 2160 - 1:.2%}) more" in text
    assert "--segments" not in cli("run", inputs / "others/wide_quadratic.m").out


def test_the_gap_of_a_day_says_that_the_other_hours_are_held(cli, inputs):
    assert "more in any hour, with the other hours held fixed." in cli("run", inputs / "own/slow_ramp").out


def test_a_new_commitment_says_its_part_and_whose_gap_is_printed(cli):
    done = cli("run", "five-bus", "--switchable", "NC", "--recommit", "--out", "out")
    for text in (done.out, report()):
        assert "The new commitment saves nothing with every line closed" in text
        assert "s commitment is within" in text


def test_an_empty_list_of_switchable_lines_is_noted(cli):
    ruc.write_case(triangle(), "case")
    assert "note: --switchable names no line" in cli("run", "case", "--switchable", "").out


@pytest.mark.parametrize(
    ("options", "share"), [({"method": "none"}, 1), ({"max_open": 0}, 1), ({"switchable": []}, 1), ({}, 0.6)]
)
def test_the_commitment_has_all_the_time_that_switching_does_not_need(monkeypatch, options, share):
    commit, seconds = ruc.studies.commit.commit, []

    def watched(formulation, networks, options, deadline, *more, **named):
        seconds.append(deadline.seconds_left)
        return commit(formulation, networks, options, deadline, *more, **named)

    monkeypatch.setattr("ruc.studies.commit.commit", watched)
    ruc.run(triangle(), time_limit=10_000, **options)
    assert seconds == pytest.approx([10_000 * share], rel=0.02)

import json
import random
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import pytest

import ruc
from ruc.cli import main
from ruc.results.tableset import find_faults_in_days
from tests.oracle.cases import changed, triangle
from tests.oracle.week import DAYS, WEEK, make_week, tables_in

pytestmark = pytest.mark.usefixtures("blank_reports")

OPTIONS = {"method": "cr"}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """The folder of the week's case, and that of its study."""
    root = tmp_path_factory.mktemp("unbroken")
    ruc.write_case(make_week(), root / "week")
    ruc.run_days(root / "week", WEEK, root / "out", **OPTIONS)
    return root / "week", root / "out"


@pytest.fixture
def copy(unbroken, tmp_path):
    return shutil.copytree(unbroken[1], tmp_path / "out")


def written_at(folder):
    return {
        day: (folder / day / "summary.json").stat().st_mtime_ns for day in DAYS if (folder / day).exists()
    }


def exit_code(*arguments):
    with pytest.raises(SystemExit) as leaving:
        main(list(map(str, arguments)))
    return leaving.value.code


@pytest.mark.slow
def test_a_week_that_is_killed_and_run_again_equals_an_unbroken_one(unbroken, tmp_path):
    out, rng = tmp_path / "out", random.Random(1)
    arguments = ["run", str(unbroken[0]), "--days", WEEK, "--out", str(out), "--method", "cr", "--quiet"]
    with subprocess.Popen([sys.executable, "-m", "ruc", *arguments]) as process:
        last_seen = out / rng.choice(DAYS[:3])
        while not last_seen.exists() and process.poll() is None:
            time.sleep(0.005)
        time.sleep(rng.uniform(0, 0.2))
        process.kill()
    kept = written_at(out)
    assert kept
    assert "the study is unfinished" in find_faults_in_days(out)[-1]

    assert exit_code(*arguments) == 0
    assert kept.items() <= written_at(out).items()
    assert tables_in(out) == tables_in(unbroken[1])
    assert not list(out.glob(".*"))


@pytest.mark.slow
def test_a_study_grows_by_later_days_and_fills_a_hole(unbroken, tmp_path):
    ruc.run_days(unbroken[0], DAYS[:3], tmp_path, **OPTIONS)
    shutil.rmtree(tmp_path / DAYS[1])
    (tmp_path / f".{DAYS[1]}.x1y2.partial" / "new").mkdir(parents=True)
    (tmp_path / "mine.txt").write_text("a note")
    kept = written_at(tmp_path)
    ruc.run_days(unbroken[0], WEEK, tmp_path, workers=1, time_limit=1000, **OPTIONS)
    assert kept.items() <= written_at(tmp_path).items()
    assert tables_in(tmp_path) == tables_in(unbroken[1])
    assert [path.name for path in tmp_path.glob(".*")] == []
    assert (tmp_path / "mine.txt").read_text() == "a note"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"max_open": 1}, "begun with --max-open 10, not 1"),
        ({"lookahead": 4}, "begun with --lookahead 12.0, not 4.0"),
        ({"independent_days": True}, "--independent-days unset, not set"),
        ({"keep_closed": ["NC"]}, "--keep-closed empty, not NC"),
        ({"days": DAYS[:3]}, "holds 2021-03-04, which --days leaves out"),
    ],
)
def test_other_options_are_refused_and_nothing_is_touched(unbroken, copy, change, message):
    with pytest.raises(ruc.InputError, match=message):
        ruc.run_days(unbroken[0], out=copy, **{"days": WEEK} | OPTIONS | change)
    assert (copy / "summary.json").read_bytes() == (unbroken[1] / "summary.json").read_bytes()


@pytest.mark.slow
def test_other_input_is_refused_by_the_days_that_see_it(unbroken, copy):
    case = ruc.read(unbroken[0])
    load_mw = list(case.buses[-1].load_mw)
    load_mw[3 * 6 + 1] += 0.001
    changed = replace(case, buses=(*case.buses[:-1], replace(case.buses[-1], load_mw=tuple(load_mw))))
    with pytest.raises(ruc.InputError, match=r"other input \(2021-03-03 and 1 more, to 2021-03-04\)"):
        ruc.run_days(changed, WEEK, copy, **OPTIONS)


@pytest.mark.slow
def test_a_folder_of_something_else_is_left_alone(unbroken, copy):
    with pytest.raises(ruc.InputError, match="not a study of many days"):
        ruc.run_days(unbroken[0], WEEK, copy / DAYS[0])
    assert exit_code("run", "five-bus", "--hours", 2, "--out", copy) == 2
    assert tables_in(copy) == tables_in(unbroken[1])


def with_impossible_day():
    """On the third day the battery must hold more than it can take in."""
    case = make_week(days=5)
    least, rate = [0.0] * case.periods, [30.0] * case.periods
    least[15:17], rate[16] = [0.0, 300.0], 0.0
    most = tuple(100.0 if period == 15 else 300.0 for period in range(case.periods))
    store = replace(case.storage[0], min_mwh=tuple(least), max_mwh=most, max_charge_mw=tuple(rate))
    return replace(case, storage=(store,))


@pytest.mark.slow
def test_a_day_that_fails_is_named_and_the_finished_ones_stay(tmp_path):
    with pytest.raises(ruc.NoSolutionError, match=r"(?s)2021-03-03: .*Battery.*2 of 4 days are finished"):
        ruc.run_days(with_impossible_day(), DAYS[:4], tmp_path, **OPTIONS)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], list(summary["failed"])) == ("unfinished", [DAYS[2]])
    assert len((tmp_path / "daily_costs.csv").read_text().splitlines()) == 1 + 2
    assert find_faults_in_days(tmp_path)[0].startswith("2021-03-03 failed")

    kept = written_at(tmp_path)
    assert ruc.run_days(make_week(days=5), DAYS[:4], tmp_path, **OPTIONS).summary["failed"] == {}
    assert kept.items() < written_at(tmp_path).items()


def test_independent_days_go_on_past_one_that_fails(tmp_path):
    with pytest.raises(ruc.NoSolutionError, match=r"(?s)2021-03-03: .*2021-03-04: in its warm-up"):
        ruc.run_days(with_impossible_day(), DAYS[2:5], tmp_path, independent_days=True, **OPTIONS)
    assert list(written_at(tmp_path)) == [DAYS[4]]


def test_a_wrong_option_that_fails_every_day_does_not_claim_the_folder(tmp_path):
    with pytest.raises(ruc.InputError, match="has no line XX"):
        ruc.run_days(make_week(), DAYS[:2], tmp_path, keep_closed=["XX"], method="none")
    assert ruc.run_days(make_week(), DAYS[:2], tmp_path, method="none").summary["status"] == "solved"


@pytest.mark.slow
def test_the_commands_print_the_days_and_verify_them(unbroken, copy, tmp_path, capsys):
    assert exit_code("run", unbroken[0], "--days", WEEK, "--out", copy, "--method", "cr") == 0
    assert DAYS[6] in capsys.readouterr().out
    assert exit_code("verify", copy) == 0
    (copy / DAYS[2] / "flows.csv").unlink()
    assert exit_code("verify", copy) == 1
    assert "2021-03-03: cannot read" in capsys.readouterr().err

    compared = ["--methods", "cr", "--out", tmp_path / "compared", "--xlsx", tmp_path / "days.xlsx"]
    assert exit_code("compare", unbroken[0], "--days", DAYS[0], *compared) == 0
    assert (tmp_path / "days.xlsx").is_file()
    assert exit_code("run", "five-bus", "--lookahead", 3) == 2
    assert exit_code("run", unbroken[0], "--days", WEEK, "--hours", 3) == 2


def test_a_study_begun_before_parallel_circuits_were_read_goes_on_without_them(tmp_path):
    whole = triangle((150.0, 150.0), day="2021-03-01", period_min=1440.0)
    options = {"out": tmp_path, "lookahead": 0, "security": "n-1", "method": "none"}
    ruc.run_days(whole, "2021-03-01", **options)
    study = ruc.run_days(
        changed(whole, "lines", "ac", parallel_circuits=2), "2021-03-01..2021-03-02", **options
    )
    # With ab or bc lost, ac alone carries a's 60 MW.
    assert study.daily_costs.baseline_cost.tolist() == pytest.approx([24 * (60 * 10 + 90 * 50)] * 2)
    assert any("failing together" in note for note in study.summary["notes"])

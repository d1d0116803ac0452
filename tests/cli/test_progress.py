import logging
import time

from ruc.cli.progress import Verbosity, progress
from ruc.commitment.progress import Progress
from ruc.model.lp.secure_lp import HourNetwork


def test_a_long_step_is_shown_again_with_its_bound_its_best_and_its_limits(monkeypatch, capsys):
    monkeypatch.setattr("ruc.cli.progress.LONGEST_SILENCE_S", 0.01)
    search, shown = Progress(), ""
    search.prove(9_800)
    search.find(10_000)
    line = "commitment: diving; bound $9,800, best $10,000 (within 2.00%), 5 limits\n"
    with progress(Verbosity()):
        search.step("diving", [HourNetwork(None, None, range(2)), HourNetwork(None, None, range(3))])
        for _ in range(1_000):
            time.sleep(0.01)
            if (shown := shown + capsys.readouterr().err).count(line) >= 3:
                break
    assert shown.count(line) >= 3


def test_quiet_stays_quiet(monkeypatch, capsys):
    monkeypatch.setattr("ruc.cli.progress.LONGEST_SILENCE_S", 0.001)
    with progress(Verbosity(quiet=True)):
        logging.getLogger("ruc").info("working")
        time.sleep(0.05)
    assert not capsys.readouterr().err

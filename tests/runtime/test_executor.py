import gc
import os
import subprocess
import sys
import time
import weakref
from itertools import count, islice

import pytest

from ruc.runtime.errors import RucError
from ruc.runtime.executor import AHEAD
from ruc.runtime.options import Options
from ruc.runtime.parallel import open_executor

ORPHANING = """
import os, time
from ruc.runtime.processes import Processes

def hang(_, item):
    print(os.getpid(), flush=True)
    time.sleep(600)

list(Processes(2).map(hang, None, range(2)))
"""


class Shared:
    def __init__(self, base):
        self.base = base


@pytest.fixture(scope="module")
def processes():
    with open_executor(Options(workers=2)) as executor:
        yield executor


def test_answers_come_in_order_from_other_processes(processes):
    def task(shared, item):
        time.sleep(0.05 * (item == 0))
        return shared.base + item, os.getpid()

    sums, places = zip(*processes.map(task, Shared(100), range(50)), strict=True)
    assert sums == tuple(range(100, 150))
    assert os.getpid() not in places


def test_out_of_order_a_slow_task_holds_up_no_other(processes, tmp_path):
    def task(go, item):
        while item == 0 and not go.exists():
            time.sleep(0.01)
        return item

    items = 5 * AHEAD
    answers = processes.map(task, tmp_path / "go", range(items), in_order=False)
    assert sorted(islice(answers, items - 1)) == list(range(1, items))
    (tmp_path / "go").touch()
    assert list(answers) == [0]


def test_items_are_drawn_only_as_they_are_needed(processes):
    items = count()
    assert next(processes.map(lambda _, item: item, None, items)) == 0
    assert next(items) == 2 * AHEAD


def test_an_earlier_shared_object_is_let_go_but_serves_a_map_that_still_runs(processes):
    def task(shared, item):
        return shared.base + item

    first = Shared(0)
    held, running = weakref.ref(first), processes.map(task, first, range(100))
    assert next(running) == 0
    assert list(processes.map(task, Shared(7), range(2))) == [7, 8]
    assert list(running) == list(range(1, 100))
    del first
    gc.collect()
    assert held() is None


@pytest.mark.slow
def test_a_worker_whose_memory_grows_is_kept(processes):
    def task(shared, megabytes):
        # Loky looks at a worker's memory once a second.
        shared.append(b"x" * (megabytes << 20))
        time.sleep(1.1 * bool(megabytes))
        return os.getpid()

    workers = set(processes.map(task, [], [0, 0, 350, 350, 350, 0, 0, 0, 0]))
    workers |= set(processes.map(task, [], [1, 1]))
    assert len(workers) <= 2


def test_a_worker_that_dies_is_explained():
    with open_executor(Options(workers=2)) as executor, pytest.raises(RucError, match="worker process died"):
        list(executor.map(lambda *_: os._exit(1), None, range(2)))


@pytest.mark.skipif(os.name != "posix", reason="an orphan gets a new parent only on POSIX")
def test_workers_do_not_outlive_a_parent_that_is_killed(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    parent = subprocess.Popen(
        [sys.executable, "-c", ORPHANING], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
    )
    assert parent.stdout.readline().strip()
    assert list(tmp_path.glob("ruc-*"))
    parent.kill()
    # The pipe ends only when every process that inherited it has.
    parent.communicate(timeout=60)
    assert not list(tmp_path.glob("ruc-*"))


WITHOUT_PSUTIL = """
import os, sys
sys.modules["psutil"] = None
from ruc import Options, RucError
from ruc.runtime.parallel import open_executor

for task in (lambda _, item: item, lambda *_: os._exit(1)):
    try:
        with open_executor(Options(workers=2)) as executor:
            print(list(executor.map(task, None, range(2))))
    except RucError:
        print("died")
"""


def test_workers_end_with_neither_psutil_nor_pgrep(tmp_path):
    ended = subprocess.run(
        [sys.executable, "-c", WITHOUT_PSUTIL],
        env=os.environ | {"PATH": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (ended.returncode, ended.stdout.splitlines(), ended.stderr) == (0, ["[0, 1]", "died"], "")


WITH_PYOMO = """
from ruc import Options
from ruc.runtime.parallel import open_executor

with open_executor(Options(workers=2)) as executor:
    print(list(executor.map(lambda _, name: __import__(name).__name__, None, ["pyomo.common.tee"] * 2)))
"""


def test_workers_that_loaded_pyomo_end_with_no_warning():
    ended = subprocess.run([sys.executable, "-c", WITH_PYOMO], capture_output=True, text=True, timeout=120)
    assert (ended.stdout, ended.stderr) == ("['pyomo', 'pyomo']\n", "")

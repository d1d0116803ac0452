"""A real scheduler and two workers, on loopback."""

import os
import signal
import socket
import threading
import time
from contextlib import suppress

import pandas as pd
import pytest
from threadpoolctl import threadpool_info

import ruc
from ruc.runtime.parallel import open_executor
from tests.oracle.week import make_week, tables_in

pytestmark = pytest.mark.usefixtures("blank_reports")

distributed = pytest.importorskip("distributed")

DAYS = [f"2021-03-0{day}" for day in range(1, 4)]
"""One more than the workers, so that a worker solves a day after another."""
APART = {"independent_days": True, "lookahead": 4, "method": "cr"}


def start_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=2,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs="CRITICAL",
    )


@pytest.fixture(scope="module")
def cluster():
    with start_cluster(2) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def serial_days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    ruc.run_days(make_week(), DAYS, folder, workers=1, **APART)
    return tables_in(folder)


def tasks_done(cluster):
    return cluster.scheduler.n_tasks


@pytest.mark.slow
def test_days_on_a_cluster_equal_a_serial_run(cluster, serial_days, tmp_path):
    before = tasks_done(cluster)
    ruc.run_days(make_week(), DAYS, tmp_path, scheduler=cluster.scheduler_address, **APART)
    assert tables_in(tmp_path) == serial_days
    assert tasks_done(cluster) - before == 1 + len(DAYS)


@pytest.mark.slow
def test_days_on_local_workers_equal_a_serial_run(serial_days, tmp_path):
    ruc.run_days(make_week(), DAYS, tmp_path, workers=2, **APART)
    assert tables_in(tmp_path) == serial_days


@pytest.mark.slow
def test_the_hours_of_each_method_on_a_cluster_equal_a_serial_run(cluster):
    case, methods, before = ruc.read("five-bus", hours=12), ["auto", "cr"], tasks_done(cluster)
    serial = ruc.compare(case, methods, workers=1)
    spread = ruc.compare(case, methods, scheduler=cluster.scheduler_address)
    assert tasks_done(cluster) > before
    for name, table in serial.tables.items():
        kept = table.columns.drop("seconds", errors="ignore")
        pd.testing.assert_frame_equal(spread.tables[name][kept], table[kept], check_exact=True)


@pytest.mark.slow
def test_each_worker_receives_the_shared_object_once_and_uses_it_on_one_thread(cluster):
    def task(shared, item):
        shared["users"] += 1
        time.sleep(0.02)
        users, threads = shared["users"], {pool["num_threads"] for pool in threadpool_info()}
        shared["users"] -= 1
        return os.getpid(), shared.setdefault("first item", item), users, threads

    with open_executor(ruc.Options(scheduler=cluster.scheduler_address)) as executor:
        answers = list(executor.map(task, {"users": 0}, range(60)))
    assert len({pid for pid, *_ in answers}) == len({answer[:2] for answer in answers}) == 2
    assert all(users == 1 and threads == {1} for *_, users, threads in answers)


@pytest.mark.slow
def test_an_error_in_a_task_arrives_as_itself(cluster):
    def ranking(hour):
        return [-1]

    with pytest.raises(ruc.InputError, match="the ranking ranking gave -1"):
        ruc.run(ruc.read("five-bus"), method=ranking, scheduler=cluster.scheduler_address)


@pytest.mark.slow
def test_a_worker_killed_midway_changes_nothing(cluster, tmp_path):
    serial, spread, victim = tmp_path / "serial", tmp_path / "spread", tmp_path / "victim"
    test_pid, workers = os.getpid(), {worker.pid for worker in cluster.workers.values()}

    # From within a ranking, so that the worker surely dies with a day half solved.
    def heaviest(hour):
        if os.getpid() != test_pid:
            with suppress(FileExistsError), victim.open("x") as file:
                print(os.getpid(), file=file, flush=True)
                os.kill(os.getpid(), signal.SIGKILL)
        return (-abs(hour.flow_mw)).argsort(kind="stable")

    options = APART | {"method": heaviest}
    ruc.run_days(make_week(), DAYS, serial, workers=1, **options)
    ruc.run_days(make_week(), DAYS, spread, scheduler=cluster.scheduler_address, **options)
    assert int(victim.read_text()) in workers - {worker.pid for worker in cluster.workers.values()}
    assert tables_in(spread) == tables_in(serial)


@pytest.mark.parametrize("in_order", [True, False])
def test_a_scheduler_that_goes_away_is_explained(caplog, in_order):
    with start_cluster(0) as empty, open_executor(ruc.Options(scheduler=empty.scheduler_address)) as executor:
        assert "has no workers yet" in caplog.text
        threading.Timer(0.5, empty.close).start()
        with pytest.raises(ruc.RucError, match="was lost"):
            list(executor.map(lambda _, item: item, None, range(2), in_order))


def test_an_address_where_nothing_listens_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr("ruc.runtime.cluster.CONNECT_S", 0.5)
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    with pytest.raises(ruc.InputError, match=f"no Dask scheduler answers at {address}; start one"):
        ruc.run_days(make_week(), DAYS, tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()


def test_an_empty_address_starts_no_cluster():
    with pytest.raises(ruc.InputError, match="--scheduler must be an address"):
        ruc.run(ruc.read("five-bus"), scheduler=" ")

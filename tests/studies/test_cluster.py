"""A real scheduler and real workers, on the loopback interface."""

import json
import os
import pickle
import signal
import socket
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import pytest
from support import SCENARIOS, journal_rows, shipped, start, wait_for

import hughes
from hughes._studies.running.runner import run_variants
from hughes._studies.running.workers import Workers

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
SWEEP = (
    "sweep",
    SCENARIOS / "measured.yaml",
    "--vary",
    "exits.left.capacity=1:3:200",
    "--no-plots",
    "--set",
    "numerics.cells=512",
)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, its process, and a way to add workers, in a folder of their own."""
    elsewhere, processes = tmp_path / "elsewhere", []
    elsewhere.mkdir()

    def launch(program, *arguments, **options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments, *LOCAL]
        log = elsewhere / f"{len(processes)}.log"
        with log.open("w") as file:
            processes.append(subprocess.Popen(command, cwd=elsewhere, stderr=file, **options))
        return log

    def add_workers(count, *options):
        for _ in range(count):
            launch("worker", address, "--nthreads", "1", "--no-nanny", *options)
        wait_for(lambda: log.read_text().count("Register worker") == len(processes) - 1)
        return processes[-count:]

    try:
        log = launch("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = elsewhere / "scheduler.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield address, processes[0], add_workers
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_sweep_survives_the_loss_of_a_worker(cli, cluster):
    address, _, add_workers = cluster
    worker, _ = add_workers(2)
    sweep = start(*SWEEP, "--scheduler", address, "--out", "remote")
    wait_for(lambda: journal_rows("remote") > 20)
    worker.kill()
    assert journal_rows("remote") < 200
    _, errors = sweep.communicate(timeout=120)
    assert sweep.returncode == 0, errors
    cli(*SWEEP, "--out", "local")
    assert Path("remote/sweep.csv").read_bytes() == Path("local/sweep.csv").read_bytes()


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGSTOP"])
@pytest.mark.slow
def test_a_scheduler_that_dies_or_falls_silent_is_an_error_that_keeps_the_rows(cluster, ending):
    address, scheduler, add_workers = cluster
    add_workers(1)
    sweep = start(*SWEEP, "--scheduler", address, "--out", "remote")
    wait_for(lambda: journal_rows("remote") > 0)
    scheduler.send_signal(getattr(signal, ending))
    _, errors = sweep.communicate(timeout=120)
    assert sweep.returncode == 1
    assert "lost the scheduler" in errors
    assert "Traceback" not in errors
    assert journal_rows("remote") > 0


def test_an_unreachable_scheduler_is_a_clear_error(cli):
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        outcome = cli(*SWEEP, "--scheduler", address, code=2)
    assert f"cannot reach a dask scheduler at {address}" in outcome.stderr


def test_a_worker_without_hughes_is_named_as_the_cause(cluster, cli):
    address, _, add_workers = cluster
    Path("elsewhere/hide.py").write_text("import sys\nsys.modules['hughes'] = None")
    add_workers(1, "--preload", "hide.py")
    assert "a worker cannot load hughes" in cli(*SWEEP, "--scheduler", address, code=1).stderr


class Recording(ThreadPoolExecutor):
    """Keeps what it is sent, and lets `before` change things before each task runs."""

    def __init__(self, before=lambda: None):
        super().__init__(1)
        self.tasks, self.before = [], before

    def submit(self, function, *arguments):
        self.tasks.append(pickle.dumps((function, arguments)))
        self.before()
        return super().submit(function, *arguments)


def test_a_task_holds_no_path():
    with Recording() as executor:
        hughes.sweep(
            shipped("measured"), {"crowd.0.file": ["counted-crowd.csv"]}, executor=executor
        )
    assert [b"pathlib" in task for task in executor.tasks] == [False]


def test_a_worker_with_other_code_is_refused(monkeypatch):
    def edit():
        monkeypatch.setattr("hughes._studies.running.runner.digest_of_results", lambda: "edited")

    with (
        Recording(edit) as executor,
        pytest.raises(RuntimeError, match="a worker has hughes edited"),
    ):
        hughes.sweep(shipped("corridor"), {"cost.slope": [1]}, executor=executor)


def test_workers_that_join_late_get_work():
    class Idle:
        submitted = 0

        def submit(self, *_):
            self.submitted += 1
            return Future()

    executor, sizes = Idle(), iter([1, 48])
    variants = ((number, {}) for number in range(10_000))
    with pytest.raises(RuntimeError, match="StopIteration"):  # at the third count
        next(
            run_variants(
                shipped("corridor"), variants, 10_000, Workers(executor, lambda: next(sizes))
            )
        )
    assert executor.submitted >= 48

"""A real scheduler and real workers, on the loopback interface."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from support import SCENARIOS, journal_rows, start, wait_for

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
SWEEP = (
    "sweep",
    SCENARIOS / "measured.yaml",
    "--vary",
    "exits.left.capacity=1:3:400",
    "--no-plots",
)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, its process, and two workers with a folder of their own."""
    elsewhere, processes = tmp_path / "elsewhere", []
    elsewhere.mkdir()

    def launch(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments, *LOCAL]
        log = elsewhere / f"{len(processes)}.log"
        with log.open("w") as file:
            processes.append(subprocess.Popen(command, cwd=elsewhere, stderr=file))
        return log

    try:
        log = launch("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = elsewhere / "scheduler.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            launch("worker", address, "--nthreads", "1", "--no-nanny")
        wait_for(lambda: log.read_text().count("Register worker") == 2)
        yield address, *processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_sweep_survives_the_loss_of_a_worker(cli, cluster):
    address, _, worker, _ = cluster
    sweep = start(*SWEEP, "--scheduler", address, "--out", "remote")
    wait_for(lambda: journal_rows("remote") > 20)
    worker.kill()
    assert journal_rows("remote") < 400
    _, errors = sweep.communicate(timeout=120)
    assert sweep.returncode == 0, errors
    cli(*SWEEP, "--out", "local")
    assert Path("remote/sweep.csv").read_bytes() == Path("local/sweep.csv").read_bytes()


def test_the_loss_of_the_scheduler_is_an_error_that_keeps_the_rows(cluster):
    address, scheduler, *_ = cluster
    sweep = start(*SWEEP, "--scheduler", address, "--out", "remote")
    wait_for(lambda: journal_rows("remote") > 0)
    scheduler.kill()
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

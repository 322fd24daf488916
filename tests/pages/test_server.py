"""What needs no browser."""

import http.client
import os
import signal
import socket
import threading
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from browsing import exploring
from support import SCENARIOS, TRACKED, shipped, wait_for

import hughes
from hughes._explore.contest import first_points, game_of, hold_contest, playable
from hughes._explore.knobs import Range, knobs_of
from hughes._explore.page import Latest
from hughes._explore.server import listen

CORRIDOR = SCENARIOS / "corridor.yaml"


@pytest.mark.slow
def test_it_serves_only_its_own_origin_and_stops_on_ctrl_c():
    with exploring(CORRIDOR) as (address, process):
        own = urlsplit(address).netloc

        def status(path="/", **headers):
            connection = http.client.HTTPConnection(own, timeout=30)
            connection.request("GET", path, headers=headers)
            return connection.getresponse().status

        assert status() == status(Origin=f"http://{own}") == 200
        assert status(Host="other.example") == 403
        assert (
            status(Origin="http://other.example")
            == status("/ws", Origin="http://localhost:1")
            == 403
        )
        if os.name == "posix":
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 130
            assert "Traceback" not in process.stderr.read()


def test_it_listens_on_the_loopback_address_alone():
    (listener,) = listen(0)
    with listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_busy_port_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        outcome = cli("explore", CORRIDOR, "--port", ours.getsockname()[1], code=2)
    assert "is in use; choose another with --port" in outcome.stderr


@pytest.mark.parametrize(
    "command", [["explore"], ["simulate", "--report"], ["compare", "--report"]]
)
def test_without_the_extra_it_says_what_to_install(command, cli, monkeypatch):
    monkeypatch.setattr("hughes._output.pages.find_spec", lambda name: None)
    assert 'pip install ".[explore]"' in cli(*command, CORRIDOR, code=2).stderr
    assert not Path("outputs").exists()


def test_changes_that_come_too_fast_are_merged():
    worker, has_begun, may_end, done = Latest(), threading.Event(), threading.Event(), []
    worker.request(lambda: (has_begun.set(), may_end.wait(), done.append("first")))
    has_begun.wait()
    for number in range(50):
        worker.request(lambda number=number: done.append(number))
    may_end.set()
    wait_for(lambda: not worker.is_busy)
    assert done == ["first", 49]


ON_AN_AXIS = [one for one in sorted(SCENARIOS.glob("*.yaml")) if "\nfloor:" not in one.read_text()]


@pytest.mark.slow
@pytest.mark.parametrize("file", ON_AN_AXIS, ids=lambda file: file.stem)
def test_every_shipped_line_and_network_can_be_explored(file):
    base, first = playable(hughes.load_scenario(file), lambda _: None)
    rival = hold_contest(base, {}, first_points(first), None).steward.scenario
    assert (
        rival.cost.law == "constant"
        if base.corridors is not None
        else rival.turning_curve.mode == "prescribed"
    )
    for knob in (
        knob for group in knobs_of(base, game_of(base).controls).values() for knob in group
    ):
        assert (
            knob.low <= knob.value <= knob.high
            if isinstance(knob, Range)
            else knob.value in knob.options
        )


def test_points_go_to_the_curve_of_their_gap_and_stay_in_it():
    base, _ = playable(shipped("platform-stairs"), lambda _: None)
    points = {"t": [9, -3, 5], "x": [100, 20, 90], "curve": [0, 0, -1]}
    curves = hold_contest(base, {}, points, None).steward.scenario.turning_curve.curves
    assert [curve.points for curve in curves] == [((0, 20), (9, 75)), ((5, 90),)]


@pytest.mark.slow
def test_a_report_stays_small_however_large_the_run(cli):
    x = np.linspace(-1, 1, 20_000)
    exits = {f"door-{n}": {"at": n / 50 - 0.97} for n in range(98)}
    crowd = [{"points": np.column_stack((x, 0.3 + 0.1 * x))}]
    hughes.simulate(hughes.Scenario(crowd=crowd, exits=exits, numerics=TRACKED)).save(
        "run", plots=False
    )
    cli("plot", "run", "--report")
    assert Path("run/report.html").stat().st_size < 5e6

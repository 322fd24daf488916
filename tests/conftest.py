import pytest
from click.testing import CliRunner
from support import shipped

import hughes
from hughes._cli.compiling import collecting_little, load_engine
from hughes._cli.main import main


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop():
    with collecting_little():
        return (yield)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Fill the disk cache once, before the workers start or any test starts a process."""
    if not hasattr(session.config, "workerinput"):
        with collecting_little():
            network = shipped("station", numerics__method="godunov")
            load_engine([hughes.Scenario(crowd=[]), network, shipped("tunnel-fire")], quiet=True)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli():
    def invoke(*arguments, code=0):
        outcome = CliRunner().invoke(main, [str(argument) for argument in arguments])
        assert outcome.exit_code == code, outcome.output
        assert "Traceback" not in outcome.output
        return outcome

    return invoke

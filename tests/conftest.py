import os
import re
import signal

import pytest
from click.testing import CliRunner

import hughes
from hughes._cli.compiling import collecting_little, load_engines
from hughes._cli.main import main
from hughes._engines import ENGINES, engines_for

# The workers already fill the cores, so further BLAS threads would only spin. The malloc settings
# make a worker keep the memory that it frees, since fetching it again from the system is slow.
FOR_THE_WORKERS = {
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_TRIM_THRESHOLD_": "1000000000",
    "MALLOC_MMAP_THRESHOLD_": "1000000000",
}


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop():
    with collecting_little():
        return (yield)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Fill the disk cache once, before the workers start or any test starts a process.

    If only some tests are named, those of a line are enough to begin with.
    """
    if not hasattr(session.config, "workerinput"):
        os.environ.update(FOR_THE_WORKERS | os.environ)
        # A shell's background job ignores Ctrl-C, and would pass that on to the commands that
        # the tests interrupt.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        is_some = session.config.args_source == pytest.Config.ArgsSource.ARGS
        with collecting_little():
            needed = engines_for([hughes.Scenario(crowd=[])]) if is_some else list(ENGINES)
            load_engines(needed, quiet=True)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli():
    def invoke(*arguments, code=0, is_a_fault=False):
        outcome = CliRunner().invoke(main, [str(argument) for argument in arguments])
        assert outcome.exit_code == code, outcome.output
        # A command turns any exception into one line, which for a fault of ours names its type.
        assert is_a_fault or not re.search(r"(?m)^Error: \w+(Error|Exception): ", outcome.output)
        return outcome

    return invoke

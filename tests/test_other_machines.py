"""Settings, disks and systems unlike this one, or stand-ins for them."""

import errno
import os
import subprocess
import sys
import threading
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from networks import corridor, network
from PIL import Image
from support import HUGHES, SCENARIOS, TWO_LEVELS, contents, read_csv, run, uniform

import hughes
from hughes._cli.compiling import _start_helper
from hughes._digest import _RESULTS, PACKAGE, digest_of
from hughes._engines import ENGINES
from hughes._output import network_positions
from hughes._output.files import folder
from hughes._output.names import folder_name
from hughes._scenario.interface import network_of

CORRIDOR = SCENARIOS / "corridor.yaml"
SMALL = {"crowd": TWO_LEVELS, "numerics": {"cells": 32}}
SUM = """
from hughes._jit import can_cache, entry_point
@entry_point
def add(a, b):
    return a + b
print(add(1, 2), can_cache(add), len(add.stats.cache_hits))
"""


def command(*arguments, **environment):
    return subprocess.run(
        [*HUGHES, *map(str, arguments)], env=os.environ | environment, capture_output=True
    )


@pytest.mark.slow
def test_a_notebooks_backend_and_a_users_settings():
    Path("matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight\nsavefig.dpi: 20\n")
    done = command(
        "simulate",
        CORRIDOR,
        "--animate",
        "--out",
        "run",
        MPLBACKEND="module://matplotlib_inline.backend_inline",
    )
    assert (done.returncode, done.stderr) == (0, b"")
    with Image.open("run/overview.png") as figure, Image.open("run/animation.gif") as gif:
        assert (figure.size, gif.size) == ((1650, 1050), (720, 396))
        assert (
            np.array(gif.convert("L"))[:, -2:].min() > 240
        )  # a sheared frame has ink in its margin


def test_saving_leaves_the_users_settings_as_they_were():
    with matplotlib.rc_context({"text.usetex": True}):
        assert Path("run/overview.png") in run(**SMALL).save("run")
        assert matplotlib.rcParams["text.usetex"]


@pytest.mark.skipif(os.name != "posix", reason="uses a POSIX shell")
def test_closed_standard_streams():
    arguments = [*HUGHES, "simulate", CORRIDOR, "--no-plots", "--out", "run"]
    assert subprocess.run(["sh", "-c", '"$@" >&- 2>&-', "sh", *arguments]).returncode == 0
    assert hughes.load_result("run").status == "evacuated"


def test_redirected_output_is_utf_8():
    done = command("check", CORRIDOR, "--set", "name=Hall \u03be", PYTHONIOENCODING="cp1252")
    assert "name: Hall \u03be" in done.stdout.decode("utf-8")


def test_where_folders_cannot_be_locked_a_reader_still_waits_for_a_writer(monkeypatch):
    monkeypatch.setattr("hughes._output.files.folder.CAN_LOCK_FOLDERS", False)
    run(**SMALL).save("run", plots=False)
    reader = threading.Thread(target=hughes.load_result, args=("run",))
    with folder.replacing(Path("run"), "sweep") as staging:
        (staging / "sweep.csv").write_text("new")
        reader.start()
        reader.join(0.5)
        assert reader.is_alive()
    reader.join()
    assert Path("run/sweep.csv").read_text() == "new"


def test_results_that_cannot_replace_an_open_table_are_kept(monkeypatch, cli):
    sweep = "sweep", CORRIDOR, "--no-plots", "--out", "out", "--jobs", 1, "--vary"
    cli(*sweep, "cost.slope=1,2")
    earlier, replace = contents("out"), os.replace

    def as_if_open_in_excel(source, target):
        if Path(source) == Path("out/sweep.csv"):
            raise PermissionError(errno.EACCES, "in use by another process", str(source))
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_if_open_in_excel)
    assert f"are in {Path('out/unsaved-1')}" in cli(*sweep, "cost.slope=1,2,3", code=1).stderr
    assert len(read_csv("out/unsaved-1/sweep.csv")) == 3
    assert earlier.items() <= contents("out").items()


def test_an_unwritable_folder_is_tried_once(monkeypatch):
    attempts = []

    def refuse(path, *_):
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(hughes.ScenarioError, match="cannot write"):
        folder.check_folder(Path("out"), "run", [])
    assert len(attempts) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="a link stands in for a disk that ignores case")
@pytest.mark.parametrize(("old", "new"), [("Hall", "hall"), ("caf\xe9", "cafe\u0301")])
def test_names_that_a_disk_takes_for_one(old, new):
    def comparison(*names):
        return hughes.compare([hughes.Scenario(name=name, **SMALL) for name in names])

    comparison(old, "other").save("out", plots=False)
    Path("out", new).symlink_to(old)
    comparison(new, "other").save("out", plots=False)
    assert hughes.load_result(Path("out", new)).scenario.name == new
    assert list(comparison(old, new).results) == [old, f"{new}-2"]


@pytest.mark.parametrize("name", ["COM\xb9", "lpt\xb2.txt", "nul .a", "CON"])
def test_names_that_windows_reserves(name):
    assert folder_name(name) == f"_{name}"


def adding(prefix=""):
    if not Path("adding.py").exists():  # numba keys its cache by the time of the file
        Path("adding.py").write_text(SUM)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").resolve())}
    done = subprocess.run(
        [sys.executable, "-c", f"{prefix}\nimport adding"],
        env=environment,
        capture_output=True,
        text=True,
    )
    return done.stdout.split(), done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbc", 100)])
def test_a_damaged_cache_is_compiled_again_and_mended(pattern, kept):
    adding()
    (file,) = Path("cache").rglob(pattern)
    file.write_bytes(file.read_bytes()[:kept])
    assert [adding()[0] for _ in range(2)] == [["3", "True", "0"], ["3", "True", "1"]]


@pytest.mark.slow
def test_machine_code_with_a_zeroed_block_is_compiled_again():
    adding()
    (file,) = Path("cache").rglob("*.nbc")
    content = bytearray(file.read_bytes())
    start = len(content) // 8  # within the machine code, so the pickle around it stays whole
    content[start : start + 512] = bytes(512)
    file.write_bytes(content)
    assert [adding()[0] for _ in range(2)] == [["3", "True", "0"], ["3", "True", "1"]]


def test_a_cache_that_cannot_be_saved_warns():
    full = (
        "import os\ndef full(*_): raise OSError(122, 'Disk quota exceeded')\nimport "
        "numba\nos.replace = full"
    )
    printed, errors = adding(full)
    assert printed[0] == "3"
    assert "Disk quota exceeded" in errors
    assert "NUMBA_CACHE_DIR" in errors


def test_with_no_cache_the_announcement_says_so(monkeypatch, cli):
    from numba.core import event

    def warm_up():
        with event.trigger_event("numba:compile"):
            pass

    monkeypatch.setattr("hughes._jit.can_cache", lambda _: False)
    monkeypatch.setitem(ENGINES, "grid", ENGINES["grid"]._replace(warm_up=warm_up))
    announcement = cli("simulate", CORRIDOR, "--no-plots").stderr
    assert "NUMBA_CACHE_DIR" in announcement
    assert "only once" not in announcement


def test_strict_kernels_do_not_inherit_fast_arithmetic():
    from hughes._jit import kernel, vector_kernel

    cancelled = kernel(lambda small, large: (small + large) - large)
    assert vector_kernel(lambda small, large: cancelled(small, large))(1.0, 1e20) == 0


def test_without_semaphores_a_sweep_uses_threads(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("multiprocessing.synchronize.SemLock.__init__", refuse)
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    study = hughes.sweep(hughes.Scenario(crowd=uniform(0.6)), {"speed.free_speed": [1, 2]}, jobs=2)
    assert [row["evacuation_time"] for row in study.rows] == pytest.approx([2.4, 1.2], rel=0.005)


def test_the_digest_sees_edits_but_not_line_ends():
    def digest(source):
        Path("a.py").write_bytes(source)
        return digest_of(Path(), ("a.py",))

    assert digest(b"a\nb\n") == digest(b"a\r\nb\r\n") != digest(b"a\nc\n")
    explained = (
        b'"""What\nit is."""\n\n# Why.\ndef f():\n    """How."""\n    return "#1"  # it\'s so\n'
    )
    assert digest(explained) == digest(b'def f():\n    return "#1"\n')
    assert digest(explained) != digest(b'def f():\n    return "#2"\n')


def test_compile_leaves_nothing_to_compile(cli):
    assert "engines are compiled" in cli("compile").output
    assert all(engine.is_compiled() for engine in ENGINES.values())


TRAP = "open('imported', 'w').close()"


def test_no_process_imports_from_the_users_folder():
    for name in ("random", "gc", "click"):
        Path(f"{name}.py").write_text(TRAP)
    assert command("check", CORRIDOR).returncode == 0
    with _start_helper("laying") as helper:
        assert helper.wait() == 0
    assert not Path("imported").exists()


UNGUARDED = """
import threading, hughes
from hughes._studies.running import workers

print("started")
workers._UPDATES_WORTH_A_PROCESS, workers._threads = 0, None
threading.Thread(target=threading.Event().wait, daemon=True).start()  # as in a notebook
scenario = hughes.Scenario(crowd=[{"span": [-1, 1], "density": 0.6}], numerics={"cells": 256})
for row in hughes.sweep(scenario, {"speed.free_speed": [1, 2]}, jobs=2).rows:
    print(round(row["evacuation_time"], 1))
"""


@pytest.mark.slow
def test_where_forking_is_unsafe_a_long_sweep_starts_fresh_processes(tmp_path_factory):
    script = tmp_path_factory.mktemp("scripts") / "study.py"
    script.write_text(UNGUARDED)
    Path("random.py").write_text(TRAP)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "2.4", "1.2"], "")
    assert not Path("imported").exists()


RENAMED = """
import inspect, numba.core.caching as caching
source = inspect.getsource(caching).replace("_load_overload", "_load").replace("_index_path", "_at")
exec(source, vars(caching))
import numba.core.dispatcher; numba.core.dispatcher.FunctionCache = caching.FunctionCache
"""


def test_the_cache_works_without_numbas_private_names():
    check = "\nfrom adding import add; from hughes._jit import is_compiled"
    check += "\nadd.overloads.clear(); print(is_compiled(add))"
    assert adding(RENAMED + check)[0] == ["3", "True", "0", "True"]
    assert adding(RENAMED + check)[0] == ["3", "True", "1", "True"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "lost",
    [
        "del numba.core.caching.FunctionCache",
        "del numba.core.typing.templates.AttributeTemplate",
    ],
)
def test_caching_is_plain_if_an_internal_of_numba_has_gone(lost):
    """Numba keeps its own references to what is hidden here."""
    Path("adding.py").write_text(
        """
from typing import NamedTuple
from hughes._by_reference import by_reference
from hughes._jit import can_cache, entry_point
@by_reference
class Pair(NamedTuple):
    a: int
    b: int
@entry_point
def add(pair):
    return pair.a + pair.b
print(add(Pair(1, 2)), can_cache(add), len(add.stats.cache_hits))
"""
    )
    prefix = f"import numba; numba.njit(lambda: 0)(); {lost}"
    assert adding(prefix) == (["3", "True", "0"], "")
    assert adding(prefix) == (["3", "True", "1"], "")


def test_a_studys_digest_covers_all_the_code_that_makes_its_rows():
    import hughes._studies.running.runner as runner

    modules, files = {runner.summary_columns.__module__, "hughes._output.study_data"}, set()
    modules |= {runner.summarise.__module__, runner.outcome_of.__module__, "hughes._output.phrases"}
    for name in _RESULTS:
        files |= {PACKAGE / name, *(PACKAGE / name).rglob("*.py")}
    assert {Path(sys.modules[module].__file__) for module in modules} <= files


def test_a_network_without_positions_is_laid_out_without_networkx(monkeypatch):
    monkeypatch.setattr(network_positions, "find_spec", lambda _: None)
    ring = {f"c{n}": corridor(f"p{n}", f"p{(n + 1) % 6}", 10, people=1) for n in range(6)}
    for corridors in (ring, {"c": corridor("p0", "p1", 10)}):
        given = network_of(hughes.Scenario(**network(corridors, ["p0"]))).given
        xy = network_positions.positions_of(given).xy
        sides = [np.hypot(*(xy[one.ends[0]] - xy[one.ends[1]])) for one in given.corridors]
        assert 0 < max(sides) < 2 * min(sides)

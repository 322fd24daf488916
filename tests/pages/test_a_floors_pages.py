"""A floor's report and explorer, in a browser."""

import re
from pathlib import Path

import numpy as np
import pytest
from browsing import Visit, exploring
from floors import SFPE_FLOW, two_doors

import hughes

pytestmark = pytest.mark.slow

ROOM = two_doors(
    floor={"box": [0, 0, 10, 8], "obstacles": [{"box": [4, 6, 6, 8]}]}, cost="constant"
)


@pytest.mark.parametrize("is_a_phone", [False, True])
def test_the_report_plays_and_gives_values(browser, is_a_phone):
    def tip(x, y, plot):
        spot = visit.spot(x, y, plot)
        visit.touch(spot) if is_a_phone else visit.page.mouse.move(*spot)
        return " ".join(visit.tip())

    hughes.simulate(hughes.Scenario(**ROOM)).save("run", plots=False, report=True)
    file = Path("run/report.html").resolve()
    assert file.stat().st_size < 5e6
    visit = Visit(browser, file.as_uri(), 390 if is_a_phone else 1366, touch=is_a_phone)
    assert any(label.startswith("bottleneck") for label in visit.labels())
    density = re.search(r"density ([\d.]+)", tip(3, 3, "plan-0"))[1]
    assert float(density) == pytest.approx(100 / (9.7 * 7.7 - 2.3 * 2), abs=0.02)  # within margins
    assert tip(5, 7, "plan-0") == ""
    last = re.search(r"last occupied at ([\d.]+)", tip(9.6, 4, "map-plot-0"))[1]
    assert float(last) == pytest.approx(50 / (0.9 * SFPE_FLOW), rel=0.08)
    with visit.awaiting("time", "value"):
        visit.page.get_by_text("Play").click()
    assert visit.errors == []


def test_a_click_shuts_an_exit_and_the_turning_curve_goes(browser):
    def curve():
        xs = visit.read("curves-0", "data.xs.flatMap((x) => Array.from(x)).filter(isFinite)")
        return np.array(xs)

    Path("room.yaml").write_text(hughes.Scenario(**ROOM).to_yaml())
    with exploring("room.yaml") as (address, _):
        visit = Visit(browser, address)
        assert np.median(curve()) == pytest.approx(5, abs=0.4)
        with visit.awaiting("caption-0"):
            visit.page.mouse.click(*visit.spot(0, 4, "plan-0"))
        assert "the exit west is shut" in visit.read("toggles", "text")
        time = re.search(r"out at ([\d.]+)", visit.read("caption-0", "text"))[1]
        assert float(time) == pytest.approx(100 / (0.9 * SFPE_FLOW), rel=0.05)
        visit.spot(0, 4, "plan-0")
        assert not curve().size
        with visit.awaiting("caption-0"):
            visit.page.mouse.click(*visit.spot(0, 4, "plan-1"))
        visit.spot(0, 4, "plan-0")
        assert np.median(curve()) == pytest.approx(5, abs=0.4)
        assert visit.errors == []

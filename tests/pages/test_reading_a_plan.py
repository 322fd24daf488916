"""A client reads a plan with a mouse or a finger, and steers with a careful hand."""

import re
from pathlib import Path

import numpy as np
import pytest
from browsing import Visit, exploring
from support import SCENARIOS, shipped

import hughes

pytestmark = pytest.mark.slow

SCREENS = pytest.mark.parametrize("is_a_phone", [False, True], ids=["mouse", "touch"])


def visiting(browser, address, is_a_phone):
    return Visit(browser, address, 390 if is_a_phone else 1366, touch=is_a_phone)


def report_of(result):
    result.save("run", plots=False)
    hughes.load_result("run").save("run", plots=False, report=True)
    return Path("run/report.html").resolve().as_uri()


def asked(visit, spot, is_a_phone):
    (visit.page.touchscreen.tap if is_a_phone else visit.page.mouse.move)(*spot)
    return visit.tip()


@SCREENS
def test_a_networks_plan_answers_once_and_names_what_the_text_names(browser, is_a_phone):
    visit = visiting(browser, report_of(hughes.simulate(shipped("metro"))), is_a_phone)
    # At the start, 250 people stand on the platform's western 45 m by 4 m, and no one elsewhere.
    full, empty = (f"density {density:.2f} persons/m\xb2" for density in (250 / 180, 0))
    for x, y in ((20, 0), (20, 1.7), (31, -1.7)):
        assert asked(visit, visit.spot(x, y, "plan-0"), is_a_phone) == ["platform-west", full]
    assert asked(visit, visit.spot(22, 19, "plan-0"), is_a_phone) == ["west-passage", empty]
    assert asked(visit, visit.spot(45, 10, "plan-0"), is_a_phone) == []
    name, _, density = asked(visit, visit.spot(60, 2), is_a_phone)
    assert (name, density) == ("platform-west", full)
    labels = visit.labels()
    assert {"bottleneck: west-stair at front", "bottleneck: gates-out at paid"} <= set(labels)
    assert {"quay", "market", "platform-east", "west-passage", "market-stair"} <= set(labels)
    assert visit.errors == []


def test_a_line_shows_its_rooms_emptying_and_its_smoke(browser):
    result = hughes.simulate(shipped("tunnel-fire"))
    visit = Visit(browser, report_of(result))
    assert "420 in 6 rooms" in visit.labels()
    assert max(visit.read("haze-0", "data.alpha")) == 0
    visit.set("time", t := 1159 * 8 / 120)  # a frame of the film
    (label,) = (text for text in visit.labels() if text.endswith("in 6 rooms"))
    assert int(label.split()[0]) == pytest.approx(np.interp(t, result.t, result.waiting), abs=2)
    visit.set("time", 900)
    assert max(visit.read("haze-0", "data.alpha")) > 0.5
    assert visit.read("marker-0", "data.inside[0]") == pytest.approx(1, abs=0.1)  # the walker
    assert asked(visit, visit.spot(480, 0, "plan-0"), False)[1] == "density 0.00 persons/m\xb2"
    for words in ("smoke", "a walker", "turning curve", "bottleneck", "target, 480 s"):
        assert visit.page.get_by_text(words).count()

    visit.page.keyboard.press("Tab")
    for word in ("Pause", "Play"):
        visit.page.keyboard.press("Space")
        assert visit.page.evaluate("document.activeElement.textContent") == word
    assert visit.errors == []


def settled(visit):
    visit.page.wait_for_function(f"() => !{visit.model('status')}.text")


@SCREENS
def test_a_point_follows_a_hand_that_waits(browser, is_a_phone):
    with exploring(SCENARIOS / "corridor.yaml") as (address, _):
        visit = visiting(browser, address, is_a_phone)
        for number, below, goal in ((1, 0, 45), (0, 5, 15)):  # the second is held by its lower half
            x, t = (visit.read("points", f"data.{key}[{number}]") for key in "xt")
            origin, end = (np.add(visit.spot(at, t), (0, below)).tolist() for at in (x, goal))
            with visit.awaiting("caption-0"):
                if is_a_phone:
                    visit.touch(*np.linspace(origin, end, 6).tolist(), hold=400)
                else:
                    visit.drag(origin, end, hold=400)
            settled(visit)
            assert visit.read("points", f"data.x[{number}]") == pytest.approx(goal, abs=0.5)
            assert visit.read("points", "data.x.length") == 2
        assert visit.errors == []


@SCREENS
def test_a_slow_click_on_an_exits_name_shuts_it(browser, is_a_phone):
    with exploring(SCENARIOS / "station.yaml") as (address, _):
        visit = visiting(browser, address, is_a_phone)
        for name in ("park-road", "market-street"):
            visit.spot(55, 22, "plan-0")
            box = (
                visit.page.locator(".marks text").get_by_text(name, exact=True).first.bounding_box()
            )
            spot = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
            with visit.awaiting("verdict"):
                visit.touch(spot, hold=400) if is_a_phone else visit.drag(spot, spot, hold=400)
            settled(visit)
            assert f"the exit {name} is shut" in visit.read("toggles", "text")
        assert re.search(">Nobody gets out, either way", visit.read("verdict", "text"))
        visit.page.get_by_text("market-street, shut").first.wait_for()
        assert visit.errors == []

"""The report and the explorer, as a user meets them."""

import re
from pathlib import Path

import numpy as np
import pytest
from browsing import Visit, exploring
from support import SCENARIOS, contents, shipped

import hughes
from hughes._units import in_a_cell, with_error

pytestmark = pytest.mark.slow

MARKUP = "</script><script>window.broken = 1</script><img src=x onerror='window.broken = 1'>"
MATHEMATICS = "$$x$$<b>\\(y\\)"


def hostile():
    exits = {"<script>": {"at": 20}, f"</script>{MATHEMATICS}": {"at": 45, "capacity": 1}}
    return shipped("corridor", name=MARKUP, description=MARKUP, exits=exits, turning_curve=None)


def assert_clean(visit, origin):
    assert visit.errors == []
    assert [url for url in visit.requests if not url.startswith((origin, "data:", "blob:"))] == []
    assert visit.page.evaluate("window.broken") is None
    assert visit.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("width", [1366, 390])
def test_the_report_works_offline(browser, cli, width):
    cli(
        "simulate",
        SCENARIOS / "corridor.yaml",
        "--set",
        "time.target=50",
        "--report",
        "--no-plots",
        "--out",
        "run",
    )
    result, file = hughes.load_result("run"), Path("run/report.html").resolve()
    assert file.stat().st_size < 5e6
    visit = Visit(browser, file.as_uri(), width)
    words = visit.page.inner_text("main")
    assert with_error(result.evacuation_time, result.time_error, "s") in words
    assert all(part in words for part in ("misses the target of 50 s", "people out", "weidmann"))

    handle = visit.page.locator(".noUi-handle").bounding_box()
    with visit.awaiting("marker-0", "data.inside[0]"):
        visit.drag((handle["x"] + 5, handle["y"] + 5), (width / 2, handle["y"] + 5))
    t = visit.read("time", "value")
    inside = result.remaining[result.t.searchsorted(t)]
    assert visit.read("marker-0", "data.inside[0]") == pytest.approx(inside, abs=1)
    on_the_plan = visit.read("crowd-0", "data.density.reduce((sum, r) => sum + (r || 0), 0)")
    assert on_the_plan * 3 * 60 / 256 == pytest.approx(inside, abs=3)
    visit.page.mouse.move(*visit.spot(12, 3))
    assert visit.tip()[-1] == "density 0.80 persons/m\xb2"
    with visit.awaiting("time", "value"):
        visit.page.get_by_text("Play").click()
    assert_clean(visit, file.as_uri())


def test_a_comparison_has_one_slider_and_keeps_names_as_text(browser):
    hughes.compare(hostile()).save("out", plots=False, report=True)
    file = Path("out/report.html").resolve()
    visit = Visit(browser, file.as_uri())
    assert visit.page.inner_text("h1") == visit.page.title() == MARKUP
    assert f"</script>{MATHEMATICS}" in visit.page.inner_text("main")
    visit.set("time", 10)
    assert [visit.read(f"marker-{n}", "data.t[0]") for n in range(3)] == [10] * 3
    assert_clean(visit, file.as_uri())


def shown_time(visit, number):
    return re.search(r"out at (.*?) s", visit.read(f"caption-{number}", "text"))[1]


def test_steering_by_hand(browser):
    with exploring(SCENARIOS / "corridor.yaml") as (address, _):
        visit = Visit(browser, address)
        own_choice = shown_time(visit, 1)
        assert "Lower bound: 37.6 s" in visit.read("verdict", "text")
        with visit.awaiting("caption-0"):
            visit.drag(visit.spot(30, 20), visit.spot(50, 4))
        assert visit.read("points", "data.x[1]") == pytest.approx(50, abs=0.5)
        with visit.awaiting("caption-0"):
            visit.page.mouse.click(*visit.spot(25, 12))
        assert visit.read("points", "data.x.length") == 3
        with visit.awaiting("caption-0"):
            visit.page.get_by_text("Remove the selected").click()
        assert visit.read("points", "data.x.length") == 2
        assert shown_time(visit, 1) == own_choice

        with visit.awaiting("caption-1"):
            visit.set("crowd.1.people", 120)
        last_good = shown_time(visit, 0)
        with visit.awaiting("verdict"):
            visit.set("crowd.1.people", 530)
        assert "above the jam density" in visit.read("verdict", "text")
        assert "yaml" not in visit.read("verdict", "text")
        assert shown_time(visit, 0) == last_good
        assert contents(".") == {}

        for number, whose in enumerate(("steward", "crowd")):
            with visit.page.expect_download() as download:
                visit.page.get_by_text(f"Download the {whose}").click()
            download.value.save_as(f"{whose}.yaml")
            result = hughes.simulate(f"{whose}.yaml")
            assert in_a_cell(result.evacuation_time, result.time_error, "s") == shown_time(
                visit, number
            )
            assert result.summary["people"] == 36 + 120 + 60

        assert visit.read("crowd.1.people", "title") == "Group at 28 to 58 m: people"
        visit.page.evaluate(
            f"""() => {{
                const status = {visit.model("status")}
                window.seen = []
                status.properties.text.change.connect(() => seen.push(status.text))
            }}"""
        )
        visit.page.get_by_text("Reset the curve").click()
        visit.page.wait_for_function("() => seen.length > 1 && seen.at(-1) == ''")
        assert "Working" in visit.page.evaluate("() => seen[0]")
        assert (shown_time(visit, 1), visit.read("crowd.1.people", "value")) == (own_choice, 180)
        assert_clean(visit, address)


def test_the_explorer_keeps_names_as_text_and_offers_the_keys_under_vary(browser):
    vary = {"speed.law": "weidmann,sfpe", "speed.free_speed": "uniform(1, 1.5)"}
    Path("a.yaml").write_text(hostile().with_changes({"vary": vary}).to_yaml(), "utf-8")
    with exploring("a.yaml") as (address, _):
        visit = Visit(browser, address, width=390)
        assert visit.page.inner_text("h1") == MARKUP
        for key, value in (
            ("speed.free_speed", 1.1),
            ("speed.law", "sfpe"),
            ("cost.law", "constant"),
        ):
            with visit.awaiting("caption-1"):
                visit.set(key, value)
        assert visit.page.locator(".bk-slider-title b").count() == 0
        assert_clean(visit, address)


def test_a_networks_report_plays_the_crowd_over_the_plan(browser):
    result = hughes.simulate(shipped("station"))
    result.save("run", plots=False, report=True)
    file = Path("run/report.html").resolve()
    visit = Visit(browser, file.as_uri())
    with visit.awaiting("marker-0", "data.inside[0]"):
        visit.set("time", 100)
    densities = visit.read("crowd-0", "data.density.map((r) => r || 0)")
    assert sum(densities) == pytest.approx(result.density_map.at(np.array([100.0])).sum(), rel=0.03)
    inside = [
        0 < np.interp(100, result.t, xi) < one["length"]
        for xi, one in zip(result.curves, result.summary["corridors"].values(), strict=True)
    ]
    assert visit.read("turning-0", "data.x.length") == sum(inside)
    assert "market-gates" in visit.page.inner_text("main")
    assert_clean(visit, file.as_uri())


def test_a_click_shuts_an_exit_or_a_corridor(browser):
    with exploring(SCENARIOS / "station.yaml") as (address, _):
        visit = Visit(browser, address)
        first = [shown_time(visit, n) for n in (0, 1)]
        with visit.awaiting("scenarios", "data.yaml[1]"):
            visit.page.mouse.click(*visit.spot(55, 22, "plan-1"))
        assert "the corridor middle-passage is shut" in visit.read("toggles", "text")
        with visit.awaiting("scenarios", "data.yaml[1]"):
            visit.page.mouse.click(*visit.spot(100, 60, "plan-0"))
        assert "the exit park-road is shut" in visit.read("toggles", "text")
        Path("shown.yaml").write_text(visit.read("scenarios", "data.yaml[1]"))
        summary = hughes.simulate("shown.yaml").summary
        assert (
            summary["exits"]["park-road"]["out"]
            == summary["corridors"]["middle-passage"]["forward"]
            == 0
        )
        assert shown_time(visit, 1) == in_a_cell(
            summary["evacuation_time"], summary["time_error"], "s"
        )
        for x, y in ((100, 60), (55, 22)):
            with visit.awaiting("scenarios", "data.yaml[1]"):
                visit.page.mouse.click(*visit.spot(x, y, "plan-0"))
        assert [shown_time(visit, n) for n in (0, 1)] == first
        assert_clean(visit, address)


def test_the_explorer_sets_a_networks_two_crowds_side_by_side(browser):
    with exploring(SCENARIOS / "office-floor.yaml") as (address, _):
        visit = Visit(browser, address)
        assert "The nearest exit loses to the crowd" in visit.read("verdict", "text")
        before = shown_time(visit, 0)
        with visit.awaiting("caption-0"):
            visit.set("exits.north-west.door_width", 1.5)
        assert float(shown_time(visit, 0).split()[0]) < 0.7 * float(before.split()[0])
        assert_clean(visit, address)


@pytest.mark.parametrize("name", ["corridor", "station"])
def test_the_report_s_dots_are_those_still_inside(browser, name):
    result = hughes.simulate(shipped(name), people=True)
    result.save("run", plots=False, report=True)
    visit, t = Visit(browser, Path("run/report.html").resolve().as_uri()), result.summary["t50"]
    people = len(result.people)
    assert visit.read("dots-0", "data.x.filter((x) => !isNaN(x)).length") == people
    visit.set("time", t)
    visit.page.wait_for_function(f"() => {visit.model('dots-0')}.data.x.some(isNaN)")
    inside = visit.read("dots-0", "data.x.filter((x) => !isNaN(x)).length")
    assert inside == pytest.approx(people / 2, abs=0.02 * people)
    assert_clean(visit, "file:")

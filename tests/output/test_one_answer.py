"""The terminal, the figures and the pages give one time, and say what a client needs."""

import html
import re
from pathlib import Path

import pytest
from networks import lattice
from support import SCENARIOS, TESTS, run, shipped

import hughes
from hughes._output.figures.areas import riding_freely
from hughes._output.pages.plain_words import in_plain_words
from hughes._output.reports import as_text
from hughes._output.reports.assessment import describe_assessment
from hughes._output.reports.comparison import describe_comparison
from hughes._output.reports.run import describe_run
from hughes._units import with_error

DEEP_METRO = TESTS / "network" / "buildings" / "deep-metro.yaml"
#: The walker needs 30 s and then 45 m at 0.5 m/s, long after the crowd.
WITH_A_WALKER = {
    "units": "si",
    "corridor": {"span": [0, 100], "width": 2},
    "crowd": [{"span": [30, 70], "people": 20}],
    "walkers": [{"name": "ann", "at": 45, "free_speed": 0.5, "delay": 30}],
    "time": {"target": 90},
    "numerics": {"method": "front-tracking"},
}


def words_of(folder):
    pytest.importorskip("bokeh")
    page = Path(folder, "report.html").read_text("utf-8")
    main = page[page.index("<main>") : page.index("</main>")]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", main)).split())


def test_the_headline_is_the_time_that_the_target_is_judged_by():
    result = run(**WITH_A_WALKER)
    result.save("run", plots=False, report=True)
    text, page = as_text(describe_run(result)), words_of("run")
    for headline in (text.splitlines()[0], result.plot().get_suptitle(), page):
        assert re.search(r"veryone is out at 120\.0 \xb1", headline)
    assert re.search(r"misses the target of 90 s by 30\.0", text)
    assert "left exit:  11 out, cleared at 120 s" in text
    assert " left 11 120 " in page
    assert max(result.evacuation_time, result.summary["exits"]["left"]["cleared"]) < 60  # as ever


def test_a_comparison_ranks_by_that_time_and_folds_what_ties():
    scenario = shipped("station")
    study = hughes.compare(scenario)
    headline, *lines = as_text(describe_comparison(study.summary)).splitlines()
    times = {name: result.evacuation_time for name, result in study.results.items()}
    lead = re.fullmatch(r"station: self-consistent is quickest.* is ([\d.]+) .*sooner.*", headline)
    assert float(lead[1]) == pytest.approx(
        times["nearest-exit"] - times["self-consistent"], abs=0.1
    )
    assert [line.split()[0] for line in lines[1:3]] == ["self-consistent", "nearest-exit"]
    assert lines[3] == "  Within the error of nearest-exit: best-fixed-split."
    assert "an area misses its target: platform" in "".join(lines)
    slow = hughes.Scenario(**WITH_A_WALKER, name="slow")
    crowded = slow.with_changes({"name": "crowded", "walkers": None, "crowd.0.people": 90})
    assert (
        "crowded is quickest" in describe_comparison(hughes.compare(slow, crowded).summary).headline
    )


def test_an_assessment_opens_with_the_exit_and_the_part_that_matter():
    """150 people need 100 s at 1 and 0.5 persons/s, and 300 s without the first."""
    exits = {"left": {"capacity": 1}, "right": {"capacity": 0.5}}
    hall = {"corridor": {"span": [0, 10], "width": 10}, "crowd": [{"span": [0, 10], "people": 150}]}
    study = hughes.assess(hughes.Scenario(**WITH_A_WALKER | hall | {"walkers": None}, exits=exits))
    text = as_text(describe_assessment(study, study.result.summary))
    pattern = r"scenario: the exit left matters most, .* adds ([\d.]+) .*; "
    pattern += r"widening .*the left exit.* saves most, ([\d.]+)"
    lost, saved = re.match(pattern, text).groups()
    assert float(lost) == pytest.approx(200, abs=6)
    assert 100 - 150 / 1.6 - 1 < float(saved) < 100 - 150 / 1.65 + 1
    assert text.index("left exit ") < text.index("right exit ")


def test_an_assessment_names_a_stair_that_matters_more_than_any_exit():
    """Two wide exits lie beyond the only stair."""
    scenario = hughes.Scenario(
        units="si",
        places={"top": [0, 0, 3], "foot": [6, 0, 0], "a": [12, 4, 0], "b": [12, -4, 0]},
        corridors={
            "well": {
                "from": "top",
                "to": "foot",
                "width": 1.2,
                "stairs": {"riser": 0.17, "tread": 0.28},
            },
            "to-a": {"from": "foot", "to": "a", "width": 3},
            "to-b": {"from": "foot", "to": "b", "width": 3},
        },
        rooms=[{"at": "top", "people": 60, "door_width": 1.2}],
        exits=["a", "b"],
    )
    study = hughes.assess(scenario)
    headline = describe_assessment(study, study.result.summary).headline
    assert "no single exit matters, but losing well (stair) leaves people inside;" in headline


def test_a_missed_area_is_named_though_the_whole_misses_too():
    text = as_text(
        describe_run(
            hughes.simulate(
                shipped("station", **{"time.target": 200, "areas.platform.target": 100})
            )
        )
    )
    assert re.search("misses the target of 200 s.*an area misses its target: platform", text)
    assert "IMO" not in text  # SFPE's law cannot reach its density


def test_the_longest_queue_is_not_hidden():
    result = hughes.simulate(DEEP_METRO)
    longest = max(queue["most_people"] for queue in result.summary["queues"])
    assert f"longest queues elsewhere: {longest:.1f} at" in as_text(describe_run(result))


def test_an_escalator_has_no_level_of_service_unless_it_is_blocked():
    def riding(changes):
        result = hughes.simulate(hughes.load_scenario(DEEP_METRO, changes))
        start = result.summary["corridors"]["esc-1"]["offset"]
        along = result.density_map.x - start
        return riding_freely(result)[(along > 2) & (along < 48)]  # between the forecourts

    assert riding({}).all()
    assert not riding({"corridors.esc-1.doors": [{"at": "to", "capacity": 0.5}]}).all()


def test_ten_exits_are_named_and_the_rest_counted():
    result = run(**lattice(7, exits_every=1))
    lines, exits = as_text(describe_run(result)).splitlines(), result.summary["exits"]
    named = [line.split(":")[0].strip() for line in lines if re.search(r": +[\d.]+ out", line)]
    others = sum(exit["out"] for name, exit in exits.items() if name not in named)
    assert len(named) == 10
    assert max(exits, key=lambda name: exits[name]["out"]) in named
    assert f"  and {len(exits) - 10} more exits, with {round(others, 1):g} out" in lines


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hotel-night", "tunnel-fire", "metro", "imo-4", "corridor"])
def test_a_page_is_for_a_client(cli, name):
    terminal = cli("simulate", SCENARIOS / f"{name}.yaml", "--report", "--no-plots", "--out", "run")
    page = words_of("run")
    assert not re.search(r"`|--[a-z]|\w_\w|\.(csv|txt|yaml)|[a-z]\.[a-z]|hughes [a-z]", page)
    for text in (terminal.stdout.partition("  read ")[0], page):
        assert not re.search(r"\d\.\d\d+ s\b|laboratory|at most 0 people|last person", text)
        assert ("no target was set" in text) == (name != "tunnel-fire")
    assert terminal.stdout.splitlines()[0].partition(": e")[2] in page


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        (
            "corridors.a-b is 12 m long; remove its length",
            "the corridor a-b is 12 m long; remove its length",
        ),
        ("rooms.0.door_width is 90 m; set cost: queue-time", "the door width of room 1 is 90 m"),
        ("a.geojson has lifts; try `hughes check`", "an input file has lifts"),
        ("it swings; try more numerics.levels", "it swings"),
    ],
)
def test_a_warning_on_a_page_has_no_keys(message, plain):
    assert in_plain_words(message) == plain


@pytest.mark.parametrize(
    ("time", "error", "text"),
    [
        (57.568, 0.0194, "57.6 \xb1 0.1 s"),
        (250.32, 0.11, "250.3 \xb1 0.2 s"),
        (1159.2, 6.1, "1159 \xb1 7 s"),
    ],
)
def test_seconds_have_one_decimal_at_most(time, error, text):
    assert with_error(time, error, "s") == text

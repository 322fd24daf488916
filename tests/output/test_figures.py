"""What a reader must be able to see."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support import TRACKED

import hughes


def floor(**keys):
    corridor = {"span": [0, 300], "width": 3}
    return hughes.Scenario(units="si", corridor=corridor, numerics=TRACKED | {"levels": 32}, **keys)


@pytest.fixture(scope="module")
def overview():
    """Thirty exits, of which one is slow but not the busiest, and rooms close together."""
    exits = {f"Door{n}": {"at": 10 * n + 5, "capacity": 0.05 if n == 17 else 2} for n in range(30)}
    exits["Door3"] |= {"closes_at": 0}
    exits["Door24"] |= {"opens_at": 20}
    rooms = [{"at": list(range(1, 300, 10)), "people": 25, "door_width": 1.2}]
    rooms += [{"at": [72, 73, 78], "people": 30, "door_width": 0.9}]
    figure = hughes.simulate(floor(exits=exits, rooms=rooms, cost="constant")).plot()
    FigureCanvasAgg(figure).draw()
    return figure


def test_no_label_of_the_plan_overprints_another_and_all_are_counted(overview):
    labels = overview.axes[1].texts
    boxes = [label.get_window_extent().shrunk(1, 0.8) for label in labels]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    counts = (
        label.get_text().partition(" in ")[0] for label in labels if label.get_position()[1] > 0
    )
    assert sum(np.prod([float(n) for n in count.split("\xd7")]) for count in counts) == 840


def test_shut_exits_show(overview):
    assert {"Door3, shut", "Door24, opens at 20 s"} <= {
        t.get_text() for t in overview.axes[1].texts
    }
    (bars,) = (lines for lines in overview.axes[0].collections if lines.get_label() == "shut")
    until = overview.axes[0].get_ylim()[1]
    assert np.array(bars.get_segments()).tolist() == [[[245, 0], [245, 20]], [[35, 0], [35, until]]]


def test_the_exit_that_decides_the_time_is_named(overview):
    assert any("Door17" in text.get_text() for text in overview.axes[-1].get_legend().texts)


def test_profiles_show_a_crowd_that_starts_in_rooms(overview):
    assert min(line.get_ydata().max() for line in overview.axes[-3].lines) > 1


@pytest.mark.slow
def test_a_comparison_keeps_names_and_has_the_terminals_sentences(cli):
    for name in ("doorA", "DoorB"):
        room = {"at": 20, "people": 30, "door_width": 1}
        scenario = floor(name=name, rooms=[room], door_rule="laboratory")
        Path(f"{name}.yaml").write_text(scenario.to_yaml())
    printed = cli("compare", "doorA.yaml", "DoorB.yaml", "--no-plots", "--report").stdout
    page = Path("outputs/doorA/report.html").read_text("utf-8")
    for sentence in ("doorA and DoorB tie", "errs on the unsafe side"):
        assert sentence in printed
        assert sentence in page


def test_an_exit_that_is_shut_throughout_is_no_narrow_margin():
    exits = {"middle": {"at": 150, "closes_at": 0}}
    scenario = floor(crowd=[{"span": [100, 200], "people": 100}], exits=exits)
    warnings = hughes.compare(scenario.with_changes({"numerics.levels": 128})).summary["warnings"]
    assert warnings == []

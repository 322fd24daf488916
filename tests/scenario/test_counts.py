"""Times and counts of people, as stopwatches, spreadsheets and other simulators write them."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import TRACKED

import hughes
from hughes._scenario.interface import warnings_of

HALL = {
    "units": "si",
    "corridor": {"span": [0, 40], "width": 2},
    "crowd": [{"span": [5, 30], "people": 4}],
    "numerics": TRACKED,
}
TIMES = [8.5, 10, 11.2, 12.9]
WAITS = "".join(f"P{n},{t}\n" for n, t in enumerate([12.5, 18.2, 25.1, 31.7, 44.4, 61.3, 95.8]))
BY_EXIT = "time,exit,count\n10,left,1\n10,right,0\n20,left,3\n20,right,1\n"


def observing(text, **options):
    Path("o.csv").write_text(text, "utf-8")
    return hughes.Scenario(**HALL, observed={"file": "o.csv", **options})


def counts(text, **options):
    return observing(text, **options).observed.points.tolist()


def people(text, **options):
    """The time of each, from a table with a row for each."""
    return pytest.approx([t for t, _ in counts(text, **options)[::2]])


@pytest.mark.parametrize(
    ("header", "seconds"),
    {
        "time_mins": 60,
        "time_hr": 3600,
        "TimeMinutes": 60,
        "minutes": 60,
        "delay_time_in_min": 60,
        "time_min_mean": 60,
        "t_ms": 0.001,
        "time (total) [min]": 60,
        "time_in": 1,
        "time_of_day": 1,
        "min_time": 1,
    }.items(),
)
def test_a_unit_in_the_name_of_a_time(header, seconds):
    assert people(f"{header}\n0.5\n3\n") == [0.5 * seconds, 3 * seconds]


@pytest.mark.parametrize("header", ["time_m", "time_frames", "t_us", "t (px)", "time_ft"])
def test_a_suffix_that_may_be_a_unit_is_refused(header):
    with pytest.raises(hughes.ScenarioError, match=r"o.csv, line 1: column t: .*unit"):
        observing(f"{header}\n1\n2\n")


def test_a_short_unknown_suffix_warns():
    assert "'mnt' in 'time_mnt' is not read as a unit" in warnings_of(observing("time_mnt\n1\n"))[0]


@pytest.mark.parametrize(
    "text",
    [
        '"time(s)","Remaining (Total)","Exited (Total)"\n0,4,0\n9,3,1\n11,1,3\n13,0,4\n',
        "time,Exited (Door 1),Exited (Door 2)\n0,0,0\n9,1,0\n11,1,2\n13,2,2\n",
        "time,remaining\n0,4\n9,3\n11,1\n13,0\n",
        "time,count\n0:00,0\n0:09,1\n0:11,3\n0:13,4\n",
        "time (min),count\n0:00,0\n0:09,1\n0:11,3\n0:13,4\n",
        "time (h:mm:ss);count\n0:00:00;0\n0:00:09,0;1\n0:00:11;3\n0:00:13;4\n",
        "#Simulation time: 13.00\n#Flow at exit main( ID 1 )\n#Time (s)  cummulative number of "
        "agents \n\n0 0\n9.000000  1\n11.000000  3\n13.000000  4\n",
        "t,left,right\n0,0,0\n9,1,0\n11,1,2\n13,2,2\n",
        "t,count_a,count_b\n0,0,0\n9,1,0\n11,1,2\n13,2,2\n",
        "t,north,south,both\n0,0,0,0\n9,1,0,1\n11,1,2,3\n13,2,2,4\n",
        "t,count,cumulative\n0,0,0\n9,1,1\n11,2,3\n13,1,4\n",
        "t,door,count\n0,A,0\n9,A,1\n11,A,1\n13,A,2\n0,B,0\n9,B,0\n11,B,2\n13,B,2\n",
    ],
)
def test_running_counts(text):
    assert counts(text) == [[0, 0], [9, 1], [11, 3], [13, 4]]
    assert [w for w in warnings_of(observing(text)) if "only whole numbers" not in w] == []


@pytest.mark.parametrize(
    "text",
    [
        "pedestrianId endTime-PID2\n1 8.5\n2 10.0\n3 11.2\n4 12.9\n",
        "id,time,door\n1,8.5,north\n2,10.0,north\n3,11.2,south\n4,12.9,north\n",
        "time (s)\n8,5\n10\n11,2\n12,9\n",
        "name\ttime\nAl\t0:08.5\nBo\t0:10\nCy\t11.2\nDi\t0:12.9\n",
    ],
)
def test_a_row_for_each_person(text):
    assert people(text) == TIMES


def test_hours_and_minutes_need_their_header():
    assert people("t (h:mm)\n1:02\n") == [3720]
    assert people("t\n1:02:00\n") == [3720]
    assert "times of day" in warnings_of(observing("t\n14:02:10\n"))[0]


def test_the_key_exit_takes_its_own_people():
    text = "id,time,door\n1,12.9,left\n2,10.0,right\n3,8.5,Left\n"
    assert people(text, exit="left") == [8.5, 12.9]


def test_one_count_over_all_exits_is_not_added_up():
    assert counts("t,door,count\n5,A,1\n6,B,2\n7,A,3\n8,B,4\n")[-1] == [8, 4]


def test_exits_that_are_counted_at_different_times():
    assert counts("t,exit,count\n10,A,2\n5,B,1\n10,B,2\n") == [[5, 2], [10, 4]]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (BY_EXIT + "30,left,3\n30,rihgt,1\n", "one row for an exit 'rihgt'"),
        ("t,count\n10,1\n10,1\n20,4\n20,4\n", "several rows for each time"),
    ],
)
def test_exits_that_may_be_mixed_up_warn(text, doubt):
    assert doubt in warnings_of(observing(text))[0]


@pytest.mark.parametrize("text", [BY_EXIT, "t,out_left,out_right\n10,1,0\n20,3,1\n"])
def test_the_key_exit_takes_its_own_counts(text):
    every = observing(text)
    assert every.observed.points == ((10, 1), (20, 4))
    right = every.with_changes({"observed.exit": "right"})
    assert right.observed.points == ((10, 0), (20, 1))
    assert right == observing(text, exit="right")
    (row,) = hughes.sweep(every, {"observed.exit": ["right"]}, jobs=1).rows
    assert row["rms_count_error"] == hughes.simulate(right).summary["observed"]["rms_count_error"]


@pytest.mark.parametrize(
    "ending",
    [
        "Total,289.0\n",
        "Mean (s),41.3\nSD,29\nMax,95.8\n",
        "Gesamt:,289\n",
        ",289.0\n",
        "Yhteensa,289\n",
        "\nP,41.29\n",
    ],
)
def test_a_total_is_no_person(ending):
    scenario = observing("person,time (s)\n" + WAITS + ending)
    assert scenario.observed.points[-1] == (95.8, 7)
    assert "left out" in warnings_of(scenario)[0]


def test_a_mean_under_any_table_is_left_out():
    Path("v.csv").write_text("run,density,speed\na,0.5,1.25\nb,1.5,0.75\nc,3,0.25\nMean,1.7,0.8\n")
    Path("c.csv").write_text("x,density\n0,1.0\n30,1.0\nSum,2.0\n")
    keys = HALL | {"speed": {"file": "v.csv"}, "crowd": [{"file": "c.csv"}]}
    scenario = hughes.Scenario(**keys)
    assert (len(scenario.speed.points), len(scenario.crowd[0].points)) == (3, 2)
    assert sum("left out" in warning for warning in warnings_of(scenario)) == 2


def test_a_person_called_max_and_a_chance_sum_stay():
    assert people("name,t\nAl,10\nBo,20\nMax,15\nCy,30\n") == [10, 15, 20, 30]
    assert people("t\n10\n20\n30\n60\n") == [10, 20, 30, 60]


@pytest.mark.parametrize(
    "text",
    [
        "id,time,age\n1,8.5,40\n2,10.0,31\n3,11.2,52\n4,12.9,20\n",
        "id,time,n\n1,8.5,1\n2,10.0,2\n3,11.2,3\n4,12.9,4\n",
        "Zeit,Anzahl\n8.5,1\n10.0,2\n11.2,3\n12.9,4\n",
        "Zeit\n8.5\n10.0\n11.2\n12.9\n",
        "8.5,1\n10.0,2\n11.2,3\n12.9,4\n",
        "start time,end time\n8.5,9\n10.0,11\n11.2,12\n12.9,13\n",
        "A drill, 2024\nid,time,floor,door\n1,8.5,2,N\n2,10.0,1,N\n3,11.2,2,S\n4,12.9,1,N\n",
    ],
)
def test_all_advice_on_columns_works(text):
    with pytest.raises(hughes.ScenarioError) as caught:
        observing(text)
    offers = re.findall(r"columns: ({.*?})", str(caught.value))
    assert offers
    for offer in offers:
        assert counts(text, columns=yaml.safe_load(offer))[-1] == [12.9, 4]


def test_a_doubtful_count_by_exit_says_how_to_read_it():
    text = "t,exit,count\n10,A,1\n11,B,2\n20,A,2\n21,B,2\n"
    advice = re.search(r"columns: ({.*?})", warnings_of(observing(text))[0])[1]
    assert counts(text, columns=yaml.safe_load(advice))[-1] == [21, 4]


@pytest.mark.parametrize("columns", [{"t": 2}, {"t": "time"}])
def test_chosen_columns_beside_text(columns):
    rows = "".join(f"{n},{t},north\n" for n, t in enumerate(TIMES))
    assert people("id,time,door\n" + rows, columns=columns) == TIMES
    assert people(rows, columns={"t": 2}) == TIMES


@pytest.mark.parametrize(("total", "warns"), [(2, True), (4, False), (8, True)])
def test_a_total_far_from_the_crowd_warns(total, warns):
    assert bool(warnings_of(observing(f"t,count\n10,{total}\n"))) == warns


def test_the_terminal_says_what_was_found(cli):
    Path("waits.csv").write_text("time_mins\n0.5\n1\n1.5\n2\n3\n")
    room = {"at": 12, "people": 20, "door_width": 1, "delay": {"file": "waits.csv"}}
    Path("hall.yaml").write_text(yaml.dump(HALL | {"rooms": [room]}))
    line = "5 rows, 5 people, scaled to the room's 20; 'time_mins' from 30 to 180 s, given in mins"
    assert line in cli("check", "hall.yaml").stdout
    assert line in cli("simulate", "hall.yaml", "--no-plots").stdout
    result = hughes.load_result("outputs/hall")
    assert np.interp([29, 179], result.t, result.waiting) == pytest.approx([20, 4])

"""Floors from DXF, WKT and GeoJSON. Each area is worked out by hand."""

import json
import math
import re
import sys
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
import yaml
from floors import SFPE_FLOW, door
from PIL import Image

import hughes
from hughes._readers import limits
from hughes._scenario.interface import floor_of, warnings_of

OWN = {"exits": {"east": door(10, 3.4, 10, 4.6)}, "crowd": [{"people": 40}]}
METRES, MILLIMETRES, NO_UNIT = 6, 4, 0


def box(space, corners, layer):
    points = shapely.get_coordinates(shapely.box(*corners))[:-1]
    return space.add_lwpolyline(points, close=True, dxfattribs={"layer": layer})


def drawing(unit=METRES, scale=1, floor="jps-walkablearea"):
    """A room of 10 by 8 m."""
    document = ezdxf.new("R2000", units=unit)
    box(document.modelspace(), np.multiply([0, 0, 10, 8], scale), floor)
    return document, document.modelspace()


def scenario_file(document=None, file="plan.dxf", floor=None, **keys):
    if document is not None:
        document.saveas(file)
    content = {"units": "si", "speed": "sfpe", "floor": {"file": file, **(floor or {})}}
    Path("plan.yaml").write_text(yaml.safe_dump(content | OWN | keys))
    return "plan.yaml"


def load(*arguments, **keys):
    return hughes.load_scenario(scenario_file(*arguments, **keys))


def area(scenario):
    return round(floor_of(scenario).drawn.area, 3)


def said(scenario):
    return "\n".join(warnings_of(scenario))


def test_jupedsims_layers_need_no_other_key_and_the_saved_run_needs_no_drawing(cli):
    document, space = drawing()
    box(space, [4, 3, 6, 5], "jps-obstacles")
    box(space, [9, 0, 10, 8], "jps-exits")
    box(space, [0.5, 0.5, 3, 7.5], "jps-distributions")
    space.add_text("number=20", dxfattribs={"layer": "jps-parameters", "insert": (1, 4)})
    document.saveas("plan.dxf")
    Path("plan.yaml").write_text("floor: {file: plan.dxf}")
    assert "without 1 entity on 1 layer" in cli("simulate", "plan.yaml", "--no-plots").output
    Path("plan.dxf").unlink()
    saved = hughes.load_result("outputs/plan")
    assert saved.out["exit-1"][-1] == pytest.approx(20, abs=0.01)
    assert area(saved.scenario) == pytest.approx(80 - 4 - 8)
    assert hughes.simulate("outputs/plan/scenario.yaml").evacuation_time == saved.evacuation_time


def test_the_layers_of_hughes2d_and_keys_added_to_a_drawings_exit():
    document, space = drawing(floor="0")
    space.add_line((10, 3), (10, 5), dxfattribs={"layer": "exits"})
    space.add_line((5, 0), (5, 6), dxfattribs={"layer": "innerWalls"})
    scenario = load(document, exits={"exit-1": {"capacity": 0.5}})
    assert np.array(scenario.floor.walls).tolist() == [[[5, 0], [5, 6]]]
    assert hughes.simulate(scenario).evacuation_time == pytest.approx(80, rel=0.03)


def test_other_layers_are_listed_and_then_picked(cli):
    document, space = drawing(MILLIMETRES, 1000, "A-FLOR")
    box(space, [2000, 0, 2200, 5000], "A-WALL-INT")
    space.add_circle((7000, 6000), 500, dxfattribs={"layer": "A-WALL-COLS"})
    space.add_text("HALL", dxfattribs={"layer": "A-TEXT"})
    refusal = cli("check", scenario_file(document), code=2).output
    assert "floor.layers" in refusal
    assert "'A-FLOR' (1 closed polyline), 'A-WALL-INT' (1 closed polyline)" in refusal
    layers = {"floor": "a-flor", "obstacles": "A-WALL*"}
    assert area(load(floor={"layers": layers})) == pytest.approx(79 - math.pi / 4, abs=0.01)
    assert re.search(r"A-TEXT +left out +1 text", cli("check", "plan.yaml").output)


def test_walls_alone_go_with_an_outline_in_the_scenario():
    document = ezdxf.new("R2000", units=METRES)
    box(document.modelspace(), [2, 0, 2.2, 5], "W")  # by its two faces
    box(document.modelspace(), [4, 2, 7, 6], "W")  # a closed room
    scenario = load(document, floor={"box": [0, 0, 10, 8], "layers": {"walls": "W"}})
    assert area(scenario) == pytest.approx(79, abs=0.05)
    assert "cut off from every exit: 9.99 m\xb2 at (5.5, 4)" in said(scenario)


def test_blocks_are_scaled_turned_mirrored_nested_and_repeated():
    document, space = drawing()
    box(document.blocks.new("SEAT"), [0, 0, 1, 0.5], "0")
    row = document.blocks.new("ROW")
    row.add_blockref("SEAT", (0, 0), dxfattribs={"xscale": 2})
    solid = {"layer": "jps-obstacles"}
    space.add_blockref("ROW", (1, 1), dxfattribs=solid).grid((3, 1), (2, 0))
    space.add_blockref("ROW", (6, 1), dxfattribs=solid | {"rotation": 90})
    space.add_blockref("ROW", (9, 7), dxfattribs=solid | {"xscale": -1})
    found = sorted(shapely.Polygon(one.polygon).bounds for one in load(document).floor.obstacles)
    rows = [(1, y, 3, y + 0.5) for y in (1, 3, 5)]
    assert found == [*rows, (5.5, 1, 6, 3), (7, 7, 9, 7.5)]


def test_loose_lines_and_an_arc_close_a_ring_despite_specks():
    document = ezdxf.new("R2000", units=METRES)
    space, on = document.modelspace(), {"dxfattribs": {"layer": "walkablearea"}}
    for ends in (
        ((0, 0), (10, 0)),
        ((10, 8), (10, 0.002)),
        ((10, 8), (0, 8)),
        ((3, 3), (3, 3 + 2e-9)),
    ):
        space.add_line(*ends, **on)
    space.add_arc((0, 4), 4, 90, 270, **on)
    assert area(load(document)) == pytest.approx(80 + 8 * math.pi, rel=0.002)


def test_an_open_ring_is_refused_with_its_loose_ends():
    document = ezdxf.new("R2000", units=METRES)
    corners = [(0, 0), (10, 0), (10, 8), (0, 8), (0, 1)]
    document.modelspace().add_lwpolyline(corners, dxfattribs={"layer": "walkablearea"})
    with pytest.raises(hughes.ScenarioError, match=r"loose ends at \(0, 0\), \(0, 1\)"):
        load(document)


@pytest.mark.parametrize(
    ("unit", "scale", "fix"), [(MILLIMETRES, 1, "m"), (METRES, 1000, "mm"), (NO_UNIT, 1000, "mm")]
)
def test_a_wrong_unit_is_refused_with_a_fix_that_works(unit, scale, fix):
    with pytest.raises(hughes.ScenarioError, match=f"plan.dxf .* set floor.unit: {fix}$"):
        load(drawing(unit, scale)[0])
    assert area(hughes.load_scenario("plan.yaml", {"floor.unit": fix})) == pytest.approx(80)


def test_what_is_left_out_is_said():
    document, space = drawing()
    box(space, [4, 3, 6, 5], "COLUMNS")
    box(space, [1, 1, 3, 3], "jps-distributions")
    space.add_blockref("LOST", (1, 1), dxfattribs={"layer": "jps-obstacles"})
    warnings = said(load(document))
    assert "has shapes on 'COLUMNS', which are left out" in warnings
    assert "cannot be read on the layers in use (missing block)" in warnings
    with pytest.raises(hughes.ScenarioError, match=r"no head count.*box: \[1, 1, 3, 3\]"):
        load(crowd=None)
    assert area(load(floor={"layers": {"obstacles": "COLUMNS"}})) == pytest.approx(76)


def test_gaps_that_the_margin_closes_are_named():
    obstacles = [{"box": [4, 0, 5, 3]}, {"box": [4, 3.25, 5, 6]}]
    scenario = load(drawing()[0], floor={"obstacles": obstacles})
    assert re.search(r"closes 1 gap of up to 0.3 m: 0.25 m at \([45], 3.12\)", said(scenario))
    assert "gap" not in said(scenario.with_changes({"floor.margin": 0.1}))


@pytest.mark.parametrize(("copies", "depth", "words"), [(1, 30, "nests"), (10, 12, "entities")])
def test_blocks_beyond_the_limits_are_refused_before_they_are_expanded(copies, depth, words):
    document, space = drawing()
    box(document.blocks.new("B0"), [0, 0, 1, 1], "0")
    for level in range(1, depth + 1):
        block = document.blocks.new(f"B{level}")
        for _ in range(copies):
            block.add_blockref(f"B{level - 1}", (0, 0))
    space.add_blockref(f"B{depth}", (0, 0))
    with pytest.raises(hughes.ScenarioError, match=f"plan.dxf: .*{words}") as error:
        load(document)
    assert "limit" in str(error.value)


def test_a_block_that_holds_itself_is_refused():
    document, space = drawing()
    document.blocks.new("LOOP").add_blockref("LOOP", (0, 0))
    space.add_blockref("LOOP", (0, 0))
    with pytest.raises(hughes.ScenarioError, match="nests the block 'LOOP'"):
        load(document)


def test_too_many_vertices_are_refused():
    Path("plan.wkt").write_text(f"POLYGON (({'0 0, ' * (limits.POINTS + 1)}0 0))")
    with pytest.raises(hughes.ScenarioError, match="limit of 500,000 vertices"):
        load(file="plan.wkt")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("plan.dxf", "0\nSECTION\n2\nENTITIES\n0\nLINE\n", "export it again"),
        ("plan.dwg", "AC1032", "export it as DXF"),
        ("plan.wkt", "POLYGON ((0 0, 9 0", "is no WKT"),
        ("plan.wkt", "POLYGON ((0 0, 9 9, 9 0, 0 9, 0 0))", r"crosses itself at \(4.5, 4.5\)"),
        ("plan.wkt", "POLYGON ((0 0, 9 0, nan 9, 0 0))", "broken coordinates"),
        ("plan.wkt", "POINT (1 2)", "layers"),
        ("plan.wkt", "", "plan.wkt"),
        ("plan.geojson", '{"type": "Polygon", "coordinates": [[1]]}', "broken coordinates"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(name, content, words):
    Path(name).write_text(content)
    with pytest.raises(hughes.ScenarioError, match=words) as error:
        load(file=name)
    assert name in str(error.value)


def test_a_missing_extra_is_named(monkeypatch):
    scenario_file(drawing()[0])
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    with pytest.raises(hughes.ScenarioError, match=r"floor\.file: needs ezdxf.*drawings"):
        load()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_wkt_in_several_parts_and_far_from_the_origin(encoding):
    x, y = 395_000, 5_268_000
    hall = shapely.box(x, y, x + 10, y + 8).difference(shapely.box(x + 4, y + 3, x + 6, y + 5))
    whole = shapely.GeometryCollection([hall, shapely.box(x + 12, y, x + 14, y + 2)])
    Path("plan.wkt").write_text(whole.wkt + "\r\n", encoding)
    crowd = [{"box": [x, y, x + 10, y + 8], "people": 40}]
    exits = {"east": door(x + 10, y + 3.4, x + 10, y + 4.6)}
    scenario = load(file="plan.wkt", crowd=crowd, exits=exits)
    assert area(scenario) == pytest.approx(80)
    assert f"cut off from every exit: 2.89 m\xb2 at ({x + 13}, {y + 1})" in said(scenario)
    assert hughes.simulate(scenario).evacuation_time == pytest.approx(
        40 / 0.9 / SFPE_FLOW, rel=0.06
    )


def test_geojson_in_degrees_has_its_own_exits_and_people():
    def feature(shape, **properties):
        # At 60 degrees north, a degree is 55,800 m to the east and 111,412 m to the north.
        shape = shapely.transform(shape, lambda xy: xy / (55_800, 111_412) + (10, 60))
        return {"type": "Feature", "geometry": shape.__geo_interface__, "properties": properties}

    features = [
        feature(shapely.box(0, 0, 10, 8), kind="floor"),
        feature(shapely.LineString([(10, 3), (10, 5)]), kind="exit"),
        feature(shapely.box(0, 0, 5, 8), people=30),
    ]
    Path("plan.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    scenario = load(file="plan.geojson", exits=None, crowd=None)
    assert area(scenario) == pytest.approx(80, rel=0.001)
    assert hughes.simulate(scenario).out["exit-1"][-1] == pytest.approx(30, abs=0.01)


def test_the_plan_is_drawn_before_there_are_exits_or_people(cli):
    file = scenario_file(drawing()[0], exits=None, crowd=None)
    assert "The plan is in plan.png" in cli("check", file, "--plan", "plan.png", code=2).output
    with Image.open("plan.png") as image:
        assert np.asarray(image.convert("L")).std() > 5


def test_a_walls_width_and_an_inner_polygon_are_not_dropped_in_silence():
    document, space = drawing()
    space.add_lwpolyline([(5, 0), (5, 6)], dxfattribs={"layer": "walls", "const_width": 0.4})
    assert "1 polyline with a width" in said(load(document))
    boxes = [shapely.box(0, 0, 10, 8), shapely.box(2, 2, 4, 4)]
    Path("plan.wkt").write_text(shapely.GeometryCollection(boxes).wkt)
    assert "polygons that lie inside the floor (1, at (3, 3))" in said(load(file="plan.wkt"))

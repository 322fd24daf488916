"""Seeded random plans."""

from itertools import product

import numpy as np
import pytest
import shapely
from floors import gridded_floor, random_floor, room

import hughes
from hughes._model.floor.mesh import mesh_of
from hughes._outcomes import summary_of
from hughes._scenario.interface import floor_of

SEEDS = range(30)
#: In these, the tip of a thin wall could become a false minimum of the potential.
TIGHT_SPOTS = [*product([random_floor], (950, 955, 1229)), *product([gridded_floor], (145, 325))]
PLANS = pytest.mark.parametrize(
    ("plan", "seed"), [*product((random_floor, gridded_floor), SEEDS), *TIGHT_SPOTS]
)


@PLANS
def test_people_are_conserved_and_the_density_keeps_its_bounds(plan, seed):
    result = hughes.simulate(scenario := hughes.Scenario(**plan(seed)))
    people, jam = result.summary["people"], scenario.speed.jam_density
    assert result.remaining + sum(result.out.values()) == pytest.approx(people, rel=1e-10)
    assert all(np.diff(out).min(initial=0) >= 0 for out in result.out.values())
    for profile in result.profiles:
        on_stairs = (
            (profile.points[:, 0] > 1) & (profile.points[:, 0] < 3) & bool(scenario.floor.sections)
        )
        assert profile.density.min() >= 0
        assert (profile.density <= np.where(on_stairs, 1 / 0.266, jam)).all()
    last = result.profiles[-1]
    assert last.areas @ last.density + result.waiting[-1] == pytest.approx(
        result.remaining[-1], abs=1e-10 * people
    )
    # Only a part that is cut off, or the closing of an exit, may trap anyone.
    assert not any("come to rest" in one for one in result.summary["warnings"])
    may_trap = any("cut off" in one for one in result.summary["warnings"])
    may_trap |= any(exit.closes_at for exit in scenario.exits.by_name().values())
    assert result.status == "evacuated" or (may_trap and result.status == "stalled")


@PLANS
def test_the_mesh_tiles_the_effective_floor(plan, seed):
    problem = floor_of(scenario := hughes.Scenario(**plan(seed)))
    mesh = mesh_of(problem, spacing := scenario.numerics.spacing)
    assert mesh.triangle_areas().min() > 0
    assert len(np.unique(mesh.triangles)) == len(mesh.points)
    edges = np.stack((mesh.triangles, np.roll(mesh.triangles, -1, axis=1)), -1).reshape(-1, 2)
    directed = set(map(tuple, edges.tolist()))
    assert len(directed) == len(edges)
    assert {(a, b) for a, b in directed if (b, a) not in directed} == set(
        map(tuple, mesh.outline.tolist())
    )
    assert abs(mesh.cell_areas().sum() - problem.region.area) < problem.region.length * spacing / 80
    walls = shapely.multilinestrings(mesh.points[mesh.outline])
    assert walls.hausdorff_distance(problem.region.boundary) < spacing / 39


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_a_result_depends_neither_on_the_cores_nor_on_what_is_kept(seed):
    """A study's run makes its checks one after another, and keeps no fields."""
    scenario = hughes.Scenario(**random_floor(seed)).with_changes({"numerics.check": True})
    result = hughes.simulate(scenario)
    of_the_fields = ("queues", "bottleneck", "bottleneck_ties")
    assert summary_of(scenario) == {
        k: v for k, v in result.summary.items() if k not in of_the_fields
    }
    bare = hughes.simulate(scenario.with_changes({"time.snapshots": []}))
    assert (bare.evacuation_time, bare.time_error) == (result.evacuation_time, result.time_error)
    if bare.t[-1] > 7:
        points = result.profiles[3].points
        assert (
            bare.density_at(points, [[2.2], [7]])[1].tolist()
            == result.density_at(points, 7).tolist()
        )


def test_a_large_site_gets_a_coarser_spacing_and_says_so():
    scenario = hughes.Scenario(**room(floor={"box": [-290, 0, 10, 200]}, crowd=[{"people": 3000}]))
    assert scenario.numerics.spacing > 1
    result = hughes.simulate(scenario.with_changes({"time.end": 1, "numerics.spacing": 2}))
    assert not any("spacing" in one for one in result.summary["warnings"])
    assert "in place of the usual 0.35" in scenario._advice.remarks[0]

"""Floors beside JuPedSim and hughes2d, how the work grows, and the converged examples.

    python benchmarks/floors.py [agents] [plans] [hughes2d] [growth] [site] [compiling] [converged]

hughes2d is no part of the extra `benchmark`, as its mesher may not be used commercially.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from typing import Any

import numpy as np
from floor_cases import for_both_programs
from measuring import SCENARIOS, best_times, print_machine, report

import hughes
from hughes._scenario.interface import floor_of
from hughes._units import with_error

DOORS = [(x, y) for x in (7.5, 22.5) for y in (0, 20)]
DOOR_WIDTH, PEOPLE = 1.6, 1000
HALL = {
    "units": "si",
    "speed": "sfpe",
    "floor": {"box": [0, 0, 30, 20]},
    "exits": {
        f"door-{n}": {"line": [[x - DOOR_WIDTH / 2, y], [x + DOOR_WIDTH / 2, y]]}
        for n, (x, y) in enumerate(DOORS, start=1)
    },
    "crowd": [{"people": PEOPLE}],
}
CONVERGED = {"hall": (0.25, 0.175, 0.125, 0.0875), "two-passages": (0.14, 0.1, 0.07, 0.05, 0.035)}


def in_jupedsim(scenario: hughes.Scenario) -> tuple[float, list[int]]:
    """Return the time, and the people at each exit. Each takes the exit that is nearest on foot.

    The model and its step are JuPedSim's defaults. A porch of 1 m lies outside each door.
    """
    import jupedsim
    import shapely

    problem = floor_of(scenario)
    lines = [shapely.LineString(exit.line) for exit in scenario.exits.by_name().values()]
    room = shapely.transform(problem.drawn, lambda xy: xy + problem.origin)
    porches = [line.buffer(1, cap_style="flat") for line in lines]
    outline = shapely.transform(problem.outline, lambda xy: xy + problem.origin)
    floor = shapely.union_all([room, *(porch.difference(outline) for porch in porches)])
    ends = [porch.difference(outline.buffer(0.3, join_style="mitre")) for porch in porches]
    simulation = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=floor)
    stages = [simulation.add_exit_stage(end) for end in ends]
    journeys = [simulation.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
    routes, taken, total = jupedsim.RoutingEngine(floor), [0] * len(lines), 0.0
    for group in problem.groups:
        count, total = round(total + group.people) - round(total), total + group.people
        for place in _places(group.shape, count) + problem.origin:
            ways = (routes.compute_waypoints(place, end.centroid.coords[0]) for end in ends)
            taken[door := int(np.argmin([shapely.LineString(way).length for way in ways]))] += 1
            way = {"journey_id": journeys[door], "stage_id": stages[door], "position": place}
            simulation.add_agent(jupedsim.CollisionFreeSpeedModelAgentParameters(**way))
    while simulation.agent_count() and simulation.elapsed_time() < 900:
        simulation.iterate()
    return math.inf if simulation.agent_count() else simulation.elapsed_time(), taken


def _places(shape: Any, count: int) -> np.ndarray:
    """Scatter people at least 0.41 m apart. In a row of seats they are evenly spaced."""
    import jupedsim

    left, bottom, right, top = shape.bounds
    if top - bottom < 1:
        x = left + (right - left) * (np.arange(count) + 0.5) / count
        return np.column_stack((x, np.full(count, (bottom + top) / 2)))
    spacing = {"distance_to_agents": 0.41, "distance_to_polygon": 0.21}
    return np.array(
        jupedsim.distribute_by_number(polygon=shape, number_of_agents=count, seed=0, **spacing)
    )


def plans() -> None:
    """Print the figures that floor_validation.py quotes."""
    for name, scenario in for_both_programs().items():
        print(name, in_jupedsim(scenario))


def agents() -> None:
    scenario, ends = hughes.Scenario(**HALL), []
    result = hughes.simulate(scenario)
    theirs = best_times({0: lambda: ends.append(in_jupedsim(scenario)[0])}, 1)[0]
    ours = best_times({0: lambda: hughes.simulate(scenario)}, 5)[0]
    print(f"JuPedSim empties the hall at {ends[0]:.1f} s, in {theirs:.3g} s")
    print(
        f"hughes gives {with_error(result.evacuation_time, result.time_error)} s, in {ours:.3g} s"
    )
    report("times sooner than JuPedSim", theirs / ours, at_least=40)


def hughes2d() -> None:
    """The rival's step is its least triangle's area over that one's longest side."""
    import hughes2d as rival

    scenario = hughes.load_scenario(SCENARIOS / "two-passages.yaml", {"numerics.check": False})
    start = time.perf_counter()
    domain = rival.NonConvexDomain([list(corner) for corner in scenario.floor.polygon])
    domain.add_exits([list(map(list, exit.line)) for exit in scenario.exits.by_name().values()])
    mesh = rival.Mesh()
    mesh.generate_mesh_from_domain(domain, 0.05)
    corners = (np.array(mesh.vertices) @ [1, 1j])[np.array(mesh.triangles)]
    sides = corners - np.roll(corners, 1, axis=1)
    areas = np.abs((sides[:, 0].conj() * sides[:, 1]).imag) / 2
    dt = float((areas / np.abs(sides).max(axis=1)).min())
    crowd = rival.CellValueMap(mesh)
    crowd.set_constant_circle([7, 2.5], 2.4, 0.7)
    options = {"model": "hughes", "save": False, "verbose": False}
    solver = rival.PedestrianSolver(
        mesh, dt, crowd, lambda r: 1 - r, lambda r: 1 + 5 * r, options=options
    )
    inside = [areas @ crowd.values]
    while inside[-1] > 1e-4 * inside[0] and len(inside) * dt < 60:
        solver.compute_step()
        inside.append(areas @ solver.lwr_solver.densityt1)
    theirs = time.perf_counter() - start
    times = [dt * np.argmax(np.array(inside) <= share * inside[0]) for share in (0.5, 0.1, 0.01)]
    print(f"hughes2d: {len(mesh.vertices)} vertices, {len(inside)} steps, {theirs:.3g} s")
    print(f"  t50, t90 and t99 are {np.round(times, 1)}")

    while (summary := hughes.simulate(scenario).summary)["vertices"] < len(mesh.vertices):
        scenario = scenario.with_changes({"numerics.spacing": 0.99 * scenario.numerics.spacing})
    ours = best_times({0: lambda: hughes.simulate(scenario)}, 10)[0]
    times = [round(summary[key], 1) for key in ("t50", "t90", "t99")]
    print(
        f"hughes: {summary['vertices']} vertices, {summary['steps']} steps, {ours:.3g} s; {times}"
    )
    report("times sooner than hughes2d", theirs / ours, at_least=1500)


def growth() -> None:
    """Each size runs in a process of its own, for its peak of memory."""
    code = (
        "import hughes, resource, sys, time\n"
        "keys = {'numerics.spacing': float(sys.argv[2]), 'time.end': float(sys.argv[3])}\n"
        "hughes.simulate(hughes.load_scenario(sys.argv[1], {'time.end': 1}))\n"
        "start = time.perf_counter()\n"
        "run = hughes.simulate(hughes.load_scenario(sys.argv[1], keys)).summary\n"
        "print(run['vertices'], run['steps'], time.perf_counter() - start,"
        " resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)"
    )
    for spacing in (0.35, 0.175, 0.11, 0.056):
        settings = str(spacing), str(170 * spacing)  # so that all take as many steps
        command = [sys.executable, "-c", code, SCENARIOS / "hall.yaml", *settings]
        vertices, steps, seconds, megabytes = map(float, subprocess.check_output(command).split())
        rate = 1e9 * seconds / vertices / steps
        print(
            f"{vertices:.0f} vertices: {seconds:.3g} s, {rate:.0f} ns an update, {megabytes:.0f} MB"
        )
    report(f"MB at {vertices:,.0f} vertices", megabytes, at_most=1000)


def site() -> None:
    """Six hectares with 48 buildings, from the keys to the files and the report."""
    blocks = [
        {"box": [x, y, x + 22, y + 14]} for x in range(12, 280, 36) for y in range(12, 190, 30)
    ]
    lines = [[0, 90], [0, 98]], [[300, 30], [300, 36]], [[140, 200], [150, 200]]
    keys = {
        "floor": {"box": [0, 0, 300, 200], "obstacles": blocks},
        "exits": {f"gate-{n}": {"line": line} for n, line in enumerate(lines, start=1)},
    }
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        result = hughes.simulate(hughes.Scenario(units="si", crowd=[{"people": 20000}], **keys))
        result.save(folder, report=True)
    report("seconds for six hectares", time.perf_counter() - start, at_most=90)


def compiling() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "hughes", "simulate", SCENARIOS / "hall.yaml", "--quiet"]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        task = {0: lambda: subprocess.run(command, cwd=folder, env=environment, check=True)}
        first, later = (best_times(task, 1)[0] for _ in range(2))
    report("seconds for the first run of hall, with its figure", first, at_most=20)
    report("and for a later one", later)


def converged() -> None:
    for name, spacings in CONVERGED.items():
        summary = hughes.convergence(SCENARIOS / f"{name}.yaml", spacings=spacings).summary
        cells = [with_error(summary["evacuation_time"], summary["evacuation_time_error"])]
        cells += [with_error(one["value"], one["error"]) for one in summary["times"].values()]
        cells += [
            f"{n} {with_error(100 * s['value'], 100 * s['error'])} %"
            for n, s in summary["shares"].items()
        ]
        print(f"| `{name}` | {summary['rows'][-1]['vertices']:,} | {' | '.join(cells)} |")


if __name__ == "__main__":
    print_machine()
    for part in (agents, plans, hughes2d, growth, site, compiling, converged):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()

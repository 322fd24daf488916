"""One corridor in hughes and in JuPedSim, which follows each person in two dimensions.

    python benchmarks/agents.py

JuPedSim comes from the extra `benchmark`. It runs its collision-free speed model, with its defaults
but for the free speed.
"""

from functools import partial

import jupedsim
import shapely
from measuring import best_times, on_one_core

import hughes

LENGTH, WIDTH, SPLIT, FREE_SPEED = 60, 3, 30, 1.34
GROUPS = {(5, 20): 54, (35, 55): 180}
SEEDS = range(3)


def agents(seed: int) -> float:
    floor = shapely.box(-1, 0, LENGTH + 1, WIDTH)
    simulation = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=floor)
    for (start, end), people in GROUPS.items():
        outside = LENGTH if start >= SPLIT else -1
        stage = simulation.add_exit_stage(shapely.box(outside, 0, outside + 1, WIDTH))
        journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
        places = jupedsim.distribute_by_number(
            polygon=shapely.box(start, 0, end, WIDTH),
            number_of_agents=people,
            distance_to_agents=0.41,
            distance_to_polygon=0.21,
            seed=seed,
        )
        for place in places:
            simulation.add_agent(
                jupedsim.CollisionFreeSpeedModelAgentParameters(
                    journey_id=journey, stage_id=stage, position=place, desired_speed=FREE_SPEED
                )
            )
    while simulation.agent_count() and simulation.elapsed_time() < 600:
        simulation.iterate()
    return simulation.elapsed_time()


def density(method: str) -> float:
    scenario = hughes.Scenario(
        units="si",
        corridor={"span": [0, LENGTH], "width": WIDTH},
        crowd=[{"span": span, "people": people} for span, people in GROUPS.items()],
        turning_curve={"start": SPLIT},
        numerics={"method": method},
    )
    return hughes.simulate(scenario).evacuation_time


if __name__ == "__main__":
    with on_one_core():
        tasks = {f"JuPedSim, seed {seed}": partial(agents, seed) for seed in SEEDS}
        tasks |= {f"hughes, {m}": partial(density, m) for m in ("godunov", "front-tracking")}
        outcomes, times = {name: task() for name, task in tasks.items()}, best_times(tasks, 2)
        for name, time in times.items():
            ratio = min(times[rival] for rival in times if "JuPedSim" in rival) / time
            print(
                f"  {name:24} empties at {outcomes[name]:.1f} s, in {1e3 * time:6.0f} ms "
                f"({ratio:.0f} times as fast)"
            )

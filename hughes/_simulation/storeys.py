"""When each storey of a building clears."""

from typing import Any

from hughes._arrays import FloatArray, Records
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.parts import Building
from hughes._simulation.corridors import CorridorTraffic


def storeys_summary(
    building: Building,
    traffic: CorridorTraffic,
    rooms: Records,
    inside: FloatArray,
    waiting: FloatArray,
    evacuation_time: float | None,
) -> dict[str, Any]:
    """A storey is clear once the last have left its rooms and corridors. The stairs are no part.

    `inside` holds the people still in each corridor, and `waiting` those in each room.
    """
    problem: NetworkProblem = traffic.problem
    people, left, last = ([0.0] * (len(building.levels) + 1) for _ in range(3))
    for number, corridor in enumerate(problem.given.corridors):
        storey = building.storey_of.get(("corridor", corridor.name), 0)
        people[storey] += traffic.own_people(number)
        left[storey] += inside[number]
        last[storey] = max(last[storey], *traffic.last[number])
    first = len(problem.rooms) - len(problem.room_places)
    for number, place in enumerate(problem.room_places, start=first):
        storey = building.storey_of.get(("place", problem.network.places[place].name), 0)
        people[storey] += problem.rooms[number].people
        left[storey] += waiting[number]
        last[storey] = max(last[storey], rooms["last_flow"][number])
    return {
        str(storey): {
            "height": height,
            "people": people[storey],
            "cleared": float(min(last[storey], evacuation_time or last[storey]))
            if evacuation_time is not None or left[storey] <= traffic.few
            else None,
        }
        for storey, height in enumerate(building.levels, start=1)
    }

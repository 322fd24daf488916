"""The shape of a run's summary, which docs/output.md explains key by key.

Each is a plain dict at run time, and is saved as it is in summary.json. A run from an earlier
release may lack some keys, so code that draws a saved run reads the later ones with `get`.
"""

from typing import NotRequired, TypedDict

from hughes._model.axis import Spot


class TargetFigures(TypedDict):
    target: float | None
    target_status: str | None
    target_margin: float | None
    remaining_at_target: float | None
    miss_chance: float | None


class ExitFigures(TypedDict):
    at: float | None
    out: float
    cleared: float | None
    opened: float | None
    closed: float | None
    peak_flow: float
    flow: list[float]
    width: NotRequired[float]  # on a floor, the effective one


class QueueFigures(Spot):
    most_people: float
    duration: float
    at_capacity: float


class CorridorFigures(TypedDict):
    forward: float
    backward: float
    peak_density: float
    cleared: float | None
    length: float
    offset: float


class RouteStep(TypedDict):
    corridor: str
    forward: bool


class StoreyFigures(TypedDict):
    height: float
    people: float
    cleared: float | None
    time_error: float | None


class NetworkFigures(TypedDict, total=False):
    corridors: dict[str, CorridorFigures]
    slowest_route: list[RouteStep]
    storeys: dict[str, StoreyFigures]


class Clearing(TypedDict):
    cleared: float | None
    time_error: float | None


class Congestion(TypedDict):
    share: float
    significant: bool | None
    jam_density: float


class EvenSamples(TypedDict):
    until: float
    values: list[float]  # at the middles of equal intervals from 0


class Crowding(TypedDict):
    peak_density: float
    peak_mean_density: float
    floor: float
    scale: str
    time_at_level: dict[str, float]
    spot_time_at_level: dict[str, float]
    congestion: Congestion
    mean_density: EvenSamples


class AreaExtras(TypedDict, total=False):
    forecourts: Clearing
    last_walker: str | None


class AreaFigures(Clearing, TargetFigures, Crowding, AreaExtras):
    pass


class WalkerFigures(TypedDict):
    exit: str | None
    time: float | None
    time_error: float | None
    dose: float


class TimeInside(TypedDict):
    followed: int
    mean: float | None
    max: float | None
    mean_error: float | None
    max_error: float | None


class DoseFigures(TypedDict):
    max: float
    max_error: float | None
    mean: float
    people_over: dict[str, float]


class PeopleFigures(TypedDict, total=False):
    time_inside: TimeInside
    dose: DoseFigures
    walkers: dict[str, WalkerFigures]
    last_walker: str | None


class LastPerson(TypedDict, total=False):
    last_person_time: float | None
    last_person_time_error: float | None
    tail_decides: bool


class ObservedExit(TypedDict):
    people: float
    share: float
    predicted_share: float | None
    last_time: float | None
    predicted_last_time: float | None


class ObservedErrors(TypedDict):
    people: float
    last_time: float | None
    rms_count_error: float | None
    max_count_error: float | None
    rms_time_error: float | None
    mean_time_error: float | None
    last_time_error: float | None
    exits: NotRequired[dict[str, ObservedExit]]
    wrong_exit_share: NotRequired[float | None]
    rms_exit_error: NotRequired[float | None]


class Ending(TypedDict):
    """How a run ended, and how wrong its time may be."""

    status: str
    evacuation_time: float | None
    time_error: float | None
    reference_time: float | None


class CrowdFigures(TypedDict):
    """What the crowd had done when the run ended, in any kind of place."""

    t50: float | None
    t90: float | None
    t99: float | None
    stall_time: float | None
    final_time: float
    people: float
    remaining: float
    trapped: float
    peak_density: float
    mass_error: float
    steps: int
    exits: dict[str, ExitFigures]


class AxisFigures(TypedDict, total=False):
    """What a line and a network both add."""

    out_left: float
    out_right: float
    turned: float
    cleared_left: float | None
    cleared_right: float | None
    closed_left: float | None
    closed_right: float | None
    peak_flow_left: float
    peak_flow_right: float
    cells: int | None
    levels: int | None
    exit_flow: dict[str, list[float]]


class Queueing(TypedDict, total=False):
    queues: list[QueueFigures]
    bottleneck: QueueFigures | None
    bottleneck_ties: list[QueueFigures]


class FloorFigures(TypedDict, total=False):
    spacing: float
    vertices: int


class Figures(
    LastPerson, CrowdFigures, AxisFigures, Queueing, NetworkFigures, FloorFigures, PeopleFigures
):
    """All that a kind of place measures. The keys of the other kinds are absent."""

    areas: NotRequired[dict[str, AreaFigures]]


class Summary(Ending, TargetFigures, Figures):
    format: int
    version: str
    name: str
    units: str
    mode: str
    method: str
    all_targets_status: str | None
    door_rule: str | None
    observed: ObservedErrors | None
    speed_fit: dict[str, float] | None
    warnings: list[str]

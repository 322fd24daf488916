"""Which of a run's parts its report names, so that the pictures can mark the same ones."""

from typing import NamedTuple

from hughes._analysis.summary_types import QueueFigures, Summary
from hughes._output.palette import BOTTLENECK, LONG_QUEUE
from hughes._output.phrases import exits_of, latest_first, place_title

MOST_EXITS, MOST_TIES, MOST_STEPS = 10, 2, 8
_MOST_QUEUES = 3
_LEAST_QUEUE = 0.02  # of the people, for one that is worth naming


class NamedSpot(NamedTuple):
    spot: QueueFigures
    is_bottleneck: bool

    @property
    def colour(self) -> str:
        return BOTTLENECK if self.is_bottleneck else LONG_QUEUE

    @property
    def label(self) -> str:
        spot, role = self.spot, "bottleneck" if self.is_bottleneck else "queue"
        names = [name for name in (spot.get("corridor"), spot.get("place")) if name]
        names = ["room"] * (spot["kind"] == "room") + (names or [*filter(None, [spot["name"]])])
        return f"{role}: {' at '.join(names)}" if names else role


def exits_named(summary: Summary) -> list[str]:
    """Return the exits that matter, in their own order: the last to clear, and the busiest."""
    exits = exits_of(summary)
    latest = sorted(
        exits, key=lambda n: latest_first(exits[n]["cleared"] if exits[n]["out"] else 0)
    )
    busiest = sorted(exits, key=lambda name: -exits[name]["out"])
    chosen = list(dict.fromkeys(latest[: MOST_EXITS // 2] + busiest))[:MOST_EXITS]
    return [name for name in exits if name in chosen]


def longest_queues(summary: Summary) -> list[QueueFigures]:
    """Return the queues with the most people, other than the bottleneck's own.

    Only one is a room's, since everyone who is ready in a room counts as its queue.
    """
    units, worst = summary["units"], summary.get("bottleneck")
    least = max(_LEAST_QUEUE * summary["people"], 1.0 if units == "si" else 0.0)
    by_title: dict[str, QueueFigures] = {}
    for queue in sorted(summary.get("queues", []), key=lambda one: -one["most_people"]):
        if queue["most_people"] >= least and queue != worst:
            by_title.setdefault("" if queue["kind"] == "room" else place_title(queue, units), queue)
    return list(by_title.values())[:_MOST_QUEUES]


def spots_named(summary: Summary) -> list[NamedSpot]:
    """Return the bottleneck, the sites that tie with it, and the longest queues."""
    worst = [*filter(None, [summary.get("bottleneck")]), *summary.get("bottleneck_ties", [])]
    worst = worst[: 1 + MOST_TIES]
    others = (NamedSpot(queue, False) for queue in longest_queues(summary) if queue not in worst)
    return [*(NamedSpot(one, True) for one in worst), *others]


def route_named(summary: Summary) -> tuple[list[str], int, list[str]]:
    """Return the first corridors of the slowest route, how many are left out, and the last."""
    names = [step["corridor"] for step in summary.get("slowest_route", ())]
    if len(names) <= MOST_STEPS:
        return names, 0, []
    return names[: MOST_STEPS // 2], len(names) - MOST_STEPS + 1, names[1 - MOST_STEPS // 2 :]

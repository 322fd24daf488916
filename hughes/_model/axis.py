"""The axis along which users see a run, and the names of what lies on it.

The methods solve every problem on one axis of their own. For a line, that is the user's x. For a
network it is not, and `network/axis.py` has the subclasses that convert. Whatever reads a finished
run asks an `Axis`, and so need not know which kind of problem it was.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._errors import ScenarioError
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Problem


class Spot(TypedDict):
    """A part of the facility, in the user's names and distances."""

    kind: str
    name: str | None
    at: float | None
    corridor: NotRequired[str | None]  # in a network, as is the place
    place: NotRequired[str | None]
    span: NotRequired[list[float]]  # of a stretch
    capacity: NotRequired[float | None]  # in a minimum cut
    point: NotRequired[list[float]]  # x and y, on a floor
    width: NotRequired[float]  # the clear one, of a floor's narrowing


class Segments(NamedTuple):
    """Pieces of paths, as they are shown."""

    is_shown: BoolArray  # the others are left out of the arrays below
    start: FloatArray
    end: FloatArray
    is_mirrored: BoolArray  # its left and its right side have changed places


class Axis:
    """A line, which users see just as the methods do."""

    #: The columns of people.csv that say where someone starts.
    start_columns: tuple[str, ...] = ("start",)

    def __init__(self, problem: Problem) -> None:
        self.problem, self.span = problem, problem.span
        #: Of the corridors that are shown end to end. A line has none.
        self.names: list[str] = []

    # Positions

    def shown(self, x: FloatArray) -> FloatArray:
        """Convert people's positions from the methods' axis. NaN stays NaN."""
        return x

    def solved(self, x: FloatArray) -> FloatArray:
        """Convert positions back to the methods' axis."""
        return x

    def profile(self, pieces: PiecewiseLinear) -> PiecewiseLinear:
        return pieces

    def segments(self, start: FloatArray, end: FloatArray) -> Segments:
        return Segments(np.ones(len(start), bool), start, end, np.zeros(len(start), bool))

    def bin_edges(self, bins: int) -> FloatArray:
        """Return the edges of a density map that has so many bins."""
        return np.linspace(*self.span, bins + 1)

    def in_shown_order(self, density: FloatArray) -> FloatArray:
        """Reorder the columns of a density map."""
        return density

    def curves(self, xi: FloatArray) -> FloatArray:
        """Convert the recorded curves, a row for each, to those of `curve_columns`."""
        return xi

    # Names

    @property
    def curve_columns(self) -> list[str]:
        return ["xi", *(f"xi_{number}" for number in range(2, len(self.problem.exits)))]

    @property
    def own_curves(self) -> list[str]:
        """The columns of the curves that the user's scenario has. A lone exit has none."""
        return self.curve_columns[: len(self.problem.exits) - 1]

    @property
    def series_columns(self) -> list[str]:
        """The header of timeseries.csv."""
        sides = (exit.name for exit in self.problem.exits if exit.name not in ("left", "right"))
        return [
            *("t", "xi", "remaining", "out_left", "out_right"),
            *["waiting"] * (not self.problem.is_plain),
            *(f"out_{name}" for name in sides),
            *self.curve_columns[1:],
        ]

    def span_of(self, corridor: str | None) -> tuple[float, float] | None:
        """Return where the corridor of this name lies on the axis. A line has no such parts."""
        if corridor is not None:
            raise ScenarioError("a line has no corridors by name; leave out `corridor`")
        return None

    def starts(self, x: FloatArray) -> list[tuple[str | float | None, ...]]:
        """Return the values of `start_columns` for people at these x of the methods' axis."""
        return [(at,) for at in self.shown(x).tolist()]

    def exit(self, number: int) -> Spot:
        exit = self.problem.exits[number]
        return Spot(kind="exit", name=exit.name, at=exit.at)

    def room(self, number: int) -> Spot:
        return Spot(kind="room", name=None, at=sum(self.problem.rooms[number].span) / 2)

    def stretch(self, kind: str, number: int) -> Spot:
        span = self.problem.points[number : number + 2].tolist()
        return Spot(kind=kind, name=None, at=sum(span) / 2, span=span)

    def obstacles(self, had_a_queue: Callable[[float], bool]) -> Iterator[tuple[float, Spot]]:
        """Yield each spot where people may have to queue, with its x on the methods' axis.

        Where several share an x, an exit stands for a door, and a door for a narrowing.
        """
        problem = self.problem
        kinds = {x: "smoke" for x in problem.smoke_edges.tolist() if had_a_queue(x)}
        joints = problem.joints[1:-1].tolist()
        kinds |= {x: "narrowing" for x in joints if len(set(problem.flows_beside(x))) > 1}
        kinds |= {door.at: "door" for door in problem.doors}
        spots = {x: Spot(kind=kind, name=None, at=x) for x, kind in kinds.items()}
        spots |= {exit.at: self.exit(number) for number, exit in enumerate(problem.exits)}
        yield from spots.items()

    def rank(self, spot: Spot) -> float:
        """Return the key by which spots are listed, which on a line is from left to right."""
        return spot["at"] or 0.0

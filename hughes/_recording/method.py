"""The interface behind which both methods run. Everything here is in the user's units."""

from typing import Any, NamedTuple, Protocol

from hughes._arrays import FloatArray
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.routing import Routing
from hughes._recording.record import Record


class Fronts(NamedTuple):
    """Straight pieces of the fronts' paths, with the density on either side of each."""

    t_start: FloatArray
    x_start: FloatArray
    t_end: FloatArray
    x_end: FloatArray
    density_left: FloatArray
    density_right: FloatArray


class TooMuchWorkError(Exception):
    """A method has passed a limit that could not be foreseen. The message says which."""


class Method(Protocol):
    record: Record
    ways: Any  # in a network, the tables of `_rules/ways.py` with the present choice of way

    def steer(self, routing: Routing) -> None:
        """Take up a routing: at the start, and whenever an exit or a door opens or closes."""

    def change_air(self, routing: Routing) -> None:
        """Take up the same routing with other speed factors, after a change in the smoke."""

    def change_capacities(self, routing: Routing) -> None:
        """Take up the same routing with other capacities."""

    def change_curves(self, routing: Routing) -> None:
        """Take up the same routing of a line with other prescribed curves, from `routing.t` on."""

    def advance(self, until: float, may_stall: bool) -> bool:
        """Run toward `until`, and say whether it is reached.

        It returns early at the evacuation, a few times a second, and soon after a stall.
        """

    def work(self) -> float:
        """Return the work done so far, in steps or events."""

    def time(self) -> float:
        """Return the time that the run has reached."""

    def blur(self) -> float | None:
        """Return how far behind a standing queue its last people may seem to be.

        That is None while the method knows that some still move.
        """

    def profile(self) -> PiecewiseLinear:
        """Return the method's own pieces of constant density, with an edge at every point."""

    def glance(self, t: float) -> PiecewiseLinear:
        """Run toward `t` and return the profile there, without changing any later step."""

    def waiting(self) -> FloatArray:
        """Return the people in each room."""

    def destinations(self, people: FloatArray) -> FloatArray:
        """Carry the people at each place of a network to where the present shares send them."""

    def fronts(self) -> Fronts | None:
        """Return the paths of the fronts so far, if the method has any."""

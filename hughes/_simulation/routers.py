"""The two sets of routing rules behind one interface, so that the driver need not know which."""

from hughes._arrays import FloatArray
from hughes._model import routing
from hughes._model.durations import last_ready
from hughes._model.heading import Inside, Outlook, dead_doors
from hughes._model.network import routes
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Problem, dead_from
from hughes._model.routing import Routing
from hughes._recording.method import Method


class Router:
    """On a line, everyone takes the open exit on their own side of a turning curve."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def route(self, t: float, before: tuple[Routing, FloatArray] | None) -> Routing:
        return routing.route(self.problem, t, before)

    def changes(self) -> set[float]:
        """Return the times at which the routing changes."""
        return routing.changes_of_routing(self.problem)

    def may_trap_from(self) -> float:
        return min(map(dead_from, self.problem.openings))

    def traps_only_at_exits(self, t: float) -> bool:
        """Return whether anyone who is trapped at `t` must be heading for a closed exit."""
        return not len(dead_doors(self.problem, t))

    def outlook(self, method: Method, current: Routing, t: float) -> Outlook:
        return self._inside(method, current).outlook(t)

    def is_packed_at_exits(self, method: Method, current: Routing, t: float, few: float) -> bool:
        """Return whether all but a `few` have come to rest before closed exits."""
        dead_ends, blur = routing.dead_ends(self.problem, t), method.blur()
        if blur is None or not dead_ends.any() or t < last_ready(self.problem):
            return False
        return self._inside(method, current).has_stalled(dead_ends, few, blur)

    def _inside(self, method: Method, current: Routing) -> Inside:
        curves = routing.joined_curves(self.problem, current, method.record.xi())
        return Inside(
            self.problem, method.profile(), method.waiting(), list(current.targets), curves
        )


class NetworkRouter(Router):
    """In a network, people choose a way at each place."""

    problem: NetworkProblem

    def route(self, t: float, before: tuple[Routing, FloatArray] | None) -> Routing:
        return routes.route(self.problem, t, before)

    def changes(self) -> set[float]:
        return routes.changes_of_routing(self.problem)

    def may_trap_from(self) -> float:
        """A prescribed curve may send people into a dead end at any time."""
        return 0.0 if self.problem.prescribed_curves else super().may_trap_from()

    def traps_only_at_exits(self, t: float) -> bool:
        return False

    def outlook(self, method: Method, current: Routing, t: float) -> Outlook:
        state = method.profile(), method.waiting(), method.record.xi()
        return routes.network_outlook(self.problem, t, *state, method.destinations)


def router_of(problem: Problem) -> Router:
    return (NetworkRouter if isinstance(problem, NetworkProblem) else Router)(problem)

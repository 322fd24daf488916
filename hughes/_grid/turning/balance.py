"""The self-consistent turning curve, which stands where both exits cost the same (Hughes, 2002).

With c(r) the cost of a unit of length, the imbalance is

    G = (integral of c from the left exit to xi) - (integral of c from xi to the right exit).

Each step moves xi to a root of G in the crowd at the end of that step. Only the two turning cells
depend on the move, so the whole cells are summed once and each trial of the root-finder is cheap.
With a reaction time, the equation is G + drag xi' = 0.

The paper takes xi as given, so this file goes beyond it.
"""

from typing import NamedTuple

from hughes._grid.engine.mesh import Mesh, Side
from hughes._grid.engine.turning_cells import TurningCell, move_pair
from hughes._grid.turning.cost_sums import cost_of_whole_cells
from hughes._jit import kernel
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._rules.laws import cost_at, ramp

_LAG_TOLERANCE = 1e-4  # cells
_MOST_ITERATIONS = 60
_LEAST_STEP_SHARE = 2.0**-10
# Near the jam density, xi can oscillate and keep the time step tiny. The number of steps below this
# share of the CFL step is therefore limited. After that it is the minimum, until the routing
# changes.
_TINY_STEP_SHARE = 2.0**-3
_SLUGGISH = 16  # a drag at which the reaction takes several steps


#: For walking left, and for walking right.
Costs = tuple[Cost, Cost]


class Balance:
    """What the search for one curve keeps from step to step, in the grid units of its mesh."""

    has_stepped: bool  # whether a step was taken since the routing last changed
    step_share: float  # the next step, as a share of the CFL step
    tiny_steps: int  # how many more steps may be tiny
    shift: float  # the latest move of xi, from which the next search starts
    drag: float  # the imbalance that moves xi at unit speed; 0 with no reaction time
    reach: float  # the most cells that xi moves in a step: a half, or more in a very short mesh
    cost_offset: float  # the time onward from its left bound, less that from its right one
    elsewhere: float  # the part of G that lies beyond this mesh


class Trial(NamedTuple):
    """What a step's imbalance depends on, apart from the move of xi."""

    whole_cells: float  # left cost less right cost
    left: TurningCell
    right: TurningCell
    dt: float
    drag: float  # the imbalance that it takes to move xi by a cell in this step


@kernel
def balanced_xi(
    balance: Balance,
    mesh: Mesh,
    flux: Flux,
    costs: Costs,
    left: TurningCell,
    right: TurningCell,
    dt: float,
) -> float:
    """Return where xi ends this step, and set the length of the next step.

    xi may move at most half a cell in a step, but the true curve can outrun any fixed step. A lag
    of over half a cell therefore halves the next step. A merge of cells leaves a smaller lag that
    no short step removes, so that lag is accepted.
    """
    state, drag = mesh.state, balance.drag / dt
    imbalance = balance.elsewhere + cost_of_whole_cells(mesh.left, costs[0], flux)
    imbalance -= cost_of_whole_cells(mesh.right, costs[1], flux)
    if not state.is_moving:
        edge = mesh.left.state.whole
        imbalance += drag * (edge - state.xi)
        side, direction = (mesh.left, -1.0) if imbalance > 0 else (mesh.right, 1.0)
        return edge + direction * _cells_to_give(side, costs, flux, abs(imbalance), drag)

    low, high = max(-balance.reach, -state.xi), min(balance.reach, state.cells - state.xi)
    trial = Trial(imbalance, left, right, dt, drag)
    balance.shift, lag = _find_root(trial, flux, costs, balance.shift, low, high)
    balance.tiny_steps -= balance.step_share < _TINY_STEP_SHARE
    least = _LEAST_STEP_SHARE if balance.tiny_steps > 0 else _TINY_STEP_SHARE
    growth = 1.0
    if lag > balance.reach:
        growth = 0.5
    elif lag == 0.0:
        growth = 1.25
        if drag > _SLUGGISH and balance.shift:  # it never makes up for a clamped step
            growth = min(growth, 0.9 * balance.reach / abs(balance.shift))
    balance.step_share = min(max(growth * balance.step_share, least), 1.0)
    return state.xi + balance.shift


@kernel
def _imbalance(trial: Trial, flux: Flux, costs: Costs, shift: float) -> tuple[float, float]:
    """Return G after xi has moved by `shift`, and its change per cell of xi in a frozen crowd.

    G is taken before the mesh is cut, because a merge changes the cost and would make G jump. The
    drag of a reaction time counts as part of G, which keeps the step stable however short that time
    is.
    """
    left, right = move_pair(trial.left, trial.right, flux, trial.dt, shift)
    left_cost, right_cost = (
        cost_at(costs[0], flux, left.density),
        cost_at(costs[1], flux, right.density),
    )
    imbalance = trial.whole_cells + (left.width * left_cost - right.width * right_cost)
    return imbalance + trial.drag * shift, left_cost + right_cost


@kernel
def _find_root(
    trial: Trial, flux: Flux, costs: Costs, guess: float, low: float, high: float
) -> tuple[float, float]:
    """Return a root of G between `low` and `high` and a lag of 0, or else the nearer end and its
    lag.

    The lag is how many more cells xi would have to move. Secant steps run from the guess until G
    changes sign. From then on the root stays bracketed, and the Anderson-Bjorck rule narrows the
    bracket.
    """
    shift = min(max(guess, low), high)
    previous = previous_value = other = other_value = 0.0
    is_bracketed = False
    for iteration in range(_MOST_ITERATIONS):
        value, per_cell = _imbalance(trial, flux, costs, shift)
        slope = per_cell + trial.drag
        if abs(value) <= _LAG_TOLERANCE * per_cell + 1e-9 * trial.drag:
            break
        if value * previous_value < 0:
            other, other_value, is_bracketed = previous, previous_value, True
        elif is_bracketed:
            weight = 1.0 - value / previous_value
            other_value *= weight if weight > 0 else 0.5

        end = low if value > 0 else high
        if is_bracketed:
            target = shift - value * (shift - other) / (value - other_value)
        elif shift == end:
            return shift, abs(value) / per_cell
        elif iteration == 0:
            target = shift - value / slope
        elif abs(value) < abs(previous_value):
            target = shift - value * (shift - previous) / (value - previous_value)
        else:  # in a dense crowd G is not monotone
            target = end
        previous, previous_value, shift = shift, value, min(max(target, low), high)
    return shift, 0.0


@kernel
def _cells_to_give(side: Side, costs: Costs, flux: Flux, excess: float, drag: float) -> float:
    """On the fixed mesh, return how far xi moves into the side that is dearer by `excess`."""
    for given in range(side.state.whole):
        gain = cost_both_ways(costs, flux, side.density[side.state.whole - 1 - given]) + drag
        if excess <= gain:
            return given + excess / gain
        excess -= gain
    return float(side.state.whole)


@kernel
def cost_both_ways(costs: Costs, flux: Flux, r: float) -> float:
    """Return how much G changes as xi crosses a cell of this density."""
    left = cost_at(costs[0], flux, r)
    return left + (ramp(costs[1].base, costs[1].slope, r) if costs[1].is_directed else left)

"""The self-consistent curve: at each step, xi moves to where both exits cost the same."""

from typing import NamedTuple

from hughes._grid.engine.mesh import Mesh, Side
from hughes._grid.engine.turning_cells import TurningCell, move_pair
from hughes._grid.turning.cost_sums import cost_of_whole_cells
from hughes._jit import kernel
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._rules.laws import cost_at

_LAG_TOLERANCE = 1e-4  # cells
_MOST_ITERATIONS = 60
_LEAST_STEP_SHARE = 2.0**-10
_TINY_STEP_SHARE = 2.0**-3  # and the least, once the tiny steps are used up
_SLUGGISH = 16  # a drag at which the reaction takes several steps


class Balance:
    has_stepped: bool  # since the curves were last laid out
    step_share: float  # of the CFL step
    tiny_steps: int  # that are left. Near the jam density, xi would take them without end.
    shift: float  # the latest move of xi, from which the next search starts
    drag: float  # the imbalance that moves xi at unit speed; 0 with no reaction time
    reach: float  # the most cells that xi moves in a step: a half, or more in a very short mesh
    toll: float  # the cost onward from its left bound, less that from its right one, as a time
    elsewhere: float  # the imbalance of what lies beyond this mesh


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
    cost: Cost,
    left: TurningCell,
    right: TurningCell,
    dt: float,
) -> float:
    """Where xi ends this step. Also sets the length of the next one.

    The true xi can outrun any fixed step, so a lag of over half a cell halves the next step. A
    merge of cells leaves a smaller lag that no short step removes, so that one is let be.
    """
    state, drag = mesh.state, balance.drag / dt
    imbalance = balance.elsewhere + cost_of_whole_cells(mesh.left, cost, flux)
    imbalance -= cost_of_whole_cells(mesh.right, cost, flux)
    if not state.is_moving:
        edge = mesh.left.state.whole
        imbalance += drag * (edge - state.xi)
        side, direction = (mesh.left, -1.0) if imbalance > 0 else (mesh.right, 1.0)
        return edge + direction * _cells_to_give(side, cost, flux, abs(imbalance), drag)

    low, high = max(-balance.reach, -state.xi), min(balance.reach, state.cells - state.xi)
    trial = Trial(imbalance, left, right, dt, drag)
    balance.shift, lag = _find_root(trial, flux, cost, balance.shift, low, high)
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
def _imbalance(trial: Trial, flux: Flux, cost: Cost, shift: float) -> tuple[float, float]:
    """G, the left cost less the right, and its change per cell of xi in a frozen crowd.

    It is taken before the cut, because a merge changes the cost and would make G jump. The
    drag of a reaction time counts as part of it, which keeps the step stable however short that is.
    """
    left, right = move_pair(trial.left, trial.right, flux, trial.dt, shift)
    left_cost, right_cost = cost_at(cost, flux, left.density), cost_at(cost, flux, right.density)
    imbalance = trial.whole_cells + (left.width * left_cost - right.width * right_cost)
    return imbalance + trial.drag * shift, left_cost + right_cost


@kernel
def _find_root(
    trial: Trial, flux: Flux, cost: Cost, guess: float, low: float, high: float
) -> tuple[float, float]:
    """A root of G between `low` and `high` and a lag of 0, or else the nearer end and its lag.

    Secant steps run from the guess until G changes sign. From then on the root stays bracketed,
    and the Anderson-Bjorck rule narrows the bracket.
    """
    shift = min(max(guess, low), high)
    previous = previous_value = other = other_value = 0.0
    is_bracketed = False
    for iteration in range(_MOST_ITERATIONS):
        value, costs = _imbalance(trial, flux, cost, shift)
        slope = costs + trial.drag
        if abs(value) <= _LAG_TOLERANCE * costs + 1e-9 * trial.drag:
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
            return shift, abs(value) / costs
        elif iteration == 0:
            target = shift - value / slope
        elif abs(value) < abs(previous_value):
            target = shift - value * (shift - previous) / (value - previous_value)
        else:  # in a dense crowd G is not monotone
            target = end
        previous, previous_value, shift = shift, value, min(max(target, low), high)
    return shift, 0.0


@kernel
def _cells_to_give(side: Side, cost: Cost, flux: Flux, excess: float, drag: float) -> float:
    """On the fixed mesh: how far xi moves into the side whose cost is higher by `excess`."""
    for given in range(side.state.whole):
        gain = 2.0 * cost_at(cost, flux, side.density[side.state.whole - 1 - given]) + drag
        if excess <= gain:
            return given + excess / gain
        excess -= gain
    return float(side.state.whole)

"""A floor that is stepped by hand. It has the methods of `SteppedAxis`, but no xi."""

from typing import Any, NoReturn

from hughes._errors import KeyPath, ScenarioError
from hughes._model.floor.fields import FloorProfile
from hughes._scenario.scenario import Scenario


class SteppedFloor:
    is_steered = False

    def __init__(self, scenario: Scenario) -> None:
        from hughes._outcomes.floor import new_run  # a line does not wait for shapely

        self._run, self._spacing = new_run(scenario), scenario.numerics.spacing
        self.exits, self.greatest_flow = self._run.problem.exits, self._run.problem.greatest_flow

    @property
    def t(self) -> float:
        return self._run.t

    @property
    def status(self) -> str:
        return self._run.status

    @property
    def evacuation_time(self) -> float | None:
        return self._run.evacuation_time

    def finer(self, factor: int) -> dict[KeyPath, Any]:
        """The work grows with the cube of the resolution, so this multiplies it by `factor`."""
        return {("numerics", "spacing"): (self._spacing or 0.0) / factor ** (1 / 3)}

    def remaining(self) -> float:
        return self._run.remaining

    def out(self) -> list[float]:
        return list(self._run.floor.exits["passed"].tolist())

    def profile(self) -> FloorProfile:
        return self._run.profile()

    def xi(self, *_: Any) -> NoReturn:
        raise ScenarioError(
            "a floor has no single xi; read `profile.exit` for its turning curves, and steer it by "
            "`capacity` or by turning_curve.zones"
        )

    balance = curves_to = xi

    def advance(self, until: float, _: Any, capacities: dict[int, float], may_stall: bool) -> None:
        self._run.control(capacities)
        self._run.run_until(until, may_stall=may_stall)

    def changes(self) -> dict[KeyPath, Any]:
        """Keep the spacing, whose default would change with the run's length."""
        return {("numerics", "spacing"): self._spacing}

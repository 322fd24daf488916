"""Hughes' pedestrian model, from a corridor with two exits to tunnels, stations and floors.

The names in `__all__` are the public API. Each loads on first use, so importing is instant.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from hughes._errors import ScenarioError
from hughes._version import __version__

if _TYPE_CHECKING:
    from hughes import paper
    from hughes._model.exact import exact_solution
    from hughes._runs import Result, load_result
    from hughes._scenario.scenario import Scenario, load_scenario
    from hughes._stepping.simulation import Simulation
    from hughes._stepping.steering import simulate
    from hughes._studies.assess import assess
    from hughes._studies.calibrate import calibrate
    from hughes._studies.compare import compare
    from hughes._studies.convergence import convergence
    from hughes._studies.optimize import optimize
    from hughes._studies.sweep import sweep

__all__ = [
    "Result",
    "Scenario",
    "ScenarioError",
    "Simulation",
    "__version__",
    "assess",
    "calibrate",
    "compare",
    "convergence",
    "exact_solution",
    "load_result",
    "load_scenario",
    "optimize",
    "paper",
    "simulate",
    "sweep",
]

_HOMES = {
    "Result": "_runs",
    "Scenario": "_scenario.scenario",
    "Simulation": "_stepping.simulation",
    "assess": "_studies.assess",
    "calibrate": "_studies.calibrate",
    "exact_solution": "_model.exact",
    "compare": "_studies.compare",
    "convergence": "_studies.convergence",
    "load_result": "_runs",
    "load_scenario": "_scenario.scenario",
    "optimize": "_studies.optimize",
    "simulate": "_stepping.steering",
    "sweep": "_studies.sweep",
}


def __getattr__(name: str) -> object:
    if name == "paper":
        return _import_module("hughes.paper")
    if name not in _HOMES:
        raise AttributeError(f"module 'hughes' has no attribute {name!r}")
    globals()[name] = getattr(_import_module(f"hughes.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__

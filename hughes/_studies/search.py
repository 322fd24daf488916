"""A global search over ranges of keys, by differential evolution."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import KeyPath, argument, dotted
from hughes._output.study_data import Row
from hughes._readers import limits
from hughes._scenario.keys.paths import value_at
from hughes._scenario.scenario import Scenario
from hughes._scenario.varying.specs import Grid, Interval, Variation, drawn_value, read_variation
from hughes._studies.kinds import studied
from hughes._studies.running.runner import as_keys, local_batches
from hughes._studies.running.workers import MOST_JOBS
from hughes._studies.study import check_count

Bounds = dict[KeyPath, tuple[float, float]]

_POPULATION_PER_KEY = 20
_FEWEST_GENERATIONS = 7


class Search(NamedTuple):
    variation: Variation
    bounds: Bounds
    seed: int
    max_runs: int | None
    jobs: int | None

    def values_in(self, row: Row) -> dict[str, float]:
        return {dotted(path): row[dotted(path)] for path in self.bounds}


def plan_search(
    scenario: Scenario,
    vary: Mapping[str, Any] | None,
    seed: int,
    max_runs: int | None,
    jobs: int | None,
) -> Search:
    check_count("seed", seed, 0, 2**63)
    check_count("max_runs", max_runs, 10, limits.STUDY_RUNS)
    check_count("jobs", jobs, 1, MOST_JOBS)
    variation = read_variation(scenario, vary)
    bounds = {path: _bounds(variation, path) for path in variation.specs}
    return Search(variation, bounds, seed, max_runs, jobs)


def _bounds(variation: Variation, path: KeyPath) -> tuple[float, float]:
    spec = variation.specs[path]
    if isinstance(spec, Interval):
        return spec
    if not isinstance(spec, Grid):
        if spec.name == "uniform":
            return spec.parameters[0], spec.parameters[1]
    elif all(isinstance(v, int | float) for v in spec.values) and spec.values[0] < spec.values[-1]:
        return min(spec.values), max(spec.values)
    raise variation.error(path, "needs a range of numbers; write LO:HI with LO below HI")


def given_values(search: Search) -> FloatArray:
    """The scenario's own value of each key, or NaN where it has none."""
    content = search.variation.scenario.to_dict()
    values = (value_at(content, path) for path in search.bounds)
    return np.array(
        [value if isinstance(value, int | float) else np.nan for value in values], float
    )


def run_search(
    search: Search,
    objective: Callable[[Row], float],
    guesses: Sequence[FloatArray],
    progress: bool,
    good_enough: float = 0.0,
) -> tuple[list[Row], list[str]]:
    """Every run tried, and a warning unless the objectives came to agree, or to `good_enough`.

    The `guesses` are tried as they are, so the best is never worse than they, and join the start.
    """
    from scipy.optimize import differential_evolution
    from scipy.stats import qmc

    scenario, bounds = search.variation.scenario, search.bounds
    low, high = np.array(list(bounds.values()), dtype=float).T
    guesses = [
        np.where(np.isnan(guess), (low + high) / 2, guess).clip(low, high) for guess in guesses
    ]
    size = _POPULATION_PER_KEY * len(bounds)
    budget = search.max_runs or studied(scenario).runs_per_key * len(bounds)
    size = size if search.max_runs else min(size, budget // _FEWEST_GENERATIONS)
    size = max(min(size, (budget - len(guesses)) // 2), 5)
    random = np.random.default_rng(search.seed)
    population = qmc.scale(qmc.LatinHypercube(len(bounds), rng=random).random(size), low, high)
    population[: 2 + len(guesses)] = low, high, *guesses  # the best is often at an end of the range

    with local_batches(scenario, search.jobs, budget, progress) as batches:

        def run_generation(points: FloatArray) -> FloatArray:
            variants = [
                {path: drawn_value(path, value) for path, value in zip(bounds, point, strict=True)}
                for point in points.T
            ]
            rows = batches.run(variants, [as_keys(changes) for changes in variants])
            return np.array([objective(row) for row in rows])

        run_generation(np.array(guesses).reshape(-1, len(bounds)).T)
        outcome = differential_evolution(
            run_generation,
            list(bounds.values()),
            init=population,
            maxiter=(budget - len(guesses)) // size - 1,
            tol=studied(scenario).tolerance,
            atol=good_enough,
            rng=random,
            polish=False,  # it needs a smooth objective
            vectorized=True,
            updating="deferred",
        )
    unfinished = (
        f"the search was still improving or spread out; raise {argument('max_runs')} to go on"
    )
    return batches.rows, [] if outcome.success else [unfinished]

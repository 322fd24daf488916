"""The runs of a sweep: every point of the grids, times every sample of the distributions."""

import hashlib
import json
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from hughes._digest import digest_of_results
from hughes._errors import BadValueError, KeyPath, ScenarioError, argument
from hughes._output.study_data import Row
from hughes._readers import limits
from hughes._scenario.building.functions import has_function
from hughes._scenario.interface import changed, given_keys, has_delays_to_draw, source_of
from hughes._scenario.scenario import Scenario
from hughes._scenario.varying.specs import (
    DELAY_SEED,
    Distribution,
    Grid,
    Interval,
    Variation,
    drawn_value,
    ready_grids,
    too_many_runs,
)
from hughes._studies.study import SUMMARY_COLUMNS

DEFAULT_SAMPLES = 256
_SEEDS = 10**9

Changes = dict[KeyPath, Any]


class Design:
    def __init__(
        self, variation: Variation, samples: int | None, seed: int, smooth_delays: bool
    ) -> None:
        specs = variation.specs
        for path, spec in specs.items():
            if isinstance(spec, Interval):
                raise variation.error(path, "needs a count, as in LO:HI:COUNT, or uniform(a,b)")
        self.paths, self.seed = list(specs), seed
        self.grids = {path: spec.values for path, spec in specs.items() if isinstance(spec, Grid)}
        distributions = {p: spec for p, spec in specs.items() if isinstance(spec, Distribution)}
        self.samples = samples or (DEFAULT_SAMPLES if distributions else None)
        self.runs = math.prod(map(len, self.grids.values())) * (self.samples or 1)
        if self.runs > limits.STUDY_RUNS:
            raise variation.error((), too_many_runs(self.runs))

        levels = (
            _sobol(len(distributions), self.samples, seed) if self.samples and distributions else ()
        )
        self.draws = {
            path: spec.quantiles(column)
            for (path, spec), column in zip(distributions.items(), levels, strict=True)
        }
        try:
            self._ready = ready_grids(self.grids, source_of(variation.scenario))
        except BadValueError as error:
            raise variation.error(error.path, str(error)) from None
        self.warnings = [note for grid in self._ready for note in grid.notes]
        self.draws_delays = bool(self.samples) and not smooth_delays and self._may_draw(variation)
        if self.draws_delays:
            seeds = np.random.default_rng([seed, 1]).choice(_SEEDS, self.samples, replace=False)
            self.paths, self.draws[DELAY_SEED] = [*self.paths, DELAY_SEED], np.asarray(seeds)
        if self.samples and not self.draws:
            raise ScenarioError(
                f"{argument('samples')} needs a distribution; vary a key by uniform(a,b), or in SI "
                f"give a room's delay a law, and leave out {argument('smooth_delays')}"
            )

    def _may_draw(self, variation: Variation) -> bool:
        """The varied keys may be what spreads a delay."""
        if DELAY_SEED in self.paths or has_delays_to_draw(variation.scenario):
            return DELAY_SEED not in self.paths
        for run in (0, self.runs - 1) if any("rooms" in path for path in self.paths) else ():
            with suppress(ScenarioError):
                if has_delays_to_draw(changed(variation.scenario, self.changes(run))):
                    return True
        return False

    def _locate(self, run: int) -> tuple[dict[KeyPath, int], Changes]:
        """The position in each grid, and the drawn values. The last key varies fastest."""
        point, sample = divmod(run, self.samples or 1)
        positions = {}
        for path, values in reversed(self.grids.items()):
            point, positions[path] = divmod(point, len(values))
        drawn = {path: drawn_value(path, values[sample]) for path, values in self.draws.items()}
        return positions, drawn

    def values(self, run: int) -> list[Any]:
        """Return a run's values as the user gave them, in the order of `paths`."""
        positions, values = self._locate(run)
        for path, position in positions.items():
            values[path] = _labelled(self.grids[path][position], position)
        return [values[path] for path in self.paths]

    def fingerprints(self, scenario: Scenario) -> list[Any]:
        """The grids' changes, with the samples of any function, whose address says nothing."""

        def of(path: KeyPath, value: Any) -> Any:
            try:
                return changed(scenario, {path: value}).to_dict() if has_function(value) else value
            except ScenarioError as error:
                return str(error)

        return [
            [
                (path, of(path, value))
                for each in grid.changes.values()
                for path, value in each.items()
            ]
            for grid in self._ready
        ]

    def changes(self, run: int) -> Changes:
        positions, drawn = self._locate(run)
        chosen: Changes = {}
        for grid in self._ready:
            chosen |= grid.changes[tuple(positions[path] for path in grid.paths)]
        return chosen | drawn


def _labelled(value: Any, position: int) -> Any:
    """Label a function in the table by its name, or else by its place in the list."""
    if not has_function(value):
        return value
    if isinstance(value, Mapping):
        return {key: _labelled(item, position) for key, item in value.items()}
    if isinstance(value, list):
        return [_labelled(item, position) for item in value]
    name = getattr(value, "__name__", "")
    return f"{name if name.isidentifier() else 'function'} ({position})"


def _sobol(dimensions: int, samples: int, seed: int) -> Any:
    from scipy.stats import qmc

    with warnings.catch_warnings():  # any count is valid, though powers of 2 are the most even
        warnings.filterwarnings("ignore", "The balance properties")
        return qmc.Sobol(dimensions, rng=np.random.default_rng(seed)).random(samples).T


class Journal:
    """One JSON line for each run. Its name is a digest of all that the rows depend on."""

    def __init__(self, folder: Path, scenario: Scenario, design: Design) -> None:
        digest = hashlib.sha256(digest_of_results().encode())
        given = given_keys(scenario).model_dump_json(exclude={"vary"}, exclude_unset=True)
        digest.update(repr((given, design.paths, design.fingerprints(scenario))).encode())
        for values in design.draws.values():
            digest.update(values.tobytes())
        self.path = folder / f"sweep-{digest.hexdigest()[:16]}.partial.jsonl"

    def read(self) -> Iterator[tuple[int, Row]]:
        if not self.path.exists():
            return
        with self.path.open("rb") as lines:
            for line in lines:
                try:
                    entry = json.loads(line)
                    if entry.keys() > set(SUMMARY_COLUMNS):
                        yield int(entry.pop("run")), entry
                except (
                    ValueError,
                    KeyError,
                    TypeError,
                    AttributeError,
                ):  # cut short by a kill: run it again
                    continue

    @contextmanager
    def appending(self) -> Iterator[Callable[[int, Row], object]]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a", encoding="utf-8", buffering=1) as file:
            if file.tell():
                file.write("\n")  # in case the last line was cut short
            yield lambda run, row: file.write(json.dumps({"run": run, **row}) + "\n")

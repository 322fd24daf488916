"""The values of a key at which the targets are just met."""

from itertools import groupby, pairwise

import numpy as np

from hughes._errors import KeyPath, dotted
from hughes._output.study_data import Row, least_margin
from hughes._scenario.varying.parts import Part
from hughes._scenario.varying.specs import drawn_value
from hughes._studies.assessing.bench import Bench

SCANNED, HALVINGS = 33, 10

_DIGITS = 6


def _meets(row: Row) -> bool:
    margin = least_margin(row)
    return margin is not None and margin[0] >= 0


def limit_of(bench: Bench, path: KeyPath, bounds: tuple[float, float], own: float) -> Row:
    """Scan first, as the time need not be monotone. `value` is the limit nearest to `own`."""
    tried: dict[float, Row] = {}
    decimals = _DIGITS - int(np.floor(np.log10(bounds[1] - bounds[0])))

    def run(values: list[float]) -> None:
        rounded = (drawn_value(path, np.clip(round(value, decimals), *bounds)) for value in values)
        new = [value for value in dict.fromkeys(rounded) if value not in tried]
        rows = bench.run("limits", [Part(dotted(path), {path: value}) for value in new])
        tried.update(zip(new, rows, strict=True))

    def crossings() -> list[tuple[float, float]]:
        pairs = pairwise(sorted(tried))
        return [(a, b) for a, b in pairs if _meets(tried[a]) != _meets(tried[b])]

    run(np.linspace(*bounds, SCANNED).tolist())
    errors = [_error(tried[a], tried[b], b - a) for a, b in crossings()]
    for _ in range(HALVINGS):
        run([(a + b) / 2 for a, b in crossings()])
    edges: list[Row] = [
        {"value": a if _meets(tried[a]) else b, "error": error and error + (b - a)}
        for (a, b), error in zip(crossings(), errors, strict=True)
    ]
    nearest = min(edges, key=lambda edge: abs(np.nan_to_num(edge["value"] - own)), default={})
    stretches = groupby(sorted(tried), lambda value: _meets(tried[value]))
    ranges = [list(values) for is_met, values in stretches if is_met]
    return {
        "value": nearest.get("value"),
        "error": nearest.get("error"),
        "ranges": [[values[0], values[-1]] for values in ranges],
        "bounds": list(bounds),
        "edges": edges,
    }


def _error(one: Row, other: Row, step: float) -> float | None:
    """How far the error of the times may move the limit between two rows of the scan."""
    first, second = least_margin(one), least_margin(other)
    if first is None or second is None or first[1] is None or second[1] is None:
        return None
    return max(first[1], second[1]) * step / abs(first[0] - second[0])

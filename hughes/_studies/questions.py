"""The questions of `assess` that need a search: what widening saves, and how far a key may go."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, pairwise

import numpy as np

from hughes._errors import KeyPath, ScenarioError, dotted
from hughes._output.study_data import Row, least_margin
from hughes._scenario.varying.parts import Part, with_the_same_people
from hughes._scenario.varying.specs import drawn_value
from hughes._studies.running.runner import Batches, as_keys

SCANNED, HALVINGS = 33, 10  # in the search for a key's limits

_DIGITS = 6

_WORTH_IT = 0.01  # of the time
_ROUNDING = 1e-9


def ask(batches: Batches, question: str, parts: Sequence[Part]) -> list[Row]:
    """Run the variant of each part, and label its row with the question that it answers."""
    labels = [
        {"question": question, "part": part.name, "changes": as_keys(part.changes)}
        for part in parts
    ]
    return batches.run([part.changes for part in parts], labels)


def _saving(given: Row, row: Row) -> Row:
    """`saved` is None if the part cannot be widened, or if people are then trapped."""
    before, after = given["evacuation_time"], row["evacuation_time"]
    errors, saved = (
        (given["time_error"], row["time_error"]),
        None if after is None else before - after,
    )
    error = None if None in errors else sum(errors)
    return {
        "saved": saved,
        "error": error,
        "within_error": saved is not None and abs(saved) <= (error or _ROUNDING * before),
        "evacuation_time": after,
        "status": row["status"],
        "changes": row["changes"],
        "reason": row["warnings"] if row["status"] == "invalid" else None,
    }


def _widen(batches: Batches, given: Row, groups: Sequence[Sequence[Part]]) -> list[Row]:
    variants = []
    for parts in groups:
        changes = {path: value for part in parts for path, value in part.changes.items()}
        with suppress(ScenarioError):  # its run will say why
            changes = with_the_same_people(batches.scenario, changes)
        variants.append(Part(" and ".join(part.name for part in parts), changes))
    question = "widened" if all(len(parts) == 1 for parts in groups) else "widened_together"
    return [_saving(given, row) for row in ask(batches, question, variants)]


def widened(batches: Batches, given: Row, parts: list[Part]) -> tuple[list[Row], Row | None]:
    """Return each part's saving, the best first, and the parts that help most together."""
    savings = _widen(batches, given, [[part] for part in parts])
    rows: list[Row] = [
        {"part": part.name} | saving for part, saving in zip(parts, savings, strict=True)
    ]
    least = _WORTH_IT * given["evacuation_time"]
    weak = {
        number: max(row["saved"] or 0.0, 0.0)
        for number, row in enumerate(rows)
        if row["status"] == "invalid" or row["within_error"] or (row["saved"] or least) < least
    }
    fitting = {number: saved for number, saved in weak.items() if rows[number]["saved"] is not None}
    together = _together(batches, given, parts, weak, least)
    if together is None and len(fitting) < len(weak):  # a door that does not fit spoils them all
        together = _together(batches, given, parts, fitting, least)
    alone = {n: max(row["saved"], 0.0) for n, row in enumerate(rows) if row["saved"] is not None}
    candidates = filter(None, [together, *_side_by_side(batches, given, parts, alone, least)])
    together = max(candidates, key=lambda row: row["saved"], default=None)
    return sorted(rows, key=lambda row: (row["saved"] is None, -(row["saved"] or 0))), together


def _together(
    batches: Batches, given: Row, parts: list[Part], weak: dict[int, float], least: float
) -> Row | None:
    """Widen all that do little alone. If that helps, leave out ever fewer while it still does."""

    def saving_of(numbers: list[int]) -> Row | None:
        if len(numbers) < 2:
            return None
        (row,) = _widen(batches, given, [[parts[number] for number in numbers]])
        needed = max(least, 2 * sum(weak[number] for number in numbers)) + (row["error"] or 0)
        return row if (row["saved"] or 0) > needed else None

    kept = list(weak)
    best, size = saving_of(kept), len(kept)
    while best is not None and size > 1:
        size = (size + 1) // 2
        for chunk in [kept[first : first + size] for first in range(0, len(kept), size)]:
            fewer = [number for number in kept if number not in chunk]
            if (row := saving_of(fewer)) is not None:
                kept, best = fewer, row
    return best and {"parts": [parts[number].name for number in kept]} | best


def _side_by_side(
    batches: Batches, given: Row, parts: list[Part], alone: dict[int, float], least: float
) -> Iterator[Row]:
    """Widen all parts of one kind, if that saves more than the sum of their savings `alone`.

    Of two stairs that are both full, a wider one saves little, because the other is then the last.
    """
    kinds: dict[str, list[int]] = {}
    for number in alone:
        kinds.setdefault(parts[number].kind, []).append(number)
    groups = [numbers for numbers in kinds.values() if len(numbers) > 1]
    rows = _widen(batches, given, [[parts[n] for n in numbers] for numbers in groups])
    for kept, best in zip(groups, rows, strict=True):
        if (best["saved"] or 0) <= sum(map(alone.__getitem__, kept)) + least + (best["error"] or 0):
            continue
        enough = best["saved"] - least
        for number in sorted(kept, key=alone.__getitem__):
            if len(fewer := [other for other in kept if other != number]) > 1:
                (row,) = _widen(batches, given, [[parts[other] for other in fewer]])
                kept, best = (fewer, row) if (row["saved"] or 0) >= enough else (kept, best)
        yield {"parts": [parts[number].name for number in kept]} | best


def _meets(row: Row) -> bool:
    margin = least_margin(row)
    return margin is not None and margin[0] >= 0


def limit_of(batches: Batches, path: KeyPath, bounds: tuple[float, float], own: float) -> Row:
    """Scan first, as the time need not be monotone. `value` is the limit nearest to `own`."""
    tried: dict[float, Row] = {}
    decimals = _DIGITS - int(np.floor(np.log10(bounds[1] - bounds[0])))

    def run(values: list[float]) -> None:
        rounded = (drawn_value(path, np.clip(round(value, decimals), *bounds)) for value in values)
        new = [value for value in dict.fromkeys(rounded) if value not in tried]
        rows = ask(batches, "limits", [Part(dotted(path), {path: value}) for value in new])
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
    """Return how far the times' errors may move the limit between two rows of the scan."""
    first, second = least_margin(one), least_margin(other)
    if first is None or second is None or first[1] is None or second[1] is None:
        return None
    return max(first[1], second[1]) * step / abs(first[0] - second[0])

"""What widening each part saves, and which parts help only together."""

from collections.abc import Sequence
from contextlib import suppress

from hughes._errors import ScenarioError
from hughes._output.study_data import Row
from hughes._scenario.varying.parts import Part, with_the_same_people
from hughes._studies.assessing.bench import Bench

_WORTH_IT = 0.01  # of the time
_ROUNDING = 1e-9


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


def _widen(bench: Bench, given: Row, groups: Sequence[Sequence[Part]]) -> list[Row]:
    variants = []
    for parts in groups:
        changes = {path: value for part in parts for path, value in part.changes.items()}
        with suppress(ScenarioError):  # its run will say why
            changes = with_the_same_people(bench.scenario, changes)
        variants.append(Part(" and ".join(part.name for part in parts), changes))
    question = "widened" if all(len(parts) == 1 for parts in groups) else "widened_together"
    return [_saving(given, row) for row in bench.run(question, variants)]


def widened(bench: Bench, given: Row, parts: list[Part]) -> tuple[list[Row], Row | None]:
    """Each part's saving, the best first; and the fewest parts that help only together."""
    savings = _widen(bench, given, [[part] for part in parts])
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
    together = _together(bench, given, parts, weak, least)
    if together is None and len(fitting) < len(weak):  # a door that does not fit spoils them all
        together = _together(bench, given, parts, fitting, least)
    return sorted(rows, key=lambda row: (row["saved"] is None, -(row["saved"] or 0))), together


def _together(
    bench: Bench, given: Row, parts: list[Part], weak: dict[int, float], least: float
) -> Row | None:
    """Widen all that do little alone. If that helps, leave out ever fewer while it still does."""

    def saving_of(numbers: list[int]) -> Row | None:
        if len(numbers) < 2:
            return None
        (row,) = _widen(bench, given, [[parts[number] for number in numbers]])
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

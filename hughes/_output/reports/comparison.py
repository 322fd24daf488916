"""The report of a comparison. It opens with which run is quickest, and by how much."""

import math

from hughes._output.phrases import NO_TARGET, areas_verdicts, people, place_title
from hughes._output.reports import Block, Report, TextTable
from hughes._output.reports.run import listed
from hughes._output.reports.studies import about_study, key_to_marks, marked, more_cells
from hughes._output.study_data import Row, are_tied, rows_by_area, with_walkers_time
from hughes._units import amount, unit_names, with_error, with_unit

MEANINGS = {
    "prescribed": "people take the routes that the scenario gives them",
    "self-consistent": "people choose their exits by the crowds that they see",
    "nearest-exit": "everyone takes the nearest exit, however long its queue",
    "best-fixed-split": "everyone is assigned an exit beforehand, in the best way that was found",
}
#: The end of the note on two runs that tie, which the report says in its own way.
TIE = "differ by less than their errors"

_DISTANCES = {
    "xi_start": "first split",
    "xi_distance": "curve distance",
    "density_distance": "density distance",
    "balance_gap": "balance gap",
}
_MOST_EXITS = 8
_SAME_DOSE = 0.05  # as a share


def quickest_first(rows: list[Row]) -> list[Row]:
    def lateness(row: Row) -> tuple[float, ...]:
        times = (one["evacuation_time"] for one in (with_walkers_time(row), row))
        return *(math.inf if time is None else time for time in times), row["remaining"]

    return sorted(rows, key=lateness)


def _time_of(row: Row, units: str) -> str:
    time, error = (with_walkers_time(row)[key] for key in ("evacuation_time", "time_error"))
    return "never" if time is None else with_error(time, error, unit_names(units).time)


def describe_comparison(summary: Row) -> Report:
    rows, shown, lines = quickest_first(summary["strategies"]), list[Row](), list[Block]()
    folded: dict[str, list[str]] = {}
    for row in rows:
        if twin := next((one for one in shown if _are_alike(one, row)), None):
            own, other = (_time_of(one, summary["units"]) for one in (row, twin))
            name = row["strategy"] + f" ({own})" * (own.split()[0] != other.split()[0])
            folded.setdefault(twin["strategy"], []).append(name)
        else:
            shown.append(row)
    lines.append(_table(summary, shown))
    lines += (f"Within the error of {name}: {listed(others)}." for name, others in folded.items())
    lines += key_to_marks(rows) or [f"{NO_TARGET.capitalize()}."]
    lines += _about_areas(rows)
    lines += (f"{n}: {MEANINGS[n]}." for row in rows if (n := row["strategy"]) in MEANINGS)
    notes = [note for note in summary["notes"] if not note.endswith(TIE)]
    lines += [*_about_the_best(summary), *about_study({"notes": notes})]
    return Report(f"{summary['name']}: {_conclusion(summary, rows)}", lines)


def _about_areas(rows: list[Row]) -> list[str]:
    """Name the runs in which an area does not meet its target."""
    runs: dict[str, list[str]] = {}
    for row in rows:
        statuses = {name: area["target_status"] for name, (area,) in rows_by_area([row]).items()}
        for verdict in areas_verdicts({name: s for name, s in statuses.items() if s != "met"}):
            runs.setdefault(verdict, []).append(row["strategy"])
    return [f"Under {listed(names)}, {verdict}." for verdict, names in runs.items()]


def have_the_same_dose(one: Row, other: Row) -> bool:
    doses = (row.get("dose_max") or 0.0 for row in (one, other))
    return math.isclose(*doses, rel_tol=_SAME_DOSE)


def _are_alike(one: Row, other: Row) -> bool:
    """Return whether two runs differ in nothing that matters by more than their errors."""
    return (
        are_tied(one, other)
        and are_tied(with_walkers_time(one), with_walkers_time(other))
        and one["all_targets_status"] == other["all_targets_status"]
        and have_the_same_dose(one, other)
    )


def _conclusion(summary: Row, rows: list[Row]) -> str:
    if summary["units"] == "mixed":
        return "the runs have different units, so their times cannot be ranked"
    (best, *others), unit = map(with_walkers_time, rows), unit_names(summary["units"]).time
    if best["evacuation_time"] is None:
        return "in none of the runs does everyone get out"
    tied = [best, *(row for row in others if are_tied(best, row))]
    names, rest = listed([row["strategy"] for row in tied]), [r for r in others if r not in tied]
    verb = "is quickest" if len(tied) == 1 else "are quickest" if rest else "tie"
    time = with_error(best["evacuation_time"], best["time_error"], unit)
    text = f"{names} {verb}, with everyone out at {time}"
    if not rest:
        return text
    if (later := rest[0]["evacuation_time"]) is None:
        return f"{text}; under {rest[0]['strategy']}, not everyone gets out"
    error = (best["time_error"] or 0) + (rest[0]["time_error"] or 0)
    lead = with_error(later - best["evacuation_time"], error, unit)
    return f"{text}, which is {lead} sooner than {rest[0]['strategy']}"


def _table(summary: Row, rows: list[Row]) -> TextTable:
    units = unit_names(summary["units"])
    shares = [key for key in rows[0] if key.startswith("share_") and any(r[key] for r in rows)]
    busiest = sorted(shares, key=lambda key: -max(row[key] or 0 for row in rows))[:_MOST_EXITS]
    shares, more = [key for key in shares if key in busiest], more_cells(rows[0], units)
    distances = [key for key in _DISTANCES if any(row[key] is not None for row in rows)]
    distances = [key for key in distances if not more or key == "xi_start"]
    turns = ["turned"] * any(row["turned"] is not None for row in rows)
    header = ["strategy", with_unit("time", units.time), *more]
    header += [*(key.removeprefix("share_") for key in shares), *turns]
    table = [[*header, *map(_DISTANCES.__getitem__, distances)]]
    for row in rows:
        cells = [row["strategy"], marked(row, units.time), *more_cells(row, units).values()]
        cells += ("-" if row[key] is None else f"{row[key]:.0%}" for key in shares)
        cells += (people(row[key] or 0.0, row["people"], summary["units"]) for key in turns)
        table.append(cells + ["-" if row[k] is None else f"{row[k]:.3f}" for k in distances])
    return TextTable(table)


def _about_the_best(summary: Row) -> list[str]:
    unit, lines = unit_names(summary["units"]).time, []
    if summary["reference"] and not more_cells(summary["strategies"][0], unit_names("si")):
        lines.append(f"Distances are means over time, from the run '{summary['reference']}'.")
    if summary["lower_bound"] is not None:
        bound = f"No strategy can take less than {amount(summary['lower_bound'], unit)}"
        cut = [place_title(part, summary["units"]) for part in summary.get("minimum_cut", ())]
        lines.append(
            f"{bound}, which is set by {listed([*dict.fromkeys(cut)])}." if cut else f"{bound}."
        )
    penalties = [
        f"{name} {with_error(t, None, unit)}"
        for name, t in summary.get("penalties", {}).items()
        if t
    ]
    return lines + [f"The penalties of best-fixed-split: {listed(penalties)}."] * bool(penalties)

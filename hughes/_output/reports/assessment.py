"""The report of an assessment."""

import math

from hughes._analysis.summary_types import Summary
from hughes._output.pages.plain_words import in_plain_words
from hughes._output.phrases import exit_title, outcome, targets_verdict
from hughes._output.reports import Block, Report, TextTable, Titled
from hughes._output.reports.comparison import have_the_same_dose
from hughes._output.reports.run import listed
from hughes._output.reports.studies import about_study, more_cells, time_or_status
from hughes._output.study_data import (
    Row,
    StudyData,
    are_tied,
    has_area_targets,
    rows_by_area,
    with_walkers_time,
)
from hughes._scenario.interface import spelt_out
from hughes._scenario.keys.paths import unit_of_key
from hughes._units import UnitNames, amount, in_a_cell, unit_names, with_error, with_unit
from hughes._wording import the_exit

_WORDS = {"met": "met", "missed": "missed", "too-close": "too close"}

_SHARES = {0.1: "a tenth", 0.5: "50 %"}
_NOTICEABLE = 0.02  # of the time


def describe_assessment(study: StudyData, given: Summary, is_for_a_page: bool = False) -> Report:
    """`given` is the summary of the run as it is given."""
    as_given = f"As given, {outcome(given)}; {targets_verdict(given)}."
    return Report(
        f"{study.summary['name']}: {conclusion(study)}",
        [as_given, *_answers(study, is_for_a_page), *about_study(study.summary)],
    )


def conclusion(study: StudyData) -> str:
    """Say which exit matters most, and what is worth widening."""
    summary, unit = study.summary, unit_names(study.summary["units"]).time
    given, lost = with_walkers_time(study.rows[0]), losses(study)
    if given["evacuation_time"] is None:
        return "not everyone gets out, even with nothing lost"
    exits = [with_walkers_time(row) for _, row in lost if row["question"] == "exit_lost"]
    worst = [row for row in exits if _are_as_bad(row, exits[0])]
    names = listed([row["part"] for row in worst])
    subject = f"the exits {names} matter" if worst[1:] else f"{the_exit(names)} matters"
    if not exits or are_tied(exits[0], given) or _time(exits[0]) < _time(given):
        first = "no single exit matters"
    elif exits[0]["evacuation_time"] is None:
        first = f"{subject} most, as people are trapped without {'any one' if worst[1:] else 'it'}"
    else:
        first = f"{subject} most, as a loss adds {_longer(exits[0], given, unit)}"
    first += _worse_stair(lost, exits, given, unit)
    best = next((row for row in summary["widened"][:1] if _helps(row)), None)
    together = summary["widened_together"]
    if together and (best is None or together["saved"] > best["saved"]):
        best = together | {"part": f"{listed(together['parts'])} together"}
    if all(row["status"] == "invalid" for row in summary["widened"]):
        return f"{first}; no part could be widened"
    if best is None:
        is_open = any(_may_help(row) for row in summary["widened"])
        second = "widening saves more than its error" if is_open else "part is worth widening"
        return f"{first}; no {second}"
    saved = with_error(best["saved"], best["error"], unit)
    return f"{first}; widening {best['part']} by {widened_by(study)} saves most, {saved}"


def _worse_stair(lost: list[tuple[str, Row]], exits: list[Row], given: Row, unit: str) -> str:
    """Return a clause on the stair whose loss is worse than any exit's, if there is one."""
    if not lost or lost[0][1]["status"] == "invalid":
        return ""
    title, row = lost[0][0], with_walkers_time(lost[0][1])
    if any(_time(row) < _time(other) or _are_as_bad(row, other) for other in (given, *exits[:1])):
        return ""
    if _time(row) == math.inf:
        return f", but losing {title} leaves people inside"
    return f", but losing {title} adds {_longer(row, given, unit)}"


def widened_by(study: StudyData) -> str:
    return _SHARES[study.summary["widened_by"]]


def _may_help(row: Row) -> bool:
    """Return whether a saving that lies within its error is too large to be called nothing."""
    return bool(row["saved"] and row["saved"] > _NOTICEABLE * row["evacuation_time"])


def _time(row: Row) -> float:
    time = with_walkers_time(row)["evacuation_time"]
    return math.inf if time is None else float(time)


def _are_as_bad(one: Row, other: Row) -> bool:
    return are_tied(one, other) or _time(one) == _time(other)


def _longer(row: Row, given: Row, unit: str) -> str:
    error = (row["time_error"] or 0) + (given["time_error"] or 0)
    return with_error(_time(row) - _time(given), error, unit)


def _helps(row: Row) -> bool:
    return (row["saved"] or 0) > 0 and not row["within_error"]


def _answers(study: StudyData, is_for_a_page: bool) -> list[Titled]:
    units = unit_names(study.summary["units"])
    found = [_lost(study, units)]
    found += [_widened(study, units)] if study.summary["widened"] else []
    if limits := study.summary["limits"]:
        title = in_plain_words if is_for_a_page else str
        lines = [f"{title(key)}: {_limit(key, limit, units)}" for key, limit in limits.items()]
        found.append(Titled("To meet the target", lines))
    return found


def losses(study: StudyData) -> list[tuple[str, Row]]:
    """Return the runs with a way out lost, each with its title, from the worst."""

    def stair_title(name: str) -> str:
        keys = (spelt_out(study.scenario).corridors or {}).get(name)
        return f"{name} ({'escalator' if keys and keys.escalator else 'stair'})"

    kinds = {"exit_lost": exit_title, "stair_lost": stair_title}
    rows = [row for row in study.rows if row["question"] in kinds]
    rows.sort(key=lambda row: (row["status"] == "invalid", -_time(row), -(row["trapped"] or 0)))
    return [(kinds[row["question"]](row["part"]), row) for row in rows]


def without_a_time(row: Row) -> str:
    return (
        f"{amount(row['trapped'])} trapped" if row["status"] == "stalled" else time_or_status(row)
    )


def _changes_nothing(row: Row, given: Row) -> bool:
    """Return whether a run has the given one's times within their errors, and its verdicts."""
    pairs = [(row, given), (with_walkers_time(row), with_walkers_time(given))]
    pairs += ((one, other) for one, other in rows_by_area([row, given]).values())
    return have_the_same_dose(row, given) and all(
        _are_as_bad(one, other) and one["target_status"] == other["target_status"]
        for one, other in pairs
    )


def _lost(study: StudyData, units: UnitNames) -> Titled:
    given, before, alike = study.rows[0], _time(study.rows[0]), []
    more, has_target = more_cells(given, units), given["all_targets_status"] is not None
    targets = ["all targets" if has_area_targets([given]) else "target"] * has_target
    table = [["lost", with_unit("time", units.time), "longer by", *more, *targets]]
    for name, row in losses(study) + [("nothing", given)] * bool(more):
        if row is not given and before < math.inf and _changes_nothing(row, given):
            alike.append(name)
            continue
        cells, whole = [without_a_time(row), "-"], with_walkers_time(row)
        if _time(row) < math.inf:
            longer = f"{_time(row) / before - 1:.0%}" if 0 < before < math.inf else "-"
            cells = [in_a_cell(_time(row), whole["time_error"], units.time), longer]
        verdict = [_WORDS.get(row["all_targets_status"], "-")] * has_target
        table.append([name, *cells, *more_cells(row, units).values(), *verdict])
    return Titled("If a way out is lost", _with_the_rest(table, alike))


def _with_the_rest(table: list[list[str]], alike: list[str]) -> list[Block]:
    blocks: list[Block] = [TextTable(table)] if table[1:] else []
    return blocks + [f"Within the error, these change nothing: {listed(alike)}."] * bool(alike)


def _widened(study: StudyData, units: UnitNames) -> Titled:
    summary, more, alike = study.summary, more_cells(study.rows[0], units), []
    runs = {row["part"]: row for row in study.rows if row["question"] == "widened"}
    table, lines = [["part", with_unit("saves", units.time), *more, ""]], []
    for row in summary["widened"]:
        remark, run = "within the error" if row["within_error"] else "", runs[row["part"]]
        if remark and not _may_help(row) and _changes_nothing(run, study.rows[0]):
            alike.append(row["part"])
            continue
        if row["saved"] is None:
            remark = "does not fit" if row["status"] == "invalid" else "people are then trapped"
        elif row["saved"] < 0 and not remark:
            remark = "makes it slower"
        cells = more_cells(run, units).values()
        table.append([row["part"], _saved(row, units.time), *cells, remark])
    if together := summary["widened_together"]:
        named, saved = listed(together["parts"]), f"{_saved(together, units.time)} {units.time}"
        alone = (r["saved"] or 0 for r in summary["widened"] if r["part"] in together["parts"])
        lines.append(
            f"Only together do {named} help: they save {saved.strip()}."
            if max(alone) < together["saved"] / 10
            else f"Together, {named} save {saved.strip()}, which is more than one by one."
        )
    lines += ["Savings are in the crowd's time, without the walkers."] * ("walkers_time" in run)
    return Titled(
        f"If a part is {widened_by(study)} wider", [*_with_the_rest(table, alike), *lines]
    )


def _saved(row: Row, unit: str) -> str:
    text = in_a_cell(row["saved"], row["error"], unit)
    return text.removeprefix("-") if row["saved"] and float(text.split()[0]) == 0 else text


def _limit(key: str, limit: Row, units: UnitNames) -> str:
    unit = unit_of_key(key, units)
    errors = {edge["value"]: edge["error"] for edge in limit["edges"]}

    def end(value: float) -> str:
        return with_error(value, errors.get(value))

    low, high = map(amount, limit["bounds"])
    if not limit["edges"]:
        which = "every" if limit["ranges"] else "no"
        return f"{which} value from {low} to {high} {unit}".strip()
    ranges = ", or ".join(f"from {end(a)} to {end(b)}" for a, b in limit["ranges"])
    return f"{f'{ranges} {unit}'.strip()} (of {low} to {high})"

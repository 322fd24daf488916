"""The report of an assessment."""

from hughes._output.phrases import exit_title
from hughes._output.reports import Report, TextTable, Titled
from hughes._output.reports.run import listed
from hughes._output.reports.studies import about_study, more_cells, time_or_status
from hughes._output.study_data import Row, StudyData, has_area_targets, rows_by_area
from hughes._scenario.interface import spelt_out
from hughes._scenario.keys.paths import unit_of_key
from hughes._units import UnitNames, amount, unit_names, with_error, with_unit

_WORDS = {"met": "met", "missed": "missed", "too-close": "too close"}


def describe_assessment(study: StudyData) -> Report:
    summary = study.summary
    time = time_or_status(summary, unit_names(summary["units"]).time)
    status, target = summary["all_targets_status"], ""
    if status is not None:
        areas = rows_by_area(study.rows[:1]).items()
        names = [name for name, (area,) in areas if area["target_status"] == status]
        is_own = status == summary["target_status"] or status == "met"
        target = f"; the target {'' if is_own else f'of the area {listed(names)} '}is {status}"
    return Report(
        f"{summary['name']}: {time} as given{target}", [*_answers(study), *about_study(summary)]
    )


def _answers(study: StudyData) -> list[Titled]:
    units = unit_names(study.summary["units"])
    found = [_lost(study, units)]
    found += [_widened(study, units)] if study.summary["widened"] else []
    if limits := study.summary["limits"]:
        lines = [_limit(key, limit, units) for key, limit in limits.items()]
        found.append(Titled("To meet the target", lines))
    return found


def losses(study: StudyData) -> list[tuple[str, Row]]:
    def stair_title(name: str) -> str:
        keys = (spelt_out(study.scenario).corridors or {}).get(name)
        return f"{name} ({'escalator' if keys and keys.escalator else 'stair'})"

    kinds = {"exit_lost": exit_title, "stair_lost": stair_title}
    rows = (row for row in study.rows if row["question"] in kinds)
    return [(kinds[row["question"]](row["part"]), row) for row in rows]


def without_a_time(row: Row) -> str:
    return f"{amount(row['trapped'])} trapped" if row["status"] == "stalled" else str(row["status"])


def _lost(study: StudyData, units: UnitNames) -> Titled:
    given, before = study.rows[0], study.summary["evacuation_time"]
    more, has_target = more_cells(given, units), given["all_targets_status"] is not None
    targets = ["all targets" if has_area_targets([given]) else "target"] * has_target
    table = [["lost", with_unit("time", units.time), "longer by", *more, *targets]]
    for name, row in [("nothing", given)] * bool(more) + losses(study):
        time = row["evacuation_time"]
        cells = [without_a_time(row), "-"]
        if time is not None:
            longer = f"{time / before - 1:.0%}" if before else "-"
            cells = [with_error(time, row["time_error"]), longer]
        verdict = [_WORDS.get(row["all_targets_status"], "-")] * has_target
        table.append([name, *cells, *more_cells(row, units).values(), *verdict])
    return Titled("If a way out is lost", [TextTable(table)])


def _widened(study: StudyData, units: UnitNames) -> Titled:
    summary, more = study.summary, more_cells(study.rows[0], units)
    runs = {row["part"]: row for row in study.rows if row["question"] == "widened"}
    table, lines = [["part", with_unit("saves", units.time), *more, ""]], []
    for row in summary["widened"]:
        remark = "within the error" if row["within_error"] else ""
        if row["saved"] is None:
            remark = "does not fit" if row["status"] == "invalid" else "people are then trapped"
        elif row["saved"] < 0 and not remark:
            remark = "makes it slower"
        table.append(
            [row["part"], _saved(row), *more_cells(runs[row["part"]], units).values(), remark]
        )
    if together := summary["widened_together"]:
        *others, last = together["parts"]
        saved = f"{_saved(together)} {units.time}".strip()
        named = f"{', '.join(others)} and {last}"
        alone = (
            row["saved"] or 0 for row in summary["widened"] if row["part"] in together["parts"]
        )
        lines.append(
            f"Only together do {named} help: they save {saved}."
            if max(alone) < together["saved"] / 10
            else f"Together, {named} save {saved}, which is more than they do one by one."
        )
    return Titled("If a part is a tenth wider", [TextTable(table), *lines])


def _saved(row: Row) -> str:
    text = with_error(row["saved"], row["error"])
    return text.removeprefix("-") if row["saved"] and float(text.split()[0]) == 0 else text


def _limit(key: str, limit: Row, units: UnitNames) -> str:
    unit = unit_of_key(key, units)
    errors = {edge["value"]: edge["error"] for edge in limit["edges"]}

    def end(value: float) -> str:
        return with_error(value, errors.get(value))

    low, high = map(amount, limit["bounds"])
    if not limit["edges"]:
        which = "every" if limit["ranges"] else "no"
        return f"{key}: {which} value from {low} to {high} {unit}".strip()
    ranges = ", or ".join(f"from {end(a)} to {end(b)}" for a, b in limit["ranges"])
    return f"{key}: {f'{ranges} {unit}'.strip()} (of {low} to {high})"

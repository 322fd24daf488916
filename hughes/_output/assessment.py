"""An assessment's answers as tables and sentences, for the terminal and the report."""

from typing import Any, NamedTuple

from hughes._output.phrases import exit_title
from hughes._output.study_data import Row, StudyData
from hughes._units import UnitNames, amount, quantity_of, unit_names, with_error, with_unit

_WORDS = {"met": "met", "missed": "missed", "too-close": "too close"}


class Answer(NamedTuple):
    title: str
    table: list[list[str]]  # its first row is the header
    lines: list[str]


def losses(study: StudyData) -> list[tuple[str, Row]]:
    kinds = {"exit_lost": exit_title, "stair_lost": "{} (stair)".format}
    rows = (row for row in study.rows if row["question"] in kinds)
    return [(kinds[row["question"]](row["part"]), row) for row in rows]


def answers(study: StudyData) -> list[Answer]:
    units = unit_names(study.summary["units"])
    found = [_lost(study, units)]
    found += [_widened(study.summary, units)] if study.summary["widened"] else []
    if limits := study.summary["limits"]:
        lines = [_limit(key, limit, units) for key, limit in limits.items()]
        found.append(Answer("To meet the target", [], lines))
    return found


def without_a_time(row: Row) -> str:
    return f"{amount(row['trapped'])} trapped" if row["status"] == "stalled" else str(row["status"])


def _lost(study: StudyData, units: UnitNames) -> Answer:
    before, has_target = study.summary["evacuation_time"], study.summary["target"] is not None
    table = [["lost", with_unit("time", units.time), "longer by", *["target"] * has_target]]
    for name, row in losses(study):
        time = row["evacuation_time"]
        cells = [without_a_time(row), "-"]
        if time is not None:
            cells = [
                with_error(time, row["time_error"]),
                f"{time / before - 1:.0%}" if before else "-",
            ]
        table.append([name, *cells, *[_WORDS.get(row["target_status"], "-")] * has_target])
    return Answer("If a way out is lost", table, [])


def _widened(summary: dict[str, Any], units: UnitNames) -> Answer:
    table, lines = [["part", with_unit("saves", units.time), ""]], []
    for row in summary["widened"]:
        remark = "within the error" if row["within_error"] else ""
        if row["saved"] is None:
            remark = "does not fit" if row["status"] == "invalid" else "people are then trapped"
        elif row["saved"] < 0 and not remark:
            remark = "makes it slower"
        table.append([row["part"], _saved(row), remark])
    if together := summary["widened_together"]:
        *others, last = together["parts"]
        saved = f"{_saved(together)} {units.time}".strip()
        lines.append(f"Only together do {', '.join(others)} and {last} help: they save {saved}.")
    return Answer("If a part is a tenth wider", table, lines)


def _saved(row: Row) -> str:
    text = with_error(row["saved"], row["error"])
    return text.removeprefix("-") if row["saved"] and float(text.split()[0]) == 0 else text


def _limit(key: str, limit: Row, units: UnitNames) -> str:
    unit = getattr(units, quantity_of(key) or "", "")
    errors = {edge["value"]: edge["error"] for edge in limit["edges"]}

    def end(value: float) -> str:
        return with_error(value, errors.get(value))

    low, high = map(amount, limit["bounds"])
    if not limit["edges"]:
        which = "every" if limit["ranges"] else "no"
        return f"{key}: {which} value from {low} to {high} {unit}".strip()
    ranges = ", or ".join(f"from {end(a)} to {end(b)}" for a, b in limit["ranges"])
    return f"{key}: {f'{ranges} {unit}'.strip()} (of {low} to {high})"

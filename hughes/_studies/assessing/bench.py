"""Runs the variants of an assessment, and keeps the table of them all."""

from collections.abc import Callable, Sequence

from hughes._errors import dotted
from hughes._output.study_data import Row
from hughes._scenario.scenario import Scenario
from hughes._scenario.varying.parts import Changes, Part
from hughes._studies.running.runner import run_variants
from hughes._studies.running.workers import Workers


class Bench:
    def __init__(
        self, scenario: Scenario, workers: Workers, show: Callable[[float], None], expected: int
    ) -> None:
        self.scenario, self.workers, self.show, self.expected = scenario, workers, show, expected
        self.rows: list[Row] = []

    def run(self, question: str, parts: Sequence[Part]) -> list[Row]:
        variants, finished = enumerate(part.changes for part in parts), {}
        for number, row in run_variants(self.scenario, variants, len(parts), self.workers):
            name, changes, _ = parts[number]
            finished[number] = {
                "question": question,
                "part": name,
                "changes": as_keys(changes),
            } | row
            self.show(min((len(self.rows) + len(finished)) / self.expected, 0.99))
        self.rows += (rows := [finished[number] for number in range(len(parts))])
        return rows


def as_keys(changes: Changes) -> Row:
    """As `with_changes` takes them."""
    return {
        dotted(path): value.tolist() if hasattr(value, "tolist") else value
        for path, value in changes.items()
    }

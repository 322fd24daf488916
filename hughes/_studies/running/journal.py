"""A sweep's finished rows, on disk as they come, so that the same sweep can resume."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hughes._digest import digest_of_results
from hughes._output.study_data import Row
from hughes._scenario.interface import given_keys
from hughes._scenario.scenario import Scenario
from hughes._studies.running.design import Design
from hughes._studies.study import SUMMARY_COLUMNS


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

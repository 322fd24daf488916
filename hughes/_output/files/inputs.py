"""The one rule that protects a run's input files from its output."""

from collections.abc import Iterable
from pathlib import Path

from hughes._errors import ScenarioError
from hughes._output.files.folder import RUN, is_among
from hughes._scenario.interface import source_of
from hughes._scenario.scenario import Scenario, load_scenario


def inputs_to_keep(scenarios: Iterable[Scenario], folder: Path, command: str) -> list[Path]:
    """The files that the scenarios were read from, which must not be replaced.

    A saved run may repeat in place, since its scenario.yaml is written back with the same meaning.
    """
    return [
        file
        for scenario in scenarios
        for file in source_of(scenario).files()
        if not _is_written_back(scenario, file, folder) or command != RUN
    ]


def _is_written_back(scenario: Scenario, file: Path, folder: Path) -> bool:
    try:
        return is_among(folder / "scenario.yaml", [file]) and load_scenario(file) == scenario
    except ScenarioError:
        return False

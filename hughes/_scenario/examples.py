"""The shipped scenarios."""

from pathlib import Path

from hughes._digest import PACKAGE
from hughes._errors import ScenarioError, suggest
from hughes._scenario.reading.text_files import read_text
from hughes._scenario.reading.yaml_reader import read_yaml
from hughes._scenario.scenario import load_scenario


def _example_files() -> dict[str, Path]:
    folder = PACKAGE / "_examples"
    if not folder.is_dir():  # running from a checkout
        folder = PACKAGE.parent / "scenarios"
    return {file.stem: file for file in sorted(folder.glob("*.yaml"))}


def describe_examples() -> dict[str, str]:
    return {
        name: read_yaml(read_text(file).content, name).content["description"]
        for name, file in _example_files().items()
    }


def files_of_example(name: str) -> list[Path]:
    """The tables that the example reads, then its own file."""
    files = _example_files()
    wanted = name.strip().lower().removesuffix(".yaml").replace("_", "-")
    for known, file in files.items():
        if known.replace("_", "-") == wanted:
            return load_scenario(file)._source.files()
    raise ScenarioError(f"there is no example '{name}'; {suggest(name, files)}")

"""The shipped scenarios."""

from pathlib import Path

from hughes._digest import PACKAGE
from hughes._errors import ScenarioError, suggest
from hughes._readers.text_files import read_text
from hughes._scenario.scenario import load_scenario
from hughes._scenario.yaml_reader import read_yaml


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


def files_of_example(name: str) -> dict[Path, bytes]:
    """Return the files that the example reads, then its own, by their relative names."""
    files = _example_files()
    wanted = name.strip().lower().removesuffix(".yaml").replace("_", "-")
    for known, file in files.items():
        if known.replace("_", "-") == wanted:
            own = load_scenario(file)._source.files()
            return {path.relative_to(file.parent): path.read_bytes() for path in own}
    raise ScenarioError(f"there is no example '{name}'; {suggest(name, files)}")

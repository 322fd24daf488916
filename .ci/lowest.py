"""Print the lowest versions that pyproject.toml allows, as constraints for the installer."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
wanted = [one for name in ("drawings", "explore", "maps") for one in extras[name]]
for requirement in (*project["dependencies"], *wanted):
    if ">=" in requirement:
        print(requirement.replace(">=", "=="))

"""Pages for a browser, on Bokeh, which is an optional extra."""

from importlib.util import find_spec

from hughes._errors import ScenarioError


def require_bokeh(needed_by: str) -> None:
    if find_spec("bokeh") is None:
        raise ScenarioError(
            f'{needed_by} needs Bokeh; install the extra `explore`, as in pip install ".[explore]"'
        )

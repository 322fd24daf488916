"""The frame of a page, and a user's words as plain text on it."""

import html
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

from hughes._scenario.scenario import Scenario
from hughes._version import __version__


def as_html(text: str) -> str:
    return html.escape(text)


def as_title(text: str) -> str:
    """Bokeh takes a widget's title for markup once it holds a mark of mathematics."""
    return text.replace("$", "$\u200b").replace("\\", "\\\u200b")


def template() -> str:
    return files(__package__).joinpath("page.html").read_text("utf-8")


def frame(
    scenario: Scenario, lead: str = "", details: str = "", has_controls: bool = False
) -> dict[str, Any]:
    """The template's variables. `lead` and `details` are HTML."""
    names = {
        "name": scenario.name,
        "description": scenario.description[:5000],
        "version": __version__,
    }
    return names | {"lead": lead, "details": details, "has_controls": has_controls}


def bullets(lines: Iterable[str], colour: str = "inherit") -> str:
    items = "".join(f"<li>{as_html(line)}</li>" for line in lines)
    return (
        items and f'<ul style="color: {colour}; margin: .3em 0; padding-left: 1.2em">{items}</ul>'
    )


def warnings_list(warnings: Iterable[str]) -> str:
    return bullets((f"Warning: {warning}" for warning in warnings), "#8a4b00")


def table(rows: Sequence[Sequence[str]]) -> str:
    """Its first row is the header."""
    lines = (
        "<tr>" + "".join(f"<{tag}>{as_html(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in zip(["th", *["td"] * len(rows)], rows, strict=False)
    )
    return f'<div class="wide"><table>{"".join(lines)}</table></div>'

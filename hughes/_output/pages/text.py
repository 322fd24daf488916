"""The frame of a page, and a user's words as plain text on it."""

import html
from collections.abc import Iterable, Sequence
from importlib.resources import files
from itertools import groupby
from typing import Any

from hughes._output.pages.plain_words import in_plain_words
from hughes._output.reports import Block, TextTable, Titled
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
    script = files(__package__).joinpath("page.js").read_text("utf-8")
    return names | {
        "lead": lead,
        "details": details,
        "has_controls": has_controls,
        "script": script,
    }


def headline(phrase: str) -> str:
    return f'<p class="headline">{as_html(phrase)}</p>'


def bullets(lines: Iterable[str], colour: str = "inherit") -> str:
    items = "".join(f"<li>{as_html(line)}</li>" for line in lines)
    return (
        items and f'<ul style="color: {colour}; margin: .3em 0; padding-left: 1.2em">{items}</ul>'
    )


def warnings_list(warnings: Iterable[str]) -> str:
    plain = dict.fromkeys(map(in_plain_words, warnings))
    return bullets((f"Warning: {warning}" for warning in plain), "#8a4b00")


def blocks_as_html(blocks: Iterable[Block]) -> str:
    """Sentences that follow each other become one list."""
    parts: list[str] = []
    for are_sentences, group in groupby(blocks, lambda block: isinstance(block, str)):
        own = list(group)
        parts += [bullets(map(str, own))] if are_sentences else map(_block, own)
    return "".join(parts)


def _block(block: Block) -> str:
    if isinstance(block, Titled):
        return f"<h2>{as_html(block.title)}</h2>{blocks_as_html(block.blocks)}"
    return _table(block.rows) if isinstance(block, TextTable) else bullets([block])


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = (
        "<tr>" + "".join(f"<{tag}>{as_html(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in zip(["th", *["td"] * len(rows)], rows, strict=False)
    )
    return f'<div class="wide"><table>{"".join(lines)}</table></div>'

"""The keys under a page's pictures: a small sample of each mark, and what it means."""

from collections.abc import Iterable
from typing import NamedTuple

from hughes._output.pages.text import as_html
from hughes._output.plan_shapes import WALL

_SAMPLES = {
    "line": '<path d="M1 8H21" stroke="{colour}" stroke-width="2.5"/>',
    "hair": '<path d="M1 8H21" stroke="{colour}"/>',
    "dashed": '<path d="M1 8H21" stroke="{colour}" stroke-width="2" stroke-dasharray="4 3"/>',
    "band": '<rect x="1" y="3" width="20" height="10" fill="{colour}"/>',
    "box": f'<rect x="6" y="3" width="10" height="10" fill="{{colour}}" stroke="{WALL}"/>',
    "dot": f'<circle cx="11" cy="8" r="3" fill="{{colour}}" stroke="{WALL}" stroke-width="0.6"/>',
    "disc": f'<circle cx="11" cy="8" r="6" fill="{{colour}}" stroke="{WALL}" stroke-width="0.6"/>',
    "ring": '<circle cx="11" cy="8" r="6" fill="none" stroke="{colour}" stroke-width="2.5"/>',
    "arrow": f'<path d="M20 8l-8 5V10H2V6H12V3Z" fill="{{colour}}" stroke="{WALL}"/>',
    "cross": '<path d="M6 3l10 10m0-10L6 13" stroke="{colour}" stroke-width="3"/>',
    "bar": '<path d="M11 1V15" stroke="{colour}" stroke-width="2"/>',
    "bars": '<path d="M5 1V15M11 1V15M17 1V15" stroke="{colour}" stroke-width="1.5"/>',
}


class KeyEntry(NamedTuple):
    sample: str
    colour: str
    text: str
    ground: str = "none"  # against which it is seen


def as_a_key(title: str, entries: Iterable[KeyEntry]) -> str:
    items = (
        '<span style="display: inline-block; margin-right: 1em">'
        '<svg width="22" height="16" style="vertical-align: -3px">'
        f'<rect width="22" height="16" fill="{ground}"/>{_SAMPLES[sample].format(colour=colour)}'
        f"</svg> {as_html(text)}</span>"
        for sample, colour, text, ground in dict.fromkeys(entries)
    )
    return f'<b style="margin-right: 1em">{as_html(title)}</b>{"".join(items)}'

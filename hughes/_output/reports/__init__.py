"""What is said about a run or a study. The terminal and the pages show the same reports.

A report is a headline over blocks. A block is a sentence, a table, or a titled section of blocks.
`as_text` lays a report out for the terminal, and `pages/text.py` turns its blocks into HTML.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple


class TextTable(NamedTuple):
    rows: list[list[str]]  # the first is usually the header
    text_columns: int = 1  # these are aligned to the left, and the others to the right


class Titled(NamedTuple):
    title: str
    blocks: Sequence["Block"]


Block = str | TextTable | Titled


class Report(NamedTuple):
    headline: str
    blocks: Sequence[Block]


def as_text(report: Report) -> str:
    return "\n".join([report.headline, *indented(report.blocks)])


def indented(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Titled):
            lines = [f"{block.title}:", *indented(block.blocks)]
        else:
            lines = _aligned(block) if isinstance(block, TextTable) else [block]
        yield from (f"  {line}" for line in lines)


def _aligned(table: TextTable) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table.rows, strict=True)]

    def line(row: list[str]) -> str:
        cells = (
            cell.ljust(width) if column < table.text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        return "  ".join(cells).rstrip()

    return [line(row) for row in table.rows]

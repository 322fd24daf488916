"""The one place where an input file becomes text."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from hughes._errors import ScenarioError, suggest
from hughes._readers import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Text(NamedTuple):
    content: str  # with plain line ends
    is_guessed: bool  # not Unicode, so letters outside ASCII may be wrong


def read_text(path: Path) -> Text:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ScenarioError(f"{path}: is a spreadsheet or a document; save it as CSV or plain text")
    encoding = _marked_encoding(data)
    try:
        text, is_guessed = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        if encoding:
            raise ScenarioError(f"{path}: is not valid {encoding}; save it as UTF-8") from None
        # Keys and numbers are ASCII in every code page, so only free text can suffer.
        text, is_guessed = data.decode("cp1252", errors="replace"), True
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise ScenarioError(
            f"{path}, line {line}: holds a control character; save it as plain UTF-8 text"
        )
    if text.lstrip().startswith("```"):  # pasted with its Markdown fence
        text = re.sub(r"(?m)^```.*$", "", text)
    return Text(text, is_guessed)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise ScenarioError(f"{path}: is a folder; give the name of a file")
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        others = sorted(p.name for p in path.parent.glob("*") if p.suffix == path.suffix)
        fix = suggest(path.name, others) if 0 < len(others) <= 30 else "check the name"
        raise ScenarioError(f"{path}: no such file; {fix}") from None
    except ScenarioError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ScenarioError(f"{path}: cannot be read ({reason}); check the name") from None
    if len(data) > limits.FILE_BYTES:
        raise ScenarioError(
            f"{path}: is larger than the limit of {limits.FILE_BYTES // 10**6} MB; thin it out"
        )
    return data


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > min(even, odd):  # UTF-16 with no mark
        return "utf-16-le" if odd > even else "utf-16-be"
    return None

"""The names of output files and folders."""

import re
import unicodedata

FIGURE_FORMATS = ("png", "pdf", "svg")
REPORT = "report.html"

_RESERVED_ON_WINDOWS = re.compile(
    r"(con|prn|aux|nul|(com|lpt)[\d\xb9\xb2\xb3]) *(\..*)?", re.IGNORECASE
)


def folder_name(name: str) -> str:
    """One path component, with letters and digits of any script kept."""
    kept = "".join(c if c in "-_. " or unicodedata.category(c)[0] in "LMN" else "_" for c in name)
    safe = kept.encode()[:150].decode(errors="ignore").strip(". ").lstrip("-") or "scenario"
    return f"_{safe}" if _RESERVED_ON_WINDOWS.fullmatch(safe) else safe


def as_a_disk_sees(name: str) -> str:
    """Names that this makes equal are one file on some disks."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())

"""Messages as a page shows them. Its reader has no scenario at hand, and no terminal."""

import re

from hughes._scenario.keys.schema import ScenarioKeys

_HEADS = "|".join([*ScenarioKeys.model_fields, "map", "gtfs"])
_KEY = re.compile(rf"(?<![\w'-])({_HEADS})((?:\.[\w-]+)+)")
_FILE = re.compile(r"\S+\.(csv|tsv|txt|geojson|json|ya?ml|dxf|wkt)\b(, line \d+)?")
_ADVICE = re.compile(
    rf"`|--\w|{_KEY.pattern}|\b[a-z]+_[a-z]+\b|\w: \S|\b(set|under) \w|{_FILE.pattern}"
)
_PARTS = {"corridors": "the corridor", "places": "the place", "exits": "the exit"}
_PARTS |= {"areas": "the area", "rooms": "room", "doors": "door", "crowd": "group"}


def in_plain_words(message: str) -> str:
    """Put keys and files into words, and leave out the advice that would need them."""
    message = re.sub(rf"^{_FILE.pattern}: ", "", message).replace(" (as overridden)", "")
    finding, *advice = message.split("; ")
    finding = _KEY.sub(_key_in_words, _FILE.sub("an input file", finding)).replace("`", "")
    finding = re.sub(
        r"(?<![\w'])[a-z]+(_[a-z]+)+(?![\w'])", lambda m: m[0].replace("_", " "), finding
    )
    return "; ".join([finding, *(clause for clause in advice if not _ADVICE.search(clause))])


def part_in_words(name: str) -> str:
    """Put the name of a part that can be widened into words."""
    name = name.replace("at `from`", "at the start").replace("at `to`", "at the end")
    return _KEY.sub(_key_in_words, name)


def _key_in_words(key: re.Match[str]) -> str:
    """Turn corridors.hall.width into "the width of the corridor hall"."""
    steps = [str(int(step) + 1) if step.isdecimal() else step for step in key[2][1:].split(".")]
    if key[1] not in _PARTS:
        return f"the {' '.join([key[1], *steps])}"
    part = f"{_PARTS[key[1]]} {steps[0]}"
    return f"the {' '.join(steps[1:])} of {part}" if steps[1:] else part

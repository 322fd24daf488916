"""One run on a page: its caption, its plan, a map, and its curve of the people inside.

Each kind of place has a subclass here, and one in page.js that moves it with the clock.
"""

import pickle
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from hughes._analysis.run import Run, people_inside, time_shown, walkers_out
from hughes._arrays import FloatArray, between_rows
from hughes._output.named import NamedSpot
from hughes._output.pages.keys import KeyEntry
from hughes._output.pages.text import as_html
from hughes._output.palette import COLOURS, PERSON, WALKER
from hughes._output.plan_shapes import EXIT, SHUT, TIMED, WALL
from hughes._units import UnitNames, label

ROWS, CURVE_POINTS = 240, 400
MOST_AREAS = 6  # that are named on a plan
#: The colour of an empty floor on the density map, against which its key is drawn.
EMPTY = "#440154"

_MARGINS = {"min_border_left": 52, "min_border_right": 14, "sizing_mode": "stretch_width"}
_LONGEST_LABEL = 44
_MOST_ROOM_LABELS = 12
_EXIT_KEYS = {
    EXIT: KeyEntry("arrow", EXIT, "exit"),
    TIMED: KeyEntry("arrow", TIMED, "open for only some of the time"),
    SHUT: KeyEntry("cross", SHUT, "shut"),
}


def new_plot(**options: Any) -> Any:
    return figure(**_MARGINS | {"tools": "", "toolbar_location": None} | options)


class Shared(NamedTuple):
    """What all the runs on a page have in common."""

    units: UnitNames
    clock: Any
    times: Any  # the range of the maps
    colours: Any
    evacuation: Any  # the plot
    rows: int  # of a film
    runs: int


class Sign(NamedTuple):
    """A mark that page.js draws over a plan."""

    x: float
    y: float
    shape: str  # exit, shut or ring
    angle: float
    size: float  # pixels
    colour: str


class Caption(NamedTuple):
    """A name that page.js writes near a point of a plan, wherever it finds room."""

    x: float
    y: float
    text: str
    colour: str = WALL
    gap: float = 8.0  # pixels
    is_part: bool = False  # a click on it counts as one on its point
    room: int = -1  # the column of the film whose count stands for its first word


class RunView:
    script: ClassVar[str]  # its class in page.js
    map_title: ClassVar[str]
    columns: ClassVar[dict[str, str]] = {
        "film": "rows duration rooms",  # arrays with a row for each time
        "series": "t inside",
        "marker": "t inside",
        "walkers": "t inside",
        "marks": " ".join(Sign._fields),
        "labels": " ".join(Caption._fields),
        "dots": "x y colour size",
    }

    def __init__(self, shared: Shared, number: int, title: str) -> None:
        self.shared, self.title, self.colour = shared, title, COLOURS[number % len(COLOURS)]
        self.run: Run | None = None
        self.sources: dict[str, Any] = {
            name: models.ColumnDataSource(
                data={c: [] for c in columns.split()}, name=f"{name}-{number}"
            )
            for name, columns in self.columns.items()
        }
        self.caption = models.Div(
            disable_math=True, sizing_mode="stretch_width", name=f"caption-{number}"
        )
        #: Further models for page.js, such as those by which the explorer listens.
        self.parts: dict[str, Any] = {}
        self._sent: dict[str, bytes] = {}
        self.plan_key: list[KeyEntry] = []
        self.map_key: list[KeyEntry] = []
        self.plan, self.map = self._plan(), self._map()
        self.plan.name, self.map.name = f"plan-{number}", f"map-plot-{number}"

        sources, curves = self.sources, shared.evacuation
        dots = {"fill_color": "colour", "line_color": PERSON, "line_width": 0.5, "size": "size"}
        self.plan.scatter(source=sources["dots"], **dots)
        curves.line("t", "inside", source=sources["series"], color=self.colour, width=2)
        curves.scatter("t", "inside", source=sources["marker"], color=self.colour, size=10)
        cross = {"marker": "x", "size": 11, "line_width": 3, "level": "overlay"}
        curves.scatter("t", "inside", source=sources["walkers"], color=WALKER, **cross)

    def _plan(self) -> Any:
        raise NotImplementedError

    def _map(self) -> Any:
        raise NotImplementedError

    def _show_pictures(self, run: Run) -> dict[str, Any]:
        """Fill the sources and the keys of the plan and the map, and return the film."""
        raise NotImplementedError

    def connect(self) -> None:
        """Have page.js follow the clock, the data and the plan's size."""
        units = self.shared.units
        words = {key: getattr(units, key) for key in ("length", "time", "density")}
        parts = self.parts | {"plan": self.plan, "map": self.map, "sources": self.sources}
        parts |= {"clock": self.shared.clock, "words": words | {"decimals": 2 if units.time else 3}}

        def callback(has_changed: int) -> Any:
            # Bokeh 3.6 reports a circular reference if two callbacks share a dictionary.
            own = {key: dict(one) if isinstance(one, dict) else one for key, one in parts.items()}
            code = f"hughes.update({self.script!r}, parts, {has_changed})"
            return models.CustomJS(args={"parts": own}, code=code)

        follow, lay_out = callback(0), callback(1)
        self.shared.clock.js_on_change("value", follow)
        self.sources["film"].js_on_change("data", lay_out)
        for plot in (self.plan, self.map):
            plot.js_on_change("inner_width", lay_out)
            plot.js_on_change("inner_height", lay_out)

    def show(self, run: Run, caption: str) -> None:
        self.caption.text = (
            f'<b style="color: {self.colour}">{as_html(self.title)}</b><br>{as_html(caption)}'
        )
        if run is self.run:
            return
        self.plan_key, self.map_key, (t, inside) = [], [], people_inside(run)
        self.signs, self.captions = list[Sign](), list[Caption]()
        film, times, self.run = self._show_pictures(run), self.curve_times(run, t), run
        self.sources["series"].data = {"t": times, "inside": np.interp(times, t, inside)}
        self.sources["marker"].data = {"t": [0.0], "inside": [float(inside[0])]}
        self._fill("walkers", list(zip(*walkers_out(run), strict=True)))
        self._fill("marks", self.signs)
        self._fill("labels", [one._replace(text=_short(one.text)) for one in self.captions])
        # This comes last, because the browser then moves everything to the clock.
        film["duration"] = time_shown(run)
        self.sources["film"].data = {key: [value] for key, value in film.items()}

    def curve_times(self, run: Run, t: FloatArray) -> FloatArray:
        """Thin out these times to as many as a curve on this page may have."""
        duration, most = time_shown(run), CURVE_POINTS * self.shared.rows // ROWS
        t = t[t < duration]
        return np.append(t if len(t) < most else np.linspace(0, duration, most)[:-1], duration)

    def _colour_bar(self, colours: Any, quantity: str, unit: str) -> Any:
        style = {"height": 9, "padding": 2, "title_text_font_style": "normal"}
        return models.ColorBar(color_mapper=colours, title=label(quantity, unit), **style)

    def _sign_exit(self, x: float, y: float, angle: float, colour: str, size: float) -> None:
        self.signs.append(Sign(x, y, "shut" if colour == SHUT else "exit", angle, size, colour))
        self.plan_key.append(_EXIT_KEYS[colour])

    def _sign_door(self, x: float, y: float, colour: str, size: float) -> None:
        """Mark a door that is shut, for good or for a time."""
        self.signs.append(Sign(x, y, "shut", 0.0, size, colour))
        self.plan_key.append(KeyEntry("cross", colour, "shut" + " for a time" * (colour != SHUT)))

    def _name_spots(self, spots: Iterable[tuple[NamedSpot, Sequence[float]]], size: float) -> None:
        for spot, (x, y) in spots:
            colour = spot.colour
            self.signs.append(Sign(x, y, "ring", 0.0, size, colour))
            self.captions.append(Caption(x, y, spot.label, colour, size + 2))
            role = "bottleneck" if spot.is_bottleneck else "another long queue"
            self.plan_key.append(KeyEntry("ring", colour, role))

    def _count_rooms(
        self, run: Run, times: FloatArray, points: FloatArray, groups: Sequence[Any], gap: float
    ) -> Any:
        """Label each group of rooms with its head count, and return those counts' film.

        `points` has the position of each room, and `groups` a label that says which are one.
        """
        names = list(dict.fromkeys(groups))
        if run._in_rooms is None or len(names) > _MOST_ROOM_LABELS:
            return np.zeros(0, np.float32)
        counts = between_rows(run.density_map.t, run._in_rooms, times)
        members = np.array([[own == name for own in groups] for name in names])
        for column, is_own in enumerate(members):
            (x, y), rooms = points[is_own].mean(axis=0), int(is_own.sum())
            text = f"{counts[0, is_own].sum():.0f} in " + ("a room", f"{rooms} rooms")[rooms > 1]
            self.captions.append(Caption(x, y, text, gap=gap, room=column))
        return (counts @ members.T).astype(np.float32).ravel()

    def _fill(self, name: str, rows: Sequence[Any]) -> None:
        """Set a source's rows, unless it has them already. Each change costs the browser time."""
        if self._sent.get(name) == (content := pickle.dumps(rows)):
            return
        self._sent[name], columns = content, enumerate(self.columns[name].split())
        self.sources[name].data = {key: [row[index] for row in rows] for index, key in columns}


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}\u2026"

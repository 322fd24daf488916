"""The page's widgets, and what they set off."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from bokeh import models
from bokeh.document import Document
from bokeh.layouts import column

from hughes._errors import ScenarioError, dotted
from hughes._explore.contest import Changes, Contest, first_points, game_of, hold_contest
from hughes._explore.knobs import Choice, Knob, plain_label
from hughes._explore.shutting import Clicked, Toggle
from hughes._output.kinds import display_of
from hughes._output.names import folder_name
from hughes._output.pages import text
from hughes._output.pages.plain_words import in_plain_words
from hughes._output.pages.stage import Stage, add_roots
from hughes._output.palette import COLOURS, TARGET
from hughes._output.phrases import outcome, targets_verdict
from hughes._output.reports.run import about_doors, clearing_times
from hughes._runs import Result
from hughes._scenario.scenario import Scenario
from hughes._scenario.varying.specs import drawn_value

_HEADROOM = 1.15
_SLIDER_STEPS = 200
_HELP = (
    "On the steward's map, drag a point to move it, and click elsewhere to add one. To remove one, "
    "click it and press Backspace or the button."
)
_PLAN_HELP = "On either plan, click {} or its name to shut it, and again to open it."
_WORKING = f'<b style="color: {COLOURS[0]}">Working\u2026 The pictures are not yet up to date.</b>'
_DOWNLOAD = """
const link = document.createElement("a")
link.href = URL.createObjectURL(new Blob([texts.data.yaml[index]], {type: "text/yaml"}))
link.download = name
link.click()
setTimeout(() => URL.revokeObjectURL(link.href), 10000)
"""


class Latest:
    """Does one job at a time, off the server's thread. Of those waiting, only the last is done."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.waiting: Callable[[], None] | None = None
        self.is_busy = False

    def request(self, job: Callable[[], None]) -> None:
        with self.lock:
            self.waiting, was_busy, self.is_busy = job, self.is_busy, True
        if not was_busy:
            threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        while True:
            with self.lock:
                job, self.waiting = self.waiting, None
                self.is_busy = job is not None
            if job is None:
                return
            job()


class Page:
    """One visitor's page. Only numbers, and choices from fixed lists, come back from it."""

    def __init__(
        self, base: Scenario, first: Result, knobs: dict[str, list[Knob]], document: Document
    ) -> None:
        self.base, self.document, self.worker = base, document, Latest()
        game, view = game_of(base), display_of(base).view()
        self.settings: dict[Any, Changes] = {}
        self.stage = Stage((game.title, "The crowd's own choice"), base.units, [view] * 2)
        self.verdict = models.Div(disable_math=True, sizing_mode="stretch_width", name="verdict")
        self.status = models.Div(height=24, sizing_mode="stretch_width", name="status")
        self.toggles: dict[Clicked, Toggle] = {}
        self.toggles_note = models.Div(disable_math=True, name="toggles")
        self.requests = 0
        self.starts: list[tuple[Any, Any]] = []  # each widget, with its first value
        self.texts = models.ColumnDataSource(data={"yaml": ["", ""]}, name="scenarios")
        self.points: Any = models.ColumnDataSource(data=dict(first_points(first)), name="points")
        if game.has_curves:
            self._add_handles()
        else:
            clicks = models.ColumnDataSource(data={"x": [0.0], "y": [0.0], "count": [0]})
            clicks.on_change("data", lambda attr, old, new: self._toggle(*new["x"], *new["y"]))
            for shown in self.stage.views:
                shown.parts["clicks"] = clicks
        self.contest = hold_contest(base, {}, self._points(), Contest({}, first, first))
        self._show(self.contest)
        controls = (
            [models.Div(text=_HELP), self._remove_button()]
            if game.has_curves
            else [models.Div(text=_PLAN_HELP.format(game.shuts)), self.toggles_note]
        )
        controls.append(self._reset_button(first))
        for heading, group in knobs.items():
            controls += [models.Div(text=f"<b>{heading}</b>"), *map(self._widget, group)]
        controls += [
            self._download_button(0, game.download),
            self._download_button(1, "crowd"),
        ]
        for control in controls:
            control.sizing_mode = "stretch_width"
        document.title, document.template = base.name, text.template()
        document.template_variables.update(
            text.frame(base, details=text.bullets(about_doors([base])), has_controls=True)
        )
        panel = column(*controls, sizing_mode="stretch_width", name="controls")
        add_roots(document, [self.verdict, self.status, *self.stage.roots(), panel])

    def _add_handles(self) -> None:
        plot = self.stage.views[0].map
        style = {"size": 15, "fill_color": COLOURS[4], "line_color": "black", "level": "overlay"}
        plot.scatter(
            "x",
            "t",
            source=self.points,
            selection_fill_color="white",
            nonselection_alpha=1,
            **style,
        )
        self.stage.views[0].parts["points"] = self.points
        self.points.on_change("data", lambda attr, old, new: self._rerun())

    def _toggle(self, *point: Any) -> None:
        toggle_at = game_of(self.base).toggle
        if len(point) != 2 or not all(
            isinstance(n, int | float) and math.isfinite(n) for n in point
        ):
            return
        if toggle_at and (toggle := toggle_at(self.base, *point)):
            if self.toggles.pop(toggle.part, None) is None:
                self.toggles[toggle.part] = toggle
            self._rerun()

    def _remove_button(self) -> Any:
        def remove() -> None:
            data = self._points()
            doomed = set(self.points.selected.indices) or {len(data["t"]) - 1}
            self.points.selected.indices = []
            self.points.data = {
                k: [v for i, v in enumerate(vs) if i not in doomed] for k, vs in data.items()
            }

        button = models.Button(label="Remove the selected or last point", name="remove")
        button.on_click(remove)
        return button

    def _reset_button(self, first: Result) -> Any:
        def reset() -> None:
            for widget, value in self.starts:
                widget.value = value
            self.settings.clear()  # a slider's first value may stand for no value at all
            self.toggles.clear()
            self.points.selected.indices, self.points.data = [], dict(first_points(first))
            self._rerun()

        what = "the curve and all settings" if game_of(self.base).has_curves else "all settings"
        button = models.Button(label=f"Reset {what}", name="reset")
        button.on_click(reset)
        return button

    def _download_button(self, index: int, whose: str) -> Any:
        owner = whose if "-" in whose else f"{whose}'s"
        button = models.Button(label=f"Download the {owner} scenario", name=f"download-{whose}")
        name = f"{folder_name(self.base.name)}-{whose}.yaml"
        button.js_on_click(
            models.CustomJS(
                args={"texts": self.texts, "index": index, "name": name}, code=_DOWNLOAD
            )
        )
        return button

    def _widget(self, knob: Knob) -> Any:
        key = dotted(knob.path)
        title = text.as_title(plain_label(self.base, knob.path))
        widget: Any
        if isinstance(knob, Choice):
            widget = models.Select(
                title=title, options=list(knob.options), value=knob.value, name=key
            )
        else:
            step = float(f"{(knob.high - knob.low) / _SLIDER_STEPS:.1g}")
            widget = models.Slider(
                title=title,
                start=knob.low,
                end=knob.high,
                value=knob.value,
                step=step,
                format="0[.]0[000]",
                name=key,
            )

        def on_change(attr: str, old: Any, new: Any) -> None:
            if isinstance(knob, Choice):
                self.settings[key] = knob.options.get(new, {})
            elif isinstance(new, int | float):
                self.settings[key] = {knob.path: drawn_value(knob.path, float(f"{new:.10g}"))}
            self._rerun()

        widget.on_change("value", on_change)
        self.starts.append((widget, knob.value))
        return widget

    def _points(self) -> dict[str, list[float]]:
        return {name: list(self.points.data[name]) for name in ("t", "x", "curve")}

    def _rerun(self) -> None:
        parts = (*(one.changes for one in self.toggles.values()), *self.settings.values())
        changes = {path: value for part in parts for path, value in part.items()}
        self.toggles_note.text = text.bullets(one.words for one in self.toggles.values())
        self.requests, self.status.text = self.requests + 1, _WORKING
        self.worker.request(partial(self._run, self.requests, changes, self._points()))

    def _run(self, request: int, changes: Changes, points: dict[str, list[float]]) -> None:
        try:
            self.contest = hold_contest(self.base, changes, points, self.contest)
            update = partial(self._show, self.contest)
        except ScenarioError as error:
            update = partial(self._refuse, in_plain_words(str(error)))
        except Exception as error:  # the page must go on
            update = partial(self._refuse, f"{type(error).__name__}: {error}")

        def finish() -> None:
            update()
            if request == self.requests:
                self.status.text = ""

        self.document.add_next_tick_callback(finish)

    def _show(self, contest: Contest) -> None:
        runs = contest.steward, contest.crowd
        captions = [
            "; ".join(filter(None, (outcome(one), targets_verdict(one), *clearing_times(one))))
            for one in (run.summary for run in runs)
        ]
        with self.stage.painting_once():
            self.stage.show(runs, captions, _HEADROOM)
        self.texts.data = {"yaml": [run.scenario.to_yaml() for run in runs]}
        warnings = dict.fromkeys(warning for run in runs for warning in run.summary["warnings"])
        self.verdict.text = _large(contest.verdict(), "inherit") + text.warnings_list(warnings)

    def _refuse(self, message: str) -> None:
        self.verdict.text = (
            _large(message, TARGET) + "<br>The pictures are those of the last valid settings."
        )


def _large(words: str, colour: str) -> str:
    return f'<b style="font-size: 17px; color: {colour}">{text.as_html(words)}</b>'

"""The base of every explorer: controls above one kept figure, redrawn only where it changes."""

import io
from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from typing import Any

import ipywidgets as widgets
import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from fragkit import _checks as checks
from fragkit.errors import InputError
from fragkit.plots.style import STYLE


class Explorer(ABC):
    """A subclass declares its controls, draws what never moves in `_build`, and gives `_update`.

    Attributes
    ----------
    controls
        The widgets, by name.
    results
        The numbers behind the current picture, by name.
    """

    _size = (9.0, 3.1)

    def __init__(self, **controls: widgets.ValueWidget) -> None:
        self.controls = controls
        self.results: dict[str, float] = {}
        self._figure = Figure(self._size, dpi=100, layout="constrained")
        self._canvas = FigureCanvasAgg(self._figure)
        self._moving: list[Any] = []
        self._scenery: list[Any] | None = None
        self._image = widgets.Image(format="png", layout={"max_width": "100%", "height": "auto"})
        self._readout, self._caption = widgets.HTML(), ""
        # A plain Box around the image keeps a narrow pane from squeezing it out of shape.
        frame = widgets.Box([self._image], layout={"display": "block"})
        panel = widgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
        self._widget = widgets.VBox([panel, frame, self._readout])
        with mpl.rc_context(STYLE):
            self._build(self._figure)
            self._refresh()
        self._figure.set_layout_engine("none")
        for control in controls.values():
            control.observe(self._refresh, "value")

    @property
    def values(self) -> dict[str, Any]:
        """The current value of each control."""
        return {name: control.value for name, control in self.controls.items()}

    def set(self, **values: Any) -> None:
        """Move controls from code, as in ``explorer.set(period=1.5)``."""
        for name, value in values.items():
            if name not in self.controls:
                raise checks.unknown("control", name, self.controls)
            control = self.controls[name]
            if hasattr(control, "max"):  # A slider would clip the value in silence.
                checks.number(name, value, *slider_range(control))
            elif value not in getattr(control, "options", (True, False)):
                raise InputError(f"the control {name} has no setting {value!r}")
            control.value = value

    @abstractmethod
    def _build(self, figure: Figure) -> None:
        """Make the axes and the lines. Those made by `_line` are the ones that may move."""

    @abstractmethod
    def _update(self, *args: Any, **values: Any) -> str:
        """Move the lines and fill `results` for these values. Returns a sentence to show."""

    def _line(self, ax: Axes, style: str = "-", **look: Any) -> Line2D:
        (line,) = ax.plot([], [], style, animated=True, **look)
        self._moving.append(line)
        return line

    def _refresh(self, _change: object = None) -> None:
        try:
            self._caption = self._update(**self.values)
            self._image.value = self._picture()
        except Exception as error:
            # An error in a callback goes to a log that learners never open.
            self._readout.value = f"<b style='color:#B00020'>{escape(repr(error))}</b>"
            raise
        self._readout.value = escape(self._caption)

    def _picture(self) -> bytes:
        scenery = [
            (ax.get_xlim(), ax.get_ylim(), ax.get_xlabel(), ax.get_ylabel(), vars(ax).get("azim"))
            for ax in self._figure.axes
        ]
        if scenery != self._scenery:
            with mpl.rc_context(STYLE):
                self._canvas.draw()
            self._scenery, self._background = (
                scenery,
                self._canvas.copy_from_bbox(self._figure.bbox),
            )
        self._canvas.restore_region(self._background)
        for line in self._moving:
            self._figure.draw_artist(line)
        file = io.BytesIO()
        pixels = Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
        pixels.save(file, "png", compress_level=1)
        return file.getvalue()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and for exports its picture and what the picture shows."""
        settings = "; ".join(
            f"{control.description}: {control.value:.3g}"
            if isinstance(control.value, float)
            else f"{control.description}: {control.value}"
            for control in self.controls.values()
        )
        still = {
            "image/png": bytes(self._image.value),
            "text/plain": f"{settings}. {self._caption}",
        }
        return self._widget._repr_mimebundle_(**options) | still


def _look(label: str) -> dict[str, Any]:
    width = f"{260 + 7 * len(label)}px"
    layout = {"width": width, "max_width": "100%"}
    return {"description": label, "style": {"description_width": "initial"}, "layout": layout}


def slider(
    label: str, low: float, high: float, value: float, step: float, live: bool = True
) -> Any:
    """A slider. One that is not `live` waits for its release, which suits heavy work."""
    decimals = max(0, -int(np.floor(np.log10(step))))
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    options = {"continuous_update": live, "readout_format": f".{decimals}f"}
    return kind(value=value, min=low, max=high, step=step, **options, **_look(label))


def log_slider(label: str, low: float, high: float, value: float) -> Any:
    ends = {"min": np.log10(low), "max": np.log10(high), "step": np.log10(high / low) / 100}
    return widgets.FloatLogSlider(value=value, readout_format=".3g", **ends, **_look(label))


def choice(label: str, options: Sequence[str], value: str) -> Any:
    return widgets.Dropdown(options=tuple(options), value=value, **_look(label))


def switch(label: str, value: bool) -> Any:
    return widgets.Checkbox(value=value, indent=False, **_look(label))


def slider_range(control: Any) -> tuple[float, float]:
    if isinstance(control, widgets.FloatLogSlider):
        return float(f"{10**control.min:.12g}"), float(f"{10**control.max:.12g}")
    return control.min, control.max


def fit_symmetric(ax: Axes, peak: float, which: str = "y") -> None:
    """Keep ±peak in view, changing the axis only when it must, since that costs a full redraw."""
    top = getattr(ax, f"get_{which}lim")()[1]
    if peak > 0 and not top / 4 < peak <= top:
        getattr(ax, f"set_{which}lim")(-1.6 * peak, 1.6 * peak)

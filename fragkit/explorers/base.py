"""The base of every explorer: controls above one kept figure, redrawn only where it changes."""

import io
from abc import ABC, abstractmethod
from collections.abc import Callable
from html import escape
from typing import Any, TypeVar

import ipywidgets as widgets
import matplotlib as mpl
import numpy as np
from IPython.display import display
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from PIL import Image

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._standby import LIVE, Standby
from fragkit.errors import InputError
from fragkit.explorers.controls import written
from fragkit.plots.style import BLUE, RED, SKY, STYLE, legend, log_axes

Moving = TypeVar("Moving", bound=Artist)
AxisSetting = str | tuple[Any, ...]  # A label, or a label with the low and the high end.
PROBABILITY = "probability", -0.02, 1.02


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
        self._artists: dict[tuple[object, str], Any] = {}
        self._drawn_state: list[Any] | None = None
        self._image = widgets.Image(format="png", layout={"max_width": "100%", "height": "auto"})
        self._readout, self._caption = widgets.HTML(), ""
        # A plain Box around the image keeps a narrow pane from squeezing it out of shape.
        frame = widgets.Box([self._image], layout={"display": "block"})
        rows = [
            widgets.HBox(getattr(control, "parts", [control]), layout={"margin": "0 18px 0 0"})
            for control in controls.values()
        ]
        panel = widgets.Box(rows, layout={"flex_flow": "row wrap"})
        self._widget = widgets.VBox([panel, frame, self._readout]).add_class(LIVE)
        self._standby = Standby(self.view)
        with mpl.rc_context(STYLE):
            self._build(self._figure)
            self._caption = self._update(**self.values)
            self._add_legends()
            self._show()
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
            checks.one_of("control", name, self.controls)
            control = self.controls[name]
            if hasattr(control, "max"):  # A slider would clip the value in silence.
                checks.number(name, value, *getattr(control, "allowed", (control.min, control.max)))
                control.min, control.max = min(control.min, value), max(control.max, value)
            elif value not in getattr(control, "options", (True, False)):
                raise InputError(f"the control {name} has no setting {value!r}")
            control.value = value

    @property
    def leading(self) -> str:
        """The name of the slider with a play button, or else of the first slider."""
        sliders = [name for name, control in self.controls.items() if hasattr(control, "stops")]
        return next((name for name in sliders if self.controls[name].play), sliders[0])

    def view(self) -> tuple[bytes, str]:
        """The picture as PNG, and the sentence under it."""
        return bytes(self._image.value), self._caption

    @abstractmethod
    def _build(self, figure: Figure) -> None:
        """Make the axes, and draw what never moves. What is given to `_moves` may change later."""

    @abstractmethod
    def _update(self, *args: Any, **values: Any) -> str:
        """Draw what moves and fill `results` for these values. Returns a sentence to show.

        Every call must draw the same lines and shapes, though some may have no points.
        """

    def _add_legends(self) -> None:
        """Put a legend above each axes with labeled lines, unless it has a complete one."""
        for ax in filter(_lacks_legend_entries, self._figure.axes):
            legend(ax)

    def _line(self, ax: Axes, style: str = "-", **look: Any) -> Line2D:
        """An empty moving line, for a subclass that makes it in `_build` and fills it later."""
        return self._moves(ax.plot([], [], style, **look)[0])

    def _plot(self, ax: Axes, *args: Any, **look: Any) -> Line2D:
        """Draw a moving line, as ``ax.plot`` would. One number stands for all of an x or a y."""
        *data, style = args if isinstance(args[-1], str) else (*args, "-")
        line = self._artist(ax.plot, [], [], style, **look)
        set_data = line.set_data_3d if ax.name == "3d" else line.set_data
        set_data(*np.broadcast_arrays(*np.atleast_1d(*data)))
        return line

    def _dot(self, ax: Axes, x: ArrayLike, y: ArrayLike, **look: Any) -> Line2D:
        """Draw the red dot that marks the current setting on a curve."""
        return self._plot(ax, x, y, "o", color=RED, ms=7, **look)

    def _fill(self, ax: Axes, x: Floats, y: Floats, **look: Any) -> Any:
        """Draw a moving polygon."""
        polygon = self._artist(ax.fill, [], [], **look)
        polygon.set_xy(np.column_stack([x, y]))
        return polygon

    def _band(self, ax: Axes, x: Floats, lower: Floats, upper: Floats, **look: Any) -> None:
        """Shade a moving band between two curves."""
        self._fill(ax, np.append(x, x[::-1]), np.append(lower, upper[::-1]), lw=0, **look)

    def _stairs(self, ax: Axes, heights: ArrayLike, edges: Floats) -> None:
        """Draw a moving histogram."""
        self._artist(ax.stairs, [0], fill=True, fc=SKY, ec=BLUE, lw=1).set_data(heights, edges)

    def _scatter(self, ax: Axes, places: ArrayLike, areas: ArrayLike, **look: Any) -> None:
        """Draw moving markers at `places`[marker, x y]."""
        markers = self._artist(ax.scatter, [], [], **look)
        markers.set_offsets(places)
        markers.set_sizes(areas)

    def _collection(self, ax: Axes, color: str, **look: Any) -> LineCollection:
        """For `_build`: many thin moving lines, which are given later to `set_segments`."""
        lines = LineCollection([], colors=color, linewidths=0.7, **look)
        ax.add_collection(lines, autolim=False)
        return self._moves(lines)

    def _artist(self, make: Callable[..., Any], *args: Any, **look: Any) -> Any:
        """The moving artist from `make`, a method of an axes. It is made once, and then reused.

        Its axes and its look identify it, so two lines on one axes must differ in look or in `gid`.
        """
        key = make, repr((args, look))
        if key not in self._artists:
            made = make(*args, **look)
            self._artists[key] = self._moves(made[0] if isinstance(made, list) else made)
        return self._artists[key]

    def _moves(self, artist: Moving) -> Moving:
        """Draw this patch, text, collection or axis anew in each picture, over earlier ones."""
        artist.set_animated(True)
        self._moving.append(artist)
        return artist

    def _refresh(self, _change: object) -> None:
        try:
            self._caption = self._update(**self.values)
            self._show()
        except Exception as error:
            # An error in a callback goes to a log that learners never open.
            self._readout.value = f"<b style='color:#B00020'>{escape(repr(error))}</b>"
            raise

    def _show(self) -> None:
        self._image.value = self._picture()
        self._readout.value = escape(self._caption)
        self._standby.update_soon()

    def _picture(self) -> bytes:
        state = [_background_state(ax) for ax in self._figure.axes]
        if state != self._drawn_state:
            with mpl.rc_context(STYLE):
                self._canvas.draw()
            self._drawn_state = state
            self._background = self._canvas.copy_from_bbox(self._figure.bbox)
        self._canvas.restore_region(self._background)
        for artist in self._moving:
            self._figure.draw_artist(artist)
        file = io.BytesIO()
        pixels = Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
        pixels.save(file, "png", compress_level=1)
        return file.getvalue()

    def _ipython_display_(self) -> None:
        display(self._repr_mimebundle_(), raw=True)
        self._standby.show()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and for exports its picture and what the picture shows."""
        settings = "; ".join(
            f"{control.description}: {written(control.value)}" for control in self.controls.values()
        )
        still = {
            "image/png": bytes(self._image.value),
            "text/plain": f"{settings}. {self._caption}",
        }
        return self._widget._repr_mimebundle_(**options) | still


def set_axes(ax: Axes, x: AxisSetting, y: AxisSetting, log: str = "", **settings: Any) -> None:
    """Give each axis its label and perhaps its ends, and make those named in `log` logarithmic."""
    for name, setting in (("x", x), ("y", y)):
        label, *ends = (setting,) if isinstance(setting, str) else setting
        settings[f"{name}label"] = label
        if ends:
            settings[f"{name}lim"] = ends
    ax.set(**settings)
    log_axes(ax, log)


def sketch(ax: Axes, title: str, **settings: Any) -> None:
    """Use `ax` for a drawing of a structure, which has no scales."""
    ax.set(title=title, **settings)
    ax.set_axis_off()


def storied_outline(moved: Floats, half_width: float, levels: Floats | None = None) -> Floats:
    """The x and y of one line through a frame's two columns and floors. By default it is 1 high."""
    x = np.append(0, moved)
    y = np.linspace(0, 1, len(x)) if levels is None else np.append(0, levels)
    gap = [(np.nan, np.nan)]
    points = [*zip(x - half_width, y, strict=True), *gap, *zip(x + half_width, y, strict=True)]
    for center, level in zip(x[1:], y[1:], strict=True):
        points += [*gap, (center - half_width, level), (center + half_width, level)]
    return np.transpose(points)


def played(times: Floats, start: float, time: float) -> tuple[slice, int]:
    """The steps of `times` that a player has shown from `start` up to `time`, and the last one."""
    first, now = np.searchsorted(times[:-1], [start, time])
    return slice(first, now + 1), now


def with_gaps(x: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
    """The x and y of one line that draws each of `rows` against `x`, with a gap after each."""
    rows = np.asarray(rows, dtype=float)
    gaps = np.full((len(rows), 1), np.nan)
    return np.tile(np.append(x, np.nan), len(rows)), np.hstack([rows, gaps]).ravel()


def _lacks_legend_entries(ax: Axes) -> bool:
    box = ax.get_legend()
    return len(ax.get_legend_handles_labels()[1]) > (len(box.get_texts()) if box else 0)


def _background_state(ax: Axes) -> list[Any]:
    """What the background depends on. An axis that was given to `_moves` is no part of it."""
    still = [axis for axis in (ax.xaxis, ax.yaxis) if not axis.get_animated()]
    views = [(*axis.get_view_interval(), axis.get_label_text()) for axis in still]
    return [*views, vars(ax).get("azim")]


def fit_symmetric(ax: Axes, peak: float, which: str = "y") -> None:
    """Keep ±peak in view, changing the axis only when it must, since that costs a full redraw."""
    top = getattr(ax, f"get_{which}lim")()[1]
    if peak > 0 and not top / 4 < peak <= top:
        getattr(ax, f"set_{which}lim")(-1.6 * peak, 1.6 * peak)

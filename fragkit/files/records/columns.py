"""A table with a row for each instant: perhaps its number, perhaps its time, then the channels."""

import math
import re

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.files.records import headings
from fragkit.files.records.channels import Channel
from fragkit.files.records.grid import Grid
from fragkit.files.text import Text
from fragkit.units import conversion, si_unit

Column = tuple[str, Floats]


def rises(column: Floats) -> bool:
    """Whether a column is a time or a row number. A few slips must not disguise it as data."""
    return len(column) > 1 and bool(np.mean(np.diff(column) > 0) > 0.9)


def has_columns(text: Text, grid: Grid, table: Floats) -> bool:
    """Whether each row is one instant, as against a stretch of one series."""
    if rises(table[:, 0]) or not grid.headings:
        return rises(table[:, 0])
    named = zip(grid.headings, table.T, strict=True)
    timed = any(headings.is_time(heading) and rises(column) for heading, column in named)
    labeled = all(headings.heading_unit(text, heading) for heading in grid.headings)
    directed = headings.are_directions(grid.headings)
    return timed or labeled or directed or grid.delimited or headings.is_time(grid.headings[0])


def split_columns(text: Text, grid: Grid, table: Floats) -> tuple[Column | None, list[Channel]]:
    """The column of times, if there is one, and a channel for each column of acceleration."""
    if len(table) < len(grid.widths):
        raise text.error("the last row is cut short", grid.indices[-1])
    columns = list(zip(grid.headings or [""] * table.shape[1], table.T, strict=True))
    heading, first = columns[0]
    if not headings.is_time(heading) and np.all(np.diff(first) == 1):
        columns.pop(0)
    # Among directions, a T that does not rise is the transverse one.
    directed = headings.are_directions([heading for heading, _ in columns])
    times = [
        n
        for n, (heading, values) in enumerate(columns)
        if headings.is_time(heading) and (rises(values) or not _is_transverse(heading, columns))
    ]
    if not times and len(columns) > 1 and rises(columns[0][1]) and not directed:
        times = [0]
    time = columns[times[0]] if times else None
    if time and (headings.is_other_quantity(time[0]) or len(table) < 2):
        raise text.error(f"the column {time[0]!r} is not the time of a record")
    if any(not np.array_equal(columns[n][1], columns[times[0]][1]) for n in times[1:]):
        raise text.error("the columns of time differ; give each series its own file")
    channels = [
        Channel(heading, values, unit, None)
        for n, (heading, values) in enumerate(columns)
        if n not in times
        and not headings.is_other_quantity(heading)
        and si_unit((unit := headings.heading_unit(text, heading)) or "g") == "m/s2"
    ]
    if not channels:
        raise text.error(f"no column holds ground acceleration: {grid.headings}")
    labeled = all(channel.unit for channel in channels)
    named = headings.are_directions([channel.name for channel in channels])
    if len(channels) > 1 and not labeled and not named:
        raise text.error(
            f"{len(channels)} columns of values have no headings with units or directions, and "
            "may not all be acceleration; head them as in 'time (s), NS (g), EW (g)'"
        )
    return time, channels


def _is_transverse(heading: str, columns: list[Column]) -> bool:
    others = [name for name, _ in columns if not headings.is_time(name)]
    return headings.are_directions([heading, *others])


def time_step(text: Text, grid: Grid, time: Column, unit: str | None, hint: float | None) -> float:
    """In s. Times with no unit are taken as s, unless `hint` shows that they are ms."""
    heading, times = time
    step = (times[-1] - times[0]) / (len(times) - 1)
    _require_even(text, grid, times, step)
    bracket = re.search(r"[(\[](.*)[)\]]", heading)
    unit = headings.heading_unit(text, heading) or (bracket[1] if bracket else unit)
    if unit is None:
        unit = "ms" if hint and math.isclose(step, 1000 * hint, rel_tol=1e-3) else "s"
    if si_unit(unit) != "s":
        raise text.error(f"time is in {unit!r}; give it in s or ms")
    return float(f"{step * conversion(unit, 's'):.12g}")


def _require_even(text: Text, grid: Grid, times: Floats, step: float) -> None:
    """Times that were rounded for printing stray from the grid, but often and by one digit."""
    gaps = np.diff(times)
    errors = np.abs(gaps - np.median(gaps))
    at = int(errors.argmax())
    cause = f"time goes from {times[at]:g} to {times[at + 1]:g}; a record needs even steps"
    drift = np.abs(times - times[0] - step * np.arange(len(times))).max()
    frequent = np.mean(errors > 0.02 * step) > 0.04
    rounded = frequent and errors[at] < 1.01 * _last_digit(times[-50:])
    if not step > 0 or drift > 0.25 * step or (errors[at] > 0.22 * step and not frequent):
        raise text.error(cause, grid.indices[at + 1])
    if errors[at] > 0.02 * step and not rounded:
        warn("reader", f"{text.error(cause, grid.indices[at + 1])}, so each was taken as {step:g}")


def _last_digit(times: Floats) -> float:
    """The place value of the last decimal that was printed."""
    exact = (n for n in range(9) if np.allclose(times, times.round(n), rtol=0, atol=1e-10))
    return 10.0 ** -next(exact, 9)

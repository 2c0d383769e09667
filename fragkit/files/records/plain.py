"""Records as plain text: one column, time and values, or many values a line."""

import re
from dataclasses import replace

import numpy as np

from fragkit._checks import Floats
from fragkit.files.records import header
from fragkit.files.records.channels import MOST_SAMPLES, Channel
from fragkit.files.records.grid import Grid, read_grid
from fragkit.files.text import Text, count_numbers
from fragkit.units import conversion, si_unit


def read_plain(text: Text, name: str) -> list[Channel]:
    _require_few(text)
    grid = read_grid(text)
    dt, count = header.stated_size(text, grid.titles)
    if lines := _numeric_header(grid.rows):
        stated = [value for row in grid.rows[:lines] for value in row]
        count, dt = int(stated[0]), stated[1] if len(stated) > 1 else dt
        grid = replace(grid, headings=[], rows=grid.rows[lines:], indices=grid.indices[lines:])
    width = len(grid.rows[0])
    for row, index in zip(grid.rows, grid.indices, strict=True):
        if len(row) > width or (len(row) < width and index != grid.indices[-1]):
            raise text.error(f"{len(row)} values, where the first row has {width}", index)
    table = np.array([row for row in grid.rows if len(row) == width])
    if not np.isfinite(table).all():
        raise text.error("a number is too large", grid.indices[np.isfinite(table).all(1).argmin()])
    if width > 1 and _has_columns(text, grid.headings, table):
        channels = _columns(text, grid, table, name, dt)
    else:
        channels = [_wrapped(text, grid, table, name, dt)]
    if count not in (None, found := np.size(channels[0].values)):
        raise text.error(f"the header counts {count} values, but the file holds {found}")
    return channels


def _require_few(text: Text) -> None:
    """Refuse far too long a record at once, judging its layout by a stretch from its middle."""
    if sum(map(len, text.lines)) < MOST_SAMPLES:
        return
    stretch = text.lines[len(text.lines) // 2 :][:100]
    samples = count_numbers("\n".join(text.lines))
    if len(stretch) == 100 and max(map(len, stretch)) < 10_000:
        rows = read_grid(Text(text.name, stretch)).rows
        columns = _rises(np.array([row[0] for row in rows])) or len(rows[0]) <= 3
        samples = len(text.lines) * (1 if columns else len(rows[0]))
    if samples > 1.02 * MOST_SAMPLES:
        raise text.error(f"a record may hold {MOST_SAMPLES:,} samples at most")


def _numeric_header(rows: list[list[float]]) -> int:
    """How many of the first rows give a count and perhaps a step, such as ``4684 0.0100``."""
    count, rest = rows[0][0], rows[1:]
    if not rest or len(rows[0]) > 2 or count < 2 or not count.is_integer():
        return 0
    values = sum(map(len, rest))
    if len(rows[0]) == 2:
        fits = len(rest[0]) != 2 or count == values or rest[0][0] < count == len(rest)
        return int(fits and 0 < rows[0][1] <= 1)
    if count == values - 1 and len(rest[0]) == 1 and 0 < rest[0][0] < 1:
        return 2
    # A count that is wrong must still be seen as one, or it would become the record's peak.
    return int(
        count in (values, len(rest)) or count > 20 * max(abs(v) for row in rest for v in row)
    )


def _rises(column: Floats) -> bool:
    """Whether a column is a time or a row number. A few slips must not disguise it as data."""
    return len(column) > 1 and bool(np.mean(np.diff(column) > 0) > 0.9)


def _has_columns(text: Text, headings: list[str], table: Floats) -> bool:
    """Whether each row is one instant, as against a stretch of one series."""
    if not headings:
        return _rises(table[:, 0])
    named = zip(headings, table.T, strict=True)
    timed = any(header.is_time(heading) and _rises(column) for heading, column in named)
    labeled = all(header.heading_unit(text, heading) for heading in headings)
    return timed or labeled or header.is_time(headings[0]) or _rises(table[:, 0])


def _wrapped(text: Text, grid: Grid, table: Floats, name: str, dt: float | None) -> Channel:
    """One series that runs along each line and on to the next."""
    header.require_acceleration(text, grid.titles)
    if grid.interruption is not None:
        cause = "a comment amid the values may start another series; give each its own file"
        raise text.error(cause, grid.interruption)
    if len(table) > 20 and _rises(table[:, 0]):
        raise text.error("the only column rises steadily, like time; it is not acceleration")
    # Neighbors in time are alike. If they lie down the columns, the columns are separate series.
    if table.shape[1] > 1 and len(table) > 20:
        down, across = (np.abs(np.diff(table, axis=axis)).mean() for axis in (0, 1))
        if down < 0.7 * across:
            raise text.error(
                f"the {table.shape[1]} columns look like separate series; "
                "give each a heading with its unit, such as 'NS (g)'"
            )
    unit = header.heading_unit(text, grid.headings[0]) if len(grid.headings) == 1 else None
    values = [value for row in grid.rows for value in row]
    return Channel(name, values, unit or header.stated_unit(text, grid.titles), dt)


def _columns(text: Text, grid: Grid, table: Floats, name: str, dt: float | None) -> list[Channel]:
    """A row for each instant: perhaps its number, perhaps its time, then the channels."""
    if len(table) < len(grid.rows):
        raise text.error("the last row is cut short", grid.indices[-1])
    columns = list(zip(grid.headings or [""] * table.shape[1], table.T, strict=True))
    heading, first = columns[0]
    if not header.is_time(heading) and first[0] in (0, 1) and np.all(np.diff(first) == 1):
        columns.pop(0)
    columns.sort(key=lambda column: not header.is_time(column[0]))
    heading, first = columns[0]
    if header.is_time(heading) or (len(columns) > 1 and _rises(first)):
        stated, dt = dt, _time_step(text, grid, *columns.pop(0))
        if stated and abs(stated / dt - 1) > 1e-3:
            raise text.error(f"the header's step is {stated:g} s, but the times go by {dt:g} s")
    channels = [
        Channel(heading, values, unit, dt)
        for heading, values in columns
        if not header.is_other_quantity(heading)
        and si_unit((unit := header.heading_unit(text, heading)) or "g") == "m/s2"
    ]
    if not channels:
        raise text.error(f"no column holds ground acceleration: {grid.headings}")
    if len(channels) > 1 and not all(channel.unit for channel in channels):
        raise text.error(
            f"{len(channels)} columns of values have no headings with units, and may not all be "
            "acceleration; head them as in 'time (s), NS (g), EW (g)'"
        )
    if len(channels) > 1:
        return [replace(channel, name=f"{name} {channel.name}") for channel in channels]
    if channels[0].unit is None:
        header.require_acceleration(text, [] if len(columns) > 1 else grid.titles)
    unit = channels[0].unit or header.stated_unit(text, grid.titles)
    return [replace(channels[0], name=name, unit=unit)]


def _time_step(text: Text, grid: Grid, heading: str, time: Floats) -> float:
    if header.is_other_quantity(heading) or len(time) < 2:
        raise text.error(f"the column {heading!r} is not the time of a record")
    step = (time[-1] - time[0]) / (len(time) - 1)
    # Times that were rounded for printing stray from the grid, but by less than a missing row.
    if not step > 0 or np.abs(time - time[0] - step * np.arange(len(time))).max() > 0.25 * step:
        gaps = np.diff(time)
        at = int(np.abs(gaps - np.median(gaps)).argmax())
        cause = f"time goes from {time[at]:g} to {time[at + 1]:g}; a record needs even steps"
        raise text.error(cause, grid.indices[at + 1])
    bracket = re.search(r"[(\[](.*)[)\]]", heading)
    unit = header.heading_unit(text, heading) or (bracket[1] if bracket else "s")
    if si_unit(unit) != "s":
        raise text.error(f"time is in {unit!r}; give it in s or ms")
    return float(f"{step * conversion(unit, 's'):.12g}")

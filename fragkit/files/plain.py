"""Records as plain text: one column, time and values, or many values a line."""

import re

import numpy as np

from fragkit._checks import Floats
from fragkit.files.channels import Channel, acceleration_units
from fragkit.files.grid import Grid, read_grid
from fragkit.files.text import NUMBER, Text, to_number
from fragkit.units import conversion, find_measure, si_unit

_STATED_STEP = re.compile(
    rf"\b(?:dt|delta[ _]?t|time[ _](?:step|increment)|sampling[ _]interval)\s*"
    rf"(?:[(\[](?P<before>\w+)[)\]])?\s*[:=]\s*(?P<step>\d*,\d+|{NUMBER})\s*(?P<after>ms)?",
    re.IGNORECASE,
)
_STATED_COUNT = re.compile(
    r"\b(?:npts|number of (?:data|points|samples))\s*[:=]\s*(\d+)", re.IGNORECASE
)
_TIME = re.compile(r"(time|t|sec|seconds)(?![a-z])", re.IGNORECASE)
_NOT_ACCELERATION = re.compile(
    r"(?<![a-z])(vel(ocit\w+)?|disp?l?(acements?)?|periods?|freq\w*|p?sa|spectr\w+)(?![a-z])",
    re.IGNORECASE,
)


def read_plain(text: Text, name: str) -> list[Channel]:
    grid = read_grid(text)
    dt, count = _stated_size(text, grid)
    if _has_numeric_header(grid):
        count, dt = int(grid.rows[0][0]), grid.rows[0][1]
        grid = Grid(grid.titles, [], grid.rows[1:], grid.indices[1:])
    width = len(grid.rows[0])
    for row, index in zip(grid.rows, grid.indices, strict=True):
        if len(row) > width or (len(row) < width and index != grid.indices[-1]):
            raise text.error(f"{len(row)} values, where the first row has {width}", index)
    table = np.array([row for row in grid.rows if len(row) == width])
    if not np.isfinite(table).all():
        raise text.error("a number is too large", grid.indices[np.isfinite(table).all(1).argmin()])
    if width > 1 and _has_columns(grid.headings, table):
        channels = _columns(text, grid, table, name, dt)
    else:
        channels = [_wrapped(text, grid, table, name, dt)]
    if count not in (None, found := np.size(channels[0].values)):
        raise text.error(f"the header counts {count} values, but the file holds {found}")
    return channels


def _stated_size(text: Text, grid: Grid) -> tuple[float | None, int | None]:
    titles = "\n".join(grid.titles)
    step, count = _STATED_STEP.search(titles), _STATED_COUNT.search(titles)
    dt = None
    if step:
        unit = step["before"] or step["after"] or "s"
        if si_unit(unit) != "s":
            raise text.error(f"the time step is in {unit!r}; give it in s or ms")
        dt = (to_number(step["step"]) or 0.0) * conversion(unit, "s")
    return dt, int(count[1]) if count else None


def _has_numeric_header(grid: Grid) -> bool:
    """Whether the first row is a count and a step, such as ``4684 0.0100``."""
    first, rest = grid.rows[0], grid.rows[1:]
    if len(first) != 2 or not rest or not first[0].is_integer() or not 0 < first[1] <= 1 < first[0]:
        return False
    if len(rest[0]) != 2 or first[0] == sum(map(len, rest)):
        return True
    return rest[0][0] < first[0] == len(rest)


def _rises(column: Floats) -> bool:
    """Whether a column is a time or a row number. A few slips must not disguise it as data."""
    return len(column) > 1 and bool(np.mean(np.diff(column) > 0) > 0.9)


def _has_columns(headings: list[str], table: Floats) -> bool:
    """Whether each row is one instant, as against a stretch of one series."""
    named = zip(headings, table.T, strict=False)
    timed = any(_TIME.match(heading) and _rises(column) for heading, column in named)
    headed = bool(headings) and (bool(_TIME.match(headings[0])) or all(map(_unit_in, headings)))
    return timed or headed or _rises(table[:, 0])


def _unit_in(heading: str) -> str | None:
    """The known unit in ``acc (g)``, ``acc [g]`` or ``acc_g``."""
    measure = find_measure(heading)
    ending = re.split(r"[_\s]", heading)[-1]
    if measure and si_unit(measure.unit):
        return measure.unit
    return ending if ending != heading and si_unit(ending) in ("m/s2", "s") else None


def _file_unit(text: Text, grid: Grid) -> str | None:
    # A stated peak may be in another unit than the data.
    lines = [line for line in grid.titles if not re.search(r"(?i)\b(pga|peak|max)", line)]
    units = {unit for line in lines for unit in acceleration_units(line)}
    if len(units) > 1:
        raise text.error(f"the header names several units, {sorted(units)}; leave only the data's")
    return units.pop() if units else None


def _wrapped(text: Text, grid: Grid, table: Floats, name: str, dt: float | None) -> Channel:
    """One series that runs along each line and on to the next."""
    if (
        grid.titles
        and _NOT_ACCELERATION.search(last := grid.titles[-1])
        and "acc" not in last.lower()
    ):
        raise text.error(f"the heading {last[:60]!r} does not describe ground acceleration")
    if len(table) > 20 and _rises(table[:, 0]):
        raise text.error("the only column rises steadily, like time; it is not acceleration")
    # Neighbors in time are alike. If they lie down the columns, the columns are separate series.
    if min(table.shape) > 1 and len(table) > 20:
        down, across = (np.abs(np.diff(table, axis=axis)).mean() for axis in (0, 1))
        if down < 0.7 * across:
            raise text.error(
                f"the {table.shape[1]} columns look like separate series; "
                "give each a heading with its unit, such as 'NS (g)'"
            )
    unit = _unit_in(grid.headings[0]) if len(grid.headings) == 1 else None
    values = [value for row in grid.rows for value in row]
    return Channel(name, values, unit or _file_unit(text, grid), dt)


def _columns(text: Text, grid: Grid, table: Floats, name: str, dt: float | None) -> list[Channel]:
    """A row for each instant: perhaps its number, perhaps its time, then the channels."""
    if len(table) < len(grid.rows):
        raise text.error("the last row is cut short", grid.indices[-1])
    columns = list(zip(grid.headings or [""] * table.shape[1], table.T, strict=True))
    heading, first = columns[0]
    if not _TIME.match(heading) and first[0] in (0, 1) and np.all(np.diff(first) == 1):
        columns.pop(0)
    columns.sort(key=lambda column: not _TIME.match(column[0]))
    heading, first = columns[0]
    if _TIME.match(heading) or (len(columns) > 1 and _rises(first)):
        stated, dt = dt, _time_step(text, grid, *columns.pop(0))
        if stated and abs(stated / dt - 1) > 1e-3:
            raise text.error(f"the header's step is {stated:g} s, but the times go by {dt:g} s")
    if len(columns) > 1 and not grid.headings:
        raise text.error(
            f"{len(columns)} columns of values have no headings, and may not all be acceleration; "
            "add a row such as 'time (s), NS (g), EW (g)'"
        )
    channels = [
        Channel(name if len(columns) == 1 else f"{name} {heading}", values, _unit_in(heading), dt)
        for heading, values in columns
        if not _NOT_ACCELERATION.search(heading) and si_unit(_unit_in(heading) or "g") == "m/s2"
    ]
    if not channels:
        raise text.error(f"no column holds ground acceleration: {grid.headings}")
    if any(channel.unit for channel in channels):
        return channels
    return [Channel(each.name, each.values, _file_unit(text, grid), dt) for each in channels]


def _time_step(text: Text, grid: Grid, heading: str, time: Floats) -> float:
    if _NOT_ACCELERATION.search(heading) or len(time) < 2:
        raise text.error(f"the column {heading!r} is not the time of a record")
    step = (time[-1] - time[0]) / (len(time) - 1)
    # Times that were rounded for printing stray from the grid, but by less than a missing row.
    if not step > 0 or np.abs(time - time[0] - step * np.arange(len(time))).max() > 0.25 * step:
        gaps = np.diff(time)
        at = int(np.abs(gaps - np.median(gaps)).argmax())
        cause = f"time goes from {time[at]:g} to {time[at + 1]:g}; a record needs even steps"
        raise text.error(cause, grid.indices[at + 1])
    bracket = re.search(r"[(\[](.*)[)\]]", heading)
    unit = _unit_in(heading) or (bracket[1] if bracket else "s")
    if si_unit(unit) != "s":
        raise text.error(f"time is in {unit!r}; give it in s or ms")
    step = float(f"{step * conversion(unit, 's'):.12g}")
    if step > 1:
        raise text.error(f"the times go by {step:g} s; if they are in ms, head them 'time (ms)'")
    return step

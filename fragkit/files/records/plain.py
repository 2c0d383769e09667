"""Records as plain text: one column, time and values, or many values a line."""

import re
from dataclasses import replace

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.files.records import columns, headings, wording
from fragkit.files.records.channels import (
    MOST_SAMPLES,
    Channel,
    open_question,
    require_few,
    warn_uncorrected,
)
from fragkit.files.records.grid import Grid, read_grid
from fragkit.files.records.header import Header, read_header
from fragkit.files.text import Text, count_numbers


def read_plain(text: Text, name: str, unit: str | None, dt: float | None) -> list[Channel]:
    """`unit` and `dt` are the user's. They settle what the file leaves open."""
    _require_few(text)
    grid = read_grid(text)
    for heading in grid.headings:
        headings.heading_unit(text, heading)
    header = read_header(text, grid.words)
    grid = _without_numeric_header(grid, header)
    table = _table(text, grid)
    if table.shape[1] > 1 and columns.has_columns(text, grid, table):
        time, channels = columns.split_columns(text, grid, table)
    else:
        time, channels = None, [_wrapped(text, grid, table)]
    require_few(text, found := np.size(channels[0].values))
    if header.count not in (None, found, found * len(channels)):
        raise text.error(f"the header counts {header.count} values, but the file holds {found}")

    channels = _with_units(text, grid, header, channels, unit)
    step = _step(text, grid, header, time, dt)
    # A first column with no heading, or headed T, could as well hold periods.
    could_be_periods = time is not None and not re.match(r"t\b|(?i:t[ie]|sec|zeit)", time[0])
    only_assumed = could_be_periods and not dt and not header.steps
    for channel in channels:
        _check_shape(text, grid, np.asarray(channel.values), step or dt, only_assumed)
    channels = [
        replace(channel, name=f"{name} {channel.name}" if len(channels) > 1 else name, dt=step)
        for channel in channels
    ]
    header.warn_of_the_rest(channels, unit, dt, timed=time is not None)
    if any(re.search(r"(?i)\buncorrected acc", line) for line in grid.words[:1]):
        warn_uncorrected(text)
    return channels


def _require_few(text: Text) -> None:
    """Refuse too long a record at once, judging its layout by a stretch from its middle."""
    if sum(map(len, text.lines)) < MOST_SAMPLES:
        return
    middle = len(text.lines) // 2
    stretch = text.lines[middle : middle + 100]
    if len(stretch) < 100 or max(map(len, stretch)) > 10_000:
        samples = sum(map(count_numbers, text.lines))
    else:
        table = _table(text, read_grid(Text(text.name, stretch)))
        by_row = columns.rises(table[:, 0]) or table.shape[1] <= 3 or _likeness(table) < 1
        samples = sum(map(bool, text.lines)) * (1 if by_row else table.shape[1])
    if samples > 1.005 * MOST_SAMPLES:  # Titles were counted too.
        require_few(text, samples)


def _without_numeric_header(grid: Grid, header: Header) -> Grid:
    """Take out first rows that give a count and perhaps a step, such as ``4684 0.0100``."""
    rows, stated = _numeric_header(grid)
    if not rows:
        return grid
    header.count = int(max(stated))
    header.steps += [min(stated)] if len(stated) > 1 else []
    return replace(
        grid,
        headings=headings.listed_directions(grid.words, grid.widths[rows]),
        values=grid.values[len(stated) :],
        widths=grid.widths[rows:],
        indices=grid.indices[rows:],
    )


def _numeric_header(grid: Grid) -> tuple[int, list[float]]:
    """How many rows such a header takes, and its numbers."""
    values, widths = grid.values, grid.widths
    if len(widths) < 2 or widths[0] > 2:
        return 0, []

    def is_count(number: float, rows: int, used: int) -> bool:
        # A count that is wrong must still be seen as one, or it would become the record's peak.
        exact = number in (len(values) - used, len(widths) - rows)
        dwarfs = number > 20 * np.abs(values[used:]).max()
        return number >= 2 and number.is_integer() and (exact or dwarfs)

    rows = 1 if widths[0] == 2 else 2
    pair = values[:2].tolist()
    if widths[:rows].sum() == 2 and len(widths) > rows and 0 < min(pair) <= 1:
        narrower = widths[0] == 2 != widths[1] and max(pair) >= 2 and max(pair).is_integer()
        if narrower or (is_count(max(pair), rows, 2) and (rows == 1 or min(pair) < 1)):
            return rows, pair
    return (1, pair[:1]) if widths[0] == 1 and is_count(pair[0], 1, 1) else (0, [])


def _table(text: Text, grid: Grid) -> Floats:
    """The full rows. Only the last may be short."""
    width = int(grid.widths[0])
    odd = np.append(grid.widths[:-1] != width, grid.widths[-1] > width)
    if odd.any():
        cause = f"{grid.widths[odd.argmax()]} values, where the first row has {width}"
        raise text.error(cause, grid.indices[odd.argmax()])
    if not (finite := np.isfinite(grid.values)).all():
        raise text.error("a number is too large", grid.indices[finite.argmin() // width])
    return grid.values[: len(grid.values) // width * width].reshape(-1, width)


def _likeness(table: Floats) -> float:
    """The mean change down the columns, over that along the rows. Neighbors in time are alike."""
    down, across = (float(np.abs(np.diff(table, axis=axis)).mean()) for axis in (0, 1))
    return down / across if across else np.inf


def _wrapped(text: Text, grid: Grid, table: Floats) -> Channel:
    """One series that runs along each line and on to the next."""
    if grid.interruption is not None:
        cause = "a comment amid the values may start another series; give each its own file"
        raise text.error(cause, grid.interruption)
    if (width := table.shape[1]) > 1 and len(table) > 20:
        advice = "give each a heading with its direction or its unit, such as 'NS (g)'"
        if (likeness := _likeness(table)) < 0.7:
            raise text.error(f"the {width} columns look like separate series; {advice}")
        # In one series, the step from a line's end to the next line is like any other.
        steps = np.abs(np.diff(table.ravel()))
        by_place = [steps[place::width].mean() for place in range(width)]
        if width <= 4 and (likeness < 1.1 or max(by_place) > 2 * min(by_place)):
            warn(
                "reader",
                f"{text.name}: read {width} columns as one series; if they are several, {advice}",
            )
    unit = headings.heading_unit(text, grid.headings[0]) if len(grid.headings) == 1 else None
    return Channel("", grid.values, unit, None)


def _with_units(
    text: Text, grid: Grid, header: Header, channels: list[Channel], declared: str | None
) -> list[Channel]:
    """A column's own unit comes first, then the header's."""
    stated = wording.stated_units(text, grid.words)
    own = {channel.unit for channel in channels}
    has_unit = bool(stated) or None not in own
    # Beside other quantities, the headings have told the columns apart.
    if not any(map(headings.is_other_quantity, grid.headings)) or len(grid.headings) == 1:
        wording.require_acceleration(text, grid.words, has_unit)
    wording.check_other_units(text, grid.words, has_unit)
    if None not in own:
        if others := stated - own - {headings.heading_unit(text, each) for each in grid.headings}:
            warn(
                "reader",
                f"{text.name}: took the unit from the headings, though it names {min(others)} too",
            )
        return channels
    for heading in filter(headings.unknown_bracket, (channel.name for channel in channels)):
        warn("reader", f"{text.name}: made no use of the brackets in the heading {heading[:60]!r}")
    # A single column's heading is the last line of words.
    titles = [channel.name for channel in channels if channel.name] or grid.headings or grid.words
    for title in filter(headings.is_response, titles[-1:]):
        if not stated and not (channels[0].name and headings.unknown_bracket(title)):
            warn(
                "reader",
                f"{text.name}: took {title[:60]!r} for ground acceleration; check that it is",
            )
    if len(stated) > 1:
        if declared not in stated:
            cause = f"the header names several units, {sorted(stated)}; pass the data's as unit="
            raise open_question(text, cause, "unit")
        stated = {str(declared)}
    unit = stated.pop() if stated else header.unit_of_peaks(channels)
    return [replace(channel, unit=channel.unit or unit) for channel in channels]


def _step(
    text: Text, grid: Grid, header: Header, time: columns.Column | None, declared: float | None
) -> float | None:
    if time is None:
        return header.step(declared) or (0.0 if header.steps else declared or header.likely_step())
    hint = header.steps[0] if header.steps else declared
    step = columns.time_step(text, grid, time, wording.stated_time_unit(grid.words), hint)
    if (stated := header.step(step)) not in (None, step):
        raise text.error(f"the header's step is {stated:g} s, but the times go by {step:g} s")
    return step


def _check_shape(text: Text, grid: Grid, values: Floats, dt: float | None, assumed: bool) -> None:
    """Question what no ground motion looks like. `assumed`: nothing says that this is in time."""
    if len(values) <= 20 or not values.any():
        return
    if columns.rises(values):
        raise text.error("a column of values rises steadily, like time; it is not acceleration")
    size = np.abs(values)
    if values.min() >= 0 or values.max() <= 0:
        cause = "its values never change sign, like a spectrum's and unlike a ground motion's"
        pulse = max(size[0], size[-1]) < 0.1 * size.max()
        if any(re.search("(?i)spectr", line) for line in grid.words):
            raise text.error(cause)
        if assumed and not pulse:
            raise open_question(text, f"{cause}; if it is a record, pass its step as dt=", "dt")
        warn("reader", f"{text.name}: {cause}")
    lead = size[:3].max()
    like_a_count = lead > size[3:].max() or (lead >= 50 and lead.is_integer())
    like_a_step = lead == dt and np.sort(size[:6])[-2] < lead / 3
    if like_a_step or (like_a_count and lead > 20 * size[3:23].max()):
        warn(
            "reader",
            f"{text.name}: took {lead:g}, at its start, as a sample; if it is a header, remove it",
        )

"""Records as plain text: one column, columns beside their times, or many values a line."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit.files.headings import parse_heading
from fragkit.files.ledger import Ledger, doubtful_columns
from fragkit.files.records import columns, notes
from fragkit.files.records.channels import MOST_SAMPLES, Channel, require_few
from fragkit.files.rows import is_numbers
from fragkit.files.tables import Table, parse_table, with_cell_units
from fragkit.files.text import NUMBER, Text, count_numbers, spaced, to_number
from fragkit.units import conversion, si_unit

_LIKE_A_UNIT = r"(?i)\b[mμu]?g\b|gal|/s|s\^?-[12]|counts?\b|volts?\b|^[mμu]v$"
_NOT_THE_GROUND = r"\b(shear|force|load|reaction|moment|stress|strain|pressure|drift|rotation)s?\b"


def read_plain(text: Text, name: str, unit: str | None, dt: float | None) -> list[Channel]:
    """`unit` and `dt` are the user's. They settle what the file leaves open."""
    _require_few(text)
    table, lines = _headed(with_cell_units(parse_table(_parted(text), samples=True)))
    series = _series(table)
    numeric_header, lines, series = _without_numeric_header(table, lines, series)
    ledger = Ledger(text, lines, table.document.headings)
    if _has_columns(table, series):
        times = columns.channel_columns(table, series)
    else:
        series, times = {"": _wrapped(table, series)}, {"": None}
    _require_whole(table, series, times)

    count = len(series[next(iter(times))])
    stated = max(numeric_header, default=notes.stated_count(ledger))
    if stated not in (None, count, count * len(times)):
        cause = f"the header counts {stated:g} values, but the file holds {count}"
        raise text.error(cause, code="contradiction")
    in_header = min(numeric_header) if len(numeric_header) > 1 else None
    channels = []
    for heading, time in times.items():
        step = _step(table, ledger, time, series.get(time), in_header or dt) or in_header
        # A first column with no heading, or headed T, could as well hold periods.
        may_be_periods = time is not None and not re.match(r"t\b|(?i:t[ie]|sec|zeit)", str(time))
        _question_shape(ledger, series[heading], step or dt, may_be_periods and not dt)
        channels.append(Channel(str(heading), series[heading], None, step))
    channels = _with_units(ledger, channels, unit)

    step, units = channels[0].dt or dt, [channel.unit or unit for channel in channels]
    if step and all(units):  # Otherwise the caller is asked for them.
        sizes = (conversion(str(each), "m/s2") for each in units)
        peaks = [np.abs(c.values).max() * size for c, size in zip(channels, sizes, strict=True)]
        notes.account_for_record(ledger, count, step, peaks)
        unused = [heading for heading in table.frame if not _is_samples(table, heading)]
        doubts = doubtful_columns(table, unused)
        ledger.close(doubts, "check that the values need no other unit, factor or step")
    return [replace(c, name=f"{name} {c.name}" if len(times) > 1 else name) for c in channels]


def _require_few(text: Text) -> None:
    """Refuse too long a record at once, judging its layout by a stretch from its middle."""
    if sum(map(len, text.lines)) < MOST_SAMPLES:
        return
    stretch = text.lines[(middle := len(text.lines) // 2) : middle + 100]
    if len(stretch) < 100 or max(map(len, stretch)) > 10_000:
        samples = sum(map(count_numbers, text.lines))
    else:
        table = parse_table(_parted(Text(text.name, stretch)), samples=True)
        block = table.frame.select_dtypes("number").to_numpy(dtype=float)
        by_row = block.shape[1] <= 3 or columns.rises(block[:, 0]) or _likeness(block) < 1
        samples = sum(map(bool, text.lines)) * (1 if by_row else block.shape[1])
    if samples > 1.005 * MOST_SAMPLES:  # Titles were counted too.
        require_few(text, samples)


def _parted(text: Text) -> Text:
    """With spaces between numbers that touch, and a record on one line as a column."""
    sample = text.lines[:100] + text.lines[:: len(text.lines) // 200 + 1]
    lines = text.lines
    if max(map(len, lines)) > 2000:  # Only the start of a line of words is read.
        lines = [line if len(line) < 2000 or is_numbers(line) else line[:2000] for line in lines]
    if any(is_numbers(line) and spaced(line) != line for line in sample):
        lines = [spaced(line) if is_numbers(line) else line for line in lines]
    if len(lines[-1]) > 2000 and is_numbers(lines[-1]) and all(len(n) < 200 for n in lines[-2:-1]):
        has_decimal_commas = "." not in lines[-1] and re.search(r"\d[\s;]", lines[-1])
        lines = lines[:-1] + re.split(r"[\s;|]+" if has_decimal_commas else r"[\s;|,]+", lines[-1])
    return replace(text, lines=lines)


def _headed(table: Table) -> tuple[Table, list[int]]:
    """The table with only such headings as are surely its own, and the lines of its notes."""
    document, names = table.document, list(table.frame)
    said = [parse_heading(name) for name in document.headings]
    is_sure = any(each.unit or each.bracket or columns.is_time(each.name) for each in said)
    is_sure |= bool(document.delimiter) and not any(to_number(each.name) for each in said)
    if said and (is_sure or columns.are_directions(names) or columns.are_directions(names[1:])):
        return table, document.notes
    lines = sorted(document.notes + document.heading_lines)
    headings: list[Any] = []
    for index in reversed(lines[-200:]):
        if headings := columns.listed_directions(table.text.lines[index], len(names)):
            lines.remove(index)
            break
    frame = table.frame.set_axis(headings or range(len(names)), axis="columns")
    return Table(frame, replace(document, headings=headings)), lines


def _is_samples(table: Table, heading: Any) -> bool:
    """Whether a column holds numbers, perhaps with a typo, as against remarks."""
    cells = table.frame[heading]
    return cells.dtype.kind in "iuf" or cells[:50].astype(str).str.match(r"[-+.]*\d").mean() > 0.5


def _series(table: Table) -> dict[Any, Floats]:
    """Each column of numbers, less the blanks at its end."""
    series = {}
    for heading in (name for name in table.frame if _is_samples(table, name)):
        values = table.numbers(heading, blanks=True)
        before_its_end = np.logical_or.accumulate(~np.isnan(values[::-1]))[::-1]
        table.require(np.isfinite(values) | ~before_its_end, heading, "have a number")
        series[heading] = values[before_its_end]
    if not series or not all(map(len, series.values())):
        raise table.error("there are no rows of numbers alone in this file")
    return series


def _without_numeric_header(
    table: Table, lines: list[int], series: dict[Any, Floats]
) -> tuple[list[float], list[int], dict[Any, Floats]]:
    """The count and perhaps the step in first lines such as ``4684 0.0100``, and what is left."""
    bare = [index for index in lines if is_numbers(table.text.lines[index])]
    if bare:  # Narrower than the rows, so they have become notes.
        header = " ".join(table.text.lines[index] for index in bare)
        words = re.findall(rf"\b0,\d+|{NUMBER}", header)
        numbers = [to_number(word) or 0.0 for word in words]
        count, step = max(numbers), min(numbers)
        if len(numbers) > 2 or count < 2 or count % 1 or not (len(numbers) == 1 or 0 < step <= 1):
            raise table.text.error("this line has fewer values than the rows under it", bare[0])
        return numbers, [index for index in lines if index not in bare], series
    width, rows = len(series), max(map(len, series.values()))
    for taken in ([2, 1] if width == 1 else [1] if width == 2 else []) if rows > 2 else []:
        numbers = [float(value) for values in series.values() for value in values[:taken]]
        rest = {heading: values[taken:] for heading, values in series.items()}
        count, left = max(numbers), np.concatenate(list(rest.values()))
        # A count that is wrong must still be seen as one, or it would become the record's peak.
        is_count = count in (len(left), rows - taken) or count > 20 * np.abs(left).max()
        has_step = len(numbers) == 1 or 0 < min(numbers) < 1
        if is_count and has_step and count >= 2 and count.is_integer():
            return numbers, lines, rest
    return [], lines, series


def _has_columns(table: Table, series: dict[Any, Floats]) -> bool:
    """Whether each row is one instant, as against a stretch of one series."""
    first = next(iter(series.values()))
    return len(series) > 1 and (bool(table.document.headings) or columns.rises(first))


def _wrapped(table: Table, series: dict[Any, Floats]) -> Floats:
    """One series that runs along each line and on to the next."""
    lines, width = table.document.indices, len(series)
    if amid := [index for index in table.document.notes if lines[0] < index < lines[-1]]:
        cause = "a comment amid the values may start another series; give each its own file"
        raise table.text.error(cause, amid[0], "ambiguous")
    lengths = [len(values) for values in series.values()]
    if lengths != sorted(lengths, reverse=True) or lengths[0] > lengths[-1] + 1:
        raise table.error("this row has fewer values than the first", min(lengths))
    block = np.column_stack([values[: lengths[-1]] for values in series.values()])
    if width > 1 and len(block) > 20:
        advice = "give each a heading with its direction or its unit, such as 'NS (g)'"
        if (likeness := _likeness(block)) < 0.7:
            cause = f"the {width} columns look like separate series; {advice}"
            raise table.error(cause, code="ambiguous")
        # In one series, the step from a line's end to the next line is like any other.
        steps = np.abs(np.diff(block.ravel()))
        by_place = [steps[place::width].mean() for place in range(width)]
        if width <= 4 and (likeness < 1.1 or max(by_place) > 2 * min(by_place)):
            cause = f"read {width} columns as one series; if they are several, {advice}"
            table.text.warn("ambiguous", cause)
    return np.concatenate([block.ravel(), *(values[len(block) :] for values in series.values())])


def _likeness(block: Floats) -> float:
    """The mean change down the columns, over that along the rows. Neighbors in time are alike."""
    down, across = (float(np.abs(np.diff(block, axis=axis)).mean()) for axis in (0, 1))
    return down / across if across else np.inf


def _require_whole(table: Table, series: dict[Any, Floats], times: dict[Any, Any]) -> None:
    """Beside times a channel may end early, but not in the last row, as a file cut short does."""
    for heading, time in times.items():
        lengths = [len(series[each]) for each in (series if time is None else (heading, time))]
        is_shorter = time is not None and lengths[0] < lengths[1] - 1
        if min(lengths) < max(lengths) and not is_shorter:
            raise table.error("this row is cut short", min(lengths))
        if lengths[0] < 2:
            raise table.error("a record needs at least 2 samples")


def _step(
    table: Table, ledger: Ledger, time: Any, times: Floats | None, known: float | None
) -> float | None:
    if times is None:
        return notes.stated_step(ledger, known)
    step = columns.time_step(table, ledger, time, times, known or notes.noted_step(ledger))
    if (stated := notes.stated_step(ledger, step)) not in (None, step):
        cause = f"the header's step is {stated:g} s, but the times go by {step:g} s"
        raise table.error(cause, code="contradiction")
    return step


def _with_units(ledger: Ledger, channels: list[Channel], declared: str | None) -> list[Channel]:
    """A column's own unit comes first, then that of the notes, and then that of a stated peak."""
    text, united = ledger.text, []
    for channel in channels:
        said = parse_heading(channel.name)
        is_known = si_unit(said.unit) == "m/s2"
        if said.factor or re.search(_LIKE_A_UNIT, said.bracket):
            cause = f"the unit in {channel.name!r} is not known; give the values in g, gal or m/s2"
            raise text.error(cause, code="scaled" if said.factor else "unknown-unit")
        unit = ledger.unit(notes.ACCELERATION, channel.name * is_known, "unit", declared or "")
        has_bracket = (said.unit or said.bracket) and not columns.is_direction(channel.name)
        if not is_known and (has_bracket or re.search(_NOT_THE_GROUND, said.key)):
            text.warn("wrong-quantity", f"took {channel.name[:60]!r} for ground acceleration")
        united.append(replace(channel, unit=unit or notes.unit_of_peaks(ledger, channels) or None))
    if not any(re.search(columns.OTHER_QUANTITY, parse_heading(h).key) for h in ledger.headings):
        notes.require_acceleration(ledger, all(channel.unit for channel in united))
    return united


def _question_shape(ledger: Ledger, values: Floats, dt: float | None, assumed: bool) -> None:
    """Question what no ground motion looks like. `assumed`: nothing says that this is in time."""
    text, size = ledger.text, np.abs(values)
    if len(values) <= 20 or not values.any():
        return
    if columns.rises(values):
        cause = "a column of values rises steadily, like time; it is not acceleration"
        raise text.error(cause, code="wrong-quantity")
    if values.min() >= 0 or values.max() <= 0:
        cause = "its values never change sign, like a spectrum's and unlike a ground motion's"
        is_pulse = max(size[0], size[-1]) < 0.1 * size.max()
        if any("spectr" in note.lower() for note in ledger.notes.values()):
            raise text.error(cause, code="wrong-quantity")
        if assumed and not is_pulse and not notes.noted_step(ledger):
            raise text.ask(cause, "if it is a record, pass its step as {dt}=")
        text.warn("wrong-quantity", cause)
    lead = size[:3].max()
    like_a_count = lead > size[3:].max() or (lead >= 50 and lead.is_integer())
    like_a_step = lead == dt and np.sort(size[:6])[-2] < lead / 3
    if like_a_step or (like_a_count and lead > 20 * size[3:23].max()):
        cause = f"took {lead:g}, at its start, as a sample; if it is a header, remove it"
        text.warn("ambiguous", cause)

"""Step through the lines of a network's file: the entries of a header, and blocks of numbers."""

import re
from array import array

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.files.records.channels import require_few
from fragkit.files.text import Text, spaced, to_number
from fragkit.files.values import IN_NUMBERS, holds_only

_STRETCH = 2000  # The most lines that are converted at once.


class Section:
    """The lines from `start` up to `stop`, of which `index` is the next to be read.

    `title` names them in an error. Patterns take no notice of letter case.
    """

    def __init__(self, text: Text, start: int = 0, stop: int = 0, title: str = "file") -> None:
        self.text, self.title = text, title
        self.start, self.index, self.stop = start, start, stop or len(text.lines)

    def line(self) -> str:
        """The next line, which is empty at the end of the file."""
        return "".join(self.text.lines[self.index : self.index + 1])

    def find(self, pattern: str, what: str, within: int | None = None) -> re.Match[str]:
        """Move past the first line that matches. It must be among the first `within`."""
        for index in range(self.start, self.stop)[:within]:
            if found := re.match(pattern, self.text.lines[index][:200], re.IGNORECASE):
                self.index = index + 1
                return found
        raise self.text.error(f"this {self.title} lacks {what}; is it cut short?", self.start)

    def header(self) -> list[str]:
        """The lines that have been passed."""
        return [line[:200] for line in self.text.lines[self.start : self.index]]

    def entry(self, pattern: str) -> str:
        """The group of `pattern` in the header, or nothing."""
        found = re.search(pattern, "\n".join(self.header()), re.MULTILINE | re.IGNORECASE)
        return found[1] if found else ""

    def integers(self, count: int, per_line: int, width: int = 0) -> Floats:
        """The block that starts at the first line of `per_line` whole numbers."""
        self.find(rf"(-?\d+\s+){{{per_line - 1}}}-?\d+$", "its header of integers", within=60)
        self.index -= 1
        return self.block(count, width)

    def block(self, count: int, width: int = 0, *, last: bool = False) -> Floats:
        """The next `count` numbers. If they are the `last`, the section must end with them.

        Numbers that touch with no sign between them are cut at every `width` characters.
        """
        text, values = self.text, self.regular_start(count)
        while len(values) < count:
            if self.index >= len(text.lines):
                raise text.error(f"it ends after {len(values)} of {count} values; is it cut short?")
            line = text.lines[self.index]
            numbers = [to_number(word) for word in spaced(line).split()]
            if None in numbers and width:  # The fields end flush; the first has lost its spaces.
                ends = range(len(line), 0, -width)[::-1]
                numbers = [to_number(line[max(end - width, 0) : end].strip()) for end in ends]
            if None in numbers:
                cause = f"{line[:40]!r} is not numbers, after {len(values)} of {count}"
                raise text.error(cause, self.index)
            values.extend(number for number in numbers if number is not None)
            self.index += 1
        if any(values[count:]):  # Some writers fill their last line with zeros.
            raise self.surplus(count, self.index - 1)
        if last:
            self.require_end(count)
        return np.array(values)[:count]

    def require_end(self, count: int) -> None:
        """Refuse a digit in the lines that are left after `count` values."""
        for index in range(self.index, self.stop):
            if any(map(str.isdigit, self.text.lines[index])):
                raise self.surplus(count, index)

    def surplus(self, count: int, index: int) -> InputError:
        return self.text.error(f"it goes on after the {count} values that its header counts", index)

    def regular_start(self, count: int) -> "array[float]":
        """Fewer than `count` numbers, read quickly from stretches of clean lines."""
        require_few(self.text, count)
        values = array("d")
        while True:
            per_line = len(self.line().split()) or 1
            size = min((count - len(values) - 1) // per_line, _STRETCH)
            run = " ".join(self.text.lines[self.index : self.index + max(size, 0)])
            if not run.strip() or len(run) > 10**7 or not holds_only(IN_NUMBERS + " \t", run):
                return values
            try:
                numbers = np.loadtxt([run.replace("D", "E").replace(",", ".")], ndmin=1)
            except ValueError:
                return values
            if len(values) + len(numbers) >= count:
                return values
            values.frombytes(numbers.tobytes())
            self.index += size


def stated(text: Text, name: str, value: str) -> float:
    """A number from the header, which must be there and above 0."""
    number = to_number(value)
    if number is None or not 0 < number < 1e30:
        raise text.error(f"the header gives no usable {name}: {value[:40]!r}")
    return number

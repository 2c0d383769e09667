"""One decoder for every text file, however it was saved."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import repeat

import numpy as np
from charset_normalizer import from_bytes

from fragkit.errors import ArgumentError, ChoiceError, Finding, InputError, warn

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
"""A number as a Fortran program may write it."""

MOST_LINES, MOST_NUMBERS = 5_100_000, 25_000_000
_IN_A_NUMBER = np.isin(np.arange(256), list(b"0123456789.+-eE"))
_NUMBER = re.compile(NUMBER)
_TOUCHING = re.compile(r"(?<=\d)(?=[-+]\d*\.\d)")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Text:
    """The lines of a file. Every error and warning about it is made here, with its place."""

    name: str
    lines: list[str]
    doubtful: bool = False  # Whether its letters may have been taken from the wrong code page.
    line_name: str = "line"

    def place(self, index: int | None = None) -> str:
        """The file's name, and the line with that index if one is given."""
        return self.name if index is None else f"{self.name}, {self.line_name} {index + 1}"

    def error(self, cause: str, index: int | None = None, code: str = "malformed") -> InputError:
        """An error that only a change to the file can correct."""
        return refusal(self.place(index), cause, code)

    def ask(
        self, cause: str, advice: str, choices: Iterable[object] = (), index: int | None = None
    ) -> ArgumentError:
        """An error that the first argument in `advice` would settle, perhaps from `choices`."""
        listed = list(choices)
        finding = Finding("choice" if listed else "not-stated", cause, self.place(index), advice)
        return ChoiceError(finding, choices=listed) if listed else ArgumentError(finding)

    def contradiction(self, cause: str, argument: str) -> ArgumentError:
        """An error for an argument that does not fit the file."""
        advice = f"correct or leave out {{{argument}}}="
        return ArgumentError(Finding("contradiction", cause, self.name, advice))

    def warn(self, code: str, cause: str, index: int | None = None, advice: str = "") -> None:
        warn(code, cause, self.place(index), advice)

    def first_character(self) -> str:
        """The first one that is no space, which tells JSON and XML from a table."""
        return next((line.strip() for line in self.lines if line.strip()), "")[:1]


def refusal(place: object, cause: str, code: str = "unreadable") -> InputError:
    """An error about the file, or the part of one, at `place`."""
    return InputError(Finding(code, cause, str(place)))


def decode(name: str, data: bytes) -> Text:
    """UTF-8, UTF-16 or a Windows code page, with any line ending."""
    text, encoding = _characters(data)
    if text is None or "\0" in text:
        raise refusal(name, "this is not a text file; save it as CSV, xlsx or plain text")
    # Counting is quick and takes no memory, where splitting such a file would take gigabytes.
    if max(text.count("\n"), text.count("\r") - 2 * text.count("\n")) > MOST_LINES:
        raise refusal(name, f"a file may hold {MOST_LINES:,} lines at most", "too-large")
    if len(text) > 2 * MOST_NUMBERS and count_numbers(text) > MOST_NUMBERS:
        raise refusal(name, f"a file may hold {MOST_NUMBERS:,} numbers at most", "too-large")
    text = text.rstrip("\x1a\r\n").replace("\ufeff", "").replace("\u2212", "-").replace("\xa0", " ")
    # Western words have an accent here and there. A run of them is some other alphabet.
    is_other_alphabet = encoding == "cp1252" and re.search(r"[^\0-\x7f]{3}|Ã", text)
    return Text(name, _lines(text), doubtful=encoding is None or bool(is_other_alphabet))


def _lines(text: str) -> list[str]:
    """Split a piece at a time, so that no line is held both with and without its padding."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines: list[str] = []
    start = 0
    while start <= len(text):
        end = text.find("\n", start + 2**20)
        end = len(text) if end < 0 else end
        piece = text[start:end].split("\n")
        lines += map(str.strip, piece, repeat(" ")) if text.find(" ", start, end) >= 0 else piece
        start = end + 1
    return lines


def count_numbers(text: str) -> int:
    """About how many numbers a text holds, without parsing them."""
    pieces = (text[n : n + 2**22].encode("ascii", "replace") for n in range(0, len(text), 2**22))
    marks = (_IN_A_NUMBER[np.frombuffer(piece, np.uint8)] for piece in pieces)
    return sum(int(np.count_nonzero(mark[1:] > mark[:-1]) + mark[0]) for mark in marks)


def _characters(data: bytes) -> tuple[str | None, str | None]:
    """The text, and its encoding unless that had to be guessed."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    # Numbers in UTF-16 with no mark show as a zero in every other byte.
    for encoding, high_bytes in (("utf-16-le", data[1:400:2]), ("utf-16-be", data[0:400:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            encodings.append(encoding)
    # Numbers and units read the same in all Windows code pages, so the usual one goes first.
    for encoding in encodings[:1] or ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    guess = from_bytes(data).best()
    return None if guess is None else str(guess), None


def to_number(word: str) -> float | None:
    """The value of a word that is one number, with a decimal point or a decimal comma."""
    word = word.replace(",", ".").replace("\uff0e", ".")  # The second is a full-width point.
    return float(word.lower().replace("d", "e")) if _NUMBER.fullmatch(word) else None


def spaced(line: str) -> str:
    """`line`, with a space wherever a sign has taken the only one between two numbers."""
    return _TOUCHING.sub(" ", line)

"""Blocks of numbers in a fixed layout, as Fortran programs write them."""

from fragkit.files.records.channels import MOST_SAMPLES
from fragkit.files.text import Text, fixed_width_words, to_number


def read_block(text: Text, first: int, count: int, width: int = 0) -> tuple[list[float], int]:
    """`count` numbers from the line `first` on, and the index of the line after them.

    Numbers that touch with no sign between them are cut at every `width` characters.
    """
    if count > MOST_SAMPLES:
        raise text.error(f"a record may hold {MOST_SAMPLES:,} samples at most, not {count:,}")
    values: list[float] = []
    index = first
    while len(values) < count:
        if index >= len(text.lines):
            raise text.error(
                f"the file ends after {len(values)} of {count} values; is it cut short?"
            )
        line = text.lines[index]
        numbers = [to_number(word) for word in fixed_width_words(line)]
        if None in numbers and width:  # The fields end flush, and the first has lost its spaces.
            ends = range(len(line), 0, -width)[::-1]
            numbers = [to_number(line[max(end - width, 0) : end].strip()) for end in ends]
        if None in numbers:
            raise text.error(f"{line[:40]!r} is not numbers, after {len(values)} of {count}", index)
        values += [number for number in numbers if number is not None]
        index += 1
    if any(values[count:]):  # Some writers fill their last line with zeros.
        raise text.error(
            f"there are more values than the {count} that the header counts", index - 1
        )
    return values[:count], index


def require_end(text: Text, index: int, count: int) -> None:
    """Refuse whatever follows the values that the header counts."""
    for later in range(index, len(text.lines)):
        if any(map(str.isdigit, text.lines[later])):
            raise text.error(
                f"the file goes on after the {count} values that its header counts", later
            )


def stated(text: Text, name: str, value: str | None) -> float:
    """A number from the header, which must be there and above 0."""
    number = to_number((value or "").strip())
    if number is None or not 0 < number < 1e30:
        raise text.error(f"the header gives no usable {name}: {(value or '')[:40]!r}")
    return number

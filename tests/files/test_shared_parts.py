"""Properties of the tokenizer, the parser of headings, the notes and the errors."""

import string

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import fragkit as fk
from fragkit.errors import Finding, arguments_known_as
from fragkit.files.document import read_document
from fragkit.files.headings import parse_heading
from fragkit.files.notes import entries_in, needs_quoting
from fragkit.files.rows import regular_cells, split
from fragkit.files.text import decode

many = settings(max_examples=150)
HEADINGS = ["PGA (g)", "drift", "Base shear [kN]", "rate", "Weg (mm)", "time_s"]
TITLES = ["Results", "A study of the east wing", "Site A, second run", "Owner: the city; draft", ""]
COMMENTS = ["# checked", "# a, b; c", '# a 6" pipe', "% run again", "// see below", ""]
NUMBERS = st.floats(-1e5, 1e5).map(lambda value: round(value, 4))


@st.composite
def tables(draw):
    """A file's lines, its headings, its numbers, and the index of each row's line."""
    mark = draw(st.sampled_from([",", ", ", ";", "\t", "|", "  "]))
    point = "." if "," in mark else draw(st.sampled_from(".,"))
    form = draw(st.sampled_from(["{:.4f}", "{:.9e}", "{:+.9E}"]))
    headings = draw(st.lists(st.sampled_from(HEADINGS), min_size=2, max_size=5, unique=True))
    row = st.lists(NUMBERS, min_size=len(headings), max_size=len(headings))
    rows = draw(st.lists(row, min_size=3, max_size=8))
    lines = [*draw(st.lists(st.sampled_from(TITLES + COMMENTS), max_size=3)), mark.join(headings)]
    indices = []
    for values in rows:
        lines += draw(st.lists(st.sampled_from(COMMENTS), max_size=1))
        indices.append(len(lines))
        lines.append(mark.join(form.format(value).replace(".", point) for value in values))
    return lines + draw(st.lists(st.sampled_from(COMMENTS), max_size=1)), headings, rows, indices


@many
@given(tables(), st.sampled_from(["\n", "\r\n", "\r"]), st.sampled_from(["utf-8", "utf-16"]))
def test_any_table_reads_back_with_its_cells_and_lines(saved, table, ending, encoding):
    lines, headings, rows, indices = table
    data = ending.join(lines).encode(encoding)
    frame = fk.read_table(saved(data))
    assert frame.to_numpy().tolist() == [pytest.approx(row) for row in rows]
    document = read_document(decode("file", data))
    assert (document.headings, list(document.indices)) == (headings, indices)
    table_lines = {*indices, *document.heading_lines}
    notes = [n for n, line in enumerate(lines) if line and n not in table_lines]
    assert sorted(document.notes) == notes


CELLS = st.sampled_from(["1", "-2.5", "3e-4", "+.5", "1.0D+02", "0"] * 8 + ["", " 7 ", "1,5", "x"])


@many
@given(st.sampled_from([",", ";", "\t", "|", None]), st.integers(1, 3), st.data())
def test_the_fast_tokenizer_agrees_with_the_general_one(delimiter, width, data):
    sizes = st.sampled_from([width] * 8 + [width - 1, width + 1])
    row = sizes.flatmap(lambda size: st.lists(CELLS, min_size=size, max_size=size))
    rows = data.draw(st.lists(row, min_size=1, max_size=4))
    text = decode("file", "\n".join((delimiter or " ").join(each) for each in rows).encode())
    cells = regular_cells(text.lines, delimiter, width)
    if cells is not None:
        expected = [(n, cells[n * width : (n + 1) * width]) for n in range(len(text.lines))]
        assert list(split(text, delimiter)) == expected


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|", None])
def test_the_fast_tokenizer_takes_plain_rows(delimiter):
    lines = [(delimiter or " ").join(row) for row in (["1", "-2.5"], ["3e-4", "0"])]
    assert regular_cells(lines, delimiter, 2) == ["1", "-2.5", "3e-4", "0"]


SPELLINGS = {
    "g": ["g", "G"],
    "m/s2": ["m/s2", "m/s^2", "m/s²", "m/s/s", "M/SEC**2", "m s-2", "meters per second squared"],
    "cm/s2": ["cm/s2", "cm/sec/sec", "gal", "Gal"],
    "ft/s2": ["ft/s2", "ft/sec^2"],
    "cm/s": ["cm/s", "cm/sec"],
    "m": ["m", "metres"],
    "mm": ["mm", "MM", "millimeters"],
    "in": ["in", "inches"],
    "kN": ["kN", "KN", "kn"],
    "MN": ["MN"],
    "kip": ["kip", "kips"],
    "tonf": ["tonf", "tf"],
    "MPa": ["MPa"],
    "s": ["s", "sec", "seconds"],
}


@pytest.mark.parametrize(
    "form", ["{} ({})", "{}({})", "{} [{}]", "{} ( {} )", "{}\uff08{}\uff09", "{}_{}", "{} in {}"]
)
@given(st.sampled_from(["Value", "Roof displacement", "PGA", "Fuerza", "Größe", "変位"]))
def test_a_heading_gives_any_unit_in_any_form(form, name):
    for symbol, spellings in SPELLINGS.items():
        for spelling in spellings:
            heading = parse_heading(form.format(name, spelling))
            assert (heading.name, heading.unit) == (name, symbol), spelling


@pytest.mark.parametrize(
    "form", ["PoE in {} years", "{}-year probability", "poe_{}yr", "Probability ({} yrs)"]
)
def test_a_heading_gives_any_span_in_figures(form):
    for years in range(1, 1000):
        heading = parse_heading(form.format(years))
        assert (heading.kind, heading.years) == ("probability", years)


SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen"
)
TENS = "zero ten twenty thirty forty fifty sixty seventy eighty ninety"


def in_words(number, hyphen, joint):
    hundreds, rest = divmod(number, 100)
    small, tens = SMALL.split(), TENS.split()
    low = [small[rest]] if rest < 20 else [tens[rest // 10], small[rest % 10]]
    parts = [f"{small[hundreds]} hundred" * bool(hundreds)]
    parts.append(hyphen.join(word for word in low if word != "zero"))
    return joint.join(filter(None, parts))


@pytest.mark.parametrize("form", ["PoE in {} years", "{}-year probability"])
@pytest.mark.parametrize(("hyphen", "joint"), [("-", " "), (" ", " and ")])
def test_a_span_in_words_is_right_or_is_left_unread(form, hyphen, joint):
    for years in range(1, 1000):
        heading = parse_heading(form.format(in_words(years, hyphen, joint)))
        assert heading.years == years or (heading.years == 0 and heading.unread), years


PIECES = [*"0159.,;:=/-+()[]%#\"' \t^*xe", "1/", "e999", "in ", "g", "m/s2", "Hz", "dt", "٣", "²"]


@settings(max_examples=400)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
@example("dt = 1/0")
@example("gain 1e999")
def test_any_text_can_be_a_note_or_a_heading(text):
    entries = entries_in(text, 3)
    assert all(each.line == 3 and (each.value is not None or each.unit) for each in entries)
    assert needs_quoting(text, entries) in (True, False)
    parse_heading(text)


@many
@given(
    st.sampled_from(["q", "mag", "date", "site", "station"]),
    st.text(string.ascii_lowercase, max_size=6),
    st.sampled_from(["{}: {}", "{} = {}", "{}={}", "{} {}", "Station 12, {}: {}"]),
    st.integers(-999, 999).map(str) | st.floats(1e-6, 1e6).map("{:.4g}".format),
)
def test_a_number_under_an_unknown_label_is_quoted(saved, findings, start, end, form, number):
    note = "# " + form.format(f"{start}z{end}", number)
    _, said = findings(fk.read_pushover, saved(f"{note}\nd (m),V (kN)\n0,0\n0.1,500\n0.3,550\n"))
    assert [each.code for each in said] == ["unused"] and f"line 1, {note!r}" in said[0].text


@given(st.lists(st.sampled_from(["years=", "{years}", "{", "}", "{0}", " "]) | st.text()))
def test_other_names_change_the_advice_and_never_a_users_text(pieces):
    text = "".join(pieces)
    finding = Finding("not-stated", text, f"{text}.csv", "pass {years}=50 or {kind}=")
    with arguments_known_as({"years": "span"}):
        error = fk.InputError(finding)
    assert str(error) == f"{text}.csv: {text}; pass span=50 or kind="
    assert str(fk.InputError(finding)) == f"{text}.csv: {text}; pass years=50 or kind="


def test_a_reader_gives_its_advice_under_other_names(saved, refuses):
    path = saved("case,d (m),V (kN)\ncase={case},0,0\nb,0.1,500\nb,0.3,550\n")
    with arguments_known_as({"case": "push"}), refuses("choice", "push=$") as caught:
        fk.read_pushover(path)
    assert "case={case}" in str(caught.value) and caught.value.argument == "case"

import contextlib
import re
import warnings
import zipfile

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fragkit as fk

VALUES = np.round(0.3 * np.sin(np.arange(60) / 2.5) * np.cos(np.arange(60) / 11), 5)
TIMES = np.arange(60) * 0.02


def rows(pattern):
    return "\n".join(
        pattern.format(i=i, t=t, a=a) for i, (t, a) in enumerate(zip(TIMES, VALUES, strict=True))
    )


def wrapped(pattern="{:14.6E}", count=7):
    words = [pattern.format(value) for value in VALUES]
    return "\n".join("".join(words[i : i + count]) for i in range(0, 60, count))


def at2(size="NPTS=   60, DT= .0200 SEC", data=None, kind="ACCELERATION", unit="G"):
    return (
        f"TITLE\nA PLACE, 090\n{kind} TIME SERIES IN UNITS OF {unit}\n{size}\n{data or wrapped()}\n"
    )


CSV = "time (s),acc (g)\n" + rows("{t:.2f},{a}")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "motion.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fk.read_records(path, **options)

    return read


def assert_clean(suite):
    (record,) = suite
    assert record.dt == pytest.approx(0.02)
    assert record.acceleration == pytest.approx(VALUES * fk.G)


@pytest.mark.parametrize(
    "text",
    [
        at2(),
        at2("npts=60, dt= 2.0E-02"),
        at2("60    0.0200    NPTS, DT"),
        "A NOTE\n\n" + at2(),
        at2(data=wrapped("{: .6E}")),
        at2(data=wrapped().replace("E", "D")),
        at2(data=wrapped() + "\n*** END OF DATA 12 ***"),
        at2(data=wrapped() + "  0.0  0.0"),
        at2(unit="G. FILTER POINTS: HP=0.1 Hz"),
        CSV,
        "A title, 1940\n\n# a comment\n"
        + CSV.replace("\n0.5", "\n\n# halfway\n0.5")
        + "\n,\nthe end",
        " TIME [S] ; Acc [G] \n" + rows("{t:.2f};{a}").replace(".", ","),
        "t\ta (g)\n" + rows("{t:.2f}\t{a}").replace(".", ","),
        "Time (s)   Acceleration (g)\n" + rows("  {t:.2f}   {a}"),
        '"time","acc (g)"\n' + rows('"{t:.2f}","{a}"').replace(".", ","),
        ",time,acc_g\n" + rows("{i},{t:.2f},{a}"),
        "time,acc\ns,g\n" + rows("{t:.2f},{a},"),
        "time (ms),acc (g)\n" + rows("{t:.2f}e3,{a}"),
        "time,acc (g),vel (cm/s),disp (cm)\n" + rows("{t:.2f},{a},1,2"),
        "acc (g),time\n" + rows("{a},{t:.2f}"),
        "time,note,acc\n-,-,g\n" + rows("{t:.2f},fine,{a}"),
        "acceleration in g\n60\n0.02\n" + rows("{a}"),
        "dt = 20 milliseconds\nacc (g)\n60\n" + rows("{a}"),
        "# NPTS=60, DT=0.02\n# units: g\n" + rows("{t:.2f} {a}"),
        "Units: g, PGA = 0.3\n" + rows("{t:.2f},{a}"),
        "Acceleration in g\nEl Centro, 1940\n" + rows("{t:.2f},{a}"),
        "time,SA-01 (mg)\n" + rows("{t:.2f},{a}e3"),
        at2().replace("UNITS OF ", ""),
        "# dt = 0.02 s\n# units: g\n" + rows("{a}"),
        "acceleration in g\n60 0.02\n" + rows("{a}"),
        "acceleration in g\n60 0.02\n" + wrapped(),
        "Time Increment (s) : 0.02\nPGA (gal) : 280\nAcceleration in g\n" + wrapped("{: .6E}"),
    ],
)
def test_files_that_say_everything(read, text):
    assert_clean(read(text))


@pytest.mark.parametrize(
    "text",
    [
        rows("{a}"),
        rows("{a}").replace(".", ","),
        wrapped(),
        wrapped(count=2),
        wrapped(count=60),
        rows("{i} {a}"),
    ],
)
def test_files_of_bare_values_need_a_unit_and_a_step(read, text):
    assert_clean(read(text, unit="g", dt=0.02))
    with pytest.raises(fk.InputError, match=r"motion.dat: .*unit=.*dt="):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("text", [at2(), CSV])
def test_any_encoding_and_line_ending(read, text, encoding, ending):
    assert_clean(read((f"Séisme\n{text}\n".replace("\n", ending) + "\x1a").encode(encoding)))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (at2(kind="VELOCITY", unit="CM/SEC"), {}, "line 3: this file holds velocity"),
        (at2("NPTS= 70, DT= .02"), {}, "line 4: NPTS is 70, but the file holds 60"),
        (at2("NPTS= 50, DT= .02"), {}, "NPTS is 50, but the file holds 60"),
        (at2("NPTS= 60, DT= 0"), {}, "above 0"),
        (at2().replace("0.000000E+00", "****"), {}, r"line 5: '\*\*\*\*' is not a number"),
        (at2() + at2(), {}, "a second record"),
        (at2(), {"unit": "gal"}, "the file is in G"),
        (at2(), {"dt": 0.01}, "time step is 0.02"),
        (CSV, {"unit": "cm"}, "one of acceleration"),
        (CSV.replace("\n0.50,", "\n0.53,"), {}, "line 27: time goes from"),
        (CSV.replace(f"0.50,{VALUES[25]}\n", ""), {}, "line 27: time goes from 0.48 to 0.52"),
        (CSV.replace("acc (g)", "velocity (cm/s)"), {}, "no column holds"),
        (CSV.replace("time (s),acc", "period (s),psa"), {}, "no column holds|not the time"),
        (CSV + "\nsecond channel\n" + CSV, {}, "line 62: text amid"),
        (rows("{t:.2f} {a} 1 2"), {"unit": "g"}, "no headings"),
        (rows("{a} 0.5 -0.5"), {"unit": "g", "dt": 0.02}, "separate series"),
        ("70 0.02\n" + rows("{a}"), {"unit": "g"}, "counts 70 values"),
        ("nan\n" + rows("{a}"), {"unit": "g", "dt": 0.02}, "line 1"),
        ("EVENT_NAME: x\n" + rows("{a}"), {"unit": "g", "dt": 0.02}, "ESM"),
        ("1500\n" + rows("{a}"), {"unit": "g", "dt": 0.02}, "counts 1500"),
        ("Velocity time history\nX\n" + rows("{t:.2f} {a}"), {"unit": "gal"}, "not describe"),
        ("VELOCITY IN CM/S\ndt = 0.02\n" + rows("{a}"), {"unit": "gal"}, "not describe"),
        ("time (s),acc (g),v\n" + rows("{t:.2f},{a},1"), {"unit": "g"}, "no headings with units"),
        ("# NS\n0.1\n0.2\n# EW\n0.3\n", {"unit": "g", "dt": 0.02}, "line 4: a comment amid"),
        (CSV.replace("(g)", "(10^-3 m/s2)"), {}, "is not known"),
        (CSV.replace("(g)", "(m s-2)"), {"unit": "g"}, "the file is in m/s2"),
        ("dt = 20\n" + rows("{a}"), {"unit": "g"}, "below 1 s"),
        ("acc (mm/s2)\n120\n-3,127\n850", {"dt": 0.02}, "thousands"),
        (bytes(range(256)), {}, "not a text file"),
    ],
)
def test_refusals_name_the_cause(read, text, options, cause):
    with pytest.raises(fk.InputError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "code", "place"),
    [
        (CSV.replace(f",{VALUES[25]}", ",NaN"), {}, "bad-value", "line 27: .*'acc"),
        (CSV.replace(f",{VALUES[25]}", ","), {}, "bad-value", "line 27: .*'acc"),
        ('a\n0.1\n""\n0.2', {"unit": "g", "dt": 0.02}, "bad-value", "line 3: "),
        ("time,acc (g)\n" + rows("{t:.2f},"), {"dt": 0.02}, "malformed", "motion.dat"),
        (
            "Period (s) Spectral acceleration (g)\n" + rows("{t:.2f} {a}"),
            {},
            "wrong-quantity",
            "'Period .s.'",
        ),
        ("", {}, "malformed", "motion.dat"),
    ],
    ids=["NaN", "blank", "empty quotes", "no values", "spectrum", "empty"],
)
def test_refusals_have_a_code_and_a_place(read, refuses, text, options, code, place):
    with refuses(code, place):
        read(text, **options)


def test_a_factor_above_a_table_is_quoted_and_not_applied(read, warns):
    with warns("unused", "line 1, 'Scale factor: 0.001'"):
        assert_clean(read("Scale factor: 0.001\n" + CSV))


def test_a_first_row_that_starts_with_a_word_is_refused(read, refuses):
    with refuses("malformed", "line 2: .*'about 0,0.0'"):
        read(CSV.replace("0.00,0.0", "about 0,0.0"))


@pytest.mark.parametrize("remark", ["G X 10", "G, SCALE FACTOR = 2.5"])
def test_a_factor_in_a_peer_header_is_named(read, warns, remark):
    with warns("unused", f"line 3, .*{remark}"):
        assert_clean(read(at2(unit=remark)))


def test_a_record_for_each_channel(read):
    north, east = read("time,NS (g),EW (gal)\n" + rows("{t:.2f},{a},{a}"))
    assert (north.name, east.name) == ("motion.dat NS (g)", "motion.dat EW (gal)")
    assert len(read("L (g),V (g),T (g)\n" + rows("{a},{a},{a}"), dt=0.02)) == 3
    assert north.pga / east.pga == pytest.approx(980.665)


def test_one_suite_in_three_units_gives_one_fragility(read):
    medians = []
    for unit, size in (("g", fk.G), ("gal", 0.01), ("m/s²", 1)):
        records = fk.cases.scattered_motions(8, seed=0)
        texts = ["\n".join(map(str, each.acceleration / size)) for each in records]
        suite = [read(text, unit=unit, dt=0.01)[0] for text in texts]
        cloud = fk.analyze(fk.cases.viaduct_pier(), suite)
        medians.append(fk.fit_cloud(cloud.im, cloud["displacement"], 0.03).median)
    assert medians == pytest.approx([medians[0]] * 3, rel=1e-9)


def test_folders_and_zips(tmp_path):
    files = {"b.AT2": at2(), "a.csv": CSV, ".DS_Store": "\0"}
    (tmp_path / "folder").mkdir()
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in files.items():
            (tmp_path / "folder" / name).write_text(text)
            archive.writestr(f"inner/{name}", text)
    for path in ("folder", "all.zip"):
        assert [record.name for record in fk.read_records(tmp_path / path)] == ["a.csv", "b.AT2"]
    (tmp_path / "folder/c.VT2").write_text(at2(kind="VELOCITY"))
    (tmp_path / "folder/_readME.txt").write_text("Thank you for downloading.")
    with pytest.warns(fk.FragkitWarning, match="2 files .* _readME.txt, c.VT2"):
        assert len(fk.read_records(tmp_path / "folder")) == 2
    (tmp_path / "folder/d.dat").write_text("damaged")
    with pytest.raises(fk.InputError, match="d.dat"):
        fk.read_records(tmp_path / "folder")
    assert len(fk.read_records(tmp_path / "folder", pattern="*.at2")) == 1
    with pytest.raises(fk.InputError, match="nowhere"):
        fk.read_records(tmp_path / "nowhere")


def test_files_past_the_limit_are_refused_unread(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(300_000_000)
    with zipfile.ZipFile(
        tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.write(tmp_path / "large", "large")
    for name in ("large", "large.zip"):
        with pytest.raises(fk.InputError, match="over the limit"):
            fk.read_records(tmp_path / name)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([at2(), CSV, wrapped(), "3 0.02\n1\n2\n3", "t,a\n0,1\n1,2"]),
    st.integers(0, 200),
    st.integers(0, 900),
    st.text('0123456789.,;-+eE \n\t"#x(', max_size=8),
)
def test_a_damaged_file_is_read_or_refused_and_nothing_else(read, text, at, cut, inserted):
    damaged, record = text[:at] + inserted + text[at + cut :], None
    with contextlib.suppress(fk.InputError), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        record = read(damaged, unit="g", dt=0.02)[0]
        assert np.isfinite(record.pga)
    for warning in caught:
        assert warning.category is fk.FragkitWarning and damaged != text
        assert is_true_of(warning.message, damaged, record), warning.message


def is_true_of(warning, text, record):
    """Whether `warning` tells of something that is in the text, or in the record if it was read."""
    code, warning = warning.code, str(warning)
    if code == "unused" and (quotes := re.findall(r"line (\d+), '(.*?)'(?:;|$)", warning)):
        lines = ["".join(line.split()) for line in text.split("\n")]
        return all("".join(q.replace("\\t", "").split()) in lines[int(n) - 1] for n, q in quotes)
    if code == "unused" and (cell := re.search(r"the column .*? \(([^,)]+)", warning)):
        return cell[1] in text
    if code == "wrong-quantity" and (heading := re.search("took '(.*)' for", warning)):
        return "".join(heading[1].split()) in "".join(text.split())
    if pga := re.search(r"its PGA is (\S+) g, which is (more|less)", warning, re.IGNORECASE):
        in_g = float(pga[1])
        unreal = in_g > 3 if pga[2] == "more" else in_g < 0.001
        return unreal and (record is None or in_g == pytest.approx(record.pga / fk.G, rel=1e-3))
    if first := re.search(r"took (\S+), at its start, as a sample", warning):
        start = [float(first[1])] if record is None else record.acceleration[:3] / fk.G
        return np.isclose(np.abs(start), float(first[1]), rtol=1e-5).any()
    if times := re.search(r"time goes from (\S+) to (\S+);", warning):
        return float(times[2]) - float(times[1]) != pytest.approx(0.02)
    return False


def test_a_comment_of_any_length_is_no_row_that_is_too_wide(read):
    assert_clean(read(CSV + "\n" + "# a long remark " * 400_000))

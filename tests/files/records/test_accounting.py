"""Whatever a plain file says is used, refused or named: never a wrong record in silence."""

import re
import subprocess
import sys
import warnings

import numpy as np
import pytest

import fragkit as fk
from fragkit.errors import ArgumentError

TIME = np.arange(400) * 0.02
SHAPE = np.sin(9 * TIME) * np.sin(np.pi * TIME / 8) ** 2
GAL = 294.2 * SHAPE / np.abs(SHAPE).max()
THREE = np.c_[GAL, 0.8 * np.roll(GAL, 7), 0.5 * np.roll(GAL, 19)]


def lines(*columns, mark=" "):
    rows = np.column_stack(columns)
    return "".join(mark.join(f"{value:.7g}" for value in row) + "\n" for row in rows)


def assert_right(suite, expected=GAL):
    assert [each.dt for each in suite] == pytest.approx([0.02] * len(suite))
    found = np.column_stack([each.acceleration for each in suite])
    assert found == pytest.approx(np.c_[expected] / 100, abs=1e-5)


@pytest.mark.parametrize(
    "names",
    [
        "NS EW UD",
        "N-S E-W U-D",
        "N E Z",
        "X Y Z",
        "H1 H2 V",
        "HNE HNN HNZ",
        "L T V",
        "T L V",
        "ax ay az",
        "Acc_X Acc_Y Acc_Z",
        "North East Up",
        "N00E N90E V",
        "000 090 UP",
        "CI.ABC..HNE CI.ABC..HNN CI.ABC..HNZ",
        "Longitudinal Transverse Vertical",
    ],
)
@pytest.mark.parametrize("mark", [" ", ",", "\t"])
@pytest.mark.parametrize("timed", [False, True])
def test_columns_headed_by_direction(saved, names, mark, timed):
    headings = mark.join(["Time"] * timed + names.split())
    table = lines(*[TIME] * timed, THREE, mark=mark)
    suite = fk.read_records(saved(f"SAMPLING RATE= 50Hz\nUNIT = gal\n{headings}\n{table}"))
    assert_right(suite, THREE)
    assert [each.name for each in suite] == [f"file.dat {name}" for name in names.split()]


@pytest.mark.parametrize(
    "text",
    [
        "#Rate(Hz): 50\n#Unit: gal.\n#Order: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
        + lines(TIME, THREE),
        "SAMPLING INTERVAL (sec) : 0.02\nPGA (gal) : (N-S) 294.2 (E-W) 235.4 (U-D) 147.1\n"
        + "N-S E-W U-D\n"
        + lines(THREE),
        "MUESTREO, C1-C6 (muestras/s) : /50/50/50\nUNIDADES : Gal (cm/s/s)\n"
        + "N00E N90E V\n---+---\n"
        + lines(THREE),
        "Components: NS, EW, UD\nunit: gal\n" + lines(TIME, THREE),
        "単位：gal\ntime（s）,南北,東西,上下\n" + lines(TIME, THREE, mark=","),
        "t NS EW UD\ns gal gal gal\n" + lines(TIME, THREE),
        "Sampling rate,50,Hz\nUnit,gal\nNo,NS,EW,UD\n" + lines(np.arange(400), THREE, mark=","),
        "time,NS (gal),time,EW (gal),UD (gal)\n" + lines(TIME, GAL, TIME, THREE[:, 1:], mark=","),
    ],
    ids=lambda text: text[:12],
)
def test_other_ways_to_name_the_components(saved, text):
    assert_right(fk.read_records(saved(text)), THREE)


STEPS = [
    "dt = 0.02",
    "dt = 1/50 s",
    "DT: 20 ms",
    "Time step 0.02 sec",
    "Time interval [s]: 0.02",
    "Sampling rate: 50 Hz",
    "Sampling frequency (Hz) 50",
    "SampleRate = 50",
    "fs=50",
    "Samples/sec: 50",
    "Tasa de muestreo: 50.0 muestras/seg",
    "50 samples per second",
    "50 sps",
    "sampled at 0.05 kHz",
    "400 points at 0.02 s intervals",
    "delta = 0,02",
]
UNITS = {
    "Unit: gal": 1,
    "UNITS = CM/SEC/SEC": 1,
    "Acceleration in g": 100 * fk.G,
    "Unidades: m/seg/seg": 100,
    "FLOAT, M/S**2": 100,
    "unit=g": 100 * fk.G,
    "values in m/s^2": 100,
    "Einheit: mm/s²": 0.1,
    "Amplitude [m s-2]": 100,
    "acceleration (%g)": fk.G,
}
HARMLESS = [
    "Imperial Valley 1940, El Centro Array 9, 180",
    "Date: 2001/02/03 04:05:06.7",
    "Magnitude: 6.5 Mw",
    "Station ID: 100",
    "Depth (km): 10",
    "Vs30 = 760 m/s",
    "Coordinates: 36.9N 27.4E",
    "Band-pass filter 0.1 to 25 Hz, order 4",
    "Number of samples: 400",
    "Duration: 8 s",
    "PGA = 0.3 g at 4.0 s",
    "Full scale: 2 g",
    "Frequency range: 0.1-40.0 Hz",
    "INITIAL TIME = 2001 02 03 04 05 06",
    "fitted to the code spectrum",
    "Spectrum-compatible motion",
    "corrected so that the final velocity is zero",
]


@pytest.mark.parametrize("step", STEPS)
def test_any_wording_of_the_step_is_used_and_held_against_the_caller(saved, step):
    path = saved(f"{step}\nUnit: gal\n{lines(GAL)}")
    assert_right(fk.read_records(path))
    with pytest.raises(ArgumentError, match=r"0.02 s \(50 Hz\)") as refusal:
        fk.read_records(path, dt=0.005)
    assert refusal.value.argument == "dt"


def test_the_same_motion_in_any_unit_layout_and_wording_reads_the_same_and_quietly(saved):
    random = np.random.default_rng(0)
    for _ in range(150):
        unit = random.choice(list(UNITS))
        values = GAL / UNITS[unit]
        titles = [unit, random.choice(STEPS), *random.choice(HARMLESS, 3)]
        mark, comment = random.choice([" ", ",", ";", "\t"]), random.choice(["", "# ", "% "])
        layouts = [[values], [TIME, values], [values.reshape(-1, 5)], [values.reshape(-1, 8)]]
        head = "".join(f"{comment}{title}\n" for title in random.permutation(titles))
        assert_right(fk.read_records(saved(head + lines(*layouts[random.integers(4)], mark=mark))))


@pytest.mark.parametrize("line", ["scaled to Sa(T1=1.0 s) = 0.5 g", "Scale factor: 1.0"])
@pytest.mark.parametrize("comment", ["", "# ", "% "])
def test_a_word_of_scale_is_quoted_and_changes_nothing(saved, warns, comment, line):
    with warns("unused", re.escape(f"line 3, '{comment}{line}'")):
        assert_right(fk.read_records(saved(f"Unit: gal\ndt = 0.02\n{comment}{line}\n{lines(GAL)}")))


@pytest.mark.parametrize(
    "line",
    [
        "Unit: 0.01 gal",
        "Acceleration in cm/s2 x 10",
        "UNITS ARE SECONDS AND G/10",
        "in units of 1e-3 g",
        "Acceleration (10^-3 g)",
        "values in 1/100 gal",
        "hundredths of a g",
        "acceleration in milli-g",
        "gal (x100)",
        "1 count = 0.01 gal",
        "0.01 gal/digit",
        "Units: counts",
        "Units: cm/s",
        "Units: furlongs per fortnight squared",
        "Sensor gain: 4",
        "divide by 981",
        "Werte mal 100",
        "Faktor 0.02",
        "Ganancia: 4",
        "係数: 2.5",
        "Offset = 12",
        "Sensor constant: 2.5",
        "Record scaled 2.5",
        "unit: gal E-2",
        "INTEGER, Counts",
        "Period: 0.01 s",
        "Abtastung 200 Hz",
        "Frecuencia: 200 Hz",
        "paso 0.005",
        "Duration: 2 s",
        "N = 800",
        "PGA: 0.003 g",
        "Velocity",
    ],
)
@pytest.mark.parametrize("place", ["{line}\n{data}", "{data}# {line}\n"])
def test_a_line_that_could_change_the_record_is_refused_or_named(saved, line, place):
    path = saved(place.format(line=line, data=lines(GAL)))
    with warnings.catch_warnings(), pytest.raises((fk.InputError, fk.FragkitWarning)) as caught:
        warnings.simplefilter("error")
        fk.read_records(path, unit="gal", dt=0.02)
    assert any(words in str(caught.value) for words in (line, "200 Hz", "10^-3 g"))


def test_the_caller_wins_over_a_rate_that_is_only_likely(saved, warns):
    path = saved("Frecuencia: 50 Hz\nUnit: gal\n" + lines(GAL))
    with warns("guessed", "line 1: .*0.02.*'Frecuencia: 50 Hz'"):
        assert_right(fk.read_records(path))
    assert_right(fk.read_records(path, dt=0.02))
    with warns("unused", "line 1, 'Frecuencia: 50 Hz'"):
        assert fk.read_records(path, dt=0.01)[0].dt == 0.01


@pytest.mark.parametrize(
    ("text", "argument", "answer"),
    [
        ("dt = 0.02\n" + lines(GAL), "unit", "gal"),
        ("Unit: gal\n" + lines(GAL), "dt", 0.02),
    ],
    ids=lambda value: str(value)[:12],
)
def test_an_error_names_the_argument_that_settles_it(saved, text, argument, answer):
    with pytest.raises(ArgumentError) as refusal:
        fk.read_records(saved(text))
    assert refusal.value.argument == argument
    assert_right(fk.read_records(saved(text), **{argument: answer}))


@pytest.mark.parametrize(
    ("first", "second", "argument", "answer"),
    [
        ("dt = 0.02", "converted from m/s2 to gal", "unit", "gal"),
        ("Unit: gal", "recorded at dt = 0.01, saved at dt = 0.02", "dt", 0.02),
    ],
)
def test_a_note_with_two_answers_is_asked_about_and_then_quoted(
    saved, warns, first, second, argument, answer
):
    path = saved(f"{first}\n{second}\n{lines(GAL)}")
    with pytest.raises(ArgumentError) as refusal:
        fk.read_records(path)
    assert refusal.value.argument == argument
    with warns("unused", f"line 2, '{second}'"):
        assert_right(fk.read_records(path, **{argument: answer}))


@pytest.mark.parametrize("head", ["0.02\n400\n", "400\n0.02\n", "0.02 400\n", "400 0.02\n"])
@pytest.mark.parametrize("width", [1, 5])
def test_a_step_and_a_count_in_either_order(saved, head, width):
    data = lines(GAL.reshape(-1, width) / 100 / fk.G)
    assert_right(fk.read_records(saved(head + data), unit="g"))
    with pytest.raises(fk.InputError, match="counts 450"):
        fk.read_records(saved(head.replace("400", "450") + data), unit="g")


def test_times_in_ms_and_times_rounded_for_printing(saved):
    assert_right(fk.read_records(saved("time in ms\n" + lines(1000 * TIME, GAL)), unit="gal"))
    assert_right(fk.read_records(saved(lines(1000 * TIME, GAL)), unit="gal", dt=0.02))
    (record,) = fk.read_records(saved(lines((np.arange(400) / 256).round(3), GAL)), unit="gal")
    assert record.dt == pytest.approx(1 / 256, rel=1e-3)


SPECTRUM = 100 * np.minimum(4 + 30 * TIME, 5 / np.maximum(TIME, 0.5))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lines(TIME + 0.01 * (TIME > 3.99), GAL), "line 201: time goes from 3.98 to 4.01"),
        (lines(TIME, SPECTRUM), "never change sign"),
        ("T (s),Sa (gal)\n" + lines(TIME, SPECTRUM, mark=","), "never change sign"),
        ("dt = 0.02\n" + lines(THREE), "separate series"),
        ("dt = 0.02\nA,B,C\n" + lines(THREE, mark=","), "no headings with units or directions"),
        ("t x v\n" + lines(TIME, GAL, GAL), "no headings with units or directions"),
        ("dt = 0.02\nX (gal),Y (gal)\n" + lines(GAL, TIME, mark=","), "like time"),
        ("Velocity (cm/s)\ntime NS EW UD\n" + lines(TIME, THREE), "not describe"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_not_a_record_is_refused(saved, text, cause):
    with pytest.raises(fk.InputError, match=cause):
        fk.read_records(saved(text), unit="gal")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (lines(SPECTRUM), "never change sign"),
        (lines(TIME, 100 * np.sin(np.pi * TIME / 8)), "never change sign"),
        (lines(np.random.default_rng(0).normal(0, 50, (400, 3))), "3 columns as one series"),
        (lines(GAL, 0.98 * GAL), "2 columns as one series"),
        ("0.02\n" + lines(GAL / 1000), "took 0.02, at its start"),
    ],
    ids=lambda value: value[:12],
)
def test_what_may_not_be_as_it_was_read_is_questioned(saved, text, doubt):
    with pytest.warns(fk.FragkitWarning, match=doubt):
        fk.read_records(saved(text), unit="gal", dt=0.02)


@pytest.mark.parametrize(
    ("text", "code", "quoted"),
    [
        ("time,force (kN)\n" + lines(TIME, GAL, mark=","), "wrong-quantity", "'force .kN.'"),
        ("Unit: g\ntime,acc (gal)\n" + lines(TIME, GAL, mark=","), "unused", "line 1, 'Unit: g'"),
        (lines(TIME, GAL, mark=",").replace("\n", ",g\n"), "unused", "column 2 .g."),
    ],
    ids=["heading", "note", "column"],
)
def test_another_unit_is_quoted_and_not_applied(saved, warns, text, code, quoted):
    with warns(code, quoted):
        assert_right(fk.read_records(saved(text), unit="gal", dt=0.02))


def test_a_spectrum_with_a_stated_step_is_refused(saved, refuses):
    with refuses("wrong-quantity", "never change sign"):
        fk.read_records(saved("Design spectrum\ndt = 0.02\n" + lines(SPECTRUM)), unit="gal")


@pytest.mark.parametrize(
    ("unit", "dt", "doubt"),
    [
        ("g", 0.02, "file.dat: its PGA is 294.2 g, .* gal"),
        ("m/s2", 0.02, "file.dat: its PGA is 294.2 m/s2, .* gal"),
        ("gal", 0.5, "file.dat: its time step is 0.5 s, .* ms"),
    ],
)
def test_an_unlikely_pga_or_step_is_questioned_once_for_the_file(saved, unit, dt, doubt):
    with pytest.warns(fk.FragkitWarning, match=doubt) as caught:
        assert len(list(fk.read_records(saved("NS EW UD\n" + lines(THREE)), unit, dt))) == 3
    assert len(caught) == 1


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("layout", ["one column", "time and three", "five a line"])
def test_the_limit_on_samples_holds_in_two_gigabytes(tmp_path, layout):
    for name, count in (("inside", 4_990_000), ("over", 5_050_000)):
        with (tmp_path / name).open("w") as file:
            if layout == "time and three":
                rows = lines(THREE.round(), mark=",").splitlines()
                file.write("time,NS,EW,UD\n")
                file.writelines(f"{n / 50},{rows[n % 400]}\n" for n in range(count))
            else:
                width = 1 if layout == "one column" else 5
                file.write(lines(GAL.reshape(-1, width)) * (count // 400))
    code = """
import resource, fragkit as fk
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
print(fk.read_records("inside", "gal", 0.02).table["samples"][0])
fk.read_records("over", "gal", 0.02)
"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == "4990000", done.stderr
    assert done.stderr.strip().endswith("5,000,000 samples at most")

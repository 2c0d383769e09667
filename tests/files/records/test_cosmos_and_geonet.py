"""The formats of COSMOS and GeoNet, on small files written for these tests."""

import numpy as np
import pandas as pd
import pytest

import fragkit as fk

GAL = np.round(400 * np.sin(2 * np.pi * np.arange(100) / 20), 1)


def block(values, pattern, count):
    words = [pattern.format(value) for value in values]
    return "".join("".join(words[i : i + count]) + "\n" for i in range(0, len(words), count))


def cosmos(kind="Corrected acceleration", values=GAL, unit="cm/sec2(04)", step_ms=20, number=1):
    reals = [-999.0] * 100
    reals[33], reals[61], reals[63] = 0.005, step_ms, np.abs(values).max()
    return (
        f"{kind:26}(Format v01.20 with 13 text lines)\n"
        + f"Sta Chan  {number}:  90 deg (Rcrdr Chan  {number})\n"
        + "a line of text\n" * 11
        + " 100 Integer-header values follow on  10 lines, Format= (10I8)\n"
        + block([-999] * 100, "{:8d}", 10)
        + " 100 Real-header values follow on  17 lines, Format= (6F13.6)\n"
        + block(reals, "{:13.6f}", 6)
        + '   1 Comment line(s) follow, each starting with a "|":\n| 12 points of note\n'
        + f"{len(values):8d} {kind.split()[-1]} pts, approx  {len(values) // 50} secs, "
        + f"units={unit},Format=(8F10.5)\n"
        + block(values, "{:10.5f}", 8)
        + "End-of-data for this channel\n"
    )


def geonet(direction="N10E", values=10 * GAL, corrected=True, unit="1.00"):
    count, peak = len(values), np.abs(values).max() * float(unit)
    integers, reals = [0] * 40, [0.0] * 60
    integers[33], integers[34], integers[35], reals[25] = count, *[count * corrected] * 2, 0.02
    step = f"Raw readings in units of {unit} mm/s/s  at intervals of 0.020 s"
    return (
        f"{'Corrected' if corrected else 'Uncorrected'} accelerogram 2000_TEST GNS Science\n"
        + "a line of text\n" * 8
        + f"Number of points  {count}    Duration 1.98 sec\n"
        + ("Instrument corrected data at 0.020 sec intervals" if corrected else step)
        + f"\nA filter\nComponent {direction}\nAcceleration:  peak {peak:.1f} mm/s/s at 0.1 sec\n"
        + "Velocity\nDisplacement\n"
        + block(integers, "{:8d}", 10)
        + block(reals, "{:8.4f}", 10)
        + block(values, "{:8.1f}", 10)
        + block([7.0] * count, "{:8.1f}", 10) * 2 * corrected
    )


FILES = {
    "cosmos": cosmos(),
    "cosmos in g": cosmos(values=GAL / 100 / fk.G, unit=" g (02)"),
    "cosmos with velocity": cosmos() + cosmos("Velocity data", GAL / 9, "cm/sec(05)"),
    "geonet": geonet(),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_however_it_is_saved(saved, resave, name):
    (record,) = fk.read_records(saved(resave(FILES[name])))
    assert record.dt == pytest.approx(0.02)
    assert record.acceleration == pytest.approx(GAL / 100, abs=1e-4)


def test_a_record_for_each_channel(saved):
    suite = fk.read_records(saved(cosmos() + cosmos(values=GAL[:53] / 2, number=2)))
    assert [(len(each.acceleration), each.pga) for each in suite] == [(100, 4), (53, 2)]
    assert suite[1].name == "file.dat channel 2 (90 deg)"
    suite = fk.read_records(saved(geonet() + geonet("Up", 30 * GAL[:53])))
    assert [(len(each.acceleration), each.pga) for each in suite] == [(100, 4), (53, 12)]
    assert [each.name for each in suite] == ["file.dat N10E", "file.dat Up"]


@pytest.mark.parametrize(
    "text",
    [
        cosmos("Uncorrected acceleration") * 2,
        geonet(corrected=False) * 2,
        geonet(values=100 * GAL, corrected=False, unit="0.10") * 2,
    ],
    ids=["cosmos", "geonet", "geonet in tenths"],
)
def test_uncorrected_files_are_read_with_one_warning(saved, text):
    with pytest.warns(fk.FragkitWarning, match="uncorrected") as caught:
        suite = fk.read_records(saved(text))
    assert len(caught) == 1
    assert suite[1].acceleration == pytest.approx(GAL / 100)


def test_the_recorders_step_does_not_stand_in_for_that_of_a_resampled_series(saved):
    path = saved(cosmos(step_ms=-999))
    with pytest.raises(fk.InputError, match="dt="):
        fk.read_records(path)
    assert fk.read_records(path, dt=0.02)[0].dt == 0.02


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (cosmos("Velocity data"), "holds velocity"),
        (cosmos()[:-200], "cut short|not numbers"),
        (cosmos().replace("     100 acc", "      80 acc"), "goes on"),
        (geonet()[:1500], "cut short"),
        (geonet().replace("points  100", "points  90"), "both 90 and 100"),
        (geonet(values=np.r_[GAL, 999999.9]), "value 101 .* missing"),
        (geonet() + geonet()[:90], "GeoNet component lacks"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_not_a_whole_record_is_refused(saved, text, words):
    with pytest.raises(fk.InputError, match=words):
        fk.read_records(saved(text))


def test_raw_counts_are_refused(saved, refuses):
    with refuses("not-acceleration", "raw acceleration counts"):
        fk.read_records(saved(cosmos("Raw acceleration counts", unit="counts(50)")))


def test_the_national_samples_need_no_hint(samples):
    for row in pd.read_csv(samples / "national/index.csv").itertuples():
        suite = fk.read_records(samples / "national" / row.file)
        size = 0.001 if row.unit == "mm/s2" else 0.01
        peaks = [size * float(peak) for peak in row.peak.split(";")]
        assert [each.pga for each in suite] == pytest.approx(peaks, rel=1e-4)
        assert ";".join(str(len(each.acceleration)) for each in suite) == row.samples
        assert {each.dt for each in suite} == {row.dt}

"""Files as engineers write them, which are easy to misread."""

import json

import numpy as np
import pytest

import fragkit as fk
from fragkit.units import conversion

CM, KN = np.array([0, 3, 6, 12, 20, 27, 35]), np.array([0, 410, 820, 870, 900, 500, 120])
KIP = 4448.2216152605
TIME = np.arange(300) * 0.01
GAL = (200 * np.sin(17 * TIME) * np.sin(np.pi * TIME / 3) ** 2).round(3)


def lines(*columns, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def assert_the_curve(found, force=1000):
    assert found[0] == pytest.approx(CM / 100) and found[1] == pytest.approx(KN * force)


def test_a_comment_gives_the_unit_of_displacement(saved, refuses):
    path = saved("# displacement in cm\nDisplacement,Base shear (kN)\n" + lines(CM, KN))
    assert_the_curve(fk.read_pushover(path))
    with refuses("contradiction", "length_unit="):
        fk.read_pushover(path, length_unit="mm")


def test_the_word_in_is_not_inches(saved):
    path = saved("# forces in kips\nDisplacement (cm),Base shear (kip)\n" + lines(CM, KN))
    assert_the_curve(fk.read_pushover(path), KIP)


def test_a_recorder_that_starts_with_the_force_is_not_swapped(saved, refuses):
    path = saved(lines(KN[1:], 10 * CM[1:], mark=" "))
    with refuses("choice", "displacement=.*shear="):
        fk.read_pushover(path, "mm", "kN")
    u, force = fk.read_pushover(path, "mm", "kN", displacement=1, shear=0)
    assert u == pytest.approx(CM[1:] / 100) and force == pytest.approx(1000 * KN[1:])


@pytest.mark.parametrize(
    "top", ["SDOF displacement (cm),SDOF force (kN)", "d* (cm),F* (kN)", "ESDOF\nd (cm),V (kN)"]
)
def test_the_curve_of_the_equivalent_oscillator_is_questioned(saved, warns, top):
    with warns("wrong-quantity", "Gamma"):
        assert_the_curve(fk.read_pushover(saved(f"{top}\n{lines(CM, KN)}")))


@pytest.mark.parametrize("last", ["1.8,0", "-2e19,7e40"])
def test_a_failed_last_step_is_named_by_its_line(saved, findings, last):
    u = np.arange(71) / 200
    text = f"disp (m),shear (kN)\n{lines(u, np.interp(u, CM / 100, KN))}{last}\n"
    _, (said,) = findings(fk.read_pushover, saved(text))
    assert said.code == "failed-step" and said.place.endswith("line 73")


@pytest.mark.parametrize(
    "text",
    [
        "Load case,Step,Displacement (cm),Base shear (kN)\n"
        + lines(["", *["Push"] * 6], range(7), CM, KN),
        "Paso,Desplazamiento (cm),Cortante basal (kN)\n" + lines(range(7), CM, KN),
        "Paso,Desplazamiento (cm),Fuerza (kN)\n" + lines(range(7), CM, KN),
        "Krok,Siła (kN),Przemieszczenie (cm)\n" + lines(range(7), KN, CM),
        "Displacement,Base shear\n" + lines([f"{u} cm" for u in CM], [f"{v} kN" for v in KN]),
    ],
    ids=["blank case", "Spanish", "Spanish force", "Polish", "units in cells"],
)
def test_an_ordinary_pushover_is_read_with_no_warning(saved, text):
    assert_the_curve(fk.read_pushover(saved(text)))


@pytest.mark.parametrize("space", [" ", "\xa0", "\u202f"])
def test_a_space_may_part_the_thousands(saved, space):
    text = f"d (cm);V (kN)\n0;0\n2,5;650,25\n5;1{space}300,5\n20;1{space}410\n"
    u, force = fk.read_pushover(saved(text))
    assert u == pytest.approx([0, 0.025, 0.05, 0.2])
    assert force == pytest.approx([0, 650_250, 1_300_500, 1_410_000])


@pytest.mark.parametrize(("small", "large", "base"), [("mN", "MN", "N"), ("mPa", "MPa", "Pa")])
def test_milli_is_not_mega(small, large, base):
    assert conversion(large, base) == pytest.approx(1e6)
    assert conversion(small, base) == pytest.approx(1e-3)


def test_a_pushover_in_millinewtons(saved):
    assert_the_curve(fk.read_pushover(saved("d (cm),V (mN)\n" + lines(CM, KN))), 1e-3)
    assert_the_curve(fk.read_pushover(saved("d (cm),V (MN)\n" + lines(CM, KN))), 1e6)


def assert_the_record(record, expected=GAL):
    assert record.dt == pytest.approx(0.01) and record.acceleration == pytest.approx(expected / 100)


@pytest.mark.parametrize("encoding", ["utf-8", "gbk"])
def test_a_filters_band_is_not_the_sampling_rate(saved, findings, encoding):
    text = "$测试\n$单位：CM/SEC/SEC  间隔：0.01 SEC  滤波：0.10 -- 40.00 HZ\n" + lines(GAL)
    (record,), said = findings(fk.read_records, saved(text.encode(encoding)), unit="cm/s2")
    assert_the_record(record)
    assert {each.code for each in said} - {"unused"} == {"guessed"}


def test_a_filters_band_is_passed_over(saved):
    text = "unit: cm/s2, dt = 0.01 s\nUsable frequency band: 0.10 -- 40.00 Hz\n" + lines(GAL)
    assert_the_record(*fk.read_records(saved(text)))


def test_a_harmless_label_counts_only_as_a_whole_word(saved, warns):
    rest = "# dt = 0.01\n# units: gal\n" + lines(GAL)
    assert_the_record(*fk.read_records(saved(f"# Mag: 4.5\n{rest}")))
    with warns("unused", "line 1, '# Magnification: 4.5'"):
        assert_the_record(*fk.read_records(saved(f"# Magnification: 4.5\n{rest}")))


def test_records_of_different_lengths_side_by_side(saved):
    time, short = TIME.round(2), -GAL[:220]
    right = [[*column, *[""] * 80] for column in (time[:220], short)]
    text = "Time [s],Acc [gal],,Time [s],Acc [gal]\n" + lines(time, GAL, [""] * 300, *right)
    first, second = fk.read_records(saved(text))
    assert_the_record(first)
    assert_the_record(second, short)


@pytest.mark.parametrize("years", [None, 75])
def test_a_span_in_two_words(saved, refuses, years):
    chances = np.array([0.5, 0.07, 0.002])
    path = saved("PGA (g),PoE in seventy-five years\n" + lines([0.05, 0.2, 0.7], chances))
    assert fk.read_hazard(path, years=years).annual_rate == pytest.approx(-np.log1p(-chances) / 75)
    with refuses("contradiction", "years="):
        fk.read_hazard(path, years=5)


BY_PERIOD = "sa,0.02,0.2,0.5,1.5\npga,0.2,0.02,0.002,3e-5\n0.2s,0.3,0.06,0.01,7e-4\n"
BY_PERIOD += "1.0s,0.1,0.01,0.001,2e-5\n"


def test_a_row_for_each_period(saved, refuses):
    hazard = fk.read_hazard(saved(BY_PERIOD), "SA(1.0) [g]", kind="rate")
    assert hazard.im == pytest.approx([0.02, 0.2, 0.5, 1.5])
    assert hazard.annual_rate == pytest.approx([0.1, 0.01, 0.001, 2e-5])
    with refuses("choice", "measure=") as caught:
        fk.read_hazard(saved(BY_PERIOD), kind="rate")
    assert caught.value.choices == ["PGA", "SA(0.2)", "SA(1.0)"]


def test_the_warning_on_an_interpolated_period_gives_an_idea_of_the_error(saved, warns):
    with warns("interpolated-period", r"SA\(0.2\) and SA\(1.0\).*\d+%"):
        hazard = fk.read_hazard(saved(BY_PERIOD), "SA(0.6) [g]", kind="rate")
    assert 0.01 < hazard(0.2) < 0.06


def test_a_small_rise_in_a_hazard_is_named_and_a_large_one_refused(saved, warns, refuses):
    im = np.arange(1, 11) / 10
    rate = 1e-4 * im**-2.0
    rate[6] = 1.03 * rate[5]
    with warns("hazard-rises", r"0\.7"):
        hazard = fk.read_hazard(saved("PGA (g),annual rate\n" + lines(im, rate)))
    assert hazard(np.delete(im, 6)) == pytest.approx(np.delete(rate, 6))
    assert hazard(0.7) == pytest.approx(rate[5])
    rate[6] *= 2
    with refuses("bad-value"):
        fk.read_hazard(saved("PGA (g),annual rate\n" + lines(im, rate)))


@pytest.mark.parametrize(
    "content", [{"curves": [1, 2]}, {"response": 3}, {"response": [{"data": []}]}, {}]
)
def test_json_of_an_unknown_layout_is_refused_in_plain_words(saved, content):
    with pytest.raises(fk.InputError, match="file.dat") as caught:
        fk.read_hazard(saved(json.dumps(content)))
    assert "Error" not in str(caught.value)


def test_ida_curves_may_start_at_the_origin(saved):
    levels, slopes = np.arange(5) / 4, np.array([0.016, 0.02, 0.025, 0.032])
    path = saved(lines(*np.outer(slopes, levels)))
    (curve,) = fk.read_results(path, measure="PGA [g]", levels=levels).fit([0.01])
    assert curve.median == pytest.approx(np.exp(np.log(0.01 / slopes).mean()))

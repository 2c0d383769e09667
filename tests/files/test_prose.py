"""What a file says in words, or lays out its own way, is used or named: never passed over."""

import numpy as np
import pandas as pd
import pytest

import fragkit as fk

TIME = np.arange(400) * 0.01
IN_G = 0.3 * np.sin(20 * TIME) * np.sin(np.pi * TIME / 4) ** 2
IM = np.array([0.01, 0.04, 0.1, 0.3, 0.9, 2.0])
RATE = np.array([0.05, 0.012, 0.0035, 0.0005, 3e-5, 1.1e-6])


def lines(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    "remark",
    [
        "Band code H, 200 Hz",
        "Wide range recorder at 20 Hz",
        "High-pass filtered record at 200 Hz",
        "values are ten times too large",
        "amplitudes were halved",
        "to be divided by a hundred",
        "Normalized to unit peak",
        "SF 2.5 to be applied",
        "every 2nd sample kept",
        "only every other point is listed",
        "Decimation 2:1",
        "alternate samples removed",
        "half amplitude run",
        "Amplitude reduced to 50%",
        "Run at 150 percent",
        "Intensity: 25 %",
        "attenuated 6 dB",
        "2x amplitude",
        "one third of the original amplitude",
        "Amplitude reduced to 2/3",
        "Time axis compressed for the model",
        "Decimated to 100 sps",
        "2% in 50 years",
        "100% El Centro",
        "Time history scaled to the design spectrum",
        "Resampled from 200 Hz to 100 Hz",
    ],
)
def test_a_remark_that_may_change_a_record_is_named(saved, warns, remark):
    with warns("unused", f"line 1, '{remark}'"):
        (record,) = fk.read_records(saved(f"{remark}\n{lines(IN_G)}"), unit="g", dt=0.01)
    assert record.acceleration == pytest.approx(IN_G * fk.G)


@pytest.mark.parametrize(
    "remark",
    [
        "Band code H, 100 Hz",
        "Band-pass 0.1 - 25 Hz",
        "Usable range 0,05 to 40 Hz",
        "Low-pass filter at 50 Hz",
        "Sensor natural frequency 200 Hz",
        "Times Square, second floor, one of three sensors",
        "Half Moon Bay",
        "Damping: 5%",
        "Significant duration 5-95%: 12 s",
        "Dynamic range 135 dB",
        "Downsampled record",
    ],
)
def test_an_ordinary_remark_is_not(saved, remark):
    (record,) = fk.read_records(saved(f"{remark}\n{lines(IN_G)}"), unit="g", dt=0.01)
    assert record.acceleration == pytest.approx(IN_G * fk.G)


@pytest.mark.parametrize("heading", ["Base shear", "roof_drift", "Pore pressure"])
def test_a_column_of_another_quantity_is_named(saved, warns, heading):
    for text, code in (
        (f"time,{heading}\n{lines(TIME, IN_G)}", "wrong-quantity"),
        (f"{heading}\n{lines(IN_G)}", "unused"),
    ):
        with warns(code, f"'{heading}'"):
            fk.read_records(saved(text), unit="g", dt=0.01)


def test_a_column_of_times_gives_the_step_and_a_remark_on_it_is_quoted(saved, warns):
    with warns("unused", "line 1, 'every 2nd sample'"):
        (record,) = fk.read_records(saved(f"every 2nd sample\ntime,acc (g)\n{lines(TIME, IN_G)}"))
    assert record.dt == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("feet per second per second", 0.3048),
        ("centimetres per second squared", 0.01),
        ("inches/sec^2", 0.0254),
        ("m.s-2", 1),
        ("g's", fk.G),
    ],
)
@pytest.mark.parametrize("header", ["Acceleration in {}\ntime,a\n", "time (s),acc ({})\n"])
def test_a_unit_in_words(saved, unit, size, header):
    (record,) = fk.read_records(saved(header.format(unit) + lines(TIME, IN_G * fk.G / size)))
    assert record.acceleration == pytest.approx(IN_G * fk.G)


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("PGA,annual rate\n" + lines([f"{im} g" for im in IM], RATE), {}),
        ("PGA (g),return period\n" + lines(IM, [f"{1 / rate} years" for rate in RATE]), {}),
        ("PGA,16%,mean\ng,1/yr,1/yr\n" + lines(IM, RATE / 2, RATE), {"site": "mean"}),
        ("SA(1.0),16%,84%\n(g),(1/yr),(1/yr)\n" + lines(IM, RATE / 2, RATE), {"site": "84%"}),
        ("TR (years),PGA (g)\n" + lines(1 / RATE, IM), {}),
        ("PGA [g],Wiederkehr [Jahre]\n" + lines(IM, 1 / RATE), {"kind": "return_period"}),
        (lines(*zip(["PGA (g)", *IM], ["annual rate", *RATE], strict=True)), {}),
        ("PGA (g),PoE in fifty years\n" + lines(IM, -np.expm1(-50 * RATE)), {}),
        ("PGA (g),PoE in twenty-five years\n" + lines(IM, -np.expm1(-25 * RATE)), {}),
        (lines(*zip(["return period", *(1 / RATE)], ["PGA (g)", *IM], strict=True)), {}),
        ("PGA,rate\ng,per year\n" + lines(IM, RATE), {}),
        ("PGA (g),rate\n" + lines(IM, RATE) + "Source: a site study, 2019\n", {}),
    ],
    ids=range(12),
)
def test_an_ordinary_hazard_file(saved, text, arguments):
    hazard = fk.read_hazard(saved(text), **arguments)
    assert hazard.im == pytest.approx(IM) and hazard.annual_rate == pytest.approx(RATE)
    assert hazard.measure.endswith("[g]")


@pytest.mark.parametrize(
    "remark",
    ["exposure of fifty years", "counts per century", "rates to be doubled", "incremental rates"],
)
def test_a_remark_that_may_change_a_hazard_is_named(saved, remark):
    with pytest.warns(fk.FragkitWarning, match=remark):
        fk.read_hazard(saved(f"# {remark}\nPGA (g),annual rate\n{lines(IM, RATE)}"))


def test_exceedances_per_century_are_not_annual(saved):
    with pytest.raises(fk.InputError, match="is scaled"):
        fk.read_hazard(saved(f"PGA (g),rate per decade\n{lines(IM, 10 * RATE)}"))
    with pytest.warns(fk.FragkitWarning, match="speaks of 100 years"):
        fk.read_hazard(saved(f"PGA (g),events per century\n{lines(IM, 100 * RATE)}"), kind="rate")


def cloud(seed=0):
    rng = np.random.default_rng(seed)
    im = rng.lognormal(-0.5, 0.6, 60).round(3)
    return pd.DataFrame({"PGA (g)": im, "drift": (0.03 * im * rng.lognormal(0, 0.3, 60)).round(4)})


def test_a_factor_in_words_on_a_column_is_named(saved, warns):
    with warns("unused", "line 1, 'Drifts are ten times too large'"):
        fk.read_results(saved("Drifts are ten times too large\n" + cloud().to_csv(index=False)))


@pytest.mark.parametrize(
    "title", ["Drift normalized by the story height", "Twice the dead load", "Stiffness halved"]
)
def test_words_on_the_structure_are_quoted_and_are_no_factor(saved, warns, title):
    with warns("unused", f"line 1, '{title}'"):
        data = fk.read_results(saved(f"{title}\n{cloud().to_csv(index=False)}"))
    assert data.table["demand"].tolist() == cloud()["drift"].tolist()


def test_a_tables_unit_in_words(saved):
    text = "PGA in meters per second squared\n" + cloud().to_csv(index=False, header=["PGA", "IDR"])
    assert fk.read_results(saved(text)).measure == "PGA [m/s2]"


def test_a_fraction_of_gravity_is_g(saved):
    text = f"Acceleration as a fraction of gravity\n{lines(IN_G)}"
    assert fk.read_records(saved(text), dt=0.01)[0].acceleration == pytest.approx(IN_G * fk.G)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda runs: runs.assign(drift=runs["drift"].clip(upper=0.03)), "share the largest"),
        (lambda runs: pd.concat([runs, runs.assign(drift=runs["drift"] / 3)]), "the same order"),
    ],
)
def test_a_cloud_that_would_mislead_is_questioned(spoil, words):
    with pytest.warns(fk.FragkitWarning, match=words):
        fk.read_results(spoil(cloud()))


def test_a_logarithm_in_a_heading_is_quoted(warns):
    with warns("unused", "'ln disp'"):
        fk.read_results(cloud().rename(columns={"drift": "ln disp"}))


def test_clouds_with_rounded_demands_are_not():
    for seed in range(40):
        runs = cloud(seed)
        assert fk.read_results(runs.assign(drift=runs["drift"].round(3) + 0.001)).kind == "cloud"


def test_a_heading_eqrecord_names_the_records():
    runs = pd.DataFrame({"EQRecord": np.repeat(["a", "b", "c"], 4), "PGA (g)": [1, 2, 3, 4] * 3})
    data = fk.read_results(runs.assign(drift=np.linspace(0.01, 0.05, 12)))
    assert (data.kind, data.columns["record"]) == ("ida", "EQRecord")


def test_lists_in_cells_are_refused(saved):
    text = 'PGA (g),drift\n0.2,"[0.01, 0.02]"\n0.4,"[0.02, 0.03]"\n0.6,"[0.03, 0.05]"\n'
    with pytest.raises(fk.InputError, match="holds lists"):
        fk.read_results(saved(text))

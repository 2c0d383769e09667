import numpy as np
import pytest

import fragkit as fk


def test_check_values_of_the_model():
    scenario = fk.Scenario(7, 9)
    centimeters = 100 * scenario.fourier_amplitude([0.1, 1, 5, 10])
    assert centimeters == pytest.approx([14.83, 74.91, 76.74, 51.08], abs=0.005)
    assert scenario.duration == pytest.approx(10.44, abs=0.005)
    assert scenario.window(np.array([0, 0.4, 2, 2.1]) * scenario.duration) == pytest.approx(
        [0, 1, 0.05, 0]
    )


@pytest.mark.parametrize(("magnitude", "distance"), [(5, 5), (7, 9), (7.5, 120)])
def test_the_model_agrees_with_pyrvt_on_path_and_site(magnitude, distance):
    motions = pytest.importorskip("pyrvt.motions")
    depth, frequency = 10 ** (-0.05 + 0.15 * magnitude), np.array([0.16, 0.51, 1.25, 6.05, 16.6])
    theirs = motions.SourceTheoryMotion(magnitude, distance, "wna", depth=depth, freqs=frequency)
    # pyrvt has a single-corner source and a kappa of 0.04 s, which are divided out.
    brune = frequency**2 / (1 + (frequency / theirs.corner_freq) ** 2) * theirs.seismic_moment
    constant = 0.55 * 2 / (np.sqrt(2) * 4 * np.pi * 2.8 * 3.5**3) * 1e-20 * 4 * np.pi**2 / 981
    expected = theirs.fourier_amps / (brune * constant) * np.exp(np.pi * 0.01 * frequency)
    scenario = fk.Scenario(magnitude, distance)
    assert scenario.path(frequency) * scenario.site(frequency) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_peak_accelerations(seed):
    logs = np.log(fk.intensity(fk.boore(7, 9, 2000, seed=seed)))
    # Four standard errors of 2,000 draws, and the rounding of the check values.
    assert np.exp(logs.median()) == pytest.approx(3.99, abs=0.06)
    assert logs.std() == pytest.approx(0.12, abs=0.012)


def test_the_mean_power_is_the_target_spectrum():
    suite = fk.boore(6, 20, 1000, seed=1, dt=0.005)
    spectra = np.array([np.abs(np.fft.rfft(record.acceleration)) * 0.005 for record in suite])
    frequency = np.fft.rfftfreq(len(suite[0].acceleration), 0.005)[2:-1]
    ratio = np.sqrt((spectra**2).mean(0))[2:-1] / fk.Scenario(6, 20).fourier_amplitude(frequency)
    assert ratio.mean() == pytest.approx(1, abs=0.005)
    assert np.abs(ratio - 1).max() < 0.08


@pytest.mark.parametrize(("magnitude", "distance"), [(4, 1), (5.5, 100), (7, 9), (8, 30)])
def test_records_start_and_end_at_rest(magnitude, distance):
    for record in fk.boore(magnitude, distance, 5, seed=2):
        assert np.abs(record.acceleration[[0, 1, -2, -1]]).max() < 1e-3 * record.pga
        assert abs(record.velocity[-1]) < 1e-3 * np.abs(record.velocity).max()


def test_a_record_depends_only_on_its_seed_number_and_scenario():
    third = fk.boore(7, 9, 3, seed=4)[2].acceleration
    assert np.array_equal(third, fk.boore(7, 9, 10**6, seed=4)[1:][1].acceleration)
    assert np.array_equal(third, fk.boore([5, 6, 7], [30, 20, 9], 3, seed=4)[-1].acceleration)
    others = [record.acceleration for record in fk.boore(7, 9, 5, seed=5)]
    assert all(abs(np.corrcoef(third, other)[0, 1]) < 0.3 for other in others)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"magnitude": 12}, "magnitude"),
        ({"distance_km": 9000}, "distance_km"),
        ({"magnitude": [6, 7]}, "one for each of 3"),
        ({"count": 0}, "count"),
        ({"seed": None}, "seed"),
        ({"dt": 1}, "dt"),
    ],
)
def test_bad_scenarios(change, cause):
    with pytest.raises(fk.InputError, match=cause):
        fk.boore(**{"magnitude": 7, "distance_km": 9, "count": 3, "seed": 0} | change)

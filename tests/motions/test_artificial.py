import numpy as np
import pytest

import fragkit as fk
from fragkit.motions.random_vibration import HERTZ, compatible_power, expected_peak
from fragkit.structures.walls.building import model_of

PERIODS = np.geomspace(0.05, 2, 30)
TARGET = fk.cases.wall_spectrum().scaled(3)


def log_ratios(target, count, seed):
    suite = fk.artificial_motions(target, count, seed=seed)
    assert [record.pga for record in suite] == pytest.approx([target.pga] * count)
    return np.log([fk.spectrum(record, PERIODS).psa / target(PERIODS) for record in suite])


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 3))]
)
def test_motions_follow_the_median_and_the_scatter(seed):
    ratios = log_ratios(TARGET, 250, seed)
    assert np.abs(np.exp(np.median(ratios, axis=0)) - 1).max() < 0.1
    assert ratios.std(axis=0) == pytest.approx(
        np.log(TARGET(PERIODS, 1) / TARGET(PERIODS)), abs=0.05
    )


@pytest.mark.parametrize("seed", range(3))
def test_with_no_scatter_each_motion_is_near_the_target(seed):
    ratios = log_ratios(fk.cases.nees_spectrum(), 15, seed)
    assert np.abs(np.median(ratios, axis=0)).max() < 0.1 and ratios.std(axis=1).max() < 0.12


def test_a_motion_depends_on_its_seed_and_place_only():
    few, more, other = (
        fk.artificial_motions(TARGET, n, seed=s) for n, s in ((2, 1), (3, 1), (2, 2))
    )
    assert np.array_equal(few[1].acceleration, more[1].acceleration)
    assert abs(np.corrcoef(few[1].acceleration, other[1].acceleration)[0, 1]) < 0.3
    assert abs(few[0].velocity[-1]) < 0.1 * np.abs(few[0].velocity).max()


def test_random_vibration_agrees_with_pyrvt():
    motions = pytest.importorskip("pyrvt.motions")
    from pyrvt.peak_calculators import Vanmarcke1975

    peaks, natural = Vanmarcke1975(use_nonstationarity_factor=False), np.geomspace(0.2, 25, 80)
    peer = motions.CompatibleRvtMotion(
        natural, TARGET(1 / natural), duration=8.0, peak_calculator=peaks
    )
    power = compatible_power(TARGET, 8.0)
    same = motions.RvtMotion(HERTZ, np.sqrt(power * 8.0 / 2), 8.0, peak_calculator=peaks)
    model = model_of(fk.cases.wall_building())
    ours, theirs = model.transfer(HERTZ), model.transfer(peer.freqs)
    for spring in (0, 5, 13, 21):
        peak = expected_peak(np.abs(ours[spring]) ** 2 * power, 8.0)
        assert peak == pytest.approx(same.calc_peak(np.abs(ours[spring])), rel=0.002)
        assert peak == pytest.approx(peer.calc_peak(np.abs(theirs[spring])), rel=0.03)

import numpy as np
import pytest

import fragkit as fk

PERIODS = np.geomspace(0.1, 2, 12)


def test_the_code_spectrum_follows_its_four_branches():
    shape = fk.cases.nees_spectrum()([0, 0.05, 0.3, 1.0, 4.0]) / (0.1 * fk.G / 0.45)
    assert shape == pytest.approx([0.45, 0.725, 1, 0.45**0.9, 0.2**0.9 - 0.035], rel=1e-3)


@pytest.mark.parametrize("anchor", [None, 0, 0.5])
def test_a_record_is_the_best_match_to_its_own_spectrum(anchor):
    pool, periods = fk.cases.scattered_motions(12, seed=3), np.unique([0, 0.5, *PERIODS])
    target = fk.TargetSpectrum(periods, 3 * fk.spectrum(pool[7], periods).psa)
    chosen = fk.select_records(pool, target, PERIODS, 5, anchor=anchor)
    assert (chosen.positions[0], len(chosen.suite), len(chosen.table)) == (7, 5, 5)
    assert chosen.factors[0] == pytest.approx(3) and chosen.misfits[0] < 1e-9
    errors = np.log([fk.spectrum(each, PERIODS).psa / target(PERIODS) for each in chosen.suite])
    assert np.sqrt(np.mean(errors**2, axis=1)) == pytest.approx(chosen.misfits, abs=1e-6)
    assert (np.diff(chosen.misfits) >= 0).all()


def test_the_chosen_twenty_fit_better_than_the_rest(far_field):
    ranked = fk.select_records(far_field, fk.cases.nees_spectrum(), PERIODS, 44, anchor=0)
    assert [each.pga for each in ranked.suite] == pytest.approx([0.1 * fk.G] * 44)
    assert ranked.misfits[:20].mean() < 0.75 * ranked.misfits[20:].mean()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda r: fk.select_records([r], fk.cases.nees_spectrum(), PERIODS), "pool of 1"),
        (lambda r: fk.select_records([r], fk.cases.nees_spectrum(), [9], 1), "within the target"),
        (lambda r: fk.select_records([r], [1, 2], PERIODS, 1), "TargetSpectrum"),
        (lambda r: fk.TargetSpectrum([0.1, 1], [1, 1]), "period of 0"),
        (lambda r: fk.TargetSpectrum([0, 1], [1, 1], -0.1), "beta"),
    ],
)
def test_bad_input_is_named(record, call, words):
    with pytest.raises(fk.InputError, match=words):
        call(record)

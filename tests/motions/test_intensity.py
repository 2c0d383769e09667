import numpy as np
import pytest

import fragkit as fk

SINE = fk.Record(3 * np.sin(2 * np.pi * np.linspace(0, 10, 10001)), 0.001)


@pytest.mark.parametrize(
    ("im", "closed_form"),
    [
        ("PGA", 3),
        ("pgv", 3 / np.pi),
        ("Arias", np.pi / (2 * fk.G) * 9 * 5),
        ("CAV", 3 * 10 * 2 / np.pi),
        ("D5-95", 9),
        ("D5-75", 7),
        ("SA(1)", 3 / 0.1 * (1 - np.exp(-0.05 * 2 * np.pi * 10))),
    ],
)
def test_measures_of_a_sine(im, closed_form):
    assert fk.intensity(SINE, im) == pytest.approx(closed_form, rel=2e-3)


def test_average_sa(record):
    ordinates = fk.spectrum(record, np.linspace(0.1, 1.5, 10)).psa
    assert fk.intensity(record, "AvgSA(0.5)") == pytest.approx(np.exp(np.log(ordinates).mean()))
    assert fk.intensity(record, "AvgSA(0.1, 1.5)") == pytest.approx(
        fk.intensity(record, "AvgSA(.5)")
    )


def test_a_suite_gives_a_named_series(record):
    values = fk.intensity([record, record.scaled(2)], "sa(1)")
    assert values.name == "SA(1.0) [m/s2]"
    assert values[1] == pytest.approx(2 * values[0])


@pytest.mark.parametrize(
    ("im", "cause"),
    [("PGAA", "did you mean 'PGA'"), ("SA", "period"), ("SA(-1)", "period"), ("PGA [g]", "SI")],
)
def test_bad_names(im, cause):
    with pytest.raises(fk.InputError, match=cause):
        fk.intensity(SINE, im)

import numpy as np
import pytest

import fragkit as fk

MASS, STIFFNESS, TIME = 0.2533, 10, np.arange(11) * 0.1
PERIOD = 2 * np.pi * np.sqrt(MASS / STIFFNESS)
PULSE = fk.Record(-np.where(TIME < 0.6, 10 * np.sin(np.pi * TIME / 0.6), 0) / MASS, 0.1)


def test_chopras_example():
    expected = [0.0437, 0.2326, 0.6121, 1.0825, 1.4309, 1.4231, 0.9622, 0.1908, -0.6044, -1.1442]
    found = fk.newmark(fk.Linear(PERIOD, 0.05), PULSE).displacement[1:]
    assert found == pytest.approx(expected, abs=1e-4)


def test_small_steps_converge_on_the_default_method(record):
    oscillator = fk.Bilinear(0.5, 0.05, 0.01, 0.05)
    found = fk.newmark(oscillator, record, dt=0.0005).peak_displacement
    assert found == pytest.approx(oscillator.respond(record).peak_displacement, rel=0.005)


@pytest.mark.parametrize(("beta", "limit"), [(0, 1 / np.pi), (1 / 6, np.sqrt(3) / np.pi)])
def test_the_stability_limit(beta, limit):
    oscillator, sudden = fk.Linear(1, 0), fk.Record(np.ones(1000), 0.1)
    static = 1 / oscillator.omega**2
    assert fk.newmark(oscillator, sudden, beta, dt=0.99 * limit).peak_displacement < 2.01 * static
    assert fk.newmark(oscillator, sudden, beta, dt=1.01 * limit).peak_displacement > 1e3 * static


def test_a_run_that_overflows_is_marked(record):
    with pytest.warns(fk.FragkitWarning, match="diverged"):
        assert not fk.newmark(fk.Linear(0.02, 0.05), record, beta=0).converged


def test_other_laws_are_refused(record):
    with pytest.raises(fk.InputError, match="Linear or a Bilinear"):
        fk.newmark(fk.cases.coulomb(), record)

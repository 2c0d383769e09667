import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal

import fragkit as fk
from fragkit.motions.linear_step import exact_coefficients


def test_el_centro_as_in_chopra(el_centro):
    inches = fk.spectrum(el_centro, [0.5, 1, 2], damping=0.02).sd / 0.0254
    assert inches == pytest.approx([2.67, 5.97, 7.47], rel=0.01)


def test_against_peer(samples):
    record = fk.read_records(samples / "records/RSN8883_14383980_13849360.AT2")[0]
    file = samples / "records/RSN8883_14383980_13849360.psa.csv"
    periods, psa = np.loadtxt(file, delimiter=",", skiprows=1).T
    # Below 0.1 s, PEER's peaks are read at the samples only, and miss what lies between.
    long = periods >= 0.1
    assert fk.spectrum(record, periods[long]).psa / fk.G == pytest.approx(psa[long], rel=0.01)


@pytest.mark.parametrize("period", [0.02, 0.1, 0.7, 5.0])
@pytest.mark.parametrize("damping", [0, 0.05, 0.5])
def test_against_scipy(record, period, damping):
    omega, time = 2 * np.pi / period, np.linspace(0, record.duration, 399 * 64 + 1)
    system = signal.lti([-1], [1, 2 * damping * omega, omega**2])
    transmitted = signal.lti([2 * damping * omega, omega**2] if damping else [omega**2], system.den)
    ground = np.interp(time, record.time, record.acceleration)
    found = fk.spectrum(record, period, damping)
    assert found.sd[0] == pytest.approx(np.abs(system.output(ground, time)[1]).max(), rel=0.005)
    absolute = np.abs(transmitted.output(ground, time)[1]).max()
    assert found.absolute_acceleration[0] == pytest.approx(absolute, rel=0.01)
    assert (found.psv[0], found.psa[0]) == pytest.approx(found.sd[0] * omega ** np.array([1, 2]))


def test_resonance_is_not_missed(resonant_sine):
    assert fk.spectrum(resonant_sine, 0.1).psa[0] == pytest.approx(8.8, abs=0.1)


def test_a_rigid_body_follows_the_ground(record):
    found = fk.spectrum(record, [0, 0.002])
    assert found.psa == pytest.approx(record.pga, rel=0.02)
    assert found.sd[0] == 0


def test_each_ordinate_stands_alone(record):
    periods = np.geomspace(0.02, 10, 70)
    alone = [fk.spectrum(record, period).sd[0] for period in periods]
    assert fk.spectrum(record, periods).sd.tolist() == alone


@given(st.floats(1e-3, 100), st.floats(0, 0.99), st.floats(1e-4, 0.02))
def test_the_exact_step_is_the_matrix_exponential(omega, damping, h):
    system = [[0, 1, 0, 0], [-(omega**2), -2 * damping * omega, -1, 0], [0, 0, 0, 1], [0] * 4]
    from_ends = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, -1 / h, 1 / h]]
    expected = (linalg.expm(np.array(system) * h) @ from_ends)[:2].ravel()
    found = exact_coefficients(*np.array([[omega], [damping], [h]]))[0]
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-18)


@pytest.mark.parametrize(
    ("periods", "damping", "cause"),
    [([1, -1], 0.05, r"periods\[1\]"), (1, 5, "0.05 for 5%"), (1e-6, 0.05, "too short")],
)
def test_bad_spectra(record, periods, damping, cause):
    with pytest.raises(fk.InputError, match=cause):
        fk.spectrum(record, periods, damping)

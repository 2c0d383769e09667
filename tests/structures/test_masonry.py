from dataclasses import replace

import numpy as np
import pytest
from full_wall import roof_displacement
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import expm
from scipy.optimize import brentq

import fragkit as fk
from fragkit.structures.masonry.modes import equivalent_strain

TYPOLOGY = fk.cases.masonry_typology().replace(element_size=1.0)
WALL = TYPOLOGY.median
OSCILLATOR = fk.Unilateral(0.2, 0.05, 0.003, 0.3, 0.1, 0.05)


@pytest.mark.parametrize("stories", [3, 6])
def test_a_slender_solid_wall_is_a_timoshenko_beam(stories):
    wall = fk.MasonryWall(stories, 1, 4.0, 3.0, 0, 0, 0.5, 2e9, 1e6, 0)
    area, inertia, shear = 1.5, 0.5 * 3**3 / 12, 5 / 6 * 1.5 * 2e9 / 2.3

    def free_end(hertz):  # The state is deflection, rotation, moment and shear.
        m = 1800 * (2 * np.pi * hertz) ** 2
        rates = [
            [0, 1, 0, 1 / shear],
            [0, 0, 1 / (2e9 * inertia), 0],
            [0, -m * inertia, 0, -1],
            [-m * area, 0, 0, 0],
        ]
        return np.linalg.det(expm(4.0 * stories * np.array(rates))[2:, 2:])

    euler = 3.516 / (2 * np.pi * (4 * stories) ** 2) * np.sqrt(2e9 * inertia / (1800 * area))
    assert 1 / wall.period == pytest.approx(brentq(free_end, 0.5 * euler, euler), rel=0.005)
    assert wall.modes[0].mass_share == pytest.approx(0.613, abs=0.015)


def test_frequency_and_pushover_converge_with_the_mesh():
    small = replace(WALL, stories=2, bays=2)
    modes = [replace(small, element_size=size).modes[0] for size in (1, 0.5, 0.25, 0.125)]
    steps = -np.diff([mode.frequency for mode in modes])
    assert (steps > 0).all() and (steps[1:] < 0.6 * steps[:-1]).all()
    assert modes[1].frequency == pytest.approx(modes[3].frequency, rel=0.03)
    q = modes[3].pushover[0]
    assert modes[1].stiffness(q) == pytest.approx(modes[3].stiffness(q), rel=0.03)


def test_the_mass_is_that_of_the_masonry_and_the_floors():
    from fragkit.structures.masonry.mesh import build

    cell = WALL.bay_width * WALL.story_height - WALL.opening_width * WALL.opening_height
    known = (
        WALL.stories * WALL.bays * (1800 * WALL.thickness * cell + WALL.floor_mass * WALL.bay_width)
    )
    assert build(WALL).whole_mass == pytest.approx(known)


@pytest.mark.parametrize("wall", TYPOLOGY.sample(3, seed=0))
def test_the_elastic_modal_sum_agrees_with_direct_integration(wall, record):
    weak = fk.Record(0.02 * record.acceleration[:200], record.dt)
    run, direct = wall.respond(weak), roof_displacement(wall, weak, 12)
    assert not run.frequency_drop.any()
    modal = np.interp(np.linspace(0, weak.duration, len(direct)), run.time, run.roof_displacement)
    assert np.abs(modal - direct).max() < 0.03 * np.abs(direct).max()
    assert np.isclose(run.displacement(-1)[0], run.roof_displacement[-1], atol=0).any()


def test_each_oscillator_follows_its_pushover_past_the_second_limit():
    for wall in TYPOLOGY.sample(12, seed=1):
        for mode in wall.modes:
            (q, force), fitted = mode.pushover, mode.oscillator
            assert fitted.omega**2 * (1 - fitted.damage(q)) * q == pytest.approx(force, rel=0.05)
            assert force[-1] / q[-1] / fitted.omega**2 < 0.5**2
            assert mode.stiffness(-q) == pytest.approx(mode.stiffness(q), rel=1e-3)


def test_a_push_never_heals_an_element():
    maps = np.array([WALL.modes[0].damage(q) for q in WALL.modes[0].pushover[0]])
    assert not maps[0].any() and np.diff(maps, axis=0).min() >= 0 and maps.max() < 1


def test_equivalent_strain_in_tension_compression_and_shear():
    strains = np.array([[1, -0.2, 0], [-1, 0.2, 0], [0, 0, 2]]).T
    assert equivalent_strain(strains, 0.2) == pytest.approx([1, 0.2 * 2**0.5, 1])


@given(st.floats(0.5, 12), st.floats(0.1, 0.6))
def test_damage_never_heals_and_each_side_keeps_its_own(record, pga, period):
    oscillator = replace(OSCILLATOR, period=period)
    fine = np.interp(np.arange(0, 4, 0.001), record.time, record.acceleration)
    run = oscillator.respond(fk.Record(fine * pga / record.pga, 0.001))
    # The force comes from the law, and must balance the motion that the kernel found.
    u, h = run.displacement, run.time[1]
    acceleration = (u[2:] - 2 * u[1:-1] + u[:-2]) / h**2
    resisted = run.force + run.ground_acceleration + 0.1 * oscillator.omega * run.velocity
    unbalanced = acceleration + np.convolve(resisted, [1 / 6, 2 / 3, 1 / 6], "valid")
    assert np.abs(unbalanced).max() < 0.01 * np.abs(run.force).max()
    for side in (u > 0, u < 0):
        assert np.diff(run.force[side] / u[side]).max() < 1e-9 * oscillator.omega**2


def test_stiffness_is_regained_on_reversal():
    lean = np.interp(np.arange(1400), [0, 300, 600, 900, 1400], [0, -4.5, 0, 1, 1])
    run = OSCILLATOR.respond(fk.Record(lean, 0.01))
    assert OSCILLATOR.damage(run.displacement.max()) > 0.1
    assert run.displacement[-1] == pytest.approx(-1 / OSCILLATOR.omega**2, rel=1e-3)


@pytest.mark.parametrize("pga", [2, 4, 8])
def test_a_peak_is_near_the_converged_one(record, pga):
    scaled = record.scaled(pga / record.pga)
    fine = fk.Record(
        np.interp(np.arange(0, scaled.duration, 1e-4), scaled.time, scaled.acceleration), 1e-4
    )
    assert fk.analyze(OSCILLATOR, scaled)["displacement"][0] == pytest.approx(
        OSCILLATOR.respond(fine).peak_displacement, rel=0.01
    )


def test_one_run_a_batch_and_pdem_agree(record):
    runs = fk.analyze(WALL, record, levels=[0.1, record.pga])
    assert runs["frequency_drop"].tolist() == pytest.approx(
        [0, WALL.respond(record).frequency_drop[-1]]
    )
    result = fk.pdem(WALL, [record], stats.lognorm(0.6, scale=3), 0.15, 6)
    assert result.curve.probability[[0, -1]] == pytest.approx([0, 1], abs=1e-6)


@pytest.mark.parametrize("method", ["latin", "sobol"])
def test_a_sample_fills_every_slice_of_a_law_that_the_user_gave(method):
    law = stats.uniform(0.3, 0.2)
    walls = TYPOLOGY.replace(thickness=law, bays=2).sample(32, seed=4, method=method)
    assert sorted(int(32 * law.cdf(wall.thickness)) for wall in walls) == list(range(32))
    assert {wall.bays for wall in walls} == {2} and {wall.stories for wall in walls} == {2, 3, 4}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: replace(WALL, opening_width=3.5), "leaves less than"),
        (lambda: replace(WALL, opening_height=5), "leaves less than"),
        (lambda: replace(WALL, stories=0), "stories"),
        (lambda: replace(WALL, thickness=500), "in m"),
        (lambda: replace(WALL, tensile_strength=0.2), "in Pa"),
        (lambda: replace(WALL, element_size=0.001), "element_size"),
        (lambda: replace(WALL, floor_mass=2e5).modes, "own weight"),
        (lambda: TYPOLOGY.replace(thicknes=1), "did you mean 'thickness'"),
        (
            lambda: TYPOLOGY.replace(opening_width=stats.uniform(1, 3)).sample(50, seed=0),
            "impossible",
        ),
        (lambda: TYPOLOGY.replace(stories=stats.uniform(2, 1)), "whole number"),
        (lambda: fk.Typology(stories=2), "lacks bays"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(fk.InputError, match=words):
        call()


@pytest.mark.parametrize(("stories", "bays"), [(1, 8), (3, 4), (5, 1)])
def test_the_first_mode_found_alone_is_the_first_of_all(stories, bays):
    wall = replace(WALL, stories=stories, bays=bays)
    assert wall.period == pytest.approx(1 / wall.modes[0].frequency, rel=1e-8)

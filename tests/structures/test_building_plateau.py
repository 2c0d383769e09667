"""Infilled frames: a peak, a drop to a plateau, and perhaps a last fall."""

import warnings
from typing import NamedTuple

import numpy as np
import pytest

import fragkit as fk
from fragkit.structures.buildings.capacity import find_plateau

U, V = np.array([0.006, 0.02, 0.045, 0.15, 0.30]), np.array([900, 1200, 450, 450, 0]) * 1e3
FLOORS = {"masses": [100e3, 100e3, 80e3], "shape": [0.4, 0.75, 1], "height": 9}


def build(u=U, shear=V, **changes):
    return fk.from_pushover(u, shear, **FLOORS | changes)


def quietly(u, shear):
    with warnings.catch_warnings(action="ignore", category=fk.FragkitWarning):
        return build(u, shear)


class Infilled(NamedTuple):
    u: np.ndarray
    shear: np.ndarray
    plateau: float  # Its mean force, before the noise.
    start: float
    end: float


def infilled(rng):
    """A curve of known plateau. Every size is assumed."""
    cap, peak = rng.uniform(0.01, 0.05), 1.2e6
    start = cap * (1 + rng.choice([0.01, rng.uniform(0.2, 1), rng.uniform(1, 3)]))
    end = start + max(start, 2 * cap) * np.exp(rng.uniform(np.log(0.6), np.log(8)))
    level, tilt = rng.uniform(0.2, 0.7) * peak, rng.choice([0, rng.uniform(-0.1, 0.1)])
    u = [0, cap * rng.uniform(0.15, 0.4), cap, start, end]
    shear = [0, peak * rng.uniform(0.5, 0.9), peak, level * (1 + tilt), level * (1 - tilt)]
    if rng.random() < 0.7:
        u.append(end * (1 + rng.choice([0.01, rng.uniform(0.2, 1.5)])))
        shear.append(level * rng.choice([0, rng.uniform(0, 0.5)]))
    u, shear = np.array(u), np.array(shear)
    if points := rng.choice([0, 40, 200, 2000]):
        fine = np.union1d(np.linspace(0, u[-1], points), u[:3])
        blur = np.minimum(rng.choice([0, 0.15 * cap]), fine) * np.linspace(-1, 1, 9)[:, None]
        u, shear = fine, np.interp(fine + blur, u, shear).mean(axis=0)
        shear *= 1 + rng.choice([0, 0.01, 0.02]) * rng.standard_normal(len(u))
    return Infilled(u, shear, level, start, end)


def ordinary(rng):
    """A curve that yields, and then hardens, or softens with no level part."""
    u_y = rng.uniform(0.01, 0.08)
    cap = u_y * rng.uniform(1.5, 6)
    end = cap * rng.uniform(1.2, 4)
    u = np.linspace(0, end, rng.choice([15, 60, 400]))
    x = np.clip((u - cap) / (end - cap), 0, 1)
    fall = [0 * x, x, x**2, x**0.7, (1 - np.cos(0.8 * np.pi * x)) / 2][rng.integers(5)]
    shear = 6e5 * np.tanh(u / u_y) * (1 + 0.02 * np.minimum(u, cap) / u_y)
    noise = 1 + rng.choice([0, 0.01]) * rng.standard_normal(len(u))
    return u, shear * (1 - rng.uniform(0.3, 1) * fall) * noise


def test_the_plateau_is_kept_and_ends_where_the_areas_are_equal():
    building = build()
    line = building.backbone
    assert building.has_plateau
    assert (line.residual_force, line.end) == pytest.approx((450e3, 0.225), rel=1e-4)
    assert line(U[:4]) == pytest.approx(V[:4], rel=1e-4)
    limits = {"slight": 0.0042, "moderate": 0.02, "extensive": 0.045, "complete": 0.18}
    assert building.default_limits == pytest.approx(limits | {"collapse": np.inf}, rel=1e-4)
    assert "450 kN" in building._repr_html_()


def test_each_rule_for_the_limits_has_its_wording():
    assert "plateau" in build().default_limits_rule and "assumed" in build().default_limits_rule
    assert "Lagomarsino" in fk.cases.example_building().default_limits_rule
    assert "evenly" in quietly([0.04, 0.05, 0.09], [6e5, 654e3, 0]).default_limits_rule


def test_a_curve_that_ends_on_its_plateau_is_questioned():
    with pytest.warns(fk.FragkitWarning, match="still on its plateau"):
        building = build(U[:4], V[:4])
    assert building.backbone.residual_force == pytest.approx(450e3)
    assert building.default_limits["complete"] == building.backbone.end == 0.15


def test_a_plateau_above_the_cracking_force_is_kept():
    shear = np.array([500, 1200, 800, 800, 0]) * 1e3
    building = quietly([0.002, *U[1:]], shear)
    assert building.has_plateau and building.backbone.residual_force == pytest.approx(800e3)
    assert pushed(building, np.array([0.02, 0.1])) == pytest.approx([1200e3, 800e3])


def test_a_frame_that_peaks_late_keeps_its_residual_and_the_usual_limits():
    building = build([0.04, 0.16, 0.2, 0.5, 0.7], np.array([600, 650, 260, 260, 0]) * 1e3)
    assert (building.backbone.residual_force, building.backbone.end) == pytest.approx((260e3, 0.6))
    assert not building.has_plateau
    assert building.default_limits["complete"] == pytest.approx(0.16 + 0.04 / 3)


def test_a_retrofit_keeps_the_plateau_or_says_that_the_limits_changed_their_rule():
    limits = np.array(list(build().default_limits.values()))
    assert list(build().altered(strength=2).default_limits.values()) == pytest.approx(2 * limits)
    with pytest.warns(fk.FragkitWarning, match="different rules"):
        build().altered(stiffness=0.2)


def pushed(building, roof):
    gamma = building.participation
    return building.oscillator.force(roof / gamma) * gamma * building.effective_mass


@pytest.mark.parametrize("count", [300, pytest.param(3000, marks=pytest.mark.slow)])
def test_seeded_infilled_frames(count):
    rng, errors, outlasting = np.random.default_rng(0), [], []
    for curve in (infilled(rng) for _ in range(count)):
        building = quietly(curve.u, curve.shear)
        line, limits = building.backbone, list(building.default_limits.values())
        u = np.linspace(0, line.end, 2001)
        assert line(u).mean() * line.end == pytest.approx(
            building.capacity.area(slice(None)), 0.005
        )
        assert pushed(building, u[:-1:20]) == pytest.approx(line(u[:-1:20]), abs=1)
        assert (np.diff(limits) > 0).all() and limits[3] <= line.end
        errors.append(abs(line.residual_force / curve.plateau - 1))
        outlasting.append(building.has_plateau and limits[3] > 0.85 * curve.end)
    # A sloping plateau that runs on into a fall of nearly its own slope has no one force.
    assert np.mean(np.less(errors, 0.05)) >= 0.99 and np.mean(outlasting) >= 0.99


def test_seeded_ordinary_curves_have_no_plateau():
    rng = np.random.default_rng(0)
    for _ in range(300):
        building = quietly(*ordinary(rng))
        assert not building.has_plateau and find_plateau(building.capacity) is None


def test_the_example_is_fitted_as_it_was_released():
    building = fk.cases.example_building()
    released = 36715820.19374975, 1709731.974329936, 1885e3, 0.175, 0.44, 0.1355799233687024, 0
    assert building.backbone == pytest.approx(released, rel=1e-12)
    assert not building.has_plateau


def test_the_oscillator_is_that_of_opensees(record):
    pytest.importorskip("openseespy.opensees")
    import opensees_deteriorating as peer

    building = build()
    spring, gamma = building.oscillator, building.participation
    shear = peer.forces(spring, U[:4] / gamma) * gamma * building.effective_mass
    assert shear == pytest.approx(V[:4], rel=1e-3)
    cycles = np.array([0.01, -0.01, 0.03, -0.03, 0.1, -0.1, 0.2, 0]) / gamma
    assert spring.force(cycles) == pytest.approx(peer.forces(spring, cycles), abs=0.01)
    reached = []
    for pga in (3, 7, 9, 10):
        motion = record.scaled(pga / record.pga)
        reached.append(building.respond(motion).peak_displacement)
        assert reached[-1] == pytest.approx(gamma * peer.peak(spring, motion, 10), rel=0.02)
    assert 0.045 < max(reached) < 0.225


def test_more_ductility_stretches_the_plateau_and_not_the_infills():
    curve = [0.006, 0.02, 0.045, 0.15, 0.3], [900e3, 1200e3, 450e3, 450e3, 0]
    before = fk.from_pushover(*curve, [1e5, 1e5, 8e4], [0.4, 0.75, 1], 9)
    old, new = (
        list(each.default_limits.values()) for each in (before, before.altered(ductility=2))
    )
    assert new[:4] == pytest.approx([*old[:3], 0.045 + 2 * (old[3] - 0.045)], rel=0.01)

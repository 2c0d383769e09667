"""Slips of unit in a pushover, on seeded buildings of many kinds."""

import warnings

import numpy as np
import pytest

import fragkit as fk
from fragkit.units import G

# All assumed: the most stories; the yield drift, %; the strength over the weight at three stories;
# the ductility at the peak; and the last displacement over the peak's.
KINDS = {
    "masonry": (5, (0.04, 0.25), (0.12, 0.7), (1.5, 4), (1.3, 3)),
    "infilled frame": (10, (0.04, 0.2), (0.15, 0.6), (2, 4), (6, 14)),
    "old concrete frame": (10, (0.3, 0.9), (0.06, 0.2), (1.5, 3.5), (1.5, 3)),
    "ductile concrete frame": (20, (0.4, 1.1), (0.15, 0.5), (2.5, 5), (1.5, 3)),
    "concrete walls": (30, (0.1, 0.7), (0.25, 1.0), (2, 6), (1.2, 2.5)),
    "steel moment frame": (30, (0.7, 1.5), (0.2, 0.7), (2, 4.5), (1.5, 3)),
    "braced steel frame": (20, (0.2, 0.6), (0.25, 0.8), (1.5, 5), (1.5, 4)),
}
# The factors on displacement, shear and mass; the words that name the cause; and the least share
# of the buildings in which it is named. A small slip often leaves another possible building.
SLIPS = {
    "mm as cm": (10, 1, 1, "in mm, but taken as cm", 0.6),
    "cm as m": (100, 1, 1, "in cm, but taken as m?", 0.95),
    "mm as m": (1000, 1, 1, "in mm, but taken as m?", 0.95),
    "inches as m": (1 / 0.0254, 1, 1, "in inches, but", 0.9),
    "cm as mm": (0.1, 1, 1, "in cm, but taken as mm", 0.12),
    "m as cm": (0.01, 1, 1, "in m, but taken as cm", 0.95),
    "m as mm": (0.001, 1, 1, "in m, but taken as mm", 0.95),
    "kN as N": (1, 0.001, 1, "shear in kN, but", 0.95),
    "N as kN": (1, 1000, 1, "shear in N, but", 0.95),
    "kips as N": (1, 1 / 4448, 1, "in kips, but taken as N", 0.95),
    "kips as kN": (1, 1 / 4.448, 1, "in kips, but taken as kN", 0.25),
    "weights in N": (1, 1, G, "weights in N", 0.65),
    "weights in kN": (1, 1, G / 1000, "weights in kN?", 0.95),
    "weights in kips": (1, 1, G / 4448, "weights in kips", 0.95),
    "tonnes as kg": (1, 1, 0.001, "masses in tonnes?", 0.95),
    "kg as tonnes": (1, 1, 1000, "in kg already", 0.95),
    "tonnes and kN": (1, 0.001, 0.001, "tonnes, and the shear in kN", 0.95),
    "inches and kips": (1 / 0.0254, 1 / 4448, G / 4448, "inches and kips", 0.95),
}


def drawn(kind, rng):
    """The arguments of `from_pushover` for one building."""
    most, *ranges = KINDS[kind]
    drift, strength, ductility, beyond = (np.exp(rng.uniform(*np.log(each))) for each in ranges)
    stories = int(np.exp(rng.uniform(0, np.log(most + 1))))
    height = stories * rng.uniform(2.7, 4.2)
    area = np.exp(rng.uniform(np.log(60), np.log(2000)))
    masses = np.full(stories, area * rng.uniform(500, 1300))
    peak = strength * (3 / max(stories, 2)) ** 0.6 * G * masses.sum()
    u_y = drift / 100 * height
    cap = ductility * u_y
    u, shear = [u_y, cap, beyond * cap], [rng.uniform(0.75, 0.95), 1, rng.uniform(0, 0.5)]
    if kind == "infilled frame":
        level = rng.uniform(0.3, 0.6)
        u, shear = [u_y, cap, 2 * cap, 0.7 * u[-1], u[-1]], [*shear[:2], level, level, 0]
    shape = (np.arange(1, stories + 1) / stories) ** rng.uniform(0.7, 1.4)
    return np.array(u), peak * np.array(shear), masses, shape, height


def question(u, shear, masses, shape, height, slip=(1, 1, 1)):
    """The warning on units, or an empty string."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        fk.from_pushover(u * slip[0], shear * slip[1], masses * slip[2], shape, height)
    said = [str(each.message) for each in caught if "Give m, N and kg" in str(each.message)]
    assert len(said) <= 1
    return "".join(said)


def stock(each, seed):
    rng = np.random.default_rng(seed)
    return [drawn(kind, rng) for kind in KINDS for _ in range(each)]


def test_real_buildings_are_seldom_questioned():
    assert np.mean([bool(question(*each)) for each in stock(60, seed=1)]) <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize("name", SLIPS)
@pytest.mark.parametrize("each", [10, 100])
def test_a_slip_is_questioned_and_named(name, each):
    """The share depends on the kind of building.

    Weights in N are named in 53% of the concrete walls and 36% of the braced frames. Millimeters
    as cm are named in nearly all bare frames, 45% of the infilled frames and 19% of the masonry.
    """
    *slip, words, least = SLIPS[name]
    named = [words in question(*building, slip) for building in stock(each, seed=2)]
    assert np.mean(named) >= least


FRAME = np.array([100e3, 100e3, 80e3]), [0.4, 0.75, 1], 9


@pytest.mark.parametrize("shear", [[9e5, 10e5, 3e5], [25e5, 27e5, 28e5]])
def test_a_yield_drift_of_two_and_a_half_percent_is_questioned(shear):
    curve = np.array([0.0225, 0.06, 0.1]), np.array(shear)
    assert not question(*curve, *FRAME)
    said = question(*curve, *FRAME, (10, 1, 1))
    assert "yields at a roof drift of 2.5" in said and "in mm, but taken as cm" in said


@pytest.mark.parametrize(
    ("u", "shear"),
    [
        ([0.04, 0.16, 0.4], [600e3, 654e3, 0]),
        ([0.006, 0.02, 0.045, 0.15, 0.3], [900e3, 1200e3, 450e3, 450e3, 0]),
    ],
)
def test_weights_given_as_masses_are_questioned(u, shear):
    assert "masses weights in N" in question(np.array(u), np.array(shear), *FRAME, (1, 1, G))


@pytest.mark.parametrize("name", ["mm as cm", "weights in N", "kN as N", "tonnes as kg"])
def test_the_example_with_a_slip_is_questioned(name):
    example, (*slip, words, _) = fk.cases.example_building(), SLIPS[name]
    assert words in question(*example.capacity, example.masses, example.shape, 13, slip)


def test_numbers_that_no_slip_explains_are_still_questioned():
    assert "swapped" in question(np.array([6e5, 7e5, 8e5]), np.array([0.04, 0.05, 0.01]), *FRAME)

"""The capstone's building, site and offers. Every value but the hazard is assumed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._bundle import DATA
from fragkit.fragility.curves import Lognormal
from fragkit.risk.hazard import Hazard
from fragkit.structures.buildings.shear_building import ShearBuilding
from fragkit.studies.components import Component
from fragkit.units import G

_STORY_COST, _MACHINE_COST = 350_000, 20_000  # Dollars.


class Capstone:
    """One student's project. A seed gives the same building in every release.

    Each building has one main weakness, which one of the offers mends: a weak ground story, brittle
    columns, or much equipment.

    Attributes
    ----------
    building, components, replacement_cost, demolition
        A `ShearBuilding`, and the arguments of `building_loss` for it, in dollars.
    offers
        For each retrofit by name, the building and the components after it.
    budget
        The price of any one offer, in dollars.
    hazards
        USGS's curves for the site, under ``"PGA"`` and ``"SA(1.0)"``, both in g.
    """

    def __init__(self, seed: int) -> None:
        rng = checks.generator(seed)
        weak, brittle, equipped = rng.permutation([True, False, False])
        stories = int(rng.integers(4, 7))
        period, strength_ratio = rng.uniform(0.85, 1.1), rng.uniform(0.24, 0.32)
        ground_story = rng.uniform(0.6, 0.75) if weak else rng.uniform(0.9, 1.05)
        ductility = rng.uniform(2, 3) if brittle else rng.uniform(5, 6.5)
        machines = int(rng.integers(10, 17) if equipped else rng.integers(1, 5))

        self.building = built = _building(stories, period, strength_ratio, ground_story, ductility)
        self.components = _components(machines, equipment_median=0.6)
        self.replacement_cost = stories * (_STORY_COST + machines * _MACHINE_COST)
        self.demolition = Lognormal(0.01, 0.3, "residual_drift [-]")
        self.budget = 8_000 * stories

        bracing = np.array([1.5] + [1] * (stories - 1))
        braced = replace(
            built, stiffness=bracing * built.stiffness, strength=bracing * built.strength
        )
        self.offers = {
            "braces": (braced, self.components),
            "jackets": (replace(built, cap_ductility=8), self.components),
            "anchors": (built, _components(machines, equipment_median=1.2)),
        }
        points = pd.read_csv(DATA / "usgs_hazard.csv", comment="#")
        self.hazards = {
            measure.removesuffix(" [g]"): Hazard(rows["im"], rows["annual_rate"], measure)
            for measure, rows in points.groupby("measure")
        }


def _building(
    stories: int, period: float, strength_ratio: float, ground_story: float, ductility: float
) -> ShearBuilding:
    """`strength_ratio` is the base shear over the weight, before the factor `ground_story`."""
    masses = np.array([200e3] * (stories - 1) + [150e3])
    heights = np.array([4] + [3.2] * (stories - 1))
    forces = masses * np.cumsum(heights)  # A design load that grows with the height.
    shears = np.cumsum(forces[::-1])[::-1] / forces.sum()
    sizes = shears**0.7  # Upper stories are built stronger than their shear requires.
    sizes[0] *= ground_story
    strength = strength_ratio * G * masses.sum() * sizes
    trial = ShearBuilding(masses, heights, 150e6 * sizes, strength, 0.03, round(ductility, 1), 0.1)
    stiffness = trial.stiffness * (trial.period / period) ** 2
    return replace(trial, stiffness=stiffness.round(-6), strength=strength.round(-4))


def _components(machines: int, equipment_median: float) -> dict[str, Component]:
    """The partitions and the columns are those of lesson 15."""
    partitions = [
        Lognormal(*pair, "drift [-]") for pair in [(0.005, 0.4), (0.01, 0.3), (0.021, 0.2)]
    ]
    columns = [Lognormal(median, 0.4, "drift [-]") for median in (0.015, 0.03)]
    equipment = [Lognormal(equipment_median, 0.5, "floor_acceleration [g]")]
    return {
        "partitions": Component(partitions, [2000, 5000, 10000], 10),
        "columns": Component(columns, [3000, 9000], 12),
        "equipment": Component(equipment, [_MACHINE_COST], machines),
    }

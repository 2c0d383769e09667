"""A building's fragility from few nonlinear runs, after Tanaka, Yashiro, Fukushima and Kai."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit._display import Summarized
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import computed
from fragkit.fragility.family import CurveFamily
from fragkit.fragility.systems import System, parallel, series
from fragkit.motions.artificial import STRONG, artificial_motions
from fragkit.motions.random_vibration import HERTZ, compatible_power, expected_peak
from fragkit.motions.target import TargetSpectrum, default_target
from fragkit.structures.walls.building import (
    WallBuilding,
    draw_properties,
    model_of,
    with_properties,
)
from fragkit.structures.walls.model import WallModel
from fragkit.structures.walls.springs import backbones, cracking
from fragkit.studies.capacity_increment import MOST_MOTIONS, Trial, raised_trials, single_trial
from fragkit.studies.wall_simulation import question_pga

_SAMPLES = 20_000  # Draws of the walls' properties. They cost no run.
_TOLERANCE = 0.10  # The error in a median beyond which the result cautions its reader.


def response_factors(
    building: WallBuilding,
    spectrum: TargetSpectrum | None = None,
    reference: float | None = None,
    *,
    sort: bool = True,
    beta_f3: float = 0.15,
    beta_u_strength: float = 0.1,
    beta_u_f4: float = 0.15,
    duration: float = 15.0,
    seed: int = 0,
) -> ResponseFactors:
    """Each wall's capacity A = reference S F4 / r (Eq. 8), with its randomness and uncertainty.

    S is the wall's cracking strength, and r its elastic force by random vibration theory. The
    increment is F4 = E(mu_u) V_e / (S E(mu_i)). V_e is the peak force of a whole linear run, mu_i
    the peak strain of the nonlinear run, mu_u the ultimate strain, and E(mu) the root of twice the
    area under the backbone up to mu, in units of the cracking point. beta_r gathers the variability
    of the spectrum (Eq. 3), the stiffness (Eq. 4), S and F4, and beta_u the three inputs below.

    By default each of 24 to 48 motions shakes a building drawn at random, and is raised until that
    loses a story. Both strains are then the drawn building's, while S and V_e stay the median
    model's. F4 is the geometric mean over those runs.

    The median model would not do in place of those buildings. It has no story that is weak by
    chance, and so leaves the building's median 9% to 18% too high. The elastic force uses a power
    spectrum that is compatible with the target, the full transfer function, and Vanmarcke's peak
    factor.

    Parameters
    ----------
    building
        The building, with the variability of its concrete and of its ductility.
    spectrum
        The motions' shape and dispersion; by default ``cases.wall_spectrum()``. Its level is
        unused.
    reference
        A PGA in m/s² asks for the paper's single run of the median model at that level. Its
        result depends on the level and the seed, and tends to be high, so it always warns.
    sort
        Whether the samples of a story's identical walls are sorted by ultimate displacement. Those
        walls then stand for its toughest, its next toughest and so on, in the building's order.
    beta_f3, beta_u_strength, beta_u_f4
        The modeling uncertainties of the response (Eq. 6), and of S and F4, which are assumed.
    duration, seed
        The duration, s, and the seed of the artificial motions, which follow the median spectrum.

    Returns
    -------
    ResponseFactors
        The curves in PGA, m/s², of the walls (`elements`), the `stories` and the whole `system`,
        and a `table` of each wall's factors.
    """
    if model_of(building).damping < 0.01:  # Resonances would slip between the frequencies.
        raise InputError(
            f"random vibration needs a damping of 0.01 or more, not {building.damping:g}"
        )
    if reference is not None:
        reference = checks.number("reference, a PGA in m/s² and not in gal,", reference, 0.01, 200)
        question_pga("reference", reference)
    uncertainties = {"beta_f3": beta_f3, "beta_u_strength": beta_u_strength, "beta_u_f4": beta_u_f4}
    epistemic = [checks.number(name, beta, 0) for name, beta in uncertainties.items()]
    beta_u = float(np.linalg.norm(epistemic))
    target = default_target(spectrum, 1.0)
    count = MOST_MOTIONS if reference is None else 1
    motions = artificial_motions(replace(target, beta=0.0), count, seed=seed, duration=duration)

    # The median model. From here on, an array has a value for each of its springs.
    strength, ductility = sample_walls(building, sort)
    median_model = with_properties(building, np.median(strength, 0), np.median(ductility, 0))
    median = model_of(median_model)
    s = median.cracking.force

    # The response to a PGA of 1 m/s², Eqs. 1 to 4.
    r = elastic_response(median, target, duration)
    stiffer = replace(median, concrete_strength=np.quantile(strength, ndtr(1), axis=0))
    betas = {
        "beta_f1": np.abs(np.log(elastic_response(median, target, duration, deviations=1) / r)),
        "beta_f2": np.abs(np.log(elastic_response(stiffer, target, duration) / r)),
        **capacity_scatter(median, strength, ductility),
    }

    # The capacity increment of Eq. 7, from the paper's Figure 3.
    if reference is None:
        drawn = (
            replace(median, concrete_strength=strength[n], ductility=ductility[n])
            for n in checks.generator(seed).permutation(_SAMPLES)[:count]
        )
        first_guess = np.min(s * median.backbones.absorption() / r)  # As if V_e' were V_e.
        trials = raised_trials(median, zip(drawn, motions, strict=True), float(first_guess))
    else:
        trials = [single_trial(median, motions[0], reference)]
    levels = np.array([trial.level for trial in trials])
    f4 = _geometric_mean([trial.f4 for trial in trials])

    # Each spring's capacity as a PGA, Eqs. 8 and 9, and each wall's family, Eq. 12.
    springs = {
        "story": np.tile(median.story + 1, 2),
        "mode": np.repeat(["shear", "bending"], len(median.walls)),
        "r": _geometric_mean(levels) * r,
        "S": s,
        "F4": f4,
        "median": s * f4 / r,
        **betas,
        "beta_r": np.linalg.norm([*betas.values()], axis=0),
        "beta_u": beta_u,
    }
    table = pd.DataFrame(springs).iloc[_governing(s * f4 / r)]
    table.index = pd.RangeIndex(1, len(table) + 1, name="wall")
    rows = table[["median", "beta_r", "beta_u"]].itertuples(index=False)
    with checks.unquestioned():  # A wall that is hardly loaded outlasts any real PGA.
        elements = [CurveFamily(a, b_r, b_u, "PGA [m/s2]") for a, b_r, b_u in rows]

    # The stories and the building, Eqs. 14 and 16.
    result = ResponseFactors(elements, table, median_model, levels, sum(t.runs for t in trials))
    if reference is None:
        weakest_story = result.system.median
        result = replace(result, weakest_link=min(result.reference / weakest_story, 1.0))
    cautions = _cautions(result, trials, r)
    for caution in cautions:
        warn("doubtful-capacities", caution)
    return replace(result, cautions=cautions)


def sample_walls(building: WallBuilding, sort: bool) -> tuple[Floats, Floats]:
    """Concrete strengths and ductilities, [sample, wall]; if sorted, the toughest twin is first."""
    strength, ductility = draw_properties(building, _SAMPLES, 0)
    if not sort:
        return strength, ductility
    ultimate = cracking(building.walls, strength).strain[:, : len(building.walls)] * ductility
    alike: dict[tuple, list[int]] = {}
    for n, wall in enumerate(building.walls):
        medians = building.concrete_strength[n], building.ductility[n]
        alike.setdefault((wall.story, wall.area, wall.length, *medians), []).append(n)
    for walls in alike.values():
        order = np.argsort(-ultimate[:, walls], axis=1)
        for values in (strength, ductility):
            values[:, walls] = np.take_along_axis(values[:, walls], order, axis=1)
    return strength, ductility


def elastic_response(
    model: WallModel, target: TargetSpectrum, duration: float, deviations: float = 0.0
) -> Floats:
    """r: each spring's peak force, N or N m, by random vibration theory (the paper's Figure 2).

    The spectrum is taken at `deviations` above its median, for motions of `duration` seconds.
    """
    strong_part = STRONG * duration
    ground_power = compatible_power(target, strong_part, deviations)
    force_power = np.abs(model.transfer(HERTZ)) ** 2 * ground_power
    return expected_peak(force_power, strong_part)


def capacity_scatter(median: WallModel, strength: Floats, ductility: Floats) -> dict[str, Floats]:
    """The deviations of ln S and of ln F4 over the samples. F4 varies as its factor E(mu_u)."""
    return {
        "beta_s": np.log(cracking(median.walls, strength).force).std(axis=0),
        "beta_f4": np.log(backbones(ductility).absorption()).std(axis=0),
    }


def _geometric_mean(values: ArrayLike) -> Floats:
    return np.exp(np.log(values).mean(axis=0))


def _governing(medians: Floats) -> Integers:
    """The position of each wall's spring that fails first, in shear or in bending."""
    shear, bending = np.split(medians, 2)
    return np.arange(len(shear)) + len(shear) * (bending < shear)


def _single_run_caution(trial: Trial) -> str:
    """The caution for a single run. One run cannot show whether its estimate is a good one."""
    run = f"the single run at {trial.level:g} m/s²"
    remedy = "Leave reference= out, to scale many motions until a story fails."
    if not trial.failed.any():
        return (
            f"No wall failed in {run}, so it misses the chain of failures, and the capacities are "
            f"likely too high. {remedy}"
        )
    return (
        f"The capacities rest on {run}. They change with its motion, and are often too high by a "
        f"quarter or more, even though a wall failed in it. {remedy}"
    )


def _cautions(result: ResponseFactors, trials: list[Trial], r: Floats) -> tuple[str, ...]:
    """The doubts that the runs themselves raise. `r` is the response to a unit PGA."""
    if result.standard_error is None:
        return (_single_run_caution(trials[0]),)
    cautions = []
    if 2 * result.standard_error > _TOLERANCE:
        cautions.append(
            f"The runs vary so widely that after {len(trials)} motions the median still has a "
            f"standard error of {result.standard_error:.0%}. Check it with count_failures."
        )
    ratios = [(t.elastic_force / (t.level * r))[t.failed] for t in trials]
    linear_over_random = _geometric_mean(np.concatenate(ratios))
    if abs(linear_over_random - 1) > _TOLERANCE:
        cautions.append(
            f"In the walls that fail, linear runs give {linear_over_random:.2f} times the force of "
            "random vibration theory, and the capacities are off by as much. The motions may be "
            "too short for the building's period and damping. Check with count_failures."
        )
    return tuple(cautions)


@dataclass(frozen=True, eq=False, repr=False)
class ResponseFactors(Summarized):
    """The result of `response_factors`. Intensities are PGA in m/s².

    Attributes
    ----------
    elements
        A `CurveFamily` for each wall, in the building's order.
    table
        A row for each wall, with every factor and dispersion behind its family. Forces are those
        of the `mode` that governs, at the `reference`: a shear in N, or a moment in N m.
    median_model
        The building with each wall's median properties.
    levels
        For each motion, the PGA at which a story failed; or the one reference that was given.
    runs
        How many nonlinear runs it took.
    weakest_link
        The building's median capacity over its weakest story's, 1 at most. Eq. 16 takes it for 1,
        as a single run must. It is less where the story that is lost differs from run to run.
    cautions
        The reasons not to trust this result, each of which was also given as a warning.
    """

    elements: list[CurveFamily]
    table: pd.DataFrame
    median_model: WallBuilding
    levels: Floats
    runs: int
    weakest_link: float = 1.0
    cautions: tuple[str, ...] = ()

    @property
    def reference(self) -> float:
        """The PGA, m/s², at which the table's r is given: the geometric mean of the `levels`."""
        return float(_geometric_mean(self.levels))

    @property
    def scatter(self) -> float | None:
        """The deviation of ln(levels) between motions. A single run has none."""
        return float(np.log(self.levels).std(ddof=1)) if len(self.levels) > 1 else None

    @property
    def standard_error(self) -> float | None:
        """How far the seed moves the building's median, as the deviation of its logarithm."""
        return None if self.scatter is None else self.scatter / len(self.levels) ** 0.5

    @property
    def stories(self) -> list[System]:
        """Each story's mean curve, from the bottom, by the fully dependent rule of Eq. 14."""
        return self.story_curves()

    @property
    def system(self) -> System:
        """The building's mean curve: the fully dependent rule of Eq. 16, with `weakest_link`."""
        return self.combined()

    def story_curves(
        self, correlation: float = 1.0, confidence: float | None = None
    ) -> list[System]:
        """Each story's curve, as its walls in parallel. The arguments are those of `combined`."""
        return self._in_parallel(self.elements, correlation, confidence)

    def combined(self, correlation: float = 1.0, confidence: float | None = None) -> System:
        """The stories in series, at any `correlation` between walls, lowered by `weakest_link`.

        With a `confidence`, each wall has its curve at that confidence in place of its mean. At
        0.5 only randomness is left, which is what a simulation can be compared with.

        `weakest_link` already holds the random differences between stories, which a correlation
        below 1 counts again. ``series(story_curves(rho), rho)`` leaves it out.
        """
        lowered = [
            computed(CurveFamily, **{**vars(wall), "median": self.weakest_link * wall.median})
            for wall in self.elements
        ]
        return series(self._in_parallel(lowered, correlation, confidence), correlation)

    def _in_parallel(
        self, walls: list[CurveFamily], correlation: float, confidence: float | None
    ) -> list[System]:
        curves = [w.mean if confidence is None else w.at_confidence(confidence) for w in walls]
        return [
            parallel([curves[n] for n in members], correlation)
            for members in model_of(self.median_model).members
        ]

    def _summary(self) -> dict[str, object]:
        facts: dict[str, object] = {
            "median PGA [m/s2]": self.system.median,
            "motions": len(self.levels),
            "nonlinear runs": self.runs,
        }
        if self.scatter is not None:
            facts["dispersion between motions"] = self.scatter
            facts["standard error of the median"] = f"{self.standard_error:.1%}"
            facts["weakest link"] = self.weakest_link
        if self.cautions:
            facts["caution"] = " ".join(self.cautions)
        return facts

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.table!r}"

    def _repr_html_(self) -> str:
        return super()._repr_html_() + self.table.to_html(float_format="{:.3g}".format)

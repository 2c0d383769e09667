"""A site's hazard, from its sources and a ground-motion model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit._display import Summarized
from fragkit.errors import InputError, ignoring, warn
from fragkit.motions.correlation import spectral_band, spectral_correlation
from fragkit.motions.intensity import parse_intensity
from fragkit.motions.target import TargetSpectrum
from fragkit.risk.hazard import Hazard
from fragkit.sites.conditional import ConditionalSpectrum, condition
from fragkit.sites.disaggregation import Disaggregation
from fragkit.sites.models import Function, PublishedModel, UsersModel
from fragkit.sites.shaking import RAREST, Shaking
from fragkit.sites.sources import Scenarios, Source, label_sources
from fragkit.units import conversion, find_measure, parse_measure

_ROCK = 760.0
_DECADE = [1, 1.2, 1.5, 1.7, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 7.5, 8, 9]
_PERIODS = np.append(np.outer([0.01, 0.1, 1], _DECADE), 10).round(4)  # s
_BESIDE = np.exp([-0.12, -0.06, -0.02, 0.02, 0.06, 0.12])


@dataclass(frozen=True, eq=False, repr=False)
class Site(Summarized):
    """A place, and the earthquakes about it: rate(IM > x) is the sum of rate times P(IM > x).

    This is a teaching model, and no basis for design. It has simple sources, one ground-motion
    model and no logic tree. For a real place, take a published curve with `read_hazard`.

    Each method takes a measure: ``"PGA"``, ``"SA(T)"`` or ``"AvgSA(...)"``, as in `intensity`.
    Results are in m/s², unless it names another unit, as ``"PGA [g]"`` does; spectra always are.

    Parameters
    ----------
    sources
        Each a `Zone` or a `Fault`.
    vs30
        The mean speed of shear waves in the top 30 m of ground, m/s.
    model
        From pygmm: ``"BSSA14"`` (Boore, Stewart, Seyhan and Atkinson), ``"ASB14"`` (Akkar,
        Sandikkaya and Bommer) or ``"I14"`` (Idriss). Or a function of three arrays (magnitude,
        distance to the rupture in km, and period in s, which is 0 for PGA) that returns
        (ln of the median in g, sigma).

    Examples
    --------
    >>> import fragkit as fk
    >>> import math
    >>> def model(magnitude, distance_km, period):
    ...     return math.log(0.2), 0.6  # A median of 0.2 g, and its sigma.
    >>> site = fk.Site([fk.Fault(distance_km=10, magnitude=7, rate=0.002)], model=model)
    >>> print(f"{site.hazard('PGA [g]').im_at(1000):.2f} g once in 1,000 years")
    0.20 g once in 1,000 years
    """

    sources: Sequence[Source]
    vs30: float = _ROCK
    model: str | Function = "BSSA14"
    _labels: list[str] = field(init=False)
    _owners: Integers = field(init=False)  # The position of each scenario's source.
    _scenarios: Scenarios = field(init=False)
    _predict: PublishedModel | UsersModel = field(init=False)

    def __post_init__(self) -> None:
        sources = label_sources(self.sources)
        vs30 = checks.number("vs30, in m/s,", self.vs30, 50, 4000)
        each = [source.scenarios() for source in sources.values()]
        scenarios = Scenarios._make(map(np.concatenate, zip(*each, strict=True)))
        predict: PublishedModel | UsersModel
        if isinstance(self.model, type):
            raise InputError("model must be a name, such as 'BSSA14', or a function, not a class")
        if callable(self.model):
            if vs30 != _ROCK:
                warn(
                    "unused-argument",
                    f"vs30={vs30:g} has no effect, since a function is not told of it",
                )
            predict = UsersModel(self.model, scenarios)
        else:
            predict = PublishedModel(str(self.model).upper(), vs30, sources, each)
        checks.store(self, sources=tuple(sources.values()), vs30=vs30, _labels=list(sources))
        owners = np.repeat(np.arange(len(each)), [len(its.rate) for its in each])
        checks.store(self, _owners=owners, _scenarios=scenarios, _predict=predict)

    @property
    def labels(self) -> list[str]:
        """Each source's name or, if it has none, its kind."""
        return list(self._labels)

    @property
    def rate(self) -> float:
        """The number of earthquakes a year, from all the sources."""
        return sum(source.rate for source in self.sources)

    @property
    def period_range(self) -> tuple[float, float]:
        """The shortest and the longest period of the model, s."""
        return self._predict.period_range

    def with_source(self, source: int | str, **changes: Any) -> Site:
        """This site with one source changed, as in ``site.with_source("fault", rate=0.004)``.

        `source` is a position or a label. No scenario is evaluated twice, so this is quick.
        """
        sources, position = list(self.sources), self._position(source)
        known = [each.name for each in fields(sources[position])]
        if strange := [name for name in changes if name not in known]:
            raise checks.unknown(f"parameter of {self._labels[position]}", strange[0], known)
        sources[position] = replace(sources[position], **changes)
        changed = replace(self, sources=sources)
        if changes.keys() <= {"rate", "b", "name"}:
            checks.store(changed, _predict=self._predict)
        return changed

    def scenarios(self, im: str) -> pd.DataFrame:
        """A table with a row for each scenario.

        It has its ``source``, ``magnitude``, ``distance_km`` and ``rate`` per year, the ``median``
        of `im`, in the measure's unit, and ``sigma``, the deviation of its logarithm.
        """
        shaking, (_, factor) = self._shaking(im), measure_and_factor(im)
        median = np.exp(shaking.mean) * factor
        return self._table(rate=shaking.rate, median=median, sigma=shaking.sigma)

    def hazard(self, im: str, source: int | str | None = None) -> Hazard:
        """The `Hazard` curve of `im`, in its unit, down to a rate of 1e-10 a year.

        With `source`, a position or a label, it is the curve of that source alone.
        """
        shaking, (measure, factor) = self._shaking(im), measure_and_factor(im)
        if source is not None:
            position = self._position(source)
            if self.sources[position].rate == 0:
                raise InputError(f"{self._labels[position]} has a rate of 0, and so no hazard")
            shaking = Shaking._make(column[self._owners == position] for column in shaking)
        levels, rates = shaking.curve()
        with ignoring("rates-like-probabilities"):  # They are rates, even at one earthquake a year.
            return Hazard(levels * factor, rates, measure)

    def uniform_hazard_spectrum(
        self, return_period: float, periods: ArrayLike | None = None
    ) -> TargetSpectrum:
        """At each period on its own, the SA that is exceeded once in `return_period` years.

        `periods`, s, are by default some 50 across the model's range. PGA is always added.

        Returns
        -------
        A `TargetSpectrum`, in m/s².
        """
        rate, at = self._annual_rate(return_period), self._periods(periods)
        means, sigmas = self._predict(at)
        laws = zip(means.T, sigmas.T, strict=True)
        psa = [Shaking(self._scenarios.rate, *law).level_at(rate) for law in laws]
        return TargetSpectrum(at, np.array(psa))

    def disaggregate(self, im: str, return_period: float) -> Disaggregation:
        """The earthquakes that exceed the level of `im` with this return period, in years.

        Returns
        -------
        A `Disaggregation`, whose level is in the unit of `im`, and whose fractions sum to 1.
        """
        shaking, (measure, factor) = self._shaking(im), measure_and_factor(im)
        level = shaking.level_at(self._annual_rate(return_period))
        rates = shaking.exceeding(level)
        table = self._table(epsilon=shaking.epsilon(level), share=rates / rates.sum())
        table = table.sort_values("share", ascending=False, ignore_index=True)
        return Disaggregation(level * factor, measure, float(return_period), table)

    def conditional_spectrum(
        self, im: str, return_period: float, periods: ArrayLike | None = None
    ) -> ConditionalSpectrum:
        """The median and the dispersion of the spectra whose `im` is at that return period's level.

        Every scenario counts by its fraction of such motions, so the dispersion includes the
        differences between scenarios. `periods` are as in `uniform_hazard_spectrum`; those of `im`
        are added.

        Returns
        -------
        A `ConditionalSpectrum`: the median `psa` in m/s², and `beta`, the deviation of ln SA.
        """
        shaking, band = self._shaking(im), self._band(im)
        level = shaking.level_at(self._annual_rate(return_period))
        at = np.union1d(self._periods(periods), band)
        if periods is None and len(band) == 1 and band[0] > 0:
            # The dispersion opens like a square root on both sides of the condition.
            at = np.union1d(at, np.clip(band * _BESIDE, *self.period_range))
        mean, beta = condition(at, *self._predict(at), band, shaking, level)
        name = parse_measure(measure_and_factor(im)[0]).name
        return ConditionalSpectrum(
            at, np.exp(mean), beta, im=name, return_period=float(return_period)
        )

    def _annual_rate(self, return_period: float) -> float:
        """One over `return_period`, which must be less than the site's rate of earthquakes."""
        years, total = checks.positive("return_period", return_period), self.rate
        slip = (
            f"return_period is {years:g} years. If that is an annual rate, give {1 / years:.4g}; "
            "10% in 50 years is 475"
        )
        if years * total <= 1 + 1e-9:
            raise InputError(
                slip
                if years < 1
                else f"no level is exceeded once in {years:g} years, since the site has an "
                f"earthquake only once in {1 / total:.4g}; give a longer return period"
            )
        if years < 1:
            warn("unlikely-number", slip)
        return 1 / checks.number("return_period, in years,", years, 0, 1 / RAREST)

    def _shaking(self, im: str) -> Shaking:
        """Each scenario's distribution of ln(`im`).

        ln AvgSA is a mean of correlated normal variables, and so is normal too.
        """
        band = self._band(im)
        means, sigmas = self._predict(band)
        correlation = spectral_correlation(band) if len(band) > 1 else np.eye(1)
        sigma = np.sqrt(np.sum(sigmas @ correlation * sigmas, axis=1)) / len(band)
        return Shaking(self._scenarios.rate, means.mean(axis=1), sigma)

    def _band(self, im: str) -> Floats:
        """The periods, s, over which `im` is the geometric mean of SA. PGA has the period 0."""
        measure = find_measure(im)
        return self._within_model(spectral_band(measure.name if measure else im), im)

    def _periods(self, periods: ArrayLike | None) -> Floats:
        if periods is None:
            return np.union1d(0, np.clip(_PERIODS, *self.period_range))
        return np.union1d(0, self._within_model(checks.vector("periods", periods), "the spectrum"))

    def _within_model(self, periods: Floats, user: str) -> Floats:
        low, high = self.period_range
        beyond = periods[(periods != 0) & ((periods < low * 0.9999) | (periods > high * 1.0001))]
        if beyond.size:
            raise InputError(
                f"{user} needs a period of {beyond[-1]:.4g} s, but the ground-motion model goes "
                f"from {low:g} to {high:g} s"
            )
        return periods

    def _position(self, source: int | str) -> int:
        count = len(self._labels)
        if isinstance(source, int | np.integer) and -count <= source < count:
            return int(source) % count
        checks.one_of("source", source, self._labels)
        return self._labels.index(str(source))

    def _table(self, **columns: Floats) -> pd.DataFrame:
        source = pd.Categorical.from_codes(self._owners, pd.Index(self._labels))
        where = {"magnitude": self._scenarios.magnitude, "distance_km": self._scenarios.distance_km}
        return pd.DataFrame({"source": source, **where, **columns})

    def _summary(self) -> dict[str, object]:
        published = {"model": self.model, "Vs30 [m/s]": self.vs30}
        model = {"model": "a function"} if callable(self.model) else published
        sources = {label: str(each) for label, each in zip(self._labels, self.sources, strict=True)}
        return sources | model | {"use": "a teaching model, and no basis for design"}


def measure_and_factor(im: str) -> tuple[str, float]:
    """The measure that results in `im` carry, and the factor from m/s² to its unit."""
    measure = parse_measure(im if find_measure(im) else parse_intensity(im).label)
    return str(measure), conversion("m/s2", measure.unit)

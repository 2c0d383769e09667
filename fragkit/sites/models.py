"""Ground-motion models (GMMs): the median and the dispersion of ln SA in each scenario.

Of pygmm's models, those are offered that ask for no more than a magnitude, a distance, a mechanism
and Vs30. The others need the rupture's shape, or are for one kind of rock only.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError, warn
from fragkit.motions.correlation import load_pygmm, quiet_pygmm
from fragkit.motions.intensity import parse_intensity
from fragkit.sites.sources import MECHANISMS, Fault, Scenarios, Source, Zone
from fragkit.units import G

Function = Callable[[Floats, Floats, Floats], tuple[Any, Any]]
_CRUST_KM = 40.0  # Assumed: the models are all for earthquakes in the shallow crust.


class _Published(NamedTuple):
    """A model's class in pygmm, and the ranges that pygmm gives for it."""

    class_name: str
    distance: str
    farthest_km: float
    vs30: tuple[float, float]
    magnitudes: dict[str, tuple[float, float]]  # For each mechanism that it knows.
    tau: Callable[[Any], Floats] | None = None  # pygmm has no public name for it.


MODELS = {
    "BSSA14": _Published(
        "BooreStewartSeyhanAtkinson2014",
        "dist_jb",
        300,
        (150, 1500),
        {"strike-slip": (3, 8.5), "normal": (3, 7), "reverse": (3, 8.5)},
        attrgetter("_tau"),
    ),
    "ASB14": _Published(
        "AkkarSandikkayaBommer2014",
        "dist_jb",
        200,
        (150, 1200),
        dict.fromkeys(MECHANISMS, (4, 8)),
        lambda model: model.COEFF["dist_jb"].sd_between,
    ),
    # pygmm gives it no largest magnitude, so that of BSSA14 is assumed.
    "I14": _Published(
        "Idriss2014", "dist_rup", 150, (450, 1200), {"strike-slip": (5, 8.5), "reverse": (5, 8.5)}
    ),
}


class PublishedModel:
    """One of `MODELS`, evaluated in every scenario at all of its periods."""

    def __init__(
        self, name: str, vs30: float, sources: dict[str, Source], scenarios: Sequence[Scenarios]
    ) -> None:
        checks.one_of("ground-motion model", name, MODELS)
        question_range(name, vs30, sources)
        model, rows = MODELS[name], []
        with quiet_pygmm():
            for source, its in zip(sources.values(), scenarios, strict=True):
                distances = its.distance_km if model.distance == "dist_jb" else its.rupture_km
                pairs = zip(its.magnitude.tolist(), distances.tolist(), strict=True)
                rows += [_evaluate(name, vs30, source.mechanism, *pair) for pair in pairs]
        self._periods, self._table = _periods_of(name), np.stack(rows, axis=1)[:2]
        self.period_range = float(self._periods[0]), float(self._periods[-1])

    def __call__(self, periods: Floats) -> tuple[Floats, Floats]:
        """ln(median, m/s²) and sigma, as [scenario, period]."""
        log_median, sigma = _interpolated(self._table, self._periods, periods)
        return log_median, sigma


def require_split(model: object) -> str:
    """The name of a model that splits its dispersion into the parts between and within events."""
    name, split = str(model).upper(), [name for name, each in MODELS.items() if each.tau]
    if name not in MODELS and not callable(model):
        raise checks.unknown("ground-motion model", model, split)
    if name not in split:
        raise InputError(
            f"{'a function' if callable(model) else name} gives only a total deviation, with no "
            f"split into the parts between and within events; use {' or '.join(split)}"
        )
    return name


def one_event(
    name: str, fault: Fault, im: str, distances: ArrayLike, vs30: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """ln(median, m/s²), tau and phi of `im`, at places with these distances, km, and Vs30, m/s."""
    measure, own = parse_intensity(im), _periods_of(name)
    in_range = all(own[0] <= T <= own[-1] for T in measure.periods)
    if measure.kind not in ("PGA", "SA") or not in_range:
        raise InputError(f"{name} gives PGA, and SA from {own[0]:g} to {own[-1]:g} s, but not {im}")
    with quiet_pygmm():
        rows = [
            _evaluate(name, speed, fault.mechanism, fault.magnitude, distance)
            for distance, speed in np.column_stack([distances, vs30]).tolist()
        ]
    periods = np.array(measure.periods or [0.0])
    log_median, sigma, tau = _interpolated(np.stack(rows, axis=1), own, periods)[..., 0]
    return log_median, tau, np.sqrt(sigma**2 - tau**2)


def _periods_of(name: str) -> Floats:
    kind = getattr(load_pygmm(), MODELS[name].class_name)
    return kind.PERIODS[kind.INDICES_PSA]


def _interpolated(table: Floats, own: Floats, periods: Floats) -> Floats:
    """`table`, whose last axis is PGA and the model's `own` periods, made linear in ln T."""
    columns = np.arange(1, len(own) + 1)
    log_periods = np.log(np.maximum(periods, own[0]))
    place = np.where(periods > 0, np.interp(log_periods, np.log(own), columns), 0)
    before = np.minimum(place.astype(int), columns[-2])
    weight = place - before
    return (1 - weight) * table[..., before] + weight * table[..., before + 1]


# A site that differs from an earlier one in rates, b or a zone's extent finds its scenarios here.
@lru_cache(maxsize=20_000)
def _evaluate(name: str, vs30: float, mechanism: str, magnitude: float, distance: float) -> Floats:
    """Rows of ln(median, m/s²), of sigma and of tau: for PGA, and then for each period."""
    pygmm, model = load_pygmm(), MODELS[name]
    scenario = pygmm.Scenario(
        mag=magnitude, v_s30=vs30, mechanism=MECHANISMS[mechanism], **{model.distance: distance}
    )
    result = getattr(pygmm, model.class_name)(scenario)
    medians = np.append(result.pga, result.spec_accels) * G
    sigma = np.append(result.ln_std_pga, result.ln_stds)
    columns = [result.INDEX_PGA, *result.INDICES_PSA]
    tau = model.tau(result)[columns] if model.tau else np.nan * sigma
    return np.array([np.log(medians), sigma, tau])


def question_range(name: str, vs30: ArrayLike, sources: dict[str, Source]) -> None:
    model = MODELS[name]

    def outside(fact: str, low: float, high: float, unit: str = "") -> None:
        warn(
            "model-extrapolates",
            f"{fact}, but {name} was made for {low:g} to {high:g}{unit}; this extrapolates it",
        )

    if beyond := [each for each in np.ravel(vs30) if not model.vs30[0] <= each <= model.vs30[1]]:
        outside(f"vs30 is {beyond[0]:g} m/s", *model.vs30, " m/s")
    for label, source in sources.items():
        if source.mechanism not in model.magnitudes:
            raise InputError(f"{name} has no {source.mechanism} earthquakes, which {label} needs")
        low, high = model.magnitudes[source.mechanism]
        if beyond := [each for each in source.magnitudes if not low <= each <= high]:
            fact = f"{label} has {source.mechanism} earthquakes of magnitude {beyond[-1]:g}"
            outside(fact, low, high)
        if source.farthest_km > model.farthest_km:
            fact = f"{label} reaches {source.farthest_km:g} km (not meters) from the site"
            outside(fact, 0, model.farthest_km, " km")
        if isinstance(source, Zone) and source.depth_km > _CRUST_KM:
            outside(f"{label} is {source.depth_km:g} km deep", 0, _CRUST_KM, " km")


class UsersModel:
    """The user's function, which is called once for each period that is asked for."""

    period_range = 0.01, 10.0  # s. The correlation between periods is known over this range.

    def __init__(self, function: Function, scenarios: Scenarios) -> None:
        self._function, self._scenarios = function, scenarios
        self._known: dict[float, Floats] = {}

    def __call__(self, periods: Floats) -> tuple[Floats, Floats]:
        """ln(median, m/s²) and sigma, as [scenario, period]."""
        if fresh := [period for period in periods.tolist() if period not in self._known]:
            self._known |= {period: self._evaluate(period) for period in fresh}
            _question_medians(self._known[fresh[0]][0])
        both = np.stack([self._known[period] for period in periods.tolist()], axis=-1)
        return both[0] + np.log(G), both[1]

    def _evaluate(self, period: float) -> Floats:
        magnitude, distance = self._scenarios.magnitude, self._scenarios.rupture_km
        try:
            result = self._function(
                magnitude.copy(), distance.copy(), np.full_like(distance, period)
            )
        except Exception as error:
            error.add_note("the model is called with three arrays: magnitude, distance_km, period")
            raise
        try:
            log_median, sigma = result
            both = np.array(np.broadcast_arrays(log_median, sigma, distance)[:2], dtype=float)
            both = both.reshape(2, len(distance))
        except (TypeError, ValueError):
            raise InputError(
                "the model must return (ln of the median in g, sigma), each one number or an array "
                "as long as those that it is given"
            ) from None
        if (bad := ~np.isfinite(both).all(axis=0) | (both[1] <= 0) | (both[1] > 2)).any():
            n = int(np.argmax(bad))
            raise InputError(
                f"for magnitude {magnitude[n]:.3g} at {distance[n]:.3g} km and {period:g} s, the "
                f"model gives ({both[0, n]:g}, {both[1, n]:g}); it must give a finite ln(median), "
                "then a sigma above 0 and at most 2"
            )
        return both


def _question_medians(log_medians: Floats) -> None:
    if log_medians.min() > 0 or log_medians.max() > np.log(10):
        warn(
            "unlikely-number",
            f"the model's medians reach exp({log_medians.max():.3g}) g; it must return the natural "
            "logarithm of the median, and in g, not m/s2 or gal",
        )

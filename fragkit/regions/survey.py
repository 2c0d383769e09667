"""Empirical fragility curves, from the damage that was counted after one earthquake: lesson 14."""

from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError, errors_begin_with, ignoring, warn
from fragkit.fitting.outcomes import States
from fragkit.fitting.uncertain_shaking import Survey, SurveyEvidence
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.model import FragilityModel
from fragkit.regions import tables
from fragkit.regions.shaking import ShakingMap, require_shaking, root


def fit_survey(
    counts: tables.Source, shaking: ShakingMap, exact: bool = False
) -> dict[Any, FragilityModel]:
    """An ordered probit for each class of building, with the uncertain shaking integrated out.

    All classes are fitted together, since they felt the same shaking. The likelihood is that of
    Bodenmann, Baker and Stojadinović, taken by place, and integrated by Laplace's method.

    Names match in any letter case, and codes without their leading zeros. Bands come from the
    likelihood's curvature.

    Parameters
    ----------
    counts
        A table or a file, with ``place``, ``class``, and the buildings that ended in each state,
        from no damage up, as in ``D0`` to ``D5``. Rows of one place and class are added.
    shaking
        From `Earthquake.shaking`. It may have more places than the survey.
    exact
        Take the median shaking as what every building felt. This is for comparison: the error of
        the shaking then widens beta, and the band is much too narrow.

    Returns
    -------
    A `FragilityModel` for each class. Each curve is a `Lognormal` with a `band`, whose median is in
    the unit of the shaking.

    Examples
    --------
    >>> import fragkit as fk
    >>> quake, places, stations, counts = fk.cases.laquila()
    >>> shaking = quake.shaking(places, stations=stations)
    >>> with fk.errors.ignoring("fit-extrapolates"):  # Some medians are above all the shaking.
    ...     curve = fk.fit_survey(counts, shaking)["A-L"]["D3"]
    >>> print(f"{curve.median:.2f} g, beta {curve.beta:.2f}")
    0.23 g, beta 0.74
    """
    require_shaking(shaking)
    table = tables.table_of(counts, "counts")
    place = tables.matched(table, "place", shaking.places.index, "shaking")
    labels = tables.names(table, "class")
    classes = labels[~labels.map(tables.standard).duplicated()]
    rows, states = tables.state_counts(table)
    surveyed, place = np.unique(place, return_inverse=True)
    tally = np.zeros((len(surveyed), len(classes), len(states)))
    np.add.at(tally, (place, tables.matched(table, "class", classes, "name")), rows)
    for kind, state in np.argwhere(tally.sum(axis=0) == 0):
        raise InputError(
            f"no building of the class {classes[kind]} is in {states[state]}, so its curves cannot "
            "be placed; add that state's column to a neighbor's, or join the class to another"
        )

    mean = shaking.log_median[surveyed]
    if exact:
        by_class = zip(classes, tally.swapaxes(0, 1), strict=True)
        curves = [
            _exact_fit(f"the class {name}", its, np.exp(mean), shaking.measure)
            for name, its in by_class
        ]
    else:
        # Residuals could explain any damage, so first see that it rises with the median shaking.
        _exact_fit("all classes", tally.sum(axis=1), np.exp(mean), shaking.measure)
        survey = Survey(tally, mean, root(shaking.log_covariance[np.ix_(surveyed, surveyed)]))
        curves = _uncertain_fit(survey, shaking.measure)
    models = {
        name: FragilityModel(its, states[1:])
        for name, its in zip(classes.tolist(), curves, strict=True)
    }
    _question_medians(models, np.exp(mean.min()), np.exp(mean.max()), shaking.measure)
    return models


def _exact_fit(name: object, counts: Floats, im: Floats, measure: str) -> list[Lognormal]:
    """One class's curves, from its ``counts[place, state]``."""
    place, state = np.nonzero(counts)
    evidence = States(im[place], counts[place, state], None, measure, state)
    with errors_begin_with(f"for {name} at the median shaking, with the first state as no damage:"):
        evidence.require_fit()
        with ignoring("fit-extrapolates", "flat-fit"):
            return [evidence.but(limit=limit).fit() for limit in range(1, counts.shape[1])]


def _uncertain_fit(survey: Survey, measure: str) -> list[list[Lognormal]]:
    best, covariance = survey.fit()
    blocks = covariance.reshape(*best.shape, *best.shape)
    return [
        [
            SurveyEvidence(own, blocks[n, :, n], limit, measure).fit()
            for limit in range(len(own) - 1)
        ]
        for n, own in enumerate(best)
    ]


def _question_medians(
    models: dict[Any, FragilityModel], low: float, high: float, measure: str
) -> None:
    beyond = [
        f"{name} {state}"
        for name, model in models.items()
        for state in model.states
        if not low <= model[state].median <= high
    ]
    if beyond:
        warn(
            "fit-extrapolates",
            f"the survey's median shaking spans {low:.3g} to {high:.3g} in {measure}, so the fit "
            f"extrapolates to the medians of {checks.some(beyond)}",
        )

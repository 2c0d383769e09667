"""Rates of damage states, and the expected annual loss (EAL) that they bring: lesson 05.

A fragility curve counts the events that reach its state or a worse one. A loss comes from the rate
lambda_i of ending in a state, and from that state's loss ratio L_i:

    EAL = the sum of L_i lambda_i
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import FragilityModel, as_model, worse_governs
from fragkit.risk.convolution import slices, thin_edges
from fragkit.risk.hazard import Hazard
from fragkit.risk.mismatch import open_rates, unit_factor

_NOTABLE = 0.01  # Curves with their own betas always cross. A smaller overlap gets no warning.


def reaching_rates(P: Floats, dH: Floats) -> Floats:
    """How often a year each state is reached: the convolution of each column of P[slice, state]."""
    return (worse_governs(P) * dH[:, None]).sum(axis=0)


def ending_rates(reaching: Floats) -> Floats:
    """lambda_i: the events a year that reach each state, less those that go on to the next."""
    going_further = np.append(reaching[1:], 0)
    return reaching - going_further


def annual_loss(L: Floats, ending: Floats) -> float:
    """The sum of L_i lambda_i, as a fraction of the structure's value a year."""
    return float(L @ ending)


def damage_rates(model: Sequence[Curve], hazard: Hazard) -> pd.DataFrame:
    """How often each state of a `FragilityModel`, or of a list of curves, occurs at a site.

    Where curves cross, the worse state governs. A warning says so only if that moves a probability
    by 0.01 or a rate by 1%.

    Returns
    -------
    A table with a row for each state, in events a year. ``exceedance_rate`` counts those that reach
    the state or a worse one, as `convolve` does, and ``occurrence_rate`` those that end in it.

    Examples
    --------
    >>> import fragkit as fk
    >>> hazard = fk.Hazard([0.01, 10], [1, 1e-6], "PGA [g]")  # H = 0.0001 / a²
    >>> model = [fk.Lognormal(0.25, 0.4, "PGA [g]"), fk.Lognormal(0.5, 0.4, "PGA [g]")]
    >>> rates = fk.damage_rates(model, hazard)
    >>> rates.loc["DS1"].round(5).to_dict()
    {'exceedance_rate': 0.0022, 'occurrence_rate': 0.00165}
    """
    model = as_model(model)
    factor = unit_factor(hazard, model.measure)
    a, dH = slices(hazard, thin_edges(hazard))
    P = np.column_stack([curve(a * factor) for curve in model])
    reaching = reaching_rates(P, dH)
    warn_if_crossed(model, a * factor, surely=bool((reaching > (1 + _NOTABLE) * (dH @ P)).any()))
    for curve, rate in zip(model, reaching, strict=True):
        open_rates(curve, hazard, factor, rate)
    columns = {"exceedance_rate": reaching, "occurrence_rate": ending_rates(reaching)}
    return pd.DataFrame(columns, index=pd.Index(model.states, name="state"))


def expected_annual_loss(model: Sequence[Curve], hazard: Hazard, loss_ratios: ArrayLike) -> float:
    """The sum of each state's loss ratio times its rate of occurrence.

    `loss_ratios` holds the cost of repair over the cost of replacement, for each damage state.
    The structure is taken as repaired before the next event.

    Returns
    -------
    The mean loss in a year, as a fraction of the cost of replacement: 0.001 is 0.1% a year.

    Examples
    --------
    >>> import fragkit as fk
    >>> hazard = fk.Hazard([0.01, 10], [1, 1e-6], "PGA [g]")  # H = 0.0001 / a²
    >>> model = [fk.Lognormal(0.25, 0.4, "PGA [g]"), fk.Lognormal(0.5, 0.4, "PGA [g]")]
    >>> print(f"{fk.expected_annual_loss(model, hazard, [0.1, 0.6]):.4%} a year")
    0.0496% a year
    """
    model = as_model(model)
    ratios = checked_loss_ratios(loss_ratios, len(model))
    return annual_loss(ratios, damage_rates(model, hazard)["occurrence_rate"].to_numpy())


def warn_if_crossed(model: FragilityModel, im: Floats, surely: bool = False) -> None:
    """Warn of curves that cross, if they do so notably at `im` or are `surely` known to."""
    given = np.array([curve(im) for curve in model])
    if surely or (given - np.minimum.accumulate(given)).max() > _NOTABLE:
        model.state_probabilities(im)


def checked_loss_ratios(loss_ratios: ArrayLike, states: int) -> Floats:
    """A ratio for each of `states` damage states, with a warning if they are unlikely."""
    ratios = checks.vector("loss_ratios", loss_ratios)
    rule = "be a ratio from 0 to 2 (0.1 for 10%)"
    checks.require((ratios >= 0) & (ratios <= 2), "loss_ratios", ratios, rule)
    if len(ratios) != states:
        raise InputError(
            f"there are {states} damage states and {len(ratios)} loss ratios; "
            "give one for each state, and none for no damage"
        )
    if ratios.max() > 1.5:  # Demolition and removal may add a quarter or so to a replacement.
        warn(
            "unlikely-number",
            f"a loss ratio of {ratios.max():g} looks like a percentage; give 0.02 for 2%",
        )
    if (np.diff(ratios) < 0).any():
        warn(
            "falling-losses",
            "the loss ratios fall as damage grows; give each state's whole cost, "
            "from the lightest state to the worst",
        )
    return ratios

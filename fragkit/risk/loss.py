"""Rates of damage states, and the loss that they bring."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import FragilityModel, as_model
from fragkit.risk.convolution import Slices
from fragkit.risk.hazard import Hazard

_NOTABLE = 0.01  # Curves with their own betas always cross somewhere. Less than this is no news.


def damage_rates(model: Sequence[Curve], hazard: Hazard) -> pd.DataFrame:
    """A row for each state of a `FragilityModel`, or of a list of curves, with rates per year.

    ``exceedance_rate`` counts events that reach the state or a worse one, as `convolve` does, and
    ``occurrence_rate`` those that end in it.
    """
    model = as_model(model)
    slices = Slices(hazard, model.measure)
    occurrence = slices.rate @ model.state_shares(slices.im)[:, 1:]
    exceedance = np.cumsum(occurrence[::-1])[::-1]
    alone = np.array([slices.rate @ curve(slices.im) for curve in model])
    warn_if_crossed(model, slices.im, surely=bool((exceedance > (1 + _NOTABLE) * alone).any()))
    for curve, rate in zip(model, exceedance, strict=True):
        slices.open_rates(curve, rate)
    columns = {"exceedance_rate": exceedance, "occurrence_rate": occurrence}
    return pd.DataFrame(columns, index=pd.Index(model.states, name="state"))


def expected_annual_loss(model: Sequence[Curve], hazard: Hazard, loss_ratios: ArrayLike) -> float:
    """The sum of each state's loss ratio times its rate of occurrence: a share of value a year.

    `loss_ratios` holds the cost of repair over the cost of replacement, for each damage state.
    The structure is taken as repaired before the next event.
    """
    model = as_model(model)
    ratios = checked_loss_ratios(loss_ratios, len(model))
    return float(ratios @ damage_rates(model, hazard)["occurrence_rate"].to_numpy())


def warn_if_crossed(model: FragilityModel, im: Floats, surely: bool = False) -> None:
    """Let the model say where its curves cross, if it matters at `im` or is `surely` known to."""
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

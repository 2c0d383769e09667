"""The lognormal that stands in for a curve of another shape."""

import numpy as np
from scipy.special import ndtr, ndtri

from fragkit import _checks as checks
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import Curve, Lognormal, Tabulated
from fragkit.fragility.elements import unnamed


def fit_lognormal(curve: Curve) -> Lognormal:
    """The lognormal closest to `curve`, by least squares on the probabilities.

    The points are a `Tabulated` curve's own, or another curve's percentiles. There are no data
    behind the result, so it has no band.

    Returns
    -------
    A `Lognormal` in the measure of `curve`, with its median in that measure's unit.

    Examples
    --------
    >>> import fragkit as fk
    >>> fit = fk.fit_lognormal(fk.Tabulated([0.3, 0.6, 1.2], [0.1, 0.5, 0.9], "PGA [g]"))
    >>> print(f"{fit.median:.2f} g, beta {fit.beta:.2f}")
    0.60 g, beta 0.54
    """
    from scipy.optimize import least_squares  # Slow to load, so only when it is needed.

    checks.instance(curve, Curve, "fit_lognormal takes one curve")
    if isinstance(curve := unnamed(curve), Tabulated):
        im = curve.im[curve.im > 0]
    else:
        im = np.array([curve.quantile(p) for p in np.arange(0.005, 1, 0.01)])
    x, p = np.log(im), curve(im)
    rising = (p > 1e-9) & (p < 1 - 1e-9)
    if rising.sum() < 2:
        raise InputError(
            "the curve has fewer than 2 points between 0 and 1, so beta is unknown; "
            "add levels where it rises"
        )
    start = np.polyfit(x[rising], ndtri(p[rising]), 1, w=(p * (1 - p))[rising] ** 0.5)
    slope, cut = least_squares(lambda c: ndtr(c[0] * x + c[1]) - p, start, gtol=1e-14).x
    if slope <= max(abs(cut) / 500, 1e-6):
        raise InputError("the curve does not rise with intensity, so no lognormal fits it")
    fit = Lognormal(np.exp(-cut / slope), 1 / slope, curve.measure)
    if not im[0] <= fit.median <= im[-1]:
        warn(
            "fit-extrapolates",
            f"the fit extrapolates: its median, {fit.median:.3g}, lies outside the curve's "
            f"points, which span {im[0]:.3g} to {im[-1]:.3g}",
        )
    return fit
